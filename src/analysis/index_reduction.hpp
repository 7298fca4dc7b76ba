// Differentiates the equations that tie states together, and chooses which states remain.
#pragma once

#include "analysis/graph.hpp"

namespace trimtab::analysis {

/// Constraints among states of which no fixed choice is sure to stay independent.
struct Manifold {
  /// Positions in `System::rows`. Their derivatives take their place in the simulation.
  std::vector<std::size_t> rows;
  std::vector<Element> states;
};

struct Structure {
  /// For each element that has any: its highest derivative, and how many orders are integrated.
  ElementMap highest;
  ElementMap integrated;
  std::vector<Manifold> manifolds;
};

/// The rows that were differentiated: each list has a row's position, then its derivatives'.
using Lineages = std::vector<std::vector<std::size_t>>;

/// Appends the derivatives that Pantelides's algorithm asks for to `system.rows`. Throws
/// `base::Error` if the system is unbalanced or structurally singular.
Structure reduce_index(Context& context, System& system, std::size_t variable_count);

/// What is left to solve for, given the states; or with the states as optional unknowns. It
/// takes the first `variable_count` variables: later ones serve only initialisation or a solver.
Unknowns unknowns_of(const dae::Model& model, const Structure& structure,
                     std::size_t variable_count, bool initial);

}  // namespace trimtab::analysis
