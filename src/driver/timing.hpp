// The times of a run, from the user's wishes and the model's experiment annotation.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "dae/model.hpp"
#include "lower/lower.hpp"

namespace trimtab::driver {

struct TimingRequest {
  dae::Experiment experiment;
  std::optional<double> step;
  /// Empty for the default.
  std::string solver;
};

struct Timing {
  double start = 0;
  double stop = 1;
  double interval = 0;
  double tolerance = 0;
  /// Without one, CVODE integrates.
  std::optional<lower::FixedStep> fixed_step;
};

const std::vector<std::string>& solver_names();

/// Throws `base::Error`: a usage fault, or the model's where its annotation is to blame.
Timing resolve_timing(const TimingRequest& request, const dae::Model& model);

}  // namespace trimtab::driver
