// Takes the controller out of a closed-loop model, which leaves a plant with inputs and outputs.
#pragma once

#include <optional>
#include <vector>

#include "analysis/analyse.hpp"

namespace trimtab::hil {

/// The variables through which a plant meets its controller, in the order of their declarations.
struct Ports {
  std::vector<dae::VariableId> inputs;
  std::vector<dae::VariableId> outputs;
};

/// The controller's base period, if the model has a controller with sampling.
std::optional<double> controller_period(const dae::Model& model,
                                        const analysis::ControllerRequest& request);

/// What the controller drove becomes the inputs, and what it read the outputs. Its other variables
/// go, and so does whatever only shows them. A source that reads nothing, such as a set point,
/// stays. Gives nothing, and changes nothing, if the model has no controller.
std::optional<Ports> cut_controller(dae::Model& model, const analysis::ControllerRequest& request);

}  // namespace trimtab::hil
