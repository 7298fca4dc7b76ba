// The last step: numbers what is left, and puts in the values that the structure rests on.
#pragma once

#include "modelica/typing/context.hpp"

namespace trimtab::modelica {

/// `components` stand for `model.variables`, one for one. Adds the functions that are still called.
void finish(Context& context, const std::vector<Component*>& components, dae::Model& model);

}  // namespace trimtab::modelica
