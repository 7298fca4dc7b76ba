// Reads annotation(fixedpoint(...)), on a declaration or in a modifier.
#pragma once

#include "modelica/typing/context.hpp"

namespace trimtab::modelica {

/// The outermost that says anything holds.
dae::Precision precision_of(Context& context, const Component& component);

}  // namespace trimtab::modelica
