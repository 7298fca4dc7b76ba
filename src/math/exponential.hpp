// The exponential of a pair, on which pow is built.
#pragma once

#include "math/pair.hpp"

namespace trimtab::math {

/// For |x| up to its format's `exp_limit`, through overflow and underflow.
Real exp_of_pair(Pair x);

}  // namespace trimtab::math
