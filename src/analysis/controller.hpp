// Tells the controller from the plant, and works out how often each part of it runs.
#pragma once

#include "analysis/analyse.hpp"
#include "analysis/context.hpp"

namespace trimtab::analysis {

/// Fills `SortedModel::controller`, if the model has one. `system` still has its aliases, and the
/// first `variable_count` variables belong to it.
void find_controller(Context& context, const System& system, std::size_t variable_count,
                     const ControllerRequest& request);

/// Once the model is sorted: moves the controller's states from the plant to their rates, and
/// brings the blocks of each rate together as far as their order allows.
void schedule_controller(SortedModel& sorted);

}  // namespace trimtab::analysis
