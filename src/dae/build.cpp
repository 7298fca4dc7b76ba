// Builds leaves, and nodes that need no simplifying.
#include "dae/build.hpp"

#include <atomic>

#include "base/overloaded.hpp"

namespace trimtab::dae {
namespace {

template <class T>
std::optional<T> scalar_literal(const Expr& expr) {
  const auto* constant = expr ? expr.as<Literal>() : nullptr;
  if (constant == nullptr || !expr.is_scalar()) {
    return std::nullopt;
  }
  const T* content = std::get_if<T>(&constant->value.at(0));
  return content != nullptr ? std::optional<T>(*content) : std::nullopt;
}

}  // namespace

Expr literal(Value value, base::Span span) {
  const Type type = value.type();
  Shape shape = value.shape();
  return {Literal{std::move(value)}, type, std::move(shape), {}, span};
}

Expr real(double value, base::Span span) {
  return literal(Value(value), span);
}

Expr integer(std::int64_t value, base::Span span) {
  return literal(Value(value), span);
}

Expr boolean(bool value, base::Span span) {
  return literal(Value(value), span);
}

Expr string(std::string value, base::Span span) {
  return literal(Value(std::move(value)), span);
}

Expr zero(Type type) {
  return literal(Value::zeros(type, {}));
}

Expr reference(Reference reference, Type type, Shape shape, base::Span span) {
  return {reference, type, std::move(shape), {}, span};
}

Expr local(LocalId local, Type type, Shape shape, base::Span span) {
  return {Local{local}, type, std::move(shape), {}, span};
}

IteratorId fresh_iterator() {
  static std::atomic<std::uint32_t> last{0};
  return IteratorId{++last};
}

Expr iterator(IteratorId iterator, base::Span span) {
  return {Iterator{iterator}, Type::integer, {}, {}, span};
}

Expr call(Call call, Type type, Shape shape, std::vector<Expr> arguments, base::Span span) {
  return {call, type, std::move(shape), std::move(arguments), span};
}

Expr rebuild(const Expr& expr, std::vector<Expr> operands) {
  const base::Span span = expr.span();
  const auto as_it_is = [&]() -> Expr {
    return {expr.kind(), expr.type(), expr.shape(), std::move(operands), span};
  };
  return std::visit(
      base::Overloaded{
          [&](const Operation& operation) {
            return dae::apply(operation.op, std::move(operands), span);
          },
          [&](const Array&) { return array(std::move(operands), span); },
          [&](const Generate& loop) {
            return generate(loop.iterator, operands.at(0), operands.at(1), span);
          },
          [&](const Reduce& loop) {
            return reduce(loop.op, loop.iterator, operands.at(0), operands.at(1), span);
          },
          [&](const Index&) {
            return element(operands.at(0), {operands.begin() + 1, operands.end()}, span);
          },
          [&](const Size& size) { return size_of(operands.at(0), size.dimension); },
          [&](const auto& /*other*/) {
            return expr.whole() ? Expr::subscripted(expr.whole(), std::move(operands), span)
                                : as_it_is();
          },
      },
      expr.kind());
}

std::optional<double> as_real(const Expr& expr) {
  if (const auto whole = as_integer(expr)) {
    return static_cast<double>(*whole);
  }
  return scalar_literal<double>(expr);
}

std::optional<std::int64_t> as_integer(const Expr& expr) {
  return scalar_literal<std::int64_t>(expr);
}

std::optional<bool> as_boolean(const Expr& expr) {
  return scalar_literal<bool>(expr);
}

}  // namespace trimtab::dae
