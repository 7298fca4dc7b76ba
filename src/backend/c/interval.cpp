#include "backend/c/interval.hpp"

namespace trimtab::backend::c {

using kernel::Op;
using kernel::Type;

namespace {

/// For an operation that is monotonic in each operand.
template <class Apply>
Interval from_corners(Interval a, Interval b, Apply apply) {
  const auto [low, high] = std::minmax(
      {apply(a.low, b.low), apply(a.low, b.high), apply(a.high, b.low), apply(a.high, b.high)});
  return {low, high};
}

Wide magnitude(Interval a) {
  return std::max(-a.low, a.high);
}

Interval quotient(Interval a, Interval b) {
  if (!b.holds(0)) {
    return from_corners(a, b, std::divides<>());
  }
  return b.low == 0 ? hull(a, {}) : Interval{-magnitude(a), magnitude(a)};
}

Interval remainder(Interval a, Interval b) {
  const Wide most = b.holds(0) ? magnitude(a) : magnitude(b) - 1;
  return meet(hull(a, {}), {-most, most});
}

Interval shifted(Op op, Type type, Interval a, Interval count) {
  const Interval all{0, bits_of(type) - 1};
  count = all.holds(count) ? count : all;
  if (op == Op::shift_left) {
    return from_corners(a, count, [](Wide value, Wide bits) { return value * (Wide{1} << bits); });
  }
  if (op == Op::shift_right_logical && a.low < 0) {
    return count.low == 0 ? interval_of(type)
                          : Interval{0, interval_of(type).high >> (count.low - 1)};
  }
  return from_corners(a, count, [](Wide value, Wide bits) { return value >> bits; });
}

Interval bitwise(Op op, Interval a, Interval b) {
  if (op == Op::bit_and && (a.low >= 0 || b.low >= 0)) {
    return {0, std::min(a.low >= 0 ? a.high : b.high, b.low >= 0 ? b.high : a.high)};
  }
  int bits = 1;
  while (!signed_interval(bits).holds(hull(a, b))) {
    ++bits;
  }
  return {hull(a, b).low >= 0 ? 0 : signed_interval(bits).low, signed_interval(bits).high};
}

Interval truth(bool always, bool never) {
  return {always ? 1 : 0, never ? 0 : 1};
}

Interval comparison(Op op, Interval a, Interval b) {
  const bool same = a.is_point() && a == b;
  const bool apart = a.high < b.low || b.high < a.low;
  switch (op) {
    case Op::less:
      return truth(a.high < b.low, a.low >= b.high);
    case Op::less_equal:
      return truth(a.high <= b.low, a.low > b.high);
    case Op::equal:
      return truth(same, apart);
    default:
      return truth(apart, same);
  }
}

}  // namespace

Interval meet(Interval left, Interval right) {
  const Interval both{std::max(left.low, right.low), std::min(left.high, right.high)};
  return both.low <= both.high ? both : left;
}

int bits_of(Type type) {
  return 8 * static_cast<int>(kernel::size_of(type));
}

Interval interval_of(Type type) {
  return type == Type::boolean ? Interval{0, 1} : signed_interval(bits_of(type));
}

Type type_for(Interval interval) {
  if (signed_interval(16).holds(interval)) {
    return Type::i16;
  }
  return signed_interval(32).holds(interval) ? Type::i32 : Type::i64;
}

Interval exact_result(Op op, Type type, std::span<const Interval> operands) {
  const Interval a = operands.front();
  const Interval b = operands.back();
  // clang-format off
  switch (op) {
    case Op::negate:    return {-a.high, -a.low};
    case Op::abs:       return {0, magnitude(a)};
    case Op::add:       return {a.low + b.low, a.high + b.high};
    case Op::subtract:  return {a.low - b.high, a.high - b.low};
    case Op::multiply:  return from_corners(a, b, std::multiplies<>());
    case Op::divide:    return quotient(a, b);
    case Op::remainder: return remainder(a, b);
    case Op::min:       return {std::min(a.low, b.low), std::min(a.high, b.high)};
    case Op::max:       return {std::max(a.low, b.low), std::max(a.high, b.high)};
    case Op::shift_left:
    case Op::shift_right:
    case Op::shift_right_logical: return shifted(op, type, a, b);
    case Op::bit_not:   return type == Type::boolean ? Interval{1 - a.high, 1 - a.low}
                                                     : Interval{~a.high, ~a.low};
    case Op::bit_and:
    case Op::bit_or:
    case Op::bit_xor:   return bitwise(op, a, b);
    case Op::convert:   return a;
    default:            return comparison(op, a, b);
  }
  // clang-format on
}

}  // namespace trimtab::backend::c
