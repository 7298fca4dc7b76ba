// Chooses, for each loop of equations, the range of elements that it defines.
#pragma once

#include "analysis/graph.hpp"

namespace trimtab::analysis {

/// Sets `Node::claim` and `Graph::claims`. A choice that is not forced is a guess: any matching
/// that turns out perfect gives the same blocks, and one that does not leads to a `Revision`.
void claim_loops(const Context& context, Graph& graph, const Unknowns& unknowns);

/// The ranges of a loop, each in the direction in which an iteration reads only what earlier ones
/// have defined. Nothing if there is no such order.
std::optional<Ranges> order_iterations(const Node& loop);

}  // namespace trimtab::analysis
