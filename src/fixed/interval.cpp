#include "fixed/interval.hpp"

namespace trimtab::fixed {

namespace {

/// The exact result is `rounded` plus something of the sign of `residue`.
Interval around(double rounded, double residue) {
  if (std::isinf(rounded)) {
    constexpr double largest = std::numeric_limits<double>::max();
    return rounded > 0 ? Interval{largest, infinity} : Interval{-infinity, -largest};
  }
  return {residue < 0 ? std::nextafter(rounded, -infinity) : rounded,
          residue > 0 ? std::nextafter(rounded, infinity) : rounded};
}

/// Knuth's two-sum.
Interval sum(double a, double b) {
  const double rounded = a + b;
  const double part = rounded - a;
  return std::isnan(rounded) ? Interval::whole()
                             : around(rounded, (a - (rounded - part)) + (b - part));
}

Interval product(double a, double b) {
  return a == 0 || b == 0 ? Interval{} : around(a * b, std::fma(a, b, -(a * b)));
}

Interval reciprocal(double value) {
  const double rounded = 1 / value;
  return std::isinf(value) ? Interval{} : around(rounded, std::fma(-rounded, value, 1) * rounded);
}

}  // namespace

double Interval::radius() const {
  return is_finite() ? std::max(sum(high, -middle()).high, sum(middle(), -low).high) : infinity;
}

Interval operator+(Interval a, Interval b) {
  return {sum(a.low, b.low).low, sum(a.high, b.high).high};
}

Interval operator-(Interval a, Interval b) {
  return a + -b;
}

Interval operator*(Interval a, Interval b) {
  return hull(hull(product(a.low, b.low), product(a.low, b.high)),
              hull(product(a.high, b.low), product(a.high, b.high)));
}

Interval operator/(Interval a, Interval b) {
  if ((b.low < 0 && b.high > 0) || b.is_zero()) {
    return a * Interval::whole();
  }
  return a * Interval{b.high == 0 ? -infinity : reciprocal(b.high).low,
                      b.low == 0 ? infinity : reciprocal(b.low).high};
}

Interval abs(Interval a) {
  return {std::max({a.low, -a.high, 0.0}), a.magnitude()};
}

Interval square(Interval a) {
  return abs(a) * abs(a);
}

Interval padded(Interval a) {
  constexpr double share = 0x1p-50;
  const auto slack = [](double end) { return std::isinf(end) ? 0 : std::abs(end) * share; };
  return {a.low - slack(a.low), a.high + slack(a.high)};
}

}  // namespace trimtab::fixed
