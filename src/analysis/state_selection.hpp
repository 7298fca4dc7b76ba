// Chooses the states of a system whose index was reduced: dummy derivatives (Mattsson and
// Söderlind) where one choice holds everywhere, and otherwise all candidates, on a `Manifold`.
#pragma once

#include "analysis/index_reduction.hpp"

namespace trimtab::analysis {

/// Lowers `structure.integrated` and fills `structure.manifolds`. `written` has the derivatives
/// that the model itself names.
void select_states(Context& context, const System& system, const Lineages& lineages,
                   const ElementMap& written, Structure& structure);

/// The elements that some `reinit` sets, each with the place of one.
std::vector<std::pair<Slice, base::Span>> reinitialised(const dae::Model& model,
                                                        const System& system);

}  // namespace trimtab::analysis
