// Finds a range for each cell: by proof, else from the user's min and max, else from what was seen.
#pragma once

#include "fixed/convert.hpp"

#include "fixed/feedback.hpp"

namespace trimtab::fixed {

struct Ranges {
  Grid grid;
  /// What each cell holds in exact arithmetic.
  Bounds exact;
};

/// Sets the limit and the proof of each cell. `observe` is called only if something needs it, and
/// may be empty. Throws one error for all that is left with no range.
Ranges find_ranges(const Subject& subject, Plan& plan, const std::function<Observed()>& observe);

/// With inputs and parameters anywhere within their limits.
Premise premise_of(const Plan& plan, Mode mode);

/// As the user knows it.
std::string shown_name(const Cell& cell);

}  // namespace trimtab::fixed
