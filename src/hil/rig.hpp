// A model that is compiled to be stepped from outside, with the signals that its link carries.
#pragma once

#include "driver/pipeline.hpp"
#include "hil/cut.hpp"

namespace trimtab::hil {

/// One scalar of the model.
struct Signal {
  std::string name;
  analysis::Element element;
  /// The signal is this times the element, which may be another variable's derivative.
  int sign = 1;
  dae::Type type = dae::Type::real;
  /// From `fixedpoint(bits=)`.
  std::optional<int> fraction_bits;
  base::Span span;
};

struct RigRequest {
  /// With no step, it gets the controller's base period, or else the model's interval.
  driver::Request request;
  /// A controller outside takes the place of the model's own, if that has one.
  bool outside = true;
  /// With no controller outside: inputs whose defaults do not vary can still be set.
  bool scripted = false;
  /// May choose other ports, once the controller is cut out: say a shaft's angle in place of an
  /// encoder's count. The inputs have to be inputs of the model.
  std::function<void(dae::Model&, Ports&)> rewire;
};

struct Rig {
  std::unique_ptr<const driver::CompiledModel> model;
  /// Each element of each port. An input that has a column in an input file is none.
  std::vector<Signal> inputs;
  std::vector<Signal> outputs;
  /// The whole steps from the start time to the stop time.
  std::int64_t steps = 0;

  [[nodiscard]] const lower::TimeGrid& grid() const { return model->timing.fixed_step->grid; }

  /// A parameter, a port, or what is recorded or named in `driver::Request::observe`. Throws a
  /// usage fault unless the name is that of one scalar.
  [[nodiscard]] Signal find(const std::string& name) const;
};

/// Nothing if it reported errors.
std::optional<Rig> build_rig(RigRequest wanted, base::Sources& sources,
                             base::Diagnostics& diagnostics);

}  // namespace trimtab::hil
