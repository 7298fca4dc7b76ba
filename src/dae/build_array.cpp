// Builds arrays and loops over them, and picks elements out without expanding anything.
#include <fmt/core.h>

#include <algorithm>
#include <span>

#include "base/diagnostic.hpp"
#include "dae/build.hpp"
#include "dae/operation.hpp"
#include "dae/traverse.hpp"

namespace trimtab::dae {
namespace {

using base::Span;
using Subscripts = std::span<const Expr>;

bool is_variable(const Expr& expr) {
  return expr.as<Reference>() != nullptr || expr.as<Local>() != nullptr;
}

void require_integer(const Expr& expr, const char* role) {
  if (expr.type() != Type::integer || !expr.is_scalar()) {
    base::internal_error(fmt::format("{} is a {}", role, describe(expr.type(), expr.shape())),
                         expr.span());
  }
}

Shape prepend(std::int64_t size, const Shape& rest) {
  Shape shape = {size};
  shape.insert(shape.end(), rest.begin(), rest.end());
  return shape;
}

/// What is known of the shape that all the elements have.
Shape common_shape(const std::vector<Expr>& elements, Span span) {
  Shape shape = elements.front().shape();
  for (const Expr& next : elements) {
    if (!compatible(shape, next.shape())) {
      base::fail("size-mismatch",
                 fmt::format("the elements of this array differ in size: {} and {}",
                             describe(next.type(), shape), describe(next.type(), next.shape())),
                 span);
    }
    for (std::size_t dimension = 0; dimension < shape.size(); ++dimension) {
      shape[dimension] = std::max(shape[dimension], next.shape()[dimension]);
    }
  }
  return shape;
}

Value join_literals(const std::vector<Expr>& elements, Type type, Shape shape) {
  std::vector<Scalar> scalars;
  for (const Expr& next : elements) {
    const Value& value = std::get<Literal>(next.kind()).value;
    for (std::int64_t offset = 0, size = value.size(); offset < size; ++offset) {
      scalars.push_back(value.at(offset));
    }
  }
  return {type, std::move(shape), std::move(scalars)};
}

bool is_iterator(const Expr& expr, IteratorId wanted) {
  const auto* found = expr.as<Iterator>();
  return found != nullptr && found->iterator == wanted;
}

/// The array of which these nested loops take every element in order, or null.
Expr copied_array(IteratorId iterator, const Expr& size, const Expr& body) {
  const Expr* picked = &body;
  while (picked->as<Generate>() != nullptr) {
    picked = &picked->operand(1);
  }
  const bool indexes = picked->as<Index>() != nullptr;
  const Expr& source = indexes ? picked->operand(0) : picked->whole();
  if (!source || source.shape().size() != body.shape().size() + 1) {
    return {};
  }

  std::vector<IteratorId> outer;
  const Expr* extent = &size;
  const Expr* inner = &body;
  for (const Expr& subscript : Subscripts(picked->operands()).subspan(indexes ? 1 : 0)) {
    if (!is_iterator(subscript, iterator) || mentions(source, iterator) ||
        std::find(outer.begin(), outer.end(), iterator) != outer.end() ||
        *extent != size_of(source, static_cast<int>(outer.size()))) {
      return {};
    }
    outer.push_back(iterator);
    if (const auto* loop = inner->as<Generate>()) {
      iterator = loop->iterator;
      extent = &inner->operand(0);
      inner = &inner->operand(1);
    }
  }
  return source;
}

/// From 0, if the subscript is a literal that is known to be in range.
std::optional<std::int64_t> position_in(const Expr& subscript, std::int64_t size) {
  const std::optional<std::int64_t> value = as_integer(subscript);
  return value && *value >= 1 && *value <= size ? std::optional(*value - 1) : std::nullopt;
}

Expr slice_literal(const Value& value, Subscripts subscripts, Span span) {
  std::int64_t offset = 0;
  for (std::size_t dimension = 0; dimension < subscripts.size(); ++dimension) {
    const auto position = position_in(subscripts[dimension], value.shape()[dimension]);
    if (!position) {
      return {};
    }
    offset = (offset * value.shape()[dimension]) + *position;
  }

  Shape shape(value.shape().begin() + std::ssize(subscripts), value.shape().end());
  const std::int64_t count = element_count(shape);
  std::vector<Scalar> scalars;
  scalars.reserve(static_cast<std::size_t>(count));
  for (std::int64_t next = 0; next < count; ++next) {
    scalars.push_back(value.at((offset * count) + next));
  }
  return literal(Value(value.type(), std::move(shape), std::move(scalars)), span);
}

Expr pick(const Expr& array, Subscripts subscripts, Span span);

/// Null where the element cannot be told from the way the array is made.
Expr look_through(const Expr& array, Subscripts subscripts, Span span) {
  if (const auto* constant = array.as<Literal>()) {
    return slice_literal(constant->value, subscripts, span);
  }
  if (array.is(Op::select)) {
    return select(array.operand(0), pick(array.operand(1), subscripts, span),
                  pick(array.operand(2), subscripts, span), array.span());
  }

  const Expr& first = subscripts.front();
  const std::optional<std::int64_t> position = position_in(first, array.shape().front());
  if (array.as<Array>() != nullptr && position) {
    return pick(array.operand(static_cast<std::size_t>(*position)), subscripts.subspan(1), span);
  }
  if (const auto* loop = array.as<Generate>();
      loop != nullptr && (position || !as_integer(first))) {
    return pick(substitute(array.operand(1), loop->iterator, first), subscripts.subspan(1), span);
  }
  return {};
}

/// With a subscript for every dimension.
Expr index(const Expr& array, std::vector<Expr> subscripts, Span span) {
  if (is_variable(array)) {
    return Expr::subscripted(array, std::move(subscripts), span);
  }
  subscripts.insert(subscripts.begin(), array);
  return {Index{}, array.type(), {}, std::move(subscripts), span};
}

Expr pick(const Expr& array, Subscripts subscripts, Span span) {
  if (subscripts.empty()) {
    return array;
  }
  if (Expr found = look_through(array, subscripts, span)) {
    return found;
  }
  if (subscripts.size() == array.shape().size()) {
    return index(array, {subscripts.begin(), subscripts.end()}, span);
  }

  std::vector<Expr> sizes = sizes_of(array);
  sizes.erase(sizes.begin(), sizes.begin() + std::ssize(subscripts));
  const auto body = [&](std::vector<Expr> all) {
    all.insert(all.begin(), subscripts.begin(), subscripts.end());
    return index(array, std::move(all), span);
  };
  return tabulate(sizes, body, span);
}

bool is_never_negative(const Expr& size) {
  if (size.is(Op::add) || size.is(Op::multiply) || size.is(Op::select)) {
    return std::all_of(size.operands().end() - 2, size.operands().end(), is_never_negative);
  }
  if (size.is(Op::max)) {
    return std::any_of(size.operands().begin(), size.operands().end(), is_never_negative);
  }
  return size.as<Size>() != nullptr || as_integer(size).value_or(-1) >= 0;
}

/// Null where only evaluating the array tells.
Expr derive_size(const Expr& array, int dimension) {
  if (array.is(Op::select)) {
    return select(array.operand(0), size_of(array.operand(1), dimension),
                  size_of(array.operand(2), dimension));
  }
  if (array.as<Array>() != nullptr) {
    return size_of(array.operand(0), dimension - 1);
  }

  const auto* loop = array.as<Generate>();
  if (loop == nullptr) {
    return {};
  }
  if (dimension == 0) {
    const Expr& size = array.operand(0);
    return is_never_negative(size) ? size : dae::apply(Op::max, {size, integer(0)});
  }
  const Expr inner = size_of(array.operand(1), dimension - 1);
  return mentions(inner, loop->iterator) ? Expr() : inner;
}

}  // namespace

Expr convert(const Expr& expr, Type type) {
  if (expr.type() == type) {
    return expr;
  }
  if (expr.type() != Type::integer || type != Type::real) {
    base::internal_error(
        fmt::format("{} does not convert to {}", describe(expr.type()), describe(type)),
        expr.span());
  }

  if (const auto* constant = expr.as<Literal>()) {
    return literal(constant->value.converted(type), expr.span());
  }
  if (expr.is_scalar()) {
    return {Operation{Op::to_real}, type, {}, {expr}, expr.span()};
  }
  if (expr.as<Array>() != nullptr) {
    return map_operands(expr, [&](const Expr& operand) { return convert(operand, type); });
  }
  if (const auto* loop = expr.as<Generate>()) {
    return generate(loop->iterator, expr.operand(0), convert(expr.operand(1), type), expr.span());
  }
  const auto body = [&](const std::vector<Expr>& subscripts) {
    return convert(element(expr, subscripts), type);
  };
  return tabulate(sizes_of(expr), body, expr.span());
}

Expr array(std::vector<Expr> elements, Span span) {
  if (elements.empty()) {
    base::internal_error("an array has no elements", span);
  }
  const bool any_real = std::any_of(elements.begin(), elements.end(),
                                    [](const Expr& next) { return next.type() == Type::real; });
  const Type type = any_real ? Type::real : elements.front().type();
  bool all_literal = true;
  for (Expr& next : elements) {
    next = convert(next, type);
    all_literal = all_literal && next.as<Literal>() != nullptr;
  }

  Shape shape = prepend(std::ssize(elements), common_shape(elements, span));
  if (all_literal) {
    return literal(join_literals(elements, type, std::move(shape)), span);
  }
  return {Array{}, type, std::move(shape), std::move(elements), span};
}

Expr generate(IteratorId iterator, Expr size, Expr body, Span span) {
  require_integer(size, "a size");
  if (as_integer(size).value_or(0) < 0) {
    size = integer(0, size.span());
  }
  if (Expr source = copied_array(iterator, size, body)) {
    return source;
  }

  const Type type = body.type();
  Shape shape = prepend(as_integer(size).value_or(unknown_size), body.shape());
  span = span.known() ? span : body.span();
  return {Generate{iterator}, type, std::move(shape), {std::move(size), std::move(body)}, span};
}

Expr reduce(Op op, IteratorId iterator, Expr size, Expr body, Span span) {
  require_integer(size, "a size");
  const Type type = body.type();
  span = span.known() ? span : body.span();

  const std::optional<std::int64_t> count = as_integer(size);
  if ((count && *count <= 0) || (op == Op::add && as_real(body) == 0.0)) {
    return literal(Value(empty_reduction(op, type)), span);
  }
  if (count == 1) {
    return substitute(body, iterator, size);
  }
  return {Reduce{op, iterator}, type, {}, {std::move(size), std::move(body)}, span};
}

Expr tabulate(const std::vector<Expr>& sizes,
              const std::function<Expr(const std::vector<Expr>&)>& body, Span span) {
  std::vector<Expr> subscripts(sizes.size());
  for (Expr& subscript : subscripts) {
    subscript = iterator(fresh_iterator());
  }

  Expr result = body(subscripts);
  for (std::size_t dimension = sizes.size(); dimension-- > 0;) {
    const IteratorId bound = std::get<Iterator>(subscripts[dimension].kind()).iterator;
    result = generate(bound, sizes[dimension], std::move(result), span);
  }
  return result;
}

Expr element(const Expr& array, const std::vector<Expr>& subscripts, Span span) {
  span = span.known() ? span : array.span();
  if (subscripts.size() > array.shape().size()) {
    base::internal_error(fmt::format("a {} has {} subscripts",
                                     describe(array.type(), array.shape()), subscripts.size()),
                         span);
  }
  for (const Expr& subscript : subscripts) {
    require_integer(subscript, "a subscript");
  }
  return pick(array, subscripts, span);
}

Expr size_of(const Expr& array, int dimension) {
  if (dimension < 0 || dimension >= std::ssize(array.shape())) {
    base::internal_error(fmt::format("a {} has no dimension {}",
                                     describe(array.type(), array.shape()), dimension + 1),
                         array.span());
  }
  if (const std::int64_t size = array.shape()[index_of(dimension)]; size != unknown_size) {
    return integer(size);
  }
  if (Expr derived = derive_size(array, dimension)) {
    return derived;
  }
  return {Size{dimension}, Type::integer, {}, {array}, array.span()};
}

std::vector<Expr> sizes_of(const Expr& array) {
  std::vector<Expr> sizes;
  sizes.reserve(array.shape().size());
  for (int dimension = 0; dimension < std::ssize(array.shape()); ++dimension) {
    sizes.push_back(size_of(array, dimension));
  }
  return sizes;
}

}  // namespace trimtab::dae
