// Arithmetic on unevaluated sums of two floats, after Dekker (1971).
#pragma once

#include "math/notation.hpp"

namespace trimtab::math {

struct Pair {
  Real high;
  Real low;
};

/// Exact if `larger` is zero or its exponent is at least that of `smaller`.
Pair exact_sum(RealOperand larger, Real smaller);

/// Exact unless it underflows, or a factor is within 2^27 of overflow.
Pair exact_product(Real a, Real b);

/// The same sum, with `low` within half a unit in the last place of `high`.
Pair normalised(Pair x);

Pair pair_constant(const Context* context, double high, double low);
Pair select(Flag condition, Pair then, Pair otherwise);

/// Of pairs whose low parts are no more than a few units in the last place of the high.
Pair operator*(Pair a, Pair b);
Pair operator/(Pair a, Pair b);

inline Real rounded(Pair x) {
  return x.high + x.low;
}

}  // namespace trimtab::math
