// The circular functions and their inverses in f32.

#include "math/format.hpp"
#include "math/payne_hanek.hpp"
#include "math/single/functions.hpp"

namespace trimtab::math::single {
namespace {

namespace known = constants::single;

Reals reduce_slowly(std::span<const Real> parameters) {
  const auto [quarters, rest] = reduce_exactly(parameters[0]);
  return {to_real(quarters) + single_format.rounder, rest.high, rest.low};
}

/// After Cody and Waite, up to 2^12 quarter turns. The first result holds those in its low bits.
Reals reduce_quickly(Real x) {
  const Real shifted = x * (2 * constants::inverse_pi) + single_format.rounder;
  const Real n = shifted - single_format.rounder;
  const Real head = x - n * known::quarter_turn_first - n * known::quarter_turn_second;
  const Real third = n * known::quarter_turn_third;
  const Real high = head - third;
  return {shifted, high, head - high - third - n * known::quarter_turn_rest};
}

/// Of |x|. Beyond 2^11 quarter turns the quick way can overshoot pi / 4 by enough to spoil cot.
Angle reduce(Real x) {
  const Real size = abs(x);
  const Reals parts = branch(
      size < 3200.0, [&] { return reduce_quickly(size); },
      [&] { return results_of({"reduce_slow", reduce_slowly, true}, {size}); });
  return {bits_of(parts[0]), {parts[1], parts[2]}};
}

Angle quarter_on(Angle angle) {
  return {angle.quarters + 1, angle.rest};
}

/// The sine, but for the sign that the second bit of `quarters` gives it.
Real unsigned_sin(Angle angle) {
  const Pair r = angle.rest;
  const Real square = r.high * r.high;
  return branch(
      is_odd(angle.quarters),
      [&] { return 1.0 + (square * horner(square, known::cos) - r.high * r.low); },
      [&] { return r.high + (r.low + r.high * square * horner(square, known::sin)); });
}

/// The tangent, but for the sign that the first bit of `quarters` gives it.
Real unsigned_tan(Angle angle) {
  const Pair r = angle.rest;
  const Real square = r.high * r.high;
  const Real near = r.high + (r.low + square * (r.low + r.high * horner(square, known::tan)));
  return branch(is_odd(angle.quarters), [&] { return 1.0 / near; }, [&] { return near; });
}

Real literal(Real like, double value) {
  return RealOperand(value).in(like.context);
}

/// eighths * pi / 4 + r + r * square * P(square)
Real add_series(Real eighths, Real r, Real square, std::span<const double> coefficients) {
  const Real tail = eighths * (known::pi_low / 4) + r * square * horner(square, coefficients);
  return eighths * (known::pi_high / 4) + (r + tail);
}

/// From 1 / 2 on, acos x = r + r * square * P(square), with the polynomial of asin.
Reals half_angle(Real size) {
  const Real square = 0.5 - size * 0.5;
  const Real root = sqrt(square);
  return {root + root, square};
}

/// The angle of (x, y) in the first quadrant, as eighths of a turn and the tangent of the rest.
Reals nearest_eighth(Real y, Real x) {
  const auto steep_or_diagonal = [&] {
    return branch(
        x + x < y, [&] { return Reals{literal(x, 2), -x / y}; },
        [&] { return Reals{literal(x, 1), (y - x) / (y + x)}; });
  };
  return branch(y + y < x, [&] { return Reals{literal(x, 0), y / x}; }, steep_or_diagonal);
}

/// A point in the same direction whose parts are not both zero, and have a finite sum unless just
/// one is infinite.
Reals tame(std::span<const Real> parameters) {
  const Real y = parameters[0];
  const Real x = parameters[1];
  const Flag same = equal(y, x);
  const Real scale = select(1.0 < y + x, 0.25, 1.0);
  return {select(same, select(equal(y, 0.0), 0.0, 1.0), y * scale), select(same, 1.0, x * scale)};
}

}  // namespace

Real sin(Real x) {
  const Angle angle = reduce(x);
  return flip_sign(unsigned_sin(angle), (angle.quarters << 30) ^ bits_of(x));
}

Real cos(Real x) {
  const Angle angle = quarter_on(reduce(x));
  return flip_sign(unsigned_sin(angle), angle.quarters << 30);
}

Real tan(Real x) {
  const Angle angle = reduce(x);
  return flip_sign(unsigned_tan(angle), (angle.quarters << 31) ^ bits_of(x));
}

Real sec(Real x) {
  return 1.0 / cos(x);
}

Real csc(Real x) {
  return 1.0 / sin(x);
}

Real cot(Real x) {
  const Angle angle = reduce(x);
  return flip_sign(unsigned_tan(quarter_on(angle)), (angle.quarters << 31) ^ bits_of(x));
}

Real asin(Real x) {
  const Real size = abs(x);
  const auto steep = [&] {
    const Reals half = half_angle(size);
    return flip_sign(add_series(literal(x, 2), -half[0], half[1], known::asin), bits_of(x));
  };
  return branch(size < 0.5, [&] { return odd_series(x, known::asin); }, steep);
}

Real acos(Real x) {
  const auto steep = [&] {
    const Reals half = half_angle(abs(x));
    return Reals{select(x < 0.0, 4.0, 0.0), flip_sign(half[0], bits_of(x)), half[1]};
  };
  const Reals parts = branch(abs(x) < 0.5, [&] { return Reals{literal(x, 2), -x, x * x}; }, steep);
  return add_series(parts[0], parts[1], parts[2], known::asin);
}

Real atan(Real x) {
  const Real size = abs(x);
  const auto far = [&] {
    const Reals parts = branch(
        2.0 < size, [&] { return Reals{literal(x, 2), -1.0 / size}; },
        [&] { return Reals{literal(x, 1), (size - 1.0) / (size + 1.0)}; });
    return add_series(parts[0], parts[1], parts[1] * parts[1], known::atan);
  };
  return flip_sign(
      branch(size < 0.5, [&] { return odd_series(size, known::atan); }, far), bits_of(x));
}

Real atan2(Real y, Real x) {
  const Reals sizes{abs(y), abs(x)};
  const Reals point = branch(
      is_positive_normal(sizes[0] + sizes[1]), [&] { return Reals(sizes); },
      [&] { return results_of({"atan2_slow", tame, true}, sizes); });

  const Reals right = nearest_eighth(point[0], point[1]);
  const Reals parts = branch(
      is_below(bits_of(x), 0), [&] { return Reals{4.0 - right[0], -right[1]}; },
      [&] { return Reals(right); });
  return flip_sign(add_series(parts[0], parts[1], parts[1] * parts[1], known::atan), bits_of(y));
}

}  // namespace trimtab::math::single
