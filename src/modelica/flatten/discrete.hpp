// Checks that Booleans, Integers and strings change only at events (section 3.8.5).
#pragma once

#include "base/diagnostic.hpp"
#include "dae/model.hpp"

namespace trimtab::modelica {

/// Reports each equation of such values that could change between events, where no solver would
/// notice it.
void check_discrete(const dae::Model& model, base::Diagnostics& diagnostics);

}  // namespace trimtab::modelica
