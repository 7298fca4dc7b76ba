// From a flat system of equations to a sorted one.
#pragma once

#include <functional>
#include <string>
#include <string_view>

#include "analysis/schedule.hpp"
#include "dae/evaluate.hpp"

namespace trimtab::analysis {

/// A model with output peripherals has a controller whatever this says.
struct ControllerRequest {
  /// The component that is the controller.
  std::string instance;
  /// With no instance and no peripherals, the whole model is.
  bool required = false;
  /// For a controller that has no sampling of its own.
  std::optional<double> step;
  double start = 0;
};

struct Options {
  /// Write out every array equation. That is the fallback, and an oracle for tests.
  bool expand_arrays = false;
  ControllerRequest controller;
  /// Fill in `SortedModel::tangents`.
  bool tangents = false;
  /// If set, is called after the stages "rows", "aliases" and "reduced", with a way to print each.
  std::function<void(std::string_view stage, const std::function<std::string()>& text)> observe;
};

/// Throws `base::Error` for a model that is unbalanced, singular or otherwise at fault.
SortedModel analyse(const dae::Model& model, dae::Externals& externals, const Options& options);

}  // namespace trimtab::analysis
