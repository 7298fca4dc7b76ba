// Exponentials, logarithms and powers in f32.

#include "math/exponential.hpp"

#include <bit>
#include <cmath>

#include "math/format.hpp"
#include "math/functions.hpp"
#include "math/single/functions.hpp"

namespace trimtab::math::single {
namespace {

namespace known = constants::single;

/// Below this size, e^x and half of it are normal numbers.
constexpr double usual_exponent = 86;

/// The multiple n ln 2 that is nearest to x.
struct Octaves {
  /// Holds n in its low bits.
  Real shifted;
  Real n;

  Octaves(Real x, int offset)
      : shifted(x * constants::inverse_ln2 + (single_format.rounder + offset)),
        n(shifted - (single_format.rounder + offset)) {}

  /// significand * 2^(n + offset)
  [[nodiscard]] Real scale(Real significand) const {
    return from_bits(bits_of(significand) + (bits_of(shifted) << 23));
  }
};

/// e^x * 2^offset, for a usual exponent.
Real quick_exp(Real x, int offset) {
  const Octaves octaves(x, offset);
  const Real r = x - octaves.n * known::ln2_high - octaves.n * known::ln2_low;
  return octaves.scale(1.0 + (r + r * r * horner(r, known::exp)));
}

/// e^x / 2^halvings
Real slow_exp(Real x, Real halvings) {
  const Real near = at_least(at_most(x, single_format.exp_limit), -single_format.exp_limit);
  return exp_of_pair({near - halvings * known::ln2_high, halvings * -known::ln2_low});
}

Real call_slow_exp(Real x, double halvings) {
  return call({"exp_slow", with_two<slow_exp>, true}, {x, RealOperand(halvings).in(x.context)});
}

/// (e^x + sign * e^-x) / 2, for x of at least 0.
Real half_sum(Real x, double sign) {
  const auto usual = [&] {
    const Real half = quick_exp(x, -1);
    return half + sign * 0.25 / half;
  };
  return branch(x < usual_exponent, usual, [&] { return call_slow_exp(x, 1); });
}

/// The first 12 bits, so that the product of two heads is exact.
Real head_of(Real x) {
  return from_bits(bits_of(x) & -(1 << 12));
}

/// A positive normal number as 2^n (1 + f), whose logarithm is n ln 2 + 2 atanh z.
struct Logarithm {
  Real n;
  Real f;
  Real z;
  Real square;

  explicit Logarithm(Real x) {
    constexpr auto least = std::bit_cast<std::int32_t>(static_cast<float>(constants::sqrt_half));
    const Integer exponent = shift_with_sign(bits_of(x) - least, 23);
    n = to_real(exponent);
    f = from_bits(bits_of(x) - (exponent << 23)) - 1.0;
    z = f / (f + 2.0);
    square = z * z;
  }

  /// log(1 + f) - f. Since 2 z = f - f z, the division's error reaches only this.
  [[nodiscard]] Real tail() const { return z * (square * horner(square, known::log) - f); }
};

Real normal_log(Real x) {
  const Logarithm parts(x);
  return parts.n * known::ln2_high + (parts.f + (parts.n * known::ln2_low + parts.tail()));
}

Real normal_log10(Real x) {
  const Logarithm parts(x);
  const Real head = head_of(parts.f);
  const Real low = (parts.f - head + parts.tail()) * constants::inverse_ln10_high +
                   (head * known::inverse_ln10_low + parts.n * known::log10_2_low);
  return parts.n * known::log10_2_high + (head * known::inverse_ln10_high + low);
}

/// `normal` serves a subnormal x too, once that is scaled. `octave` is the logarithm of 2.
Real unusual_log(Real x, const Routine& normal, double octave) {
  const Real positive = select(x < 1.0, call(normal, {x * 0x1p24}) - 24 * octave, x);
  return select(0.0 < x, positive, select(equal(x, 0.0), -HUGE_VAL, std::nan("")));
}

constexpr Routine log_of_normal{"log_normal", with_one<normal_log>};
constexpr Routine log10_of_normal{"log10_normal", with_one<normal_log10>};

Real slow_log(Real x) {
  return unusual_log(x, log_of_normal, known::ln2_high + known::ln2_low);
}

Real slow_log10(Real x) {
  return unusual_log(x, log10_of_normal, known::log10_2_high + known::log10_2_low);
}

Real either_log(Real x, const Routine& normal, const Routine& slow) {
  return branch(
      is_positive_normal(x), [&] { return call(normal, {x}); }, [&] { return call(slow, {x}); });
}

/// With a head of 12 bits, and an error below about 2^-30.
Pair split_log(Real x) {
  const Logarithm parts(x);
  const Real z = head_of(parts.z);
  const Real f = head_of(parts.f);
  const Real twice = z + z;
  const Real rest = (parts.f - twice - z * f - z * (parts.f - f)) / (parts.f + 2.0);

  const Real series = parts.z * parts.square * horner(parts.square, known::log);
  const Real low = rest + rest + parts.n * known::ln2_low + series;
  const Real octaves = parts.n * known::ln2_high;
  const Real head = head_of(octaves + twice + low);
  return {head, octaves - head + twice + low};
}

/// Keeps more bits than `quick_exp`, so that a power that fits f32 comes out exactly.
Real careful_exp(Pair x, Real estimate) {
  const Octaves octaves(estimate, 0);
  const Pair r =
      exact_sum(x.high - octaves.n * known::ln2_high, x.low - octaves.n * known::ln2_low);
  const Pair head = exact_sum(1.0, r.high);
  const Real tail = head.low + r.low + r.high * r.high * horner(r.high, known::exp);
  return octaves.scale(head.high + tail);
}

}  // namespace

Real exp(Real x) {
  return branch(
      abs(x) < usual_exponent, [&] { return quick_exp(x, 0); },
      [&] { return call_slow_exp(x, 0); });
}

Real sinh(Real x) {
  const Real size = abs(x);
  return branch(
      size < 1.0, [&] { return odd_series(x, known::sinh); },
      [&] { return flip_sign(half_sum(size, -1), bits_of(x)); });
}

Real cosh(Real x) {
  return half_sum(abs(x), 1);
}

Real tanh(Real x) {
  const Real size = abs(x);
  const auto far = [&] {
    return branch(
        size < 10.0, [&] { return 1.0 - 2.0 / (quick_exp(size + size, 0) + 1.0); },
        [&] { return at_most(size, 1); });
  };
  return flip_sign(
      branch(size < 0.625, [&] { return odd_series(size, known::tanh); }, far), bits_of(x));
}

Real log(Real x) {
  return either_log(x, log_of_normal, {"log_slow", with_one<slow_log>, true});
}

Real log10(Real x) {
  return either_log(x, log10_of_normal, {"log10_slow", with_one<slow_log10>, true});
}

Real pow(Real x, Real y) {
  const Pair logarithm = split_log(x);
  const Real head = head_of(y);
  const Pair product{head * logarithm.high, (y - head) * logarithm.high + y * logarithm.low};
  const Real estimate = rounded(product);

  // A larger y would magnify the logarithm's error too much.
  const Flag usual = is_positive_normal(x) & (abs(y) <= 16.0) & (abs(estimate) < usual_exponent);
  return branch(
      usual, [&] { return careful_exp(product, estimate); },
      [&] { return call({"pow_slow", with_two<math::pow>, true}, {x, y}); });
}

}  // namespace trimtab::math::single
