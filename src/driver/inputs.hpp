// Joins the columns of an input file to the model's top-level inputs.
#pragma once

#include <optional>
#include <vector>

#include "dae/model.hpp"
#include "data/signals.hpp"
#include "driver/timing.hpp"

namespace trimtab::driver {

struct Inputs {
  struct Supply {
    dae::VariableId variable{};
    /// One for each element.
    std::vector<std::size_t> columns;
    bool interpolated = false;
  };

  std::optional<data::Signals> signals;
  std::vector<Supply> supplies;
};

/// An input that has no column takes its default, which becomes an equation of the model. One with
/// neither is an error if there is a file; without a file it keeps its start value, and so it does
/// if the host `sets_others`.
Inputs connect_inputs(dae::Model& model, std::optional<data::Signals> signals,
                      base::Diagnostics& diagnostics, bool sets_others = false);

/// Warns of inputs that stay at their start values, and of a file that does not cover the run.
void warn_of_gaps(const dae::Model& model, const Inputs& inputs, const Timing& timing,
                  base::Diagnostics& diagnostics);

}  // namespace trimtab::driver
