#include "lower/emitter.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <limits>
#include <utility>

#include "analysis/variability.hpp"
#include "dae/build.hpp"
#include "dae/traverse.hpp"
#include "lower/arithmetic.hpp"
#include "lower/functions.hpp"
#include "lower/watches.hpp"

namespace trimtab::lower {

using dae::Expr;
using dae::Op;

namespace {

/// Cheaper to work out than to branch around, and unable to trap.
bool is_trivial(const dae::Model& model, const Expr& expr) {
  constexpr std::uint32_t few_nodes = 8;
  return expr.weight() <= few_nodes && !dae::contains(expr, [&](const Expr& node) {
           if (const auto* operation = node.as<dae::Operation>()) {
             const bool simple = operation->op <= Op::multiply && node.type() == dae::Type::real;
             const bool logical = operation->op >= Op::less && operation->op <= Op::select;
             return !simple && !logical;
           }
           return node.as<dae::Literal>() == nullptr && node.as<dae::Iterator>() == nullptr &&
                  !analysis::element_of(model, node) &&
                  (node.as<dae::Local>() == nullptr || !node.operands().empty());
         });
}

Value blend(Emitter& emitter, const Expr& homotopy) {
  kernel::Builder& builder = emitter.builder;
  const Value share = builder.load(emitter.watches->simplified);
  const auto part = [&](Value weight, const Expr& expr) {
    // What has no weight may have no value either.
    const auto weighted = [&] {
      Value value{};
      emitter.scoped([&] { value = builder.multiply(weight, emitter.scalar(expr)); });
      return value;
    };
    return builder.choose(builder.not_equal(weight, builder.f64(0)), weighted,
                          [&] { return builder.f64(0); });
  };
  const Value actual = part(builder.subtract(builder.f64(1), share), homotopy.operand(0));
  return builder.add(actual, part(share, homotopy.operand(1)));
}

Value neutral_element(kernel::Builder& builder, Op op, dae::Type type) {
  if (type == dae::Type::boolean) {
    return builder.boolean(op == Op::min || op == Op::logical_and);
  }
  if (op == Op::add || op == Op::multiply) {
    return builder.convert(builder.i64(op == Op::add ? 0 : 1), kernel_type(type));
  }
  const int sign = op == Op::min ? 1 : -1;
  return type == dae::Type::real ? builder.f64(sign * std::numeric_limits<double>::max())
                                 : builder.i64(sign * std::numeric_limits<std::int64_t>::max());
}

}  // namespace

Emitter::Emitter(Unit& shared, kernel::Builder& target, Watches* relations, Mode first_mode)
    : unit(shared), builder(target), watches(relations), mode(first_mode) {}

// ---- Scopes

void Emitter::scoped(const std::function<void()>& body) {
  memos_.emplace_back();
  body();
  memos_.pop_back();
}

void Emitter::forget() {
  std::ranges::for_each(memos_, [](Memo& memo) { memo = {}; });
}

std::vector<Result> Emitter::remembered(const Expr& key,
                                        const std::function<std::vector<Result>()>& work_out) {
  // The same text means something else where relations are held, or time is ahead.
  const int setting = (2 * static_cast<int>(mode)) + (ahead ? 1 : 0);
  const Expr full(dae::Size{setting}, dae::Type::integer, {}, {key}, {});
  for (const Memo& memo : memos_) {
    if (const auto found = memo.find(full); found != memo.end()) {
      return found->second;
    }
  }
  std::vector<Result> results = work_out();
  memos_.back()[full] = results;
  return results;
}

void Emitter::when(Value condition, const std::function<void()>& then,
                   const std::function<void()>& otherwise) {
  builder.when(
      condition, [&] { scoped(then); },
      [&] {
        if (otherwise) {
          scoped(otherwise);
        }
      });
}

void Emitter::require(Value condition, Site site, const std::vector<Value>& details) {
  builder.when(builder.bit_not(condition), [&] { unit.trap(builder, std::move(site), details); });
}

base::Span Emitter::span_of(const Expr& expr) const {
  return expr.span().known() ? expr.span() : place;
}

void Emitter::bind(dae::IteratorId iterator, Value value,
                   const std::optional<analysis::Range>& range, const std::function<void()>& body) {
  const bool shadows =
      std::ranges::any_of(iterators_, [&](const auto& bound) { return bound.first == iterator; });
  if (shadows) {
    forget();
  }
  const std::size_t depth = ranges_.size();
  iterators_.emplace_back(iterator, value);
  if (range) {
    ranges_.push_back(*range);
  }
  scoped(body);
  ranges_.resize(depth);
  iterators_.pop_back();
}

Value Emitter::value_of(dae::IteratorId iterator) const {
  const auto found = std::find_if(iterators_.rbegin(), iterators_.rend(),
                                  [&](const auto& bound) { return bound.first == iterator; });
  if (found == iterators_.rend()) {
    base::internal_error("an iterator is used outside its loop", place);
  }
  return found->second;
}

void Emitter::for_ranges(const analysis::Ranges& ranges, const std::vector<Expr>& invariants,
                         const std::function<void()>& body) {
  if (ranges.empty()) {
    body();
    return;
  }
  const analysis::Range& range = ranges.front();
  if (range.size() == 0) {
    return;
  }

  std::ranges::for_each(invariants, [&](const Expr& expr) { hoist(expr); });
  // Counting offsets from 0 lets loops over the same elements fuse.
  builder.loop(builder.i64(range.first - 1), builder.i64(range.last), [&](Value index) {
    const Value value = range.backwards
                            ? builder.subtract(builder.i64(range.first + range.last - 1), index)
                            : builder.add(index, builder.i64(1));
    bind(range.iterator, value, range,
         [&] { for_ranges({ranges.begin() + 1, ranges.end()}, invariants, body); });
  });
}

/// Whether every iterator in an expression has a value here, or is bound inside it.
bool Emitter::is_bound(const Expr& expr) const {
  return !dae::contains(expr, [&](const Expr& node) {
    const auto* iterator = node.as<dae::Iterator>();
    return iterator != nullptr && dae::mentions(expr, iterator->iterator) &&
           std::ranges::none_of(
               iterators_, [&](const auto& bound) { return bound.first == iterator->iterator; });
  });
}

void Emitter::hoist(const Expr& expr) {
  const bool costly = expr.as<dae::Reduce>() != nullptr || expr.as<dae::Call>() != nullptr ||
                      (!expr.is_scalar() && expr.as<dae::Array>() != nullptr);
  if (costly && is_bound(expr) && !dae::contains(expr, analysis::is_impure_call)) {
    any(expr);
    return;
  }
  const base::Override taken(mode, expr.is(Op::no_event) ? Mode::literal : mode);
  const bool lazy = expr.is(Op::select) || expr.is(Op::logical_and) || expr.is(Op::logical_or);
  for (std::size_t position = 0; position < (lazy ? 1 : expr.operands().size()); ++position) {
    hoist(expr.operand(position));
  }
}

// ---- Scalars

Result Emitter::any(const Expr& expr) {
  return expr.is_scalar() ? Result(scalar(expr)) : Result(array(expr));
}

Value Emitter::scalar(const Expr& expr) {
  // Derivatives share subtrees, which must not be written out each time that they appear.
  constexpr std::uint32_t worth_remembering = 12;
  if (expr.as<dae::Call>() != nullptr) {
    return builder.convert(std::get<Value>(call(expr)), unit.type_of(expr.type()));
  }
  if ((expr.weight() < worth_remembering && expr.as<dae::Reduce>() == nullptr) ||
      (statement != nullptr && dae::contains(expr, analysis::is_impure_call))) {
    return compute(expr);
  }
  return std::get<Value>(remembered(expr, [&] { return std::vector<Result>{compute(expr)}; })[0]);
}

Value Emitter::compute(const Expr& expr) {
  if (const auto* literal = expr.as<dae::Literal>()) {
    return builder.constant(unit.type_of(expr.type()), unit.bits_of(literal->value, 0));
  }
  if (const auto* iterator = expr.as<dae::Iterator>()) {
    return value_of(iterator->iterator);
  }
  if (expr.as<dae::Operation>() != nullptr) {
    return operation(expr);
  }
  if (expr.as<dae::Reduce>() != nullptr) {
    return reduce(expr);
  }
  if (const auto* size = expr.as<dae::Size>()) {
    const std::int64_t known = expr.operand(0).shape()[size->dimension];
    if (known == dae::unknown_size) {
      fail_varying_size(span_of(expr));
    }
    return builder.i64(known);
  }
  return load(expr);
}

Value Emitter::operation(const Expr& expr) {
  const Op op = expr.as<dae::Operation>()->op;
  switch (op) {
    case Op::time: {
      const Value time = builder.load(unit.fields.time);
      return builder.convert(ahead ? emit_just_after(builder, time) : time, unit.real);
    }
    case Op::terminal:
      unit.result.uses_terminal = true;
      return builder.load(unit.fields.terminal);
    case Op::no_event: {
      const base::Override taken(mode, Mode::literal);
      return scalar(expr.operand(0));
    }
    case Op::homotopy:
      return watches != nullptr ? blend(*this, expr) : scalar(expr.operand(0));
    case Op::select:
      return select(expr);
    case Op::logical_and:
    case Op::logical_or:
      return logical(expr);
    case Op::sample:
      return watches->sample(*this, expr);
    default:
      break;
  }

  const bool orders_strings =
      op >= Op::less && op <= Op::greater_equal && expr.operand(0).type() == dae::Type::string;
  if (expr.type() == dae::Type::string || orders_strings) {
    return unit.functions->evaluate_on_host(*this, expr);
  }
  if (mode != Mode::literal && analysis::trigger_of(unit.model, expr) != analysis::Trigger::none) {
    return watches->watch(*this, expr);
  }
  if (const auto reciprocal = emit_reciprocal_function(*this, expr)) {
    return *reciprocal;
  }
  std::vector<Value> operands;
  for (const Expr& operand : expr.operands()) {
    operands.push_back(scalar(operand));
  }
  return emit_arithmetic(*this, expr, operands);
}

Value Emitter::select(const Expr& expr) {
  const Value condition = scalar(expr.operand(0));
  if (mode >= Mode::renew && analysis::varies_between_events(unit.model, expr.operand(0))) {
    // The other branch can be entered with no event, and must find its time relations current.
    dae::walk(expr, [&](const Expr& node) {
      if (analysis::trigger_of(unit.model, node) == analysis::Trigger::time && is_bound(node)) {
        scalar(node);
      }
      return !node.is(Op::no_event);
    });
  }

  const auto is_plain = [&](const Expr& branch) {
    return is_trivial(unit.model, branch) &&
           (mode == Mode::literal ||
            !analysis::has_trigger(unit.model, branch, analysis::Trigger::time));
  };
  // In a law a branch stays one, since fixed point learns the ranges inside it from its condition.
  if (!unit.is_law && is_plain(expr.operand(1)) && is_plain(expr.operand(2))) {
    const Value then = scalar(expr.operand(1));
    return builder.select(condition, then, scalar(expr.operand(2)));
  }
  const auto branch = [&](std::size_t position) {
    return [this, &expr, position] {
      Value value{};
      scoped([&] { value = scalar(expr.operand(position)); });
      return value;
    };
  };
  return builder.choose(condition, branch(1), branch(2));
}

/// Users guard subscripts with `and`, so the second operand runs only if it has to. But a relation
/// in it has to be watched all the time.
Value Emitter::logical(const Expr& expr) {
  const bool is_and = expr.is(Op::logical_and);
  const Expr& second = expr.operand(1);
  const Value first = scalar(expr.operand(0));
  if (is_trivial(unit.model, second) ||
      (mode != Mode::literal &&
       analysis::has_trigger(unit.model, second, analysis::Trigger::time))) {
    return is_and ? builder.bit_and(first, scalar(second)) : builder.bit_or(first, scalar(second));
  }
  const auto go_on = [&] {
    Value value{};
    scoped([&] { value = scalar(second); });
    return value;
  };
  return builder.choose(is_and ? first : builder.bit_not(first), go_on,
                        [&] { return builder.boolean(!is_and); });
}

Value Emitter::reduce(const Expr& expr) {
  const dae::Reduce kind = *expr.as<dae::Reduce>();
  const Expr& body = expr.operand(1);
  const Value size = scalar(expr.operand(0));
  if (dae::as_integer(expr.operand(0)).value_or(0) > 0) {
    hoist(body);
  }

  const Expr step(dae::Operation{kind.op}, expr.type(), {}, {expr, body}, expr.span());
  return builder.fold(
      builder.i64(0), size,
      builder.convert(neutral_element(builder, kind.op, expr.type()), unit.type_of(expr.type())),
      [&](Value index, Value total) {
        bind(kind.iterator, builder.add(index, builder.i64(1)), analysis::bound_range(expr),
             [&] { total = emit_arithmetic(*this, step, {total, scalar(body)}); });
        return total;
      });
}

Result Emitter::call(const Expr& expr) {
  dae::Call all_outputs = *expr.as<dae::Call>();
  const auto output = static_cast<std::size_t>(std::exchange(all_outputs.output, 0));
  const auto run = [&] { return unit.functions->call(*this, expr, {expr}); };
  if (unit.functions->gives_all_outputs(expr) && all_outputs.site == 0) {
    return remembered(Expr(all_outputs, dae::Type::real, {}, expr.operands(), {}), run)[output];
  }
  return (all_outputs.site == 0 ? remembered(expr, run) : run())[output];
}

// ---- Variables and arrays

BufferId Emitter::buffer_of(const dae::Reference& reference) {
  const auto own = private_buffers.find(reference);
  return own != private_buffers.end() ? own->second : unit.buffer_of(reference);
}

BufferId Emitter::buffer_of(const Expr& variable) {
  if (const auto* reference = variable.as<dae::Reference>()) {
    return buffer_of(*reference);
  }
  if (const auto* local = variable.as<dae::Local>()) {
    return std::get<BufferId>(locals[dae::index_of(local->local)]);
  }
  return array(variable.operand(0));
}

std::pair<std::string, dae::Shape> Emitter::declaration_of(const Expr& element) const {
  if (const auto* reference = element.as<dae::Reference>()) {
    return {unit.model[reference->variable].name, unit.model[reference->variable].shape};
  }
  if (const auto* local = element.as<dae::Local>()) {
    const dae::LocalVariable& variable = (*local_variables)[dae::index_of(local->local)];
    return {variable.name, variable.shape};
  }
  return {"an array", element.operand(0).shape()};
}

/// Counts from 0. A subscript that has been checked against this size is not checked again.
Value Emitter::index_of(const Expr& subscript, std::int64_t size, const std::string& name,
                        base::Span span) {
  const auto bounds = analysis::bounds_of(subscript, ranges_);
  if (bounds && bounds->low >= 1 && bounds->high <= size) {
    return builder.subtract(scalar(subscript), builder.i64(1));
  }

  const auto check = [&]() -> std::vector<Result> {
    const Value value = scalar(subscript);
    const Value inside = builder.bit_and(builder.less(builder.i64(0), value),
                                         builder.less_equal(value, builder.i64(size)));
    require(inside,
            {{"subscript-range", fmt::format("subscript {{0}} of {} is outside 1:{}", name, size),
              span},
             Site::Subject::numbers},
            {value});
    return {builder.known(inside) == 0 ? builder.i64(0) : builder.subtract(value, builder.i64(1))};
  };
  const Expr key(dae::Index{}, dae::Type::integer, {}, {subscript, dae::integer(size)}, {});
  return std::get<Value>(remembered(key, check)[0]);
}

Value Emitter::offset_of(const Expr& element) {
  Value offset = builder.i64(0);
  if (element.operands().empty()) {
    return offset;
  }

  const auto [name, shape] = declaration_of(element);
  const std::size_t first = element.operands().size() - shape.size();
  for (std::size_t dimension = 0; dimension < shape.size(); ++dimension) {
    const Value index =
        index_of(element.operand(first + dimension), shape[dimension], name, span_of(element));
    offset = builder.add(builder.multiply(offset, builder.i64(shape[dimension])), index);
  }
  return offset;
}

Value Emitter::load(const Expr& expr) {
  if (const auto* local = expr.as<dae::Local>()) {
    if (const auto* value = std::get_if<Value>(&locals[dae::index_of(local->local)])) {
      return *value;
    }
  }
  const BufferId buffer = buffer_of(expr);
  return builder.convert(builder.load(buffer, offset_of(expr)), unit.type_of(expr.type()));
}

BufferId Emitter::array(const Expr& expr) {
  if (std::ranges::find(expr.shape(), dae::unknown_size) != expr.shape().end()) {
    fail_varying_size(span_of(expr));
  }
  if (expr.as<dae::Reference>() != nullptr || expr.as<dae::Local>() != nullptr) {
    return buffer_of(expr);
  }
  if (expr.as<dae::Call>() != nullptr) {
    return std::get<BufferId>(call(expr));
  }

  return std::get<BufferId>(remembered(expr, [&]() -> std::vector<Result> {
    if (const auto* literal = expr.as<dae::Literal>()) {
      return {unit.table(literal->value)};
    }
    const BufferId buffer =
        builder.local("array", unit.type_of(expr.type()),
                      std::max<std::int64_t>(dae::element_count(expr.shape()), 1));
    write_array(buffer, builder.i64(0), expr);
    return {buffer};
  })[0]);
}

void Emitter::write_array(BufferId buffer, Value first, const Expr& expr) {
  if (expr.is_scalar()) {
    put(buffer, first, scalar(expr));
    return;
  }
  const std::int64_t count = dae::element_count(expr.shape());
  if (count == 0) {
    return;
  }

  const std::int64_t stride = count / expr.shape().front();
  if (expr.as<dae::Array>() != nullptr) {
    for (std::int64_t position = 0; position < expr.shape().front(); ++position) {
      write_array(buffer, builder.add(first, builder.i64(position * stride)),
                  expr.operand(position));
    }
  } else if (expr.as<dae::Generate>() != nullptr) {
    const analysis::Range range{expr.as<dae::Generate>()->iterator, 1, expr.shape().front()};
    for_ranges({range}, {expr.operand(1)}, [&] {
      const Value index = builder.subtract(value_of(range.iterator), builder.i64(1));
      write_array(buffer, builder.add(first, builder.multiply(index, builder.i64(stride))),
                  expr.operand(1));
    });
  } else if (expr.is(Op::select)) {
    when(
        scalar(expr.operand(0)), [&] { write_array(buffer, first, expr.operand(1)); },
        [&] { write_array(buffer, first, expr.operand(2)); });
  } else {
    const BufferId source = array(expr);
    for_each_offset(builder, 0, count, [&](Value offset) {
      put(buffer, builder.add(first, offset), builder.load(source, offset));
    });
  }
}

void Emitter::assign(const Expr& target, const Expr& value) {
  if (target.shape() != value.shape()) {
    array(value);
    require(builder.boolean(false),
            {{"size-mismatch", "the two sides of this assignment differ in size", place}});
    return;
  }

  const auto names_target = [&](const Expr& node) { return node.kind() == target.kind(); };
  if (target.is_scalar() || dae::contains(value, names_target)) {
    store(target, any(dae::convert(value, target.type())));
  } else {
    write_array(buffer_of(target), builder.i64(0), dae::convert(value, target.type()));
  }
}

void Emitter::put(BufferId buffer, Value offset, Value value) {
  builder.store(buffer, offset, builder.convert(value, unit.program[buffer].type));
}

void Emitter::store(const Expr& target, Result value) {
  const BufferId buffer = buffer_of(target);
  if (const auto* single = std::get_if<Value>(&value)) {
    put(buffer, offset_of(target), *single);
    return;
  }
  for_each_offset(builder, 0, dae::element_count(target.shape()), [&](Value offset) {
    put(buffer, offset, builder.load(std::get<BufferId>(value), offset));
  });
}

}  // namespace trimtab::lower
