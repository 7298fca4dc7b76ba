// Bounds that hold in every step, by induction: a guess is proved if one step from within it stays
// within it, or if the step is a stable linear system whose disturbances cannot drive it out.
#pragma once

#include "fixed/machine.hpp"

namespace trimtab::fixed {

struct Solution {
  /// For each cell: all that it holds, or all its errors. Empty for one that is never stored.
  Bounds bounds;
  /// Whether a value may be beyond the cell's limit before it is saturated.
  std::vector<bool> exceeds;
};

/// In `Mode::exact` it finds values, given those of inputs and parameters. In `Mode::errors` it
/// finds errors, given all values.
Solution solve_feedback(const Subject& subject, Plan& plan, Premise premise, const Grid& grid);

}  // namespace trimtab::fixed
