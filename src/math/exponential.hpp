// The exponential of a pair, on which pow is built.
#pragma once

#include "math/pair.hpp"

namespace trimtab::math {

/// For |x| up to 1000, where it overflows and underflows as a double does.
Real exp_of_pair(Pair x);

}  // namespace trimtab::math
