// Orders matched equations into blocks, and solves each for what it defines.
#pragma once

#include "analysis/graph.hpp"

namespace trimtab::analysis {

/// Rows that the matching leaves out are skipped. Throws a `Revision` where a loop of equations
/// takes part in an algebraic loop.
Schedule sort_blocks(Context& context, const Graph& graph, const Matching& matching, bool initial);

}  // namespace trimtab::analysis
