// Reduces an angle of any size by multiples of pi / 2, by the method of Payne and Hanek (1983).
#pragma once

#include "math/pair.hpp"

namespace trimtab::math {

/// The angle `quarters` * pi / 2 + `rest`, where |rest| is at most pi / 4.
struct Angle {
  /// Only the two lowest bits count.
  Integer quarters;
  Pair rest;
};

/// For `x` of at least 1 / 2, or 2 in f32. The rest is NaN if `x` is not finite.
Angle reduce_exactly(Real x);

}  // namespace trimtab::math
