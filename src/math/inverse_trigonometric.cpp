// asin, acos, atan and atan2. Each is a multiple of pi / 4 plus an odd polynomial in a number of at
// most 1 / 2, with no branch.

#include "math/constants.hpp"
#include "math/functions.hpp"
#include "math/pair.hpp"

namespace trimtab::math {
namespace {

/// eighths * pi / 4 + r + r * square * P(square). `pi_high` ends in three zero bits, so its
/// multiples here are exact.
Real add_series(Real eighths, Real r, Real square, std::span<const double> coefficients) {
  const Pair head = exact_sum(eighths * (constants::pi_high / 4), r);
  const Real low = multiply_add(eighths, constants::pi_low / 4, head.low);
  return head.high + multiply_add(r * square, polynomial(square, coefficients), low);
}

/// Above 1 / 2, acos |x| = 2 asin(sqrt((1 - |x|) / 2)).
struct Arcsine {
  explicit Arcsine(Real x)
      : steep(0.5 < abs(x)),
        square(select(steep, multiply_add(abs(x), -0.5, 0.5), x * x)),
        chord(2.0 * sqrt(square)) {}

  Flag steep;
  Real square;
  Real chord;
};

/// The angle of the point (+-x, y), for x and y of at least 0 and not both 0 or both infinite.
Real angle_of(Real y, Real x, Flag leftwards) {
  const Flag steep = x < y;
  const Real small = select(steep, x, y);
  const Real large = select(steep, y, x);

  // atan t = pi / 4 + atan((t - 1) / (t + 1)). The difference is exact, and halving large numbers
  // keeps their sum finite.
  const Flag diagonal = large < 2.0 * small;
  const Real scale = select(1.0 < large, 0.5, 1.0);
  const Real r = select(diagonal, (small - large) * scale, small) /
                 select(diagonal, multiply_add(small, scale, large * scale), large);

  const Real from_axis = select(diagonal, 1.0, 0.0);
  const Real eighths = select(steep, 2.0 - from_axis, from_axis);
  const Real rest = select(steep, -r, r);
  return add_series(select(leftwards, 4.0 - eighths, eighths), select(leftwards, -rest, rest),
                    r * r, constants::atan);
}

}  // namespace

Real asin(Real x) {
  const auto [steep, square, chord] = Arcsine(x);
  const Real r = select(steep, -chord, abs(x));
  return copy_sign(add_series(select(steep, 2.0, 0.0), r, square, constants::asin), x);
}

Real acos(Real x) {
  const auto [steep, square, chord] = Arcsine(x);
  const Real eighths = select(steep, select(x < 0.0, 4.0, 0.0), 2.0);
  return add_series(eighths, select(steep, copy_sign(chord, x), -x), square, constants::asin);
}

Real atan(Real x) {
  const Flag never{x.context, x.context->builder->boolean(false)};
  return copy_sign(angle_of(abs(x), RealOperand(1.0).in(x.context), never), x);
}

Real atan2(Real y, Real x) {
  // Equal sizes stand for (1, 1), or for (1, 0) if they are zero, which spares 0 / 0 and inf / inf.
  const Flag same = equal(abs(x), abs(y));
  const Real height = select(same, select(equal(y, 0.0), 0.0, 1.0), abs(y));
  return copy_sign(angle_of(height, select(same, 1.0, abs(x)), copy_sign(1.0, x) < 0.0), y);
}

}  // namespace trimtab::math
