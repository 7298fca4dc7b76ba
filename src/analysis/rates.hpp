// Hands sample periods on along the signals of a controller.
#pragma once

#include "analysis/analyse.hpp"
#include "analysis/flow.hpp"

namespace trimtab::analysis {

/// Sets `period`, `rates` and the rate of each of the controller's variables. A variable with no
/// sample of its own changes whenever one of its sources may; one with no sampled source runs at
/// the base period. That is the shortest period in the controller and at its inputs, or else the
/// step. Throws if another period is no multiple of it.
void assign_rates(Context& context, const Flow& flow, const ControllerRequest& request,
                  Controller& controller);

}  // namespace trimtab::analysis
