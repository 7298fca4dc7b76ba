#include "sim/chatter.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "sim/failure.hpp"

namespace trimtab::sim {

namespace {

/// So many events must take the run at least this share of its length further.
constexpr int window = 10'000;
constexpr double least_progress = 1e-5;

}  // namespace

base::Span ChatterGuard::place_of(std::int64_t indicator) const {
  const auto& relations = instance_.model.lowered.relations;
  return std::prev(std::ranges::upper_bound(relations, indicator, {},
                                            [](const auto& relation) { return relation.first; }))
      ->second;
}

void ChatterGuard::note(std::optional<std::int64_t> indicator) {
  if (indicator) {
    look_for_accumulation(*indicator);
  }
  if (++window_events_ < window) {
    return;
  }

  const driver::Timing& timing = instance_.model.timing;
  const double progress = instance_.time() - std::exchange(window_start_, instance_.time());
  window_events_ = 0;
  if (progress >= least_progress * (timing.stop - timing.start)) {
    return;
  }

  const std::string pace = fmt::format("{} events in {:.3g} s", window, progress);
  base::Diagnostic diagnostic{"chattering", "time events come too fast for the run to end: " + pace,
                              instance_.model.sorted.model.span};
  if (indicator) {
    diagnostic = {"chattering",
                  "this relation chatters: " + pace,
                  place_of(*indicator),
                  {},
                  "give the switch a hysteresis or a smooth transition, or use a fixed step"};
  }
  throw base::Error(at_time(diagnostic, instance_.time()), base::Fault::run);
}

void ChatterGuard::look_for_accumulation(std::int64_t indicator) {
  constexpr int telling_shrinks = 8;
  constexpr double telling_ratio = 1e-4;
  History& history = histories_[indicator];
  const double now = instance_.time();
  const double cycle = now - history.times[1];
  if (history.count >= 4 && cycle < history.times[1] - history.times[3]) {
    ++history.shrinks;
  } else {
    history.shrinks = 0;
    history.longest_cycle = cycle;
  }
  history.times = {now, history.times[0], history.times[1], history.times[2]};
  history.count = std::min(history.count + 1, 4);

  if (history.shrinks >= telling_shrinks && cycle < telling_ratio * history.longest_cycle &&
      !std::exchange(history.warned, true) && instance_.observer.warn) {
    instance_.observer.warn(at_time(
        {"accumulating-events",
         "the events of this relation come ever faster",
         place_of(indicator),
         {{"the solver will soon miss one, after which a bouncing ball falls through the floor"}},
         "model the state of rest that they lead to",
         base::Severity::warning},
        now));
  }
}

}  // namespace trimtab::sim
