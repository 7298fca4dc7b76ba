// Starts each nonlinear loop from its solution at an earlier time.
#pragma once

#include <deque>
#include <vector>

#include "sim/instance.hpp"

namespace trimtab::sim {

/// A variable-step solver goes back in time after a failed step, and to locate an event. A loop
/// with several solutions, like a Schmitt trigger's, must not bring back the branch of a future.
class Guesses {
public:
  explicit Guesses(const Instance& instance);

  /// Before an evaluation.
  void recall(double time) const;
  /// After one that a step rests on. What was later is void.
  void keep(double time);
  /// After an event.
  void restart(double time);

private:
  struct Entry {
    double time = 0;
    std::vector<double> values;
  };

  void collect(const Instance& instance, const analysis::Schedule& blocks);

  std::vector<double*> unknowns_;
  std::deque<Entry> history_;
};

}  // namespace trimtab::sim
