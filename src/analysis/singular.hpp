// Explains, in the user's own names, why a system of equations has no single solution.
#pragma once

#include "analysis/graph.hpp"

namespace trimtab::analysis {

/// Names the parts that have too few and too many equations (Dulmage and Mendelsohn). `candidates`
/// gives the unknowns of each slot, and `matching` is a largest one for them.
[[noreturn]] void fail_unmatched(Context& context, const Graph& graph, const Adjacency& candidates,
                                 const Matching& matching);

/// For rows that match their unknowns, yet are dependent whatever the variables' values. Throws a
/// `Revision` instead if parameters that are zero may be the cause.
[[noreturn]] void fail_dependent(Context& context, const Graph& graph,
                                 const std::vector<const Row*>& rows,
                                 const std::vector<Element>& unknowns);

}  // namespace trimtab::analysis
