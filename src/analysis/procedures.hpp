// Brings algorithms into the form of `Procedure`, and works out what each defines.
#pragma once

#include "analysis/context.hpp"

namespace trimtab::analysis {

/// The rows and procedures of the model's equations and algorithms, or of its initial ones.
System write_system(Context& context, bool initial);

/// An algorithm defines the whole of an array that it assigns a part of, unless it is initial or
/// something else visibly defines the rest.
void find_outputs(const dae::Model& model, System& system, bool initial);

/// The system as it stands during initialisation, or after it. Each procedure begins by giving its
/// outputs their start values, or their `pre` if they are discrete.
System in_phase(const Context& context, const System& system, bool initial);

/// Calls `visit` on the root of each expression, with the ranges of the loops around it that are
/// known, whether it is a target, and whether it stands in a `When`.
struct Place {
  Ranges ranges;
  bool target = false;
  bool in_when = false;
};
void for_each_place(const dae::Statements& statements,
                    const std::function<void(const dae::Expr&, const Place&)>& visit);

/// The range of a loop that has constant bounds and a step of 1 or -1.
std::optional<Range> range_of(const dae::For& loop);

}  // namespace trimtab::analysis
