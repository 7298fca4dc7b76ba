#include "dae/operation.hpp"

#include <algorithm>
#include <array>

namespace trimtab::dae {
namespace {

/// A set of types.
using Types = unsigned;

constexpr Types only(Type type) {
  return 1U << index_of(type);
}

constexpr Types reals = only(Type::real);
constexpr Types booleans = only(Type::boolean);
constexpr Types numbers = reals | only(Type::integer);
constexpr Types ordered = numbers | booleans | only(Type::string);
constexpr Types anything = ordered | only(Type::object);

struct Signature {
  Op op;
  std::string_view name;
  std::size_t arity;
  /// The operands are all of one of these types.
  Types takes;
  /// Nothing where it is the type of the operands.
  std::optional<Type> gives;
};

constexpr auto signatures = std::to_array<Signature>({
    {Op::negate, "-", 1, numbers},
    {Op::add, "+", 2, numbers},
    {Op::subtract, "-", 2, numbers},
    {Op::multiply, "*", 2, numbers},
    {Op::div, "div", 2, numbers},
    {Op::mod, "mod", 2, numbers},
    {Op::rem, "rem", 2, numbers},
    {Op::abs, "abs", 1, numbers},
    {Op::sign, "sign", 1, numbers, Type::integer},
    {Op::min, "min", 2, numbers | booleans},
    {Op::max, "max", 2, numbers | booleans},
    {Op::divide, "/", 2, reals},
    {Op::power, "^", 2, reals},
    {Op::sqrt, "sqrt", 1, reals},
    {Op::sin, "sin", 1, reals},
    {Op::cos, "cos", 1, reals},
    {Op::tan, "tan", 1, reals},
    {Op::asin, "asin", 1, reals},
    {Op::acos, "acos", 1, reals},
    {Op::atan, "atan", 1, reals},
    {Op::atan2, "atan2", 2, reals},
    {Op::sinh, "sinh", 1, reals},
    {Op::cosh, "cosh", 1, reals},
    {Op::tanh, "tanh", 1, reals},
    {Op::exp, "exp", 1, reals},
    {Op::log, "log", 1, reals},
    {Op::log10, "log10", 1, reals},
    {Op::floor, "floor", 1, reals},
    {Op::ceil, "ceil", 1, reals},
    {Op::to_real, "Real", 1, only(Type::integer), Type::real},
    {Op::to_integer, "integer", 1, reals | booleans, Type::integer},
    {Op::less, "<", 2, ordered, Type::boolean},
    {Op::less_equal, "<=", 2, ordered, Type::boolean},
    {Op::greater, ">", 2, ordered, Type::boolean},
    {Op::greater_equal, ">=", 2, ordered, Type::boolean},
    {Op::equal, "==", 2, ordered, Type::boolean},
    {Op::not_equal, "<>", 2, ordered, Type::boolean},
    {Op::logical_not, "not", 1, booleans},
    {Op::logical_and, "and", 2, booleans},
    {Op::logical_or, "or", 2, booleans},
    {Op::select, "if", 3, anything},
    {Op::concatenate, "+", 2, only(Type::string)},
    {Op::format, "String", 2, ordered, Type::string},
    {Op::time, "time", 0, 0, Type::real},
    {Op::initial, "initial", 0, 0, Type::boolean},
    {Op::terminal, "terminal", 0, 0, Type::boolean},
    {Op::der, "der", 1, reals},
    {Op::sample, "sample", 2, reals, Type::boolean},
    {Op::no_event, "noEvent", 1, anything},
    {Op::homotopy, "homotopy", 2, reals},
    {Op::delay, "delay", 3, reals},
});

constexpr bool in_order_of_ops() {
  std::size_t position = 0;
  return std::all_of(signatures.begin(), signatures.end(),
                     [&](const Signature& entry) { return index_of(entry.op) == position++; });
}
static_assert(in_order_of_ops() && signatures.back().op == Op::delay);

std::optional<Type> select_type(const Expr& condition, const Expr& then, const Expr& otherwise) {
  if (condition.type() != Type::boolean || !condition.is_scalar() ||
      then.type() != otherwise.type() || then.shape().size() != otherwise.shape().size()) {
    return std::nullopt;
  }
  return then.type();
}

}  // namespace

std::string_view name_of(Op op) {
  return signatures.at(index_of(op)).name;
}

bool is_relation(Op op) {
  return op >= Op::less && op <= Op::not_equal;
}

bool is_model_only(Op op) {
  return op >= Op::time;
}

bool takes_reals(Op op) {
  return signatures.at(index_of(op)).takes == reals;
}

std::optional<Type> result_type(Op op, const std::vector<Expr>& operands) {
  const Signature& signature = signatures.at(index_of(op));
  if (operands.size() != signature.arity) {
    return std::nullopt;
  }
  if (op == Op::select) {
    return select_type(operands[0], operands[1], operands[2]);
  }

  for (std::size_t position = 0; position < operands.size(); ++position) {
    const Expr& operand = operands[position];
    const Type wanted = op == Op::format && position == 1 ? Type::string : operands[0].type();
    if (!operand.is_scalar() || operand.type() != wanted || (only(wanted) & signature.takes) == 0) {
      return std::nullopt;
    }
  }
  return signature.gives ? signature.gives : operands[0].type();
}

}  // namespace trimtab::dae
