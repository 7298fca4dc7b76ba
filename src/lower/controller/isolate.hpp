// Cuts the controller out of a sorted model, and puts counters in the place of its clocks.
#pragma once

#include <map>
#include <set>

#include "analysis/schedule.hpp"
#include "dae/evaluate.hpp"
#include "law/law.hpp"
#include "lower/lower.hpp"

namespace trimtab::lower {

struct ControllerOptions {
  law::Numeric numeric = law::Numeric::f64;
  /// The Runge-Kutta method that discretises its continuous states.
  Method method = Method::rk4;
  /// Ticks before this time are passed over.
  double start = 0;
  /// For fixed point: the greatest time.
  std::optional<double> horizon;
  /// Messages hold no numbers, as on a target. Fixed point implies it.
  bool plain_messages = false;
  std::vector<analysis::Slice> observed;
};

/// Each of the controller's variables, derivatives and `pre`s has one of these.
template <class T>
using PerReference = std::unordered_map<dae::Reference, T, analysis::ElementHash>;

struct Isolated {
  struct Step {
    analysis::Block block;
    /// Its equation, for the reader of generated code.
    std::string note;
  };
  using Steps = std::vector<Step>;

  /// `ticking` holds in every `period`th step, from the one that `delay` counts.
  struct Counter {
    dae::VariableId countdown{};
    dae::VariableId ticking{};
    std::int64_t period = 1;
    std::int64_t delay = 0;
  };

  struct Rate {
    /// A position in `counters`, unless it ticks in each step.
    std::optional<std::size_t> counter;
    /// What lies between its continuous states and their derivatives.
    Steps moved;
    /// What nothing faster waits for, and the copies that it reads in the place of what others
    /// write.
    Steps deferred;
    std::vector<std::pair<dae::VariableId, dae::Reference>> latches;
  };

  /// The model with auxiliary variables added after its own. Its schedules are not used.
  analysis::SortedModel sorted;
  std::size_t own_variables = 0;
  ControllerOptions options;
  double first_time = 0;

  std::vector<Counter> counters;
  /// The number of steps so far, where anything reads the time.
  std::optional<dae::VariableId> tick;
  std::vector<Rate> rates;
  /// The states whose first values depend on the inputs, what the first step does to find them, and
  /// the Boolean that says that it has.
  std::vector<dae::VariableId> solved;
  Steps starting;
  std::optional<dae::VariableId> started;
  Steps foreground;
  /// What runs again within a step for as long as one of `iterated` changes, or a state is reset.
  Steps repeated;
  std::vector<dae::VariableId> iterated;

  /// For each continuous state, the variable with its value at the next tick.
  PerReference<dae::VariableId> next;
  /// For an auxiliary variable, or one that `starting` sets: its first value, in terms of the
  /// model's own.
  std::map<dae::VariableId, dae::Expr> sources;
  /// By element. What is missing has none.
  PerReference<std::vector<law::Range>> ranges;
  std::vector<dae::VariableId> outputs;
  /// What the plant or the result reads.
  std::vector<dae::Reference> watched;

  [[nodiscard]] const analysis::Controller& controller() const { return *sorted.controller; }
  [[nodiscard]] dae::Expr whole(dae::VariableId variable) const;

  /// A name that is taken gets a number.
  dae::VariableId add(dae::Variable variable);

  /// The count at which `tick` stays.
  [[nodiscard]] std::int64_t last_tick() const;

private:
  std::set<std::string> names_;
};

/// The model has a controller.
Isolated isolate(const analysis::SortedModel& sorted, dae::Externals& externals,
                 const ControllerOptions& options);

}  // namespace trimtab::lower
