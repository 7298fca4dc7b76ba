// Runs one step of a law on sets of numbers instead of numbers: abstract interpretation (Cousot and
// Cousot, 1977).
#pragma once

#include "fixed/memory.hpp"

namespace trimtab::fixed {

/// Only `Mode::planning` changes the plan.
Outcome analyse_step(const Subject& subject, Plan& plan, const Premise& premise);

/// For some inputs: into how many parts its range is cut.
using Grid = std::vector<std::pair<std::size_t, int>>;

/// The same for each box of the grid, since intervals overestimate less on less. It has no
/// `stored`.
Outcome analyse_step(const Subject& subject, Plan& plan, const Premise& premise, const Grid& grid);

}  // namespace trimtab::fixed
