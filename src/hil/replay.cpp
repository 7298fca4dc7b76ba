#include "hil/replay.hpp"

#include <fmt/core.h>

#include <cmath>

namespace trimtab::hil {

ReplayPeer::ReplayPeer(const Rig& rig, data::Signals recording, base::FileId file)
    : recording_(std::move(recording)) {
  const base::Span start{file};
  for (const Signal& input : rig.inputs) {
    const auto column = recording_.find(input.name);
    if (!column) {
      base::fail("replay", fmt::format("the recording has no column for the input {}", input.name),
                 start, "--journal keeps all that a replay needs");
    }
    columns_.push_back(*column);
  }

  const std::vector<double>& times = recording_.times();
  for (std::int64_t step = 0; step <= rig.steps; ++step) {
    const double time = rig.grid().at(step);
    const bool has_row = step < std::ssize(times);
    if (!has_row ||
        std::abs(times[step] - time) > lower::whole_step_tolerance * rig.grid().step()) {
      base::fail("replay",
                 fmt::format("the recording has no row for the step at time {:.12g}", time),
                 has_row && !columns_.empty() ? recording_.cell_span(step, 0) : start,
                 "give the --step of the recorded run; --journal keeps a row for each step");
    }
  }
}

void ReplayPeer::exchange(const Instant& instant, std::span<const double> /*outputs*/,
                          std::span<double> inputs) {
  for (std::size_t input = 0; input < columns_.size(); ++input) {
    inputs[input] = recording_.cell(instant.step, columns_[input]);
  }
}

}  // namespace trimtab::hil
