// Turns equations that must be solved together into an `AlgebraicLoop` with few unknowns, by
// greedy tearing in the manner of Cellier.
#pragma once

#include "analysis/graph.hpp"

namespace trimtab::analysis {

/// `nodes` are scalar rows and procedures, with as many Real equations as there are `unknowns`.
AlgebraicLoop tear(Context& context, const std::vector<const Node*>& nodes,
                   const std::vector<Element>& unknowns);

/// Fills in `linear`, `nominals` and, where it can, `tangent`.
void linearise(Context& context, AlgebraicLoop& loop);

}  // namespace trimtab::analysis
