// Decides which blocks each entry point has to run. What nothing needs is left out.
#pragma once

#include <vector>

#include "analysis/schedule.hpp"

namespace trimtab::lower {

/// Each has a flag for each block of `SortedModel::equations`.
struct Demand {
  /// Between events: what the derivatives need; what the indicators, assertions and `pre` need
  /// besides; and what is observed besides.
  std::vector<bool> derivatives;
  std::vector<bool> monitor;
  std::vector<bool> outputs;
  /// At an event.
  std::vector<bool> event;
  /// Whether what is observed rests on blocks of the first two kinds.
  bool outputs_need_others = false;
};

/// `sampled` is what a controller reads at events.
Demand find_demand(const analysis::SortedModel& sorted,
                   const std::vector<analysis::Slice>& observed,
                   const std::vector<analysis::Slice>& sampled);

}  // namespace trimtab::lower
