// Builds operations on scalars, folding constants and dropping identities.
#include <fmt/core.h>

#include <algorithm>
#include <limits>

#include "base/diagnostic.hpp"
#include "dae/build.hpp"
#include "dae/operation.hpp"

namespace trimtab::dae {
namespace {

using base::Span;

/// An initialiser list would copy its elements.
template <class... Operands>
std::vector<Expr> list(Operands&&... operands) {
  std::vector<Expr> all;
  all.reserve(sizeof...(operands));
  (all.push_back(std::forward<Operands>(operands)), ...);
  return all;
}

bool is_literal(const Expr& expr) {
  return expr.as<Literal>() != nullptr;
}

bool is_number(const Expr& expr, double number) {
  return is_literal(expr) && as_real(expr) == number;
}

Expr negated(const Expr& operand, Span span) {
  return dae::apply(Op::negate, list(operand), span);
}

// ---- Integer sums

/// `offset + term`, or `offset - term`. Keeping the constant outermost lets subscripts that are
/// written differently compare equal. The term is null for a constant.
struct Shifted {
  Expr term;
  bool negative = false;
  std::int64_t offset = 0;
};

/// Offsets this small cannot overflow when two are added or negated.
std::optional<std::int64_t> as_offset(const Expr& expr) {
  constexpr std::int64_t bound = std::int64_t{1} << 61;
  const std::optional<std::int64_t> value = as_integer(expr);
  return value && *value < bound && *value > -bound ? value : std::nullopt;
}

Shifted split(const Expr& expr) {
  if (const auto constant = as_offset(expr)) {
    return {.offset = *constant};
  }
  if (expr.is(Op::negate)) {
    return {.term = expr.operand(0), .negative = true};
  }

  const bool subtracts = expr.is(Op::subtract);
  if (subtracts || expr.is(Op::add)) {
    if (const auto right = as_offset(expr.operand(1))) {
      return {.term = expr.operand(0), .offset = subtracts ? -*right : *right};
    }
    if (const auto left = as_offset(expr.operand(0))) {
      return {.term = expr.operand(1), .negative = subtracts, .offset = *left};
    }
  }
  return {.term = expr};
}

Shifted opposite(Shifted sum) {
  return {std::move(sum.term), !sum.negative, -sum.offset};
}

Expr integer_node(Op op, std::vector<Expr> operands, Span span) {
  return {Operation{op}, Type::integer, {}, std::move(operands), span};
}

Expr join(const Shifted& sum, Span span) {
  if (!sum.term) {
    return integer(sum.offset, span);
  }
  if (sum.offset == 0) {
    return sum.negative ? integer_node(Op::negate, list(sum.term), span) : sum.term;
  }
  if (sum.negative) {
    return integer_node(Op::subtract, list(integer(sum.offset), sum.term), span);
  }
  return integer_node(sum.offset > 0 ? Op::add : Op::subtract,
                      list(sum.term, integer(std::abs(sum.offset))), span);
}

/// Null for zero.
Expr difference(const Expr& left, const Expr& right, Span span) {
  if (left == right) {
    return {};
  }
  if (left.is(Op::add) && left.operand(0) == right) {
    return left.operand(1);
  }
  if (left.is(Op::add) && left.operand(1) == right) {
    return left.operand(0);
  }
  return integer_node(Op::subtract, list(left, right), span);
}

Expr integer_sum(const Shifted& left, const Shifted& right, Span span) {
  Shifted sum = left.term ? left : right;
  sum.offset = left.offset + right.offset;
  if (left.term && right.term && left.negative == right.negative) {
    sum.term = integer_node(Op::add, list(left.term, right.term), span);
  } else if (left.term && right.term) {
    sum.term = left.negative ? difference(right.term, left.term, span)
                             : difference(left.term, right.term, span);
    sum.negative = false;
  }
  return join(sum, span);
}

// ---- Identities. Each function gives null where none applies.

Expr simplify_add(const Expr& left, const Expr& right, Span span) {
  if (is_number(right, 0)) {
    return left;
  }
  if (is_number(left, 0)) {
    return right;
  }
  if (left.type() == Type::integer) {
    return integer_sum(split(left), split(right), span);
  }
  return right.is(Op::negate) ? dae::apply(Op::subtract, list(left, right.operand(0)), span)
                              : Expr();
}

Expr simplify_subtract(const Expr& left, const Expr& right, Span span) {
  if (is_number(right, 0)) {
    return left;
  }
  if (left.type() == Type::integer) {
    return integer_sum(split(left), opposite(split(right)), span);
  }
  if (is_number(left, 0)) {
    return negated(right, span);
  }
  if (left == right) {
    return real(0, span);
  }
  return right.is(Op::negate) ? dae::apply(Op::add, list(left, right.operand(0)), span) : Expr();
}

Expr simplify_scaling(const Expr& operand, const Expr& factor, Span span) {
  if (is_number(factor, 1)) {
    return operand;
  }
  return is_number(factor, -1) ? negated(operand, span) : Expr();
}

Expr simplify_multiply(const Expr& left, const Expr& right, Span span) {
  const bool left_is_factor = is_literal(left);
  const Expr& factor = left_is_factor ? left : right;
  return is_number(factor, 0) ? factor
                              : simplify_scaling(left_is_factor ? right : left, factor, span);
}

Expr simplify_power(const Expr& radix, const Expr& exponent, Span span) {
  if (is_number(exponent, 0)) {
    return real(1, span);
  }
  return is_number(exponent, 1) ? radix : Expr();
}

/// `decisive` is the value of either operand that settles the result.
Expr simplify_logic(const Expr& left, const Expr& right, bool decisive) {
  if (const auto known = as_boolean(left)) {
    return *known == decisive ? left : right;
  }
  if (const auto known = as_boolean(right)) {
    return *known == decisive ? right : left;
  }
  return {};
}

Expr simplify_binary(Op op, const Expr& left, const Expr& right, Span span) {
  switch (op) {
    case Op::add:
      return simplify_add(left, right, span);
    case Op::subtract:
      return simplify_subtract(left, right, span);
    case Op::multiply:
      return simplify_multiply(left, right, span);
    case Op::divide:
      return is_number(left, 0) ? left : simplify_scaling(left, right, span);
    case Op::div:
      return left.type() == Type::integer ? simplify_scaling(left, right, span) : Expr();
    case Op::power:
      return simplify_power(left, right, span);
    case Op::logical_and:
      return simplify_logic(left, right, false);
    case Op::logical_or:
      return simplify_logic(left, right, true);
    case Op::min:
    case Op::max:
    case Op::homotopy:
      return left == right ? left : Expr();
    default:
      return {};
  }
}

Expr simplify_der(const Expr& operand, Span span) {
  if (is_literal(operand) || operand.is(Op::time)) {
    return real(is_literal(operand) ? 0 : 1, span);
  }
  const auto* variable = operand.as<Reference>();
  if (variable == nullptr || variable->pre) {
    return {};
  }
  if (variable->order == std::numeric_limits<std::uint8_t>::max()) {
    base::fail("limit", fmt::format("a derivative's order is at most {}", variable->order), span);
  }

  Reference derivative = *variable;
  ++derivative.order;
  if (const Expr& whole = operand.whole()) {
    return Expr::subscripted(reference(derivative, Type::real, whole.shape(), span),
                             operand.operands(), span);
  }
  return {derivative, Type::real, {}, operand.operands(), span};
}

Expr simplify_unary(Op op, const Expr& operand, Span span) {
  switch (op) {
    case Op::negate:
      if (operand.type() == Type::integer) {
        return join(opposite(split(operand)), span);
      }
      [[fallthrough]];
    case Op::logical_not:
      return operand.is(op) ? operand.operand(0) : Expr();
    case Op::no_event:
      return is_literal(operand) || operand.is(op) ? operand : Expr();
    case Op::der:
      return simplify_der(operand, span);
    default:
      return {};
  }
}

/// Null if it fails: the fault is reported if and when the operation is evaluated.
Expr fold(Op op, const std::vector<Expr>& operands, Span span) {
  const auto at = [&](std::size_t position) -> const Scalar& {
    return std::get<Literal>(operands[position].kind()).value.at(0);
  };
  try {
    Scalar result =
        operands.size() == 1 ? compute(op, at(0), span) : compute(op, at(0), at(1), span);
    // Identities such as 0*x lose the sign of a zero, so a folded zero has none either.
    return result == Scalar(0.0) ? real(0, span) : literal(Value(std::move(result)), span);
  } catch (const base::Error&) {
    return {};
  }
}

Expr simplify(Op op, const std::vector<Expr>& operands, Span span) {
  if (!is_model_only(op) && std::all_of(operands.begin(), operands.end(), is_literal)) {
    return fold(op, operands, span);
  }
  if (operands.size() == 1) {
    return simplify_unary(op, operands[0], span);
  }
  return operands.size() == 2 ? simplify_binary(op, operands[0], operands[1], span) : Expr();
}

// ---- Types

void promote(Op op, std::vector<Expr>& operands) {
  const auto is_real = [](const Expr& operand) { return operand.type() == Type::real; };
  if (!takes_reals(op) && std::none_of(operands.begin(), operands.end(), is_real)) {
    return;
  }
  for (Expr& operand : operands) {
    if (operand.type() == Type::integer) {
      operand = convert(operand, Type::real);
    }
  }
}

[[noreturn]] void wrong_operands(Op op, const std::vector<Expr>& operands, Span span) {
  std::string types;
  for (const Expr& operand : operands) {
    types += (types.empty() ? "" : ", ") + describe(operand.type(), operand.shape());
  }
  base::internal_error(fmt::format("'{}' is applied to ({})", name_of(op), types), span);
}

bool converts_nothing(Op op, const std::vector<Expr>& operands) {
  return operands.size() == 1 && ((op == Op::to_real && operands[0].type() == Type::real) ||
                                  (op == Op::to_integer && operands[0].type() == Type::integer));
}

Expr finish_select(std::vector<Expr> operands, Type type, Span span) {
  if (const auto known = as_boolean(operands[0])) {
    return operands[*known ? 1 : 2];
  }
  if (operands[1] == operands[2]) {
    return operands[1];
  }

  Shape shape = operands[1].shape();
  for (std::size_t dimension = 0; dimension < shape.size(); ++dimension) {
    if (shape[dimension] != operands[2].shape()[dimension]) {
      shape[dimension] = unknown_size;
    }
  }
  return {Operation{Op::select}, type, std::move(shape), std::move(operands), span};
}

}  // namespace

Expr apply(Op op, std::vector<Expr> operands, Span span) {
  for (const Expr& operand : operands) {
    if (!operand) {
      base::internal_error(fmt::format("'{}' lacks an operand", name_of(op)), span);
    }
    span = span.known() ? span : operand.span();
  }
  if (converts_nothing(op, operands)) {
    return operands[0];
  }

  promote(op, operands);
  const std::optional<Type> type = result_type(op, operands);
  if (!type) {
    wrong_operands(op, operands, span);
  }

  if (op == Op::select) {
    return finish_select(std::move(operands), *type, span);
  }
  if (Expr simpler = simplify(op, operands, span)) {
    return simpler;
  }
  return {Operation{op}, *type, {}, std::move(operands), span};
}

Expr select(Expr condition, Expr then, Expr otherwise, Span span) {
  return dae::apply(Op::select, list(std::move(condition), std::move(then), std::move(otherwise)),
                    span);
}

Expr operator-(const Expr& operand) {
  return negated(operand, {});
}

Expr operator+(const Expr& left, const Expr& right) {
  return dae::apply(Op::add, list(left, right));
}

Expr operator-(const Expr& left, const Expr& right) {
  return dae::apply(Op::subtract, list(left, right));
}

Expr operator*(const Expr& left, const Expr& right) {
  return dae::apply(Op::multiply, list(left, right));
}

Expr operator/(const Expr& left, const Expr& right) {
  return dae::apply(Op::divide, list(left, right));
}

}  // namespace trimtab::dae
