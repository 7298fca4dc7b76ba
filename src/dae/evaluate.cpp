// Evaluates expressions.
#include <fmt/core.h>

#include <algorithm>

#include "base/diagnostic.hpp"
#include "base/overloaded.hpp"
#include "dae/build.hpp"
#include "dae/evaluator.hpp"
#include "dae/operation.hpp"
#include "dae/traverse.hpp"

namespace trimtab::dae {
namespace {

[[noreturn]] void not_constant(std::string_view what, base::Span span) {
  base::fail("not-constant", fmt::format("{} has no value before the simulation runs", what), span);
}

/// From 0.
std::int64_t position(std::int64_t subscript, Type type, const Shape& shape, std::size_t dimension,
                      base::Span span) {
  if (subscript < 1 || subscript > shape[dimension]) {
    base::fail("subscript-out-of-range",
               fmt::format("subscript {} is out of range for {}{}", subscript,
                           shape.size() > 1 ? fmt::format("dimension {} of ", dimension + 1) : "",
                           describe(type, shape)),
               span);
  }
  return subscript - 1;
}

/// The same key for all the outputs of one call.
Expr all_outputs(Call call, const Expr& expr) {
  call.output = -1;
  return {call, Type::real, {}, expr.operands(), expr.span()};
}

/// Lays parts of one shape side by side along a new first dimension.
class Stacker {
public:
  Stacker(Evaluation& evaluation, std::int64_t count, base::Span span)
      : evaluation_(&evaluation), shape_{count}, span_(span) {}

  void add(const Value& part) {
    if (first_) {
      shape_.insert(shape_.end(), part.shape().begin(), part.shape().end());
      // Paying in advance refuses a huge array before any of it is allocated.
      evaluation_->spend(std::max(element_count(shape_), shape_.front()), span_);
      elements_.reserve(static_cast<std::size_t>(element_count(shape_)));
      first_ = false;
    } else if (!std::equal(shape_.begin() + 1, shape_.end(), part.shape().begin(),
                           part.shape().end())) {
      base::fail("size-mismatch",
                 fmt::format("the elements of this array differ in size: {} and {}",
                             describe(part.type(), {shape_.begin() + 1, shape_.end()}),
                             describe(part.type(), part.shape())),
                 span_);
    }
    for (std::int64_t offset = 0, size = part.size(); offset < size; ++offset) {
      elements_.push_back(part.at(offset));
    }
  }

  Value finish(Type type) { return {type, std::move(shape_), std::move(elements_)}; }

private:
  Evaluation* evaluation_;
  Shape shape_;
  base::Span span_;
  std::vector<Scalar> elements_;
  bool first_ = true;
};

}  // namespace

const Frame::Binding* Frame::find(IteratorId iterator) const {
  const auto found =
      std::find_if(bindings_.rbegin(), bindings_.rend(),
                   [&](const Binding& binding) { return binding.iterator == iterator; });
  return found == bindings_.rend() ? nullptr : &*found;
}

void Frame::forget() {
  if (!memories_.empty()) {
    memories_.clear();
  }
}

template <class Compute>
const std::vector<Value>& Frame::remembered(const Expr& key, const Compute& compute) {
  const auto unchanged = [&](const Binding& then) {
    const Binding* now = find(then.iterator);
    return now != nullptr && now->value == then.value;
  };
  Memory& memory = memories_[key];
  if (!memory.results.empty() &&
      std::all_of(memory.bindings.begin(), memory.bindings.end(), unchanged)) {
    return memory.results;
  }

  memory.results = compute();
  memory.bindings.clear();
  for (const Binding& binding : bindings_) {
    if (find(binding.iterator) == &binding && mentions(key, binding.iterator)) {
      memory.bindings.push_back(binding);
    }
  }
  return memory.results;
}

/// An array that a loop may come back to for each of its elements.
Value Frame::invariant(const Expr& expr) {
  if (expr.operands().empty() && expr.as<Call>() == nullptr) {
    return compute_array(expr);
  }
  return remembered(expr, [&] { return std::vector{compute_array(expr)}; }).front();
}

Value Frame::value(const Expr& expr) {
  // Most arguments are whole locals.
  if (expr.as<Local>() != nullptr && expr.operands().empty()) {
    return storage(expr);
  }
  if (expr.is_scalar()) {
    return Value(scalar(expr));
  }
  return expr.worth_remembering() ? invariant(expr) : compute_array(expr);
}

Scalar Frame::scalar(const Expr& expr) {
  if (expr.worth_remembering()) {
    return remembered(expr, [&] { return std::vector{Value(compute_scalar(expr))}; }).front().at(0);
  }
  return compute_scalar(expr);
}

Value& Frame::storage(const Expr& local) {
  const auto* found = local.as<Local>();
  if (found == nullptr || index_of(found->local) >= locals_.size()) {
    not_constant("this variable", local.span());
  }
  return locals_[index_of(found->local)];
}

std::int64_t Frame::offset(const Value& array, std::span<const Expr> subscripts, base::Span span) {
  const Shape& shape = array.shape();
  if (subscripts.size() != shape.size()) {
    base::internal_error(
        fmt::format("a {} has {} subscripts", describe(array.type(), shape), subscripts.size()),
        span);
  }
  std::int64_t found = 0;
  for (std::size_t dimension = 0; dimension < shape.size(); ++dimension) {
    found = (found * shape[dimension]) +
            position(integer(subscripts[dimension]), array.type(), shape, dimension, span);
  }
  return found;
}

Scalar Frame::compute_scalar(const Expr& expr) {
  const auto element_of = [&](const Value& array) {
    return array.at(offset(array, expr.operands(), expr.span()));
  };
  return std::visit(
      base::Overloaded{
          [&](const Literal& constant) { return constant.value.at(0); },
          [&](const Reference& variable) {
            return element_of(
                evaluation_->environment().value(variable, expr.span()).converted(expr.type()));
          },
          [&](const Local&) { return element_of(storage(expr)); },
          [&](const Iterator& bound) -> Scalar {
            const Binding* binding = find(bound.iterator);
            if (binding == nullptr) {
              not_constant("this iterator", expr.span());
            }
            return binding->value;
          },
          [&](const Operation& applied) { return operation(applied.op, expr); },
          [&](const Reduce& loop) { return fold(loop, expr); },
          [&](const Index&) { return pick(expr); },
          [&](const Size& size) -> Scalar {
            return invariant(expr.operand(0)).shape().at(index_of(size.dimension));
          },
          [&](const Call& called) { return output(called, expr).at(0); },
          [&](const auto& /*array*/) -> Scalar {
            base::internal_error("an array is used as a scalar", expr.span());
          },
      },
      expr.kind());
}

Value Frame::compute_array(const Expr& expr) {
  if (const auto* constant = expr.as<Literal>()) {
    return constant->value;
  }
  if (expr.as<Local>() != nullptr) {
    return storage(expr);
  }
  if (const auto* variable = expr.as<Reference>()) {
    return evaluation_->environment().value(*variable, expr.span()).converted(expr.type());
  }
  if (const auto* called = expr.as<Call>()) {
    return output(*called, expr);
  }
  if (expr.is(Op::select)) {
    return value(expr.operand(boolean(expr.operand(0)) ? 1 : 2));
  }
  return stack(expr);
}

Scalar Frame::operation(Op op, const Expr& expr) {
  const std::vector<Expr>& operands = expr.operands();
  switch (op) {
    case Op::select:
      return scalar(operands[boolean(operands[0]) ? 1 : 2]);
    case Op::logical_and:
      return boolean(operands[0]) && boolean(operands[1]);
    case Op::logical_or:
      return boolean(operands[0]) || boolean(operands[1]);
    case Op::no_event:
    case Op::homotopy:
      return scalar(operands[0]);
    default:
      break;
  }
  if (is_model_only(op)) {
    not_constant(fmt::format("'{}'", name_of(op)), expr.span());
  }

  const Scalar first = scalar(operands[0]);
  if (operands.size() == 1) {
    return compute(op, first, expr.span());
  }
  Scalar result = compute(op, first, scalar(operands[1]), expr.span());
  if (const auto* text = std::get_if<std::string>(&result)) {
    constexpr std::int64_t bytes_per_step = 64;
    evaluation_->spend(std::ssize(*text) / bytes_per_step, expr.span());
  }
  return result;
}

Scalar Frame::pick(const Expr& expr) {
  const Expr& source = expr.operand(0);
  const std::span<const Expr> subscripts = std::span(expr.operands()).subspan(1);
  if (source.as<Array>() != nullptr && subscripts.size() == 1) {
    const std::int64_t chosen =
        position(integer(subscripts[0]), source.type(), source.shape(), 0, expr.span());
    return scalar(source.operand(static_cast<std::size_t>(chosen)));
  }
  const Value whole = invariant(source);
  return whole.at(offset(whole, subscripts, expr.span()));
}

Scalar Frame::fold(const Reduce& reduce, const Expr& expr) {
  const std::int64_t count = integer(expr.operand(0));
  evaluation_->spend(count, expr.span());

  Scalar result = empty_reduction(reduce.op, expr.type());
  const bool logical = reduce.op == Op::logical_and || reduce.op == Op::logical_or;
  Loop loop(*this, reduce.iterator);
  ++repeating_;
  for (std::int64_t next = 1; next <= count; ++next) {
    loop.move_to(next);
    const Scalar term = scalar(expr.operand(1));
    result = next == 1 ? term : compute(reduce.op, result, term, expr.span());
    if (logical && std::get<bool>(result) == (reduce.op == Op::logical_or)) {
      break;
    }
  }
  --repeating_;
  return result;
}

std::vector<Value> Frame::outputs(const Expr& call) {
  const Function& function =
      evaluation_->environment().function(std::get<Call>(call.kind()).function);
  std::vector<Value> inputs;
  inputs.reserve(std::max(function.locals.size(), call.operands().size()));
  for (const Expr& argument : call.operands()) {
    inputs.push_back(value(argument));
  }
  return evaluation_->invoke(function, std::move(inputs), call.span());
}

Value Frame::output(const Call& call, const Expr& expr) {
  const Function& function = evaluation_->environment().function(call.function);
  if (call.output < 0 || call.output >= function.output_count) {
    base::internal_error(fmt::format("'{}' has no output {}", function.name, call.output + 1),
                         expr.span());
  }

  // An impure function with one output runs each time: `{random() for i in 1:n}` means n draws.
  const bool reusable = function.output_count > 1 || (repeating_ > 0 && call.site == 0);
  const auto run = [&] { return outputs(expr); };
  const std::size_t chosen = index_of(call.output);
  const std::vector<Value> all = reusable ? remembered(all_outputs(call, expr), run) : run();
  const Value& result = all[chosen];

  if (!compatible(result.shape(), expr.shape())) {
    base::fail(
        "size-mismatch",
        fmt::format("'{}' gives a {} where a {} is expected", function.name,
                    describe(result.type(), result.shape()), describe(expr.type(), expr.shape())),
        expr.span());
  }
  return result;
}

/// Of an `Array` or a `Generate`.
Value Frame::stack(const Expr& expr) {
  const auto* generated = expr.as<Generate>();
  if (generated == nullptr) {
    Stacker stacker(*evaluation_, std::ssize(expr.operands()), expr.span());
    for (const Expr& part : expr.operands()) {
      stacker.add(value(part));
    }
    return stacker.finish(expr.type());
  }

  const std::int64_t count = integer(expr.operand(0));
  if (count <= 0) {
    return Value::zeros(expr.type(), empty_shape(expr));
  }
  Stacker stacker(*evaluation_, count, expr.span());
  Loop loop(*this, generated->iterator);
  ++repeating_;
  for (std::int64_t next = 1; next <= count; ++next) {
    loop.move_to(next);
    stacker.add(value(expr.operand(1)));
  }
  --repeating_;
  return stacker.finish(expr.type());
}

/// An empty `Generate` has no element to measure, yet its other sizes matter.
Shape Frame::empty_shape(const Expr& expr) {
  Shape shape = {0};
  for (const Expr& size : sizes_of(expr.operand(1))) {
    shape.push_back(mentions(size, std::get<Generate>(expr.kind()).iterator) ? 0 : integer(size));
  }
  return shape;
}

Value evaluate(const Expr& expr, Environment& environment) {
  Evaluation evaluation(environment);
  return Frame(evaluation, {}).value(expr);
}

}  // namespace trimtab::dae
