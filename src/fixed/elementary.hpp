// The values and slopes that elementary functions take over intervals.
#pragma once

#include <array>

#include "fixed/interval.hpp"
#include "math/function.hpp"

namespace trimtab::fixed {

/// The second is for `atan2` and `pow` only.
using Arguments = std::array<Interval, 2>;

/// Where its first argument has to lie. An end that gives no finite value is taken to be in it.
Interval domain_of(math::Function function);

/// Over the arguments that are in the domain.
Interval image_of(math::Function function, const Arguments& arguments);

/// The partial derivatives. They are not finite where the function jumps or has a pole.
Arguments slopes_of(math::Function function, const Arguments& arguments);

/// The most by which a change of `step` in its argument can move it, where it has a vertical
/// tangent.
double steepest_change(math::Function function, double step);

}  // namespace trimtab::fixed
