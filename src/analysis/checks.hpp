// Faults in a model that show once its equations are rows.
#pragma once

#include "analysis/index_reduction.hpp"

namespace trimtab::analysis {

/// Refuses a subscript that is sure to leave its range, `pre` of a continuous variable outside a
/// `when`, and `reinit` outside one.
void check_rows(const Context& context, const System& system);

/// Refuses `reinit` of anything but a state.
void check_reinits(const Context& context, const System& system, const Structure& structure);

}  // namespace trimtab::analysis
