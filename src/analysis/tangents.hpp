// The derivative of the states' derivatives along a direction, for the Jacobians of implicit
// solvers.
#pragma once

#include "analysis/context.hpp"

namespace trimtab::analysis {

/// Differentiates the sorted blocks in forward mode. An algebraic loop becomes a linear one, by the
/// implicit function theorem. Nothing if the derivatives rest on an algorithm, or on an external
/// function that has no derivative.
std::optional<Tangents> differentiate_schedule(Context& context);

}  // namespace trimtab::analysis
