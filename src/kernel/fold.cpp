#include "kernel/fold.hpp"

#include <array>

#include "kernel/scalar.hpp"

namespace trimtab::kernel {
namespace {

Bits all_ones(Type type) {
  return type == Type::boolean ? 1 : ~Bits{0};
}

/// The right operand that leaves the left as it is. Adding +0 is not one: it turns -0 into +0.
std::optional<Bits> neutral(Op op, Type type) {
  switch (op) {
    case Op::add:
      return is_float(type) ? float_bits(type, -0.0) : 0;
    case Op::multiply:
    case Op::divide:
      return is_float(type) ? float_bits(type, 1) : 1;
    case Op::bit_and:
      return all_ones(type);
    case Op::subtract:
    case Op::shift_left:
    case Op::shift_right:
    case Op::shift_right_logical:
    case Op::bit_or:
    case Op::bit_xor:
      return 0;
    default:
      return std::nullopt;
  }
}

/// The operand that is the result whatever the other is.
std::optional<Bits> absorbing(Op op, Type type) {
  if (op == Op::bit_or) {
    return all_ones(type);
  }
  if (op == Op::bit_and || (op == Op::multiply && is_integer(type))) {
    return 0;
  }
  return std::nullopt;
}

Folded with_constant(Op op, Type type, Value other, Bits constant) {
  if (neutral(op, type) == constant) {
    return other;
  }
  if (absorbing(op, type) == constant) {
    return constant;
  }
  return {};
}

Folded with_itself(Op op, Type type, Value operand) {
  if (op == Op::min || op == Op::max || op == Op::bit_and || op == Op::bit_or) {
    return operand;
  }
  if (!is_float(type) && (is_comparison(op) || op == Op::subtract || op == Op::bit_xor)) {
    return evaluate(op, type, type, {});
  }
  return {};
}

using KnownOperands = std::array<std::optional<Bits>, 3>;

Folded fold_select(Type result, const std::vector<Value>& operands, const KnownOperands& known) {
  if (known[0]) {
    return operands[*known[0] != 0 ? 1 : 2];
  }
  if (operands[1] == operands[2]) {
    return operands[1];
  }
  if (result == Type::boolean && known[1] == 1U && known[2] == 0U) {
    return operands[0];
  }
  return {};
}

Folded fold_binary(Op op, Type type, const std::vector<Value>& operands,
                   const KnownOperands& known) {
  if (known[1]) {
    return with_constant(op, type, operands[0], *known[1]);
  }
  if (known[0] && is_commutative(op)) {
    return with_constant(op, type, operands[1], *known[0]);
  }
  return operands[0] == operands[1] ? with_itself(op, type, operands[0]) : Folded{};
}

}  // namespace

Folded fold_operation(const Function& function, const std::vector<std::optional<Bits>>& known,
                      Op op, Type result, const std::vector<Value>& operands) {
  KnownOperands constants;
  bool all_known = true;
  for (std::size_t position = 0; position < operands.size(); ++position) {
    if (index_of(operands[position]) < known.size()) {
      constants[position] = known[index_of(operands[position])];
    }
    all_known = all_known && constants[position];
  }

  const Type type = function.type(operands[0]);
  if (all_known) {
    return evaluate(op, type, result,
                    {constants[0].value_or(0), constants[1].value_or(0), constants[2].value_or(0)});
  }
  if (op == Op::select) {
    return fold_select(result, operands, constants);
  }
  if (op == Op::convert && type == result) {
    return operands[0];
  }
  return operands.size() == 2 ? fold_binary(op, type, operands, constants) : Folded{};
}

bool is_commutative(Op op) {
  switch (op) {
    case Op::add:
    case Op::multiply:
    case Op::min:
    case Op::max:
    case Op::bit_and:
    case Op::bit_or:
    case Op::bit_xor:
    case Op::equal:
    case Op::not_equal:
      return true;
    default:
      return false;
  }
}

}  // namespace trimtab::kernel
