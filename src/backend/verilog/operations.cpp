#include "backend/verilog/operations.hpp"

#include "base/diagnostic.hpp"

namespace trimtab::verilog {
namespace {

using Kernel = kernel::Op;

NodeId remainder(Wiring& wiring, NodeId left, NodeId right) {
  const Interval divisor = wiring.range(right);
  Interval range = wiring.range(left).join({0, 0});
  if (!divisor.overlaps({0, 0})) {
    const Wide most = std::max(-divisor.low, divisor.high) - 1;
    range = range.meet({-most, most});
  }
  const NodeId whole = wiring.multiply(wiring.divide(left, right), right);
  return wiring.assume(wiring.subtract(left, whole), range);
}

NodeId shift(Wiring& wiring, Kernel op, int bits, NodeId value, NodeId count) {
  count = wiring.bit_and(count, wiring.constant(bits - 1));
  if (op == Kernel::shift_right_logical) {
    value = wiring.bit_and(value, wiring.constant(power_of_two(bits) - 1));
  }

  const bool is_left = op == Kernel::shift_left;
  if (const Interval known = wiring.range(count); known.is_single()) {
    return wiring.shift(value, static_cast<int>(is_left ? known.low : -known.low));
  }
  return wiring.compute(is_left ? Op::shift_left : Op::shift_right, {value, count});
}

NodeId unary(Wiring& wiring, Kernel op, bool is_boolean, NodeId value) {
  const NodeId zero = wiring.constant(0);
  switch (op) {
    case Kernel::negate:
      return wiring.subtract(zero, value);
    case Kernel::abs:
      return wiring.select(wiring.less(value, zero), wiring.subtract(zero, value), value);
    case Kernel::bit_not:
      return is_boolean ? wiring.negation(value) : wiring.compute(Op::bit_not, {value});
    case Kernel::convert:
      return is_boolean ? wiring.negation(wiring.equal(value, zero)) : value;
    default:
      base::internal_error(std::string("verilog: no hardware for ") + kernel::name_of(op));
  }
}

NodeId binary(Wiring& wiring, Kernel op, int bits, NodeId left, NodeId right) {
  // clang-format off
  switch (op) {
    case Kernel::add:        return wiring.add(left, right);
    case Kernel::subtract:   return wiring.subtract(left, right);
    case Kernel::multiply:   return wiring.multiply(left, right);
    case Kernel::divide:     return wiring.divide(left, right);
    case Kernel::remainder:  return remainder(wiring, left, right);
    case Kernel::min:        return wiring.select(wiring.less(right, left), right, left);
    case Kernel::max:        return wiring.select(wiring.less(left, right), right, left);
    case Kernel::bit_and:    return wiring.bit_and(left, right);
    case Kernel::bit_or:     return wiring.bit_or(left, right);
    case Kernel::bit_xor:    return wiring.bit_xor(left, right);
    case Kernel::less:       return wiring.less(left, right);
    case Kernel::less_equal: return wiring.negation(wiring.less(right, left));
    case Kernel::equal:      return wiring.equal(left, right);
    case Kernel::not_equal:  return wiring.negation(wiring.equal(left, right));
    default:                 return shift(wiring, op, bits, left, right);
  }
  // clang-format on
}

}  // namespace

NodeId operate(Wiring& wiring, kernel::Op op, kernel::Type result,
               const std::vector<NodeId>& operands) {
  if (op == Kernel::select) {
    return wiring.select(operands[0], operands[1], operands[2]);
  }
  const int bits = 8 * static_cast<int>(kernel::size_of(result));
  const NodeId exact = operands.size() == 1
                           ? unary(wiring, op, result == kernel::Type::boolean, operands[0])
                           : binary(wiring, op, bits, operands[0], operands[1]);
  return wiring.wrap(exact, bits);
}

}  // namespace trimtab::verilog
