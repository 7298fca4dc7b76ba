// Runs a compiled model from its start time to its stop time.
#pragma once

#include <functional>
#include <limits>
#include <span>

#include "data/result.hpp"
#include "driver/pipeline.hpp"
#include "law/runner.hpp"

namespace trimtab::sim {

/// Whoever watches a run. All but `row` may be empty.
struct Observer {
  std::function<void(double time, std::span<const double> values)> row;
  /// A line that the model prints, or the message with which it terminates.
  std::function<void(const std::string& line)> print;
  std::function<void(const base::Diagnostic& warning)> warn;
  /// Is called several times a second. Returns false to interrupt the run.
  std::function<bool(double time)> go_on;
  /// With `driver::Request::tapped`: the controller just after each of its steps.
  std::function<void(double time, const law::View& controller)> tick;
};

/// For a model that was compiled with `driver::Request::compare`.
struct Comparison {
  bool float_drives = false;
  /// The run fails once an output is off by more than this share of |original| + nominal.
  double tolerance = std::numeric_limits<double>::infinity();
};

struct Statistics {
  std::int64_t steps = 0;
  std::int64_t states = 0;
  /// Without the one at the start.
  std::int64_t events = 0;
  /// The steps of a fixed-point controller in which something was beyond its range.
  std::int64_t saturations = 0;
};

/// The columns of the rows that `simulate` gives.
data::ResultHeader header_of(const driver::CompiledModel& model);

/// Throws `base::Error` if the run fails or is interrupted.
Statistics simulate(const driver::CompiledModel& model, const Observer& observer,
                    const Comparison& comparison = {});

/// Only gives the parameters their values, and throws what that finds.
void check_parameters(const driver::CompiledModel& model, const Observer& observer);

}  // namespace trimtab::sim
