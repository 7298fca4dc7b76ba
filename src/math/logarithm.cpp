// log, log10 and pow, from log(2^n m) = n ln 2 + 2 atanh((m - 1) / (m + 1)), with no branch.

#include <cmath>
#include <limits>

#include "math/constants.hpp"
#include "math/exponential.hpp"
#include "math/format.hpp"
#include "math/functions.hpp"

namespace trimtab::math {
namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();
constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();

/// The number 2^n * (1 + f), where 1 + f is within a factor of sqrt 2 of 1.
struct Decomposed {
  Real n;
  Real f;
};

Decomposed decompose(Real x) {
  const Format& format = format_of(x);
  const auto pattern = [&](double value) { return bits_of(RealOperand(value).in(x.context)); };
  const Integer least = pattern(constants::sqrt_half);
  const std::int64_t fraction_mask = (std::int64_t{1} << format.fraction_bits) - 1;
  const double origin = format.rounder + format.bias;

  // The offset carries into the exponent from a significand of sqrt 2 upwards.
  const Flag subnormal = x < std::ldexp(2.0, -format.bias);
  const Integer bits = bits_of(select(subnormal, x * 0x1p54, x)) + (pattern(1) - least);
  const Real exponent = from_bits((bits >> format.fraction_bits) | pattern(format.rounder));
  return {exponent - select(subnormal, origin + 54, origin),
          from_bits((bits & fraction_mask) + least) - 1.0};
}

Pair add_octaves(Real n, Pair logarithm) {
  const Pair head = exact_sum(n * format_of(n).ln2_high, logarithm.high);
  return {head.high, head.low + multiply_add(n, format_of(n).ln2_low, logarithm.low)};
}

/// To about 54 bits, for positive finite x.
Pair short_log(Real x) {
  // 2 z = f - f z, so the leading term is exact and the division's error reaches only the second.
  const auto [n, f] = decompose(x);
  const Real z = f / (f + 2.0);
  const Real square = z * z;
  return add_octaves(n, {f, z * multiply_add(square, polynomial(square, constants::log), -f)});
}

/// To about 11 more bits than the format has, since pow magnifies the error up to 745 times.
Pair long_log(Real x) {
  const Format& format = format_of(x);
  const auto [n, f] = decompose(x);
  const Pair z = Pair{f, RealOperand(0.0).in(x.context)} / exact_sum(2.0, f);
  const Pair square = z * z;

  const Real series = multiply_add(rounded(square), polynomial(square.high, format.log_long),
                                   format.two_thirds_low);
  const Pair tail = square * z * exact_sum(format.two_thirds_high, series);
  const Pair head = exact_sum(2.0 * z.high, tail.high);
  return normalised(add_octaves(n, {head.high, head.low + multiply_add(z.low, 2.0, tail.low)}));
}

/// `usual` for positive finite x, and otherwise what any logarithm of x is.
Real with_special_logs(Real x, Real usual) {
  const Real positive = select(x < infinity, usual, infinity);
  return select(0.0 < x, positive, select(equal(x, 0.0), -infinity, not_a_number));
}

/// x^y for x of at least 0, except where x is 1 or y is 0 and the other is not finite.
Real positive_power(Real x, Real y) {
  // Beyond 2^70 the result is 0, 1 or infinite already.
  const Real exponent = at_least(at_most(y, 0x1p70), -0x1p70);
  const Pair logarithm = long_log(x);
  const Real estimate = exponent * with_special_logs(x, logarithm.high);

  const Pair product = exact_product(exponent, logarithm.high);
  const Real usual =
      exp_of_pair({product.high, multiply_add(exponent, logarithm.low, product.low)});
  return select(abs(estimate) < format_of(x).exp_limit, usual, at_least(estimate * infinity, 0));
}

}  // namespace

Real log(Real x) {
  return with_special_logs(x, rounded(short_log(x)));
}

Real log10(Real x) {
  const Pair factor =
      pair_constant(x.context, constants::inverse_ln10_high, constants::inverse_ln10_low);
  return with_special_logs(x, rounded(normalised(short_log(x)) * factor));
}

Real pow(Real x, Real y) {
  const Flag whole = equal(trunc(y), y);
  const Flag odd = whole & !equal(trunc(y * 0.5), y * 0.5);
  const Flag complex = (x < 0.0) & (-infinity < x) & !whole;

  const Real size = positive_power(abs(x), y);
  const Real power = select(complex, not_a_number, select(odd, copy_sign(size, x), size));
  return select(equal(x, 1.0) | equal(y, 0.0), 1.0, power);
}

}  // namespace trimtab::math
