// The bodies of the elementary functions in f64. docs/math.md gives their methods and errors.
#pragma once

#include "math/function.hpp"
#include "math/notation.hpp"

namespace trimtab::math {

/// The body for f64 or f32.
Routine routine_for(Function function, kernel::Type type);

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
/// In f32 too, as the slow path.
Real pow(Real x, Real y);

}  // namespace trimtab::math
