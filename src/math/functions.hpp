// The bodies of the elementary functions. docs/math.md gives their methods and errors.
#pragma once

#include "math/notation.hpp"

namespace trimtab::math {

Real sin(Real x);
Real cos(Real x);
Real tan(Real x);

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

/// These fit a body to `Routine::write`.
template <Real (*Body)(Real)>
Real with_one(std::span<const Real> parameters) {
  return Body(parameters[0]);
}

template <Real (*Body)(Real, Real)>
Real with_two(std::span<const Real> parameters) {
  return Body(parameters[0], parameters[1]);
}

}  // namespace trimtab::math
