// exp and the hyperbolic functions, from e^x = 2^n e^r with |r| at most ln 2 / 2.

#include "math/exponential.hpp"

#include "math/constants.hpp"
#include "math/format.hpp"
#include "math/functions.hpp"

namespace trimtab::math {
namespace {

/// For the exponent of a normal number.
Real power_of_two(Real n) {
  const Format& format = format_of(n);
  return from_bits(bits_of(n + (format.rounder + format.bias)) << format.fraction_bits);
}

/// The integer nearest to x * factor.
Real nearest_to_product(Real x, double factor) {
  return multiply_add(x, factor, format_of(x).rounder) - format_of(x).rounder;
}

/// x * 2^n, in two steps so that n may be twice as large.
Real scale(Real x, Real n) {
  const Real half = nearest_to_product(n, 0.5);
  return x * power_of_two(half) * power_of_two(n - half);
}

/// The number 2^n * (1 + excess).
struct Exponential {
  Real n;
  Pair excess;

  [[nodiscard]] Pair significand() const {
    const Pair head = exact_sum(1.0, excess.high);
    return {head.high, head.low + excess.low};
  }
};

Exponential expand(Pair x) {
  const Format& format = format_of(x.high);
  const Real n = nearest_to_product(x.high, constants::inverse_ln2);
  const Pair r =
      exact_sum(multiply_add(n, -format.ln2_high, x.high), multiply_add(n, -format.ln2_low, x.low));
  const Real shift = multiply_add(r.low, r.high, r.low);
  return {n, {r.high, multiply_add(r.high * r.high, polynomial(r.high, format.exp), shift)}};
}

Pair to_pair(Real x) {
  return {x, RealOperand(0.0).in(x.context)};
}

Real slow_exp(Real x) {
  return exp_of_pair(to_pair(at_least(at_most(x, 1000), -1000)));
}

constexpr Routine exp_slow_path{"exp_slow", with_one<slow_exp>, true};

/// (e^x + sign * e^-x) / 2 for x of at least 0, which is finite a little longer than e^x.
Real half_sum(Real x, double sign) {
  const Exponential power = expand(to_pair(at_most(x, 1000)));
  const Pair growing = normalised(power.significand());
  const Real decaying = sign * power_of_two(at_most(power.n, 60) * -2.0) / growing.high;
  return scale(growing.high + (growing.low + decaying), power.n - 1.0);
}

}  // namespace

Real exp_of_pair(Pair x) {
  const Exponential power = expand(x);
  return scale(rounded(power.significand()), power.n);
}

Real exp(Real x) {
  constexpr double rounder = double_format.rounder;
  const Real shifted = multiply_add(x, constants::inverse_ln2, rounder);
  const Real n = shifted - rounder;
  const Real r = multiply_add(n, -constants::ln2_low, multiply_add(n, -constants::ln2_high, x));
  const Real significand = multiply_add(r * r, estrin(r, constants::exp), r + 1.0);

  // While the result is a normal number, n can be added straight to its exponent.
  const Real fast = from_bits(bits_of(significand) + (bits_of(shifted) << 52));
  return fast_or_slow(abs(x) <= 708.0, fast, exp_slow_path, {x});
}

Real sinh(Real x) {
  const Real size = abs(x);
  const Real square = x * x;
  const Real series = multiply_add(size * square, polynomial(square, constants::sinh), size);
  return copy_sign(select(size < 1.0, series, half_sum(size, -1)), x);
}

Real cosh(Real x) {
  return half_sum(abs(x), 1);
}

Real tanh(Real x) {
  // tanh x = (e^2x - 1) / (e^2x + 1), which rounds to 1 well before x = 20.
  const Exponential power = expand(to_pair(2.0 * at_most(abs(x), 20)));
  const Real unit = power_of_two(power.n);
  const auto power_plus = [&](double offset) {
    const Pair whole = exact_sum(unit, RealOperand(offset).in(x.context));
    const Pair head = exact_sum(whole.high, unit * power.excess.high);
    return normalised({head.high, multiply_add(unit, power.excess.low, head.low + whole.low)});
  };
  return copy_sign(rounded(power_plus(-1) / power_plus(1)), x);
}

}  // namespace trimtab::math
