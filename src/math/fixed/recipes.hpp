// The ways of computing each elementary function in fixed point: reductions of the argument round
// a curve or a CORDIC loop.
#pragma once

#include "math/fixed/curve.hpp"

namespace trimtab::math {

struct Job {
  Function function = Function::sin;
  /// They are exact.
  std::vector<Fixed> arguments;
  /// Of the result.
  int fraction = 0;
  /// The result is known to be no larger.
  double limit = 0;
  Aim aim;
};

/// Writes the function, or throws `Infeasible`. The result may have a longer fraction.
using Recipe = Fixed (*)(const Job& job);

/// Among those for `Method::polynomial` there is always one that is feasible.
std::vector<Recipe> recipes_for(Function function, Method method);

}  // namespace trimtab::math
