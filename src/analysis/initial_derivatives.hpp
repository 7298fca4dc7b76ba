// Makes the derivatives that only initial equations name, as in `der(y) = 0` for an output y.
#pragma once

#include "analysis/context.hpp"

namespace trimtab::analysis {

/// Gives the model an equation that names each such derivative, so that index reduction works it
/// out. Nothing needs that equation during the run.
void request_initial_derivatives(Context& context);

}  // namespace trimtab::analysis
