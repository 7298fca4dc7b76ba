// Sets up and sorts the system of equations that gives every variable its first value.
#pragma once

#include "analysis/index_reduction.hpp"

namespace trimtab::analysis {

/// Adds to `initial` a row for each start value that is fixed and each parameter that is free.
void add_start_rows(Context& context, System& initial);

/// Fills `SortedModel::initial` and `surplus`. States that no equation determines keep their start
/// values. `system` has the model's equations with their derivatives.
void sort_initialisation(Context& context, const System& system, const System& initial,
                         const Structure& structure, Unknowns unknowns);

}  // namespace trimtab::analysis
