// The deadlines of a run in real time. They are counted from one origin, so they never drift.
#pragma once

#include "link/transport.hpp"

namespace trimtab::hil {

/// What to do once a step has ended after the next one's deadline.
enum class Overrun : std::uint8_t {
  /// Take the late steps one after another, until the model is in time again.
  catch_up,
  /// Give up the deadlines that have passed. The model takes every step, and falls behind.
  skip,
  stop,
};

class Pacer {
public:
  /// The first deadline is `origin`. The `period` is in nanoseconds.
  Pacer(link::Nanoseconds origin, double period, Overrun policy)
      : origin_(origin), period_(period), policy_(policy) {}

  [[nodiscard]] link::Nanoseconds deadline() const;

  /// Goes on to the next deadline, after a step that ended at the time `now`. Returns how many
  /// deadlines that missed.
  std::int64_t end_step(link::Nanoseconds now);

private:
  link::Nanoseconds origin_;
  double period_;
  Overrun policy_;
  std::int64_t count_ = 0;
};

/// Returns early on a signal.
void sleep_until(link::Nanoseconds time);

/// Returns the time at which it stopped.
link::Nanoseconds spin_until(link::Nanoseconds time);

}  // namespace trimtab::hil
