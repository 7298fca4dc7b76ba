// Works out, before a run, which values of a plant a scenario's setting changes.
#pragma once

#include <set>

#include "hil/rig.hpp"

namespace trimtab::hil {

struct Change {
  Signal signal;
  double value = 0;
  /// The model's own controller keeps this copy of the parameter.
  const law::Variable* copy = nullptr;
};

class Tuner {
public:
  explicit Tuner(const Rig& rig);

  /// For a parameter, also those that rest on it, as they are after all earlier calls. For a
  /// variable, the state that it stands for. Throws if the run cannot take the change.
  std::vector<Change> set(const Signal& target, double value);

private:
  [[nodiscard]] Change set_state(const Signal& target, double value) const;
  std::vector<Change> set_parameter(const Signal& target, double value);
  void require_tunable(dae::VariableId id, const Signal& target) const;
  [[nodiscard]] const law::Variable* copy_of(dae::VariableId id, const Signal& target) const;

  const driver::CompiledModel& compiled_;
  const analysis::SortedModel& sorted_;
  /// With the settings so far as its bindings.
  dae::Model model_;
  std::unique_ptr<dae::Externals> externals_;
  /// The parameters that the clocks took at the start.
  std::set<dae::VariableId> of_clocks_;
};

}  // namespace trimtab::hil
