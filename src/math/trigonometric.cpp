// sin, cos, tan and their reciprocals. Each subtracts a multiple of pi or pi / 2 in the manner of
// Cody and Waite, and leaves to a slow path the arguments for which that cancels too many digits.

#include "math/constants.hpp"
#include "math/format.hpp"
#include "math/functions.hpp"
#include "math/payne_hanek.hpp"

namespace trimtab::math {
namespace {

constexpr double rounder = double_format.rounder;

/// x - n * `pi_high`, where n is a multiple of 1 / 2 near x / pi.
Real subtract_pi_high(Real x, Real n) {
  if (x.context->fused) {
    return multiply_add(n, -constants::pi_high, x);
  }
  return x - n * constants::pi_split_high - n * constants::pi_split_low;
}

/// Whether two doubles' worth of pi were enough to reduce `x` to `rest`. The one comparison also
/// fails for NaN, for infinity, and for every `x` so large that its products above are inexact.
Flag is_well_reduced(Real x, Real rest) {
  return abs(x) * (x.context->fused ? 0x1p-40 : 0x1p-26) <= abs(rest);
}

/// For x of at least 0.
Angle reduce_quickly(Real x) {
  const Real shifted = multiply_add(x, 2 * constants::inverse_pi, rounder);
  const Real n = (shifted - rounder) * 0.5;
  return {bits_of(shifted), exact_sum(subtract_pi_high(x, n), n * -constants::pi_low)};
}

// These two are for |r| up to pi / 4. Their results are not normalised.

Pair narrow_sin(Pair r) {
  const Real square = r.high * r.high;
  const Real shift = multiply_add(square, -0.5, 1.0) * r.low;
  return {r.high, multiply_add(r.high * square, polynomial(square, constants::sin_narrow), shift)};
}

Pair narrow_cos(Pair r) {
  const Real square = r.high * r.high;
  const Pair head = exact_sum(1.0, square * -0.5);
  const Real shift = multiply_add(-r.high, r.low, head.low);
  return {head.high,
          multiply_add(square * square, polynomial(square, constants::cos_narrow), shift)};
}

Real sin_of(Angle angle) {
  const Real size = select(is_odd(angle.quarters), rounded(narrow_cos(angle.rest)),
                           rounded(narrow_sin(angle.rest)));
  return flip_sign(size, angle.quarters << 62);
}

Real tan_of(Angle angle) {
  const Pair sine = normalised(narrow_sin(angle.rest));
  const Pair cosine = normalised(narrow_cos(angle.rest));
  const Flag odd = is_odd(angle.quarters);
  return flip_sign(rounded(select(odd, cosine, sine) / select(odd, sine, cosine)),
                   angle.quarters << 63);
}

Real slow_sin(Real x) {
  return flip_sign(sin_of(reduce_exactly(abs(x))), bits_of(x));
}

Real slow_cos(Real x) {
  const Angle angle = reduce_exactly(abs(x));
  return sin_of({angle.quarters + 1, angle.rest});
}

Real slow_tan(Real x) {
  return flip_sign(tan_of(reduce_exactly(abs(x))), bits_of(x));
}

/// The sine, not yet rounded.
Pair sine_pair(Angle angle) {
  const Pair size =
      normalised(select(is_odd(angle.quarters), narrow_cos(angle.rest), narrow_sin(angle.rest)));
  return {flip_sign(size.high, angle.quarters << 62), flip_sign(size.low, angle.quarters << 62)};
}

Real csc_of(Angle angle) {
  return rounded(pair_constant(angle.quarters.context, 1, 0) / sine_pair(angle));
}

Real sec_of(Angle angle) {
  return csc_of({angle.quarters + 1, angle.rest});
}

Real cot_of(Angle angle) {
  return -tan_of({angle.quarters + 1, angle.rest});
}

template <Real (*Of)(Angle)>
Real slowly(Real x) {
  return Of(reduce_exactly(x));
}

/// For x of at least 0.
template <Real (*Of)(Angle)>
Real reduce_for(Real x, const char* slow_name) {
  const Angle angle = reduce_quickly(x);
  return fast_or_slow(is_well_reduced(x, rounded(angle.rest)), Of(angle),
                      {slow_name, with_one<slowly<Of>>, true}, {x});
}

/// An odd function that is 1 / x near zero, where a quotient of pairs would overflow.
Real with_pole_at_zero(Real x, Real of_size) {
  return select(abs(x) < 0x1p-30, 1.0 / x, flip_sign(of_size, bits_of(x)));
}

constexpr Routine sin_slow_path{"sin_slow", with_one<slow_sin>, true};
constexpr Routine cos_slow_path{"cos_slow", with_one<slow_cos>, true};
constexpr Routine tan_slow_path{"tan_slow", with_one<slow_tan>, true};

/// sin(x - n * pi), negated if `parity` is odd, with one polynomial over half a turn. That stays
/// within 2 ULP only with fused operations.
Real wide_sin(Real x, Real n, Integer parity, const Routine& slow_path) {
  const Real r = multiply_add(n, -constants::pi_low, subtract_pi_high(x, n));
  const Real square = r * r;
  const Real size = multiply_add(abs(r) * square, polynomial(square, constants::sin_wide), abs(r));

  // Rounding can lift the peak above 1, where a model's asin or sqrt(1 - s^2) would fail.
  const Real fast = copy_sign(at_most(size, 1), flip_sign(r, parity << 63));
  return fast_or_slow(is_well_reduced(x, r), fast, slow_path, {x});
}

}  // namespace

Real sin(Real x) {
  if (x.context->fused) {
    // n is +0 for x = -0, so both products in the reduction are -0 and keep that sign.
    const Real shifted = multiply_add(x, constants::inverse_pi, rounder);
    return wide_sin(x, shifted - rounder, bits_of(shifted), sin_slow_path);
  }
  const Angle angle = reduce_quickly(abs(x));
  const Real fast = flip_sign(sin_of(angle), bits_of(x));
  return fast_or_slow(is_well_reduced(x, rounded(angle.rest)), fast, sin_slow_path, {x});
}

Real cos(Real x) {
  if (x.context->fused) {
    const Real shifted = multiply_add(abs(x), constants::inverse_pi, 0.5) + rounder;
    return wide_sin(abs(x), shifted - rounder - 0.5, bits_of(shifted), cos_slow_path);
  }
  const Angle angle = reduce_quickly(abs(x));
  const Real fast = sin_of({angle.quarters + 1, angle.rest});
  return fast_or_slow(is_well_reduced(x, rounded(angle.rest)), fast, cos_slow_path, {x});
}

Real tan(Real x) {
  const Angle angle = reduce_quickly(abs(x));
  const Real fast = flip_sign(tan_of(angle), bits_of(x));
  return fast_or_slow(is_well_reduced(x, rounded(angle.rest)), fast, tan_slow_path, {x});
}

Real sec(Real x) {
  return reduce_for<sec_of>(abs(x), "sec_slow");
}

Real csc(Real x) {
  return with_pole_at_zero(x, reduce_for<csc_of>(abs(x), "csc_slow"));
}

Real cot(Real x) {
  return with_pole_at_zero(x, reduce_for<cot_of>(abs(x), "cot_slow"));
}

}  // namespace trimtab::math
