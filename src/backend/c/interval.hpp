// The values that an integer may have, and what each operation makes of them.
#pragma once

#include <algorithm>
#include <span>

#include "kernel/program.hpp"

namespace trimtab::backend::c {

/// It holds any product of two i64.
__extension__ using Wide = __int128;

/// Both ends belong to it.
struct Interval {
  Wide low = 0;
  Wide high = 0;

  [[nodiscard]] bool is_point() const { return low == high; }
  [[nodiscard]] bool holds(Interval other) const { return low <= other.low && other.high <= high; }
  [[nodiscard]] bool holds(Wide value) const { return low <= value && value <= high; }
  bool operator==(const Interval&) const = default;
};

inline Interval hull(Interval left, Interval right) {
  return {std::min(left.low, right.low), std::max(left.high, right.high)};
}

/// What both hold, or `left` if that is nothing, as in code that never runs.
Interval meet(Interval left, Interval right);

constexpr Interval signed_interval(int bits) {
  return {-(Wide{1} << (bits - 1)), (Wide{1} << (bits - 1)) - 1};
}

int bits_of(kernel::Type type);
/// All values of an integer type or of Booleans.
Interval interval_of(kernel::Type type);
/// i16, i32 or i64.
kernel::Type type_for(Interval interval);

/// Of an operation on integers or Booleans of `type`, as if nothing wrapped.
Interval exact_result(kernel::Op op, kernel::Type type, std::span<const Interval> operands);

}  // namespace trimtab::backend::c
