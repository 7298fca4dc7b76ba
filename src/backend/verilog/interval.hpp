// Ranges of integers, from which the width of each signal follows.
#pragma once

#include <algorithm>

namespace trimtab::verilog {

/// Holds the product of any two integers of the kernel.
using Wide = __int128;

constexpr Wide power_of_two(int exponent) {
  return Wide{1} << exponent;
}

/// Of a number that is not negative. 0 has none.
constexpr int bit_count(Wide value) {
  int count = 0;
  for (; value > 0; value >>= 1) {
    ++count;
  }
  return count;
}

/// The bits of an address among so many places.
constexpr int address_bits(Wide size) {
  return std::max(1, bit_count(size - 1));
}

struct Interval {
  Wide low = 0;
  Wide high = 0;

  static constexpr Interval of_signed(int bits) {
    return {-power_of_two(bits - 1), power_of_two(bits - 1) - 1};
  }

  [[nodiscard]] bool is_single() const { return low == high; }
  [[nodiscard]] bool is(Wide value) const { return low == value && high == value; }
  [[nodiscard]] bool is_signed() const { return low < 0; }
  [[nodiscard]] bool is_boolean() const { return low >= 0 && high <= 1; }
  [[nodiscard]] bool contains(Interval other) const {
    return low <= other.low && other.high <= high;
  }
  [[nodiscard]] bool overlaps(Interval other) const {
    return low <= other.high && other.low <= high;
  }

  /// In two's complement.
  [[nodiscard]] int signed_bits() const { return 1 + bit_count(std::max(~low, high)); }
  /// With a sign only if it needs one.
  [[nodiscard]] int bits() const { return is_signed() ? signed_bits() : address_bits(high + 1); }

  [[nodiscard]] Interval join(Interval other) const {
    return {std::min(low, other.low), std::max(high, other.high)};
  }
  /// Itself if the two share nothing, which happens only for a value that is never used.
  [[nodiscard]] Interval meet(Interval other) const {
    return overlaps(other) ? Interval{std::max(low, other.low), std::min(high, other.high)} : *this;
  }
};

constexpr Interval boolean_range{0, 1};

}  // namespace trimtab::verilog
