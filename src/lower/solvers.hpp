// The fixed-step methods as kernel code.
#pragma once

#include "lower/unit.hpp"

namespace trimtab::lower {

class Stepper {
public:
  /// `derivatives` evaluates the model at the present time and states, and `tangents` its tangents.
  Stepper(Unit& unit, kernel::Builder& builder, kernel::FunctionId derivatives,
          std::optional<kernel::FunctionId> tangents);

  /// Takes one step from a point whose derivatives are current. It advances the tick and the time,
  /// and evaluates nothing at the new point.
  void step();

  /// After an event, a multistep method must not trust its history.
  void restart();
  /// The count of steps since the last `restart`.
  [[nodiscard]] BufferId history() const { return history_; }

  /// Asks the host for the inputs at the present time: just before it, or just after.
  /// Returns whether one of them has jumped.
  Value read_inputs(bool at_event);

private:
  /// What a method keeps for some neighbouring states.
  struct Track {
    analysis::Slice states;
    BufferId value{};
    BufferId rate{};
    BufferId origin{};
    BufferId sum{};
    /// The derivatives one, two and three steps ago.
    std::vector<BufferId> past;
  };

  void for_each_state(const std::function<void(const Track&, Value offset)>& body);
  void move_to(double share);
  void runge_kutta(Method method);
  void adams();
  void step_implicitly();
  Value weighted(const std::vector<double>& weights, const std::vector<Value>& rates);

  Unit& unit_;
  kernel::Builder& builder_;
  kernel::FunctionId derivatives_;
  std::optional<kernel::FunctionId> tangents_;
  const FixedStep& fixed_;
  std::vector<Track> tracks_;
  BufferId history_{};
  BufferId at_event_{};
  Value length_{};
  Value begin_{};
  Value end_{};
};

}  // namespace trimtab::lower
