// Finds the part of a model's initialisation that its controller has to do itself.
#pragma once

#include <set>

#include "analysis/schedule.hpp"

namespace trimtab::lower {

struct SolvedStart {
  /// The controller's states whose first values depend on its inputs.
  std::set<dae::VariableId> states;
  /// The initial blocks that give those values, in order.
  analysis::Schedule blocks;
};

/// An input peripheral begins with a value of its own, so it does not count.
SolvedStart find_solved_start(const analysis::SortedModel& sorted);

}  // namespace trimtab::lower
