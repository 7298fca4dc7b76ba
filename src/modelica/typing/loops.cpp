#include "modelica/typing/loops.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "modelica/typing/arrays.hpp"
#include "modelica/typing/components.hpp"
#include "modelica/typing/expressions.hpp"

namespace trimtab::modelica {
namespace {

using dae::Op;

/// Keeps the last element of a range such as 0:0.1:0.3, where the quotient falls just short.
constexpr double range_slack = 1e-14;

/// How much an Integer expression grows when the iterator grows by one, if that is constant.
std::optional<std::int64_t> slope(const Expr& expr, dae::IteratorId iterator) {
  if (!dae::mentions(expr, iterator) || expr.as<dae::Iterator>() != nullptr) {
    return dae::mentions(expr, iterator) ? 1 : 0;
  }
  if (!expr.is(Op::add) && !expr.is(Op::subtract) && !expr.is(Op::multiply)) {
    return std::nullopt;
  }

  const std::optional<std::int64_t> left = slope(expr.operand(0), iterator);
  const std::optional<std::int64_t> right = slope(expr.operand(1), iterator);
  if (!left || !right) {
    return std::nullopt;
  }
  if (!expr.is(Op::multiply)) {
    return dae::as_integer(
        dae::apply(expr.as<dae::Operation>()->op, {dae::integer(*left), dae::integer(*right)}));
  }
  const bool left_varies = dae::mentions(expr.operand(0), iterator);
  return dae::as_integer(expr.operand(left_varies ? 1 : 0) *
                         dae::integer(left_varies ? *left : *right));
}

/// A window such as `i:i+2` has one size for all `i`, so the loop over `i` can stay a loop.
Expr without_cancelled_iterators(const Context& context, Expr distance) {
  for (const dae::IteratorId iterator : context.unrollable) {
    if (slope(distance, iterator) == 0) {
      distance = dae::substitute(distance, iterator, dae::integer(0));
    }
  }
  return distance;
}

Range whole_type(Type type, Span span) {
  const bool boolean = type.is(Kind::boolean);
  return {type,
          dae::integer(boolean ? 0 : 1),
          dae::integer(1),
          dae::integer(boolean ? 1 : std::ssize(literals_of(type))),
          {},
          span};
}

Range written_range(const Site& site, const syntax::Range& written, Span span) {
  const Value first = translate(site, *written.first);
  const Value step =
      written.step != nullptr ? translate(site, *written.step) : plain(dae::integer(1));
  const Value last = translate(site, *written.last);

  const bool numeric = first.type.is_numeric() && step.type.is_numeric() && last.type.is_numeric();
  const bool ordinal = written.step == nullptr && comparable(first, last) &&
                       (first.type.is(Kind::boolean) || first.type.is(Kind::enumeration));
  if (first.rank() + step.rank() + last.rank() != 0 || (!numeric && !ordinal)) {
    base::fail("type",
               fmt::format("there is no range from {} to {}", describe(first), describe(last)),
               span);
  }

  const bool real =
      first.type.is(Kind::real) || step.type.is(Kind::real) || last.type.is(Kind::real);
  const auto bound = [&](const Value& value) {
    Expr expr = real ? as_real(value).expr : value.expr;
    expr = value.type.is(Kind::boolean) ? dae::apply(Op::to_integer, {expr}) : expr;
    return site.in_function() ? expr : site.context->fold(expr);
  };
  Range range{
      real ? Type{Kind::real} : first.type, bound(first), bound(step), bound(last), {}, span};
  if (dae::as_real(range.step) == 0.0) {
    base::fail("range", "the step of this range is zero", span);
  }
  return range;
}

/// Finds the ranges of the dimensions that an index is the whole subscript of.
class ImplicitRange {
public:
  ImplicitRange(const Site& site, const syntax::ForIndex& index) : site_(&site), index_(&index) {}

  Range find(const std::vector<syntax::Node>& body) {
    for (const syntax::Node root : body) {
      syntax::walk(root, [&](syntax::Node node) {
        if (const auto* const* name = std::get_if<const syntax::Name*>(&node)) {
          visit(**name);
        }
        return true;
      });
    }
    if (!range_) {
      base::fail("range",
                 fmt::format("'{}' has no range, and is the subscript of no array", index_->name),
                 index_->span);
    }
    return *range_;
  }

private:
  [[nodiscard]] bool is_index(const syntax::Expression& subscript) const {
    const auto* name = subscript.as<syntax::Name>();
    return name != nullptr && name->parts.size() == 1 && name->parts[0].text == index_->name &&
           name->parts[0].subscripts.empty();
  }

  void visit(const syntax::Name& name) {
    for (std::size_t position = 0; position < name.parts.size(); ++position) {
      const syntax::Expressions& subscripts = name.parts[position].subscripts;
      for (std::size_t dimension = 0; dimension < subscripts.size(); ++dimension) {
        if (is_index(*subscripts[dimension])) {
          add(name, position, dimension);
        }
      }
    }
  }

  void add(const syntax::Name& name, std::size_t position, std::size_t dimension) {
    Context& context = *site_->context;
    const std::vector<Component*> path = components_along(*site_, name);
    if (position >= path.size() || dimension >= path[position]->dimensions.size()) {
      return;
    }

    Component& array = *path[position];
    const Type type = index_type(context, array, dimension);
    Range range = type.is(Kind::integer)
                      ? Range{type, dae::integer(1), dae::integer(1), {}, {}, index_->span}
                      : whole_type(type, index_->span);
    if (type.is(Kind::integer)) {
      range.last =
          array.parent->storage == Storage::function
              ? dae::size_of(value_of(context, array, name.span).expr, static_cast<int>(dimension))
              : size_of(context, array, dimension);
    }
    if (range_) {
      range.last = agree(*site_, range_->last, range.last, name.span, [&] {
        return fmt::format("'{}' is the subscript of dimensions of different sizes", index_->name);
      });
    }
    range_ = range;
  }

  const Site* site_;
  const syntax::ForIndex* index_;
  std::optional<Range> range_;
};

/// Keeps an iterator on the list of those that can be unrolled while it lives.
class Unrollable {
public:
  Unrollable(Context& context, dae::IteratorId iterator) : context_(&context) {
    context.unrollable.push_back(iterator);
  }
  ~Unrollable() { context_->unrollable.pop_back(); }
  Unrollable(const Unrollable&) = delete;
  Unrollable& operator=(const Unrollable&) = delete;

private:
  Context* context_;
};

}  // namespace

Expr Range::size(const Site& site) const {
  if (vector) {
    return settle_size(site, dae::size_of(vector->expr, 0));
  }

  const Expr one = dae::integer(1);
  Expr count;
  if (type.is(Kind::real)) {
    count = dae::apply(Op::to_integer, {(last - first) / step * dae::real(1 + range_slack)}, span) +
            one;
  } else if (first == one && step == one) {
    count = last;
  } else {
    const Expr distance = without_cancelled_iterators(*site.context, last - first);
    count = step == one ? distance + one : dae::apply(Op::div, {distance + step, step}, span);
  }
  return settle_size(site, count.as<dae::Size>() != nullptr
                               ? count
                               : dae::apply(Op::max, {count, dae::integer(0)}, span));
}

Value Range::at(const Expr& position) const {
  if (vector) {
    return element(*vector, {position}, span);
  }

  const Expr one = dae::integer(1);
  const Expr value = step == one ? position + (first - one) : first + ((position - one) * step);
  return {type, type.is(Kind::boolean) ? dae::apply(Op::equal, {value, one}) : value};
}

Value Range::values(const Site& site) const {
  if (vector) {
    return *vector;
  }
  const Expr count = size(site);
  check_array_size({count}, span);
  return tabulate({count}, [&](const Exprs& position) { return at(position[0]); }, span);
}

Range translate_range(const Site& site, const syntax::Expression& expression) {
  if (const auto* written = expression.as<syntax::Range>()) {
    return written_range(site, *written, expression.span);
  }
  if (const std::optional<Type> type = enumerable_type(site, expression)) {
    return whole_type(*type, expression.span);
  }

  Value vector = translate(site, expression);
  if (vector.rank() != 1) {
    base::fail(
        "type",
        fmt::format("a loop's range must be a vector, but this is of type {}", describe(vector)),
        expression.span);
  }
  return {.type = vector.type, .vector = std::move(vector), .span = expression.span};
}

Range index_range(const Site& site, const syntax::ForIndex& index,
                  const std::vector<syntax::Node>& body) {
  return index.range != nullptr ? translate_range(site, *index.range)
                                : ImplicitRange(site, index).find(body);
}

bool try_rolled(Context& context, bool may_unroll,
                const std::function<void(dae::IteratorId)>& work) {
  const dae::IteratorId iterator = dae::fresh_iterator();
  if (!may_unroll) {
    work(iterator);
    return true;
  }

  const Unrollable listed(context, iterator);
  try {
    work(iterator);
    return true;
  } catch (const Unroll& request) {
    if (request.iterator != iterator) {
      throw;
    }
    return false;
  }
}

void unroll(const Site& site, const syntax::ForIndex& index, const Range& range, std::int64_t size,
            const std::function<void(const Site&)>& work) {
  site.context->count_expansion(size, range.span);
  for (std::int64_t position = 1; position <= size; ++position) {
    const Binder binder{index.name, range.at(dae::integer(position)), site.binders};
    work(site.with(binder));
  }
}

Value comprehension(const Site& site, const syntax::Expression& body,
                    std::span<const syntax::ForIndex> indices) {
  if (indices.empty()) {
    return translate(site, body);
  }

  const syntax::ForIndex& index = indices.back();
  const auto rest = indices.first(indices.size() - 1);
  const Range range = index_range(site, index, {&body});
  const Expr size = range.size(site);
  const std::int64_t count = dae::as_integer(size).value_or(0);
  check_array_size({size}, range.span);

  Value result;
  const auto rolled = [&](dae::IteratorId iterator) {
    dae::Statements checks;
    const Binder binder{index.name, range.at(dae::iterator(iterator, index.span)), site.binders};
    Site inner = count > 0 ? site.with(binder) : site.with(binder).with_guard();
    inner.checks = site.checks != nullptr ? &checks : nullptr;

    result = transform(comprehension(inner, body, rest), [&](const Expr& leaf) {
      return dae::generate(iterator, size, leaf, body.span);
    });
    if (!checks.empty()) {
      site.checks->push_back(
          {dae::For{iterator, dae::integer(1), dae::integer(1), size, std::move(checks)},
           body.span});
    }
  };
  if (try_rolled(*site.context, count > 0 && !site.in_function(), rolled)) {
    return result;
  }

  Values elements;
  unroll(site, index, range, count,
         [&](const Site& inner) { elements.push_back(comprehension(inner, body, rest)); });
  return make_array(site, elements, body.span);
}

}  // namespace trimtab::modelica
