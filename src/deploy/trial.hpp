// The steps on which a target is tried, what the simulator makes of them, and the comparison.
#pragma once

#include "data/signals.hpp"
#include "deploy/replay.hpp"

namespace trimtab::deploy {

struct Trial {
  Rows inputs;
  /// One fewer than `inputs` if the last step fails, with the code `fault`.
  Rows outputs;
  std::optional<std::int32_t> fault;
  /// How many of the steps come from the closed loop or the file. Corner values follow them.
  std::size_t given = 0;
};

struct TrialOptions {
  /// By default the whole run, then corner values up to 10000 steps, and 2000 of them at least.
  std::optional<std::size_t> steps;
  std::uint64_t seed = 1;
};

/// Whether the table has a column for each of the law's inputs.
bool feeds_law(const law::Law& law, const data::Signals& table);

/// One step for each row, up to the first that fails.
Trial trial_of_table(const sim::Deployment& deployment, const data::Signals& table,
                     const TrialOptions& options);

/// The controller's steps in a simulation of the whole model, which has to be `tapped`, and then
/// corner values. If the simulation fails, `observer` is warned, and the corner values begin there.
Trial trial_of_loop(const sim::Deployment& deployment, const TrialOptions& options,
                    sim::Observer observer);

/// Throws `base::Error` (`Fault::run`) at the first step and signal that differ. All NaNs are
/// alike.
void compare(const law::Law& law, const Trial& trial, const Replay& replay);

}  // namespace trimtab::deploy
