// The bodies of the elementary functions in f32. They are written for microcontrollers: few
// instructions on the usual path, branches where they save work, and no wider type or fused
// product.
#pragma once

#include "math/notation.hpp"

namespace trimtab::math::single {

Real sin(Real x);
Real cos(Real x);
Real tan(Real x);
Real sec(Real x);
Real csc(Real x);
Real cot(Real x);

Real asin(Real x);
Real acos(Real x);
Real atan(Real x);
Real atan2(Real y, Real x);

Real exp(Real x);
Real sinh(Real x);
Real cosh(Real x);
Real tanh(Real x);

Real log(Real x);
Real log10(Real x);
Real pow(Real x, Real y);

/// Positive, finite and not subnormal, by one comparison: the sum wraps for infinity and NaN.
inline Flag is_positive_normal(Real x) {
  return !is_below(bits_of(x) + (1 << 23), 2 << 23);
}

/// x + x^3 P(x^2)
inline Real odd_series(Real x, std::span<const double> coefficients) {
  const Real square = x * x;
  return x + x * square * horner(square, coefficients);
}

}  // namespace trimtab::math::single
