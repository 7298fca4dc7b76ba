// Instantiates a model, and gathers its variables and equations.
#pragma once

#include "modelica/front_end.hpp"
#include "modelica/typing/context.hpp"

namespace trimtab::modelica {

/// The result means nothing if errors have been reported.
dae::Model flatten(Context& context, Class& top, const std::vector<Setting>& settings);

}  // namespace trimtab::modelica
