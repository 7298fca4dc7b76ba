// sample(start, period). Each tick's time is computed from its number, so none drifts.
#pragma once

#include "lower/emitter.hpp"

namespace trimtab::lower {

class Clocks {
public:
  explicit Clocks(Unit& unit) : unit_(unit) {}

  /// Makes a sample known, and returns the Boolean that says whether it ticks.
  BufferId add(const dae::Expr& sample);

  /// Works out the start and period of the clocks that are `chosen`, and traps if one of them does
  /// not fit a fixed step.
  void start(Emitter& emitter, const std::function<bool(const dae::Expr& sample)>& chosen);

  /// At the beginning of an event: sets the clocks that are due ticking. Returns whether any is.
  Value begin_event(kernel::Builder& builder);
  /// After its first iteration.
  void end_ticks(kernel::Builder& builder);

  /// Infinity where there is no clock.
  Value next_tick(kernel::Builder& builder);

  [[nodiscard]] bool empty() const { return clocks_.empty(); }

private:
  /// With a fixed step, `first` and `period` count steps.
  struct Clock {
    dae::Expr sample;
    BufferId ticking{};
    BufferId first{};
    BufferId period{};
    /// The period is a fraction, with this below the line.
    BufferId divisor{};
    BufferId count{};
  };

  Value in_steps(Emitter& emitter, const Clock& clock, Value length, const std::string& text);
  Value due_time(kernel::Builder& builder, const Clock& clock);

  Unit& unit_;
  std::vector<Clock> clocks_;
};

/// The time of a fixed step's grid at an f64 number of steps.
Value emit_grid_time(kernel::Builder& builder, const TimeGrid& grid, Value steps);

}  // namespace trimtab::lower
