#include "fixed/elementary.hpp"

#include <numbers>

namespace trimtab::fixed {

using math::Function;

namespace {

constexpr double pi = std::numbers::pi;
constexpr Interval one = Interval::point(1);
constexpr Interval unit = Interval::within(1);

Interval rising(double (*function)(double), Interval x) {
  return padded({function(x.low), function(x.high)});
}

/// Whether x may hold `place` plus a whole number of periods.
bool reaches(Interval x, double place, double period) {
  const double slack = 1e-14 * (1 + x.magnitude());
  return !x.is_finite() || std::floor((x.high + slack - place) / period) >=
                               std::ceil((x.low - slack - place) / period);
}

Interval wave(double (*function)(double), double crest, Interval x) {
  if (!x.is_finite()) {
    return unit;
  }
  const Interval ends =
      padded(hull(Interval::point(function(x.low)), Interval::point(function(x.high))));
  return meet(
      {reaches(x, crest + pi, 2 * pi) ? -1 : ends.low, reaches(x, crest, 2 * pi) ? 1 : ends.high},
      unit);
}

Interval sine(Interval x) {
  return wave(std::sin, pi / 2, x);
}

Interval cosine(Interval x) {
  return wave(std::cos, 0, x);
}

Interval tangent(Interval x) {
  return reaches(x, pi / 2, pi) ? Interval::whole() : rising(std::tan, x);
}

Interval root(Interval x) {
  const Interval inside = meet(x, {0, infinity});
  const Interval ends{std::sqrt(inside.low), std::sqrt(inside.high)};
  return inside.is_empty() ? Interval{} : (square(ends) == inside ? ends : padded(ends));
}

bool crosses_cut(Interval y, Interval x) {
  return x.low <= 0 && y.contains(0) && (y.low < 0 || x.high >= 0);
}

Interval over_corners(double (*function)(double, double), Interval a, Interval b) {
  Interval image = Interval::empty();
  for (const double first : {a.low, a.high}) {
    for (const double second : {b.low, b.high}) {
      image = hull(image, Interval::point(function(first + 0.0, second + 0.0)));
    }
  }
  return padded(image);
}

Interval angle(Interval y, Interval x) {
  return crosses_cut(y, x) ? padded(Interval::within(pi)) : over_corners(std::atan2, y, x);
}

}  // namespace

Interval domain_of(Function function) {
  switch (function) {
    case Function::asin:
    case Function::acos:
      return unit;
    case Function::log:
    case Function::log10:
    case Function::sqrt:
    case Function::pow:
      return {0, infinity};
    default:
      return Interval::whole();
  }
}

Interval image_of(Function function, const Arguments& arguments) {
  const Interval x = clamped(arguments[0], domain_of(function));
  switch (function) {
    case Function::sin:
      return sine(x);
    case Function::cos:
      return cosine(x);
    case Function::tan:
      return tangent(x);
    case Function::sec:
      return one / cosine(x);
    case Function::csc:
      return one / sine(x);
    case Function::cot:
      return cosine(x) / sine(x);
    case Function::asin:
      return rising(std::asin, x);
    case Function::acos:
      return padded({std::acos(x.high), std::acos(x.low)});
    case Function::atan:
      return rising(std::atan, x);
    case Function::atan2:
      return angle(x, arguments[1]);
    case Function::sinh:
      return rising(std::sinh, x);
    case Function::cosh:
      return rising(std::cosh, abs(x));
    case Function::tanh:
      return meet(rising(std::tanh, x), unit);
    case Function::exp:
      return rising(std::exp, x);
    case Function::log:
      return rising(std::log, x);
    case Function::log10:
      return rising(std::log10, x);
    case Function::sqrt:
      return root(x);
    case Function::pow:
      return over_corners(std::pow, x, arguments[1]);
  }
  return Interval::whole();
}

Arguments slopes_of(Function function, const Arguments& arguments) {
  const auto& [x, second] = arguments;
  if (!domain_of(function).contains(x)) {
    return {Interval::whole(), Interval::whole()};
  }
  const Interval image = image_of(function, arguments);
  switch (function) {
    case Function::sin:
      return {cosine(x)};
    case Function::cos:
      return {-sine(x)};
    case Function::tan:
      return {one + square(image)};
    case Function::sec:
      return {image * tangent(x)};
    case Function::csc:
      return {-(square(image) * cosine(x))};
    case Function::cot:
      return {-(one + square(image))};
    case Function::asin:
      return {one / root(one - square(x))};
    case Function::acos:
      return {-(one / root(one - square(x)))};
    case Function::atan:
      return {one / (one + square(x))};
    case Function::atan2: {
      const Interval scale =
          crosses_cut(x, second) ? Interval::whole() : one / (square(x) + square(second));
      return crosses_cut(x, second) ? Arguments{scale, scale}
                                    : Arguments{second * scale, -(x * scale)};
    }
    case Function::sinh:
      return {image_of(Function::cosh, arguments)};
    case Function::cosh:
      return {image_of(Function::sinh, arguments)};
    case Function::tanh:
      return {one - square(image)};
    case Function::exp:
      return {image};
    case Function::log:
      return {one / x};
    case Function::log10:
      return {padded(Interval::point(std::numbers::log10e)) / x};
    case Function::sqrt:
      return {Interval::point(0.5) / image};
    case Function::pow:
      return {second * image_of(Function::pow, {x, second - one}),
              image * image_of(Function::log, arguments)};
  }
  return {Interval::whole(), Interval::whole()};
}

double steepest_change(Function function, double step) {
  constexpr double slack = 1 + 0x1p-40;
  if (function == Function::sqrt) {
    return std::sqrt(step) * slack;
  }
  const bool is_arc = function == Function::asin || function == Function::acos;
  return is_arc ? pi * std::sqrt(step / 2) * slack : infinity;
}

}  // namespace trimtab::fixed
