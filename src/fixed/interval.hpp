// Interval arithmetic (Moore, 1966). Each result is rounded outwards, unless it is exact.
#pragma once

#include <algorithm>
#include <cmath>
#include <limits>

namespace trimtab::fixed {

constexpr double infinity = std::numeric_limits<double>::infinity();

struct Interval {
  double low = 0;
  double high = 0;

  static constexpr Interval point(double value) { return {value, value}; }
  static constexpr Interval within(double radius) { return {-radius, radius}; }
  static constexpr Interval whole() { return {-infinity, infinity}; }
  static constexpr Interval empty() { return {infinity, -infinity}; }

  [[nodiscard]] bool is_empty() const { return low > high; }
  [[nodiscard]] bool is_point() const { return low == high; }
  [[nodiscard]] bool is_zero() const { return low == 0 && high == 0; }
  [[nodiscard]] bool is_finite() const { return low > -infinity && high < infinity; }
  [[nodiscard]] bool contains(double value) const { return low <= value && value <= high; }
  [[nodiscard]] bool contains(Interval inner) const {
    return inner.is_empty() || (low <= inner.low && inner.high <= high);
  }
  [[nodiscard]] double magnitude() const { return is_empty() ? 0 : std::max(-low, high); }
  [[nodiscard]] double middle() const { return (low / 2) + (high / 2); }
  /// No end is further than this from `middle`.
  [[nodiscard]] double radius() const;

  bool operator==(const Interval&) const = default;
};

inline Interval hull(Interval a, Interval b) {
  return {std::min(a.low, b.low), std::max(a.high, b.high)};
}

inline Interval meet(Interval a, Interval b) {
  return {std::max(a.low, b.low), std::min(a.high, b.high)};
}

/// What the values of `a` become when they are held to a limit.
inline Interval clamped(Interval a, Interval limit) {
  return {std::clamp(a.low, limit.low, limit.high), std::clamp(a.high, limit.low, limit.high)};
}

/// Whether it touches neither end that the limit has.
inline bool is_clear_of(Interval a, Interval limit) {
  return (limit.low == -infinity || a.low > limit.low) &&
         (limit.high == infinity || a.high < limit.high);
}

inline Interval operator-(Interval a) {
  return {-a.high, -a.low};
}
Interval operator+(Interval a, Interval b);
Interval operator-(Interval a, Interval b);
/// Zero times anything is zero: an infinite end stands for values that are all finite.
Interval operator*(Interval a, Interval b);
/// Over the divisors other than zero.
Interval operator/(Interval a, Interval b);

Interval abs(Interval a);
Interval square(Interval a);

/// Wider by more than the C library's functions are off.
Interval padded(Interval a);

}  // namespace trimtab::fixed
