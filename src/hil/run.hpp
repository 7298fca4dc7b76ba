// The loop that runs a plant against its controller, in lockstep or in real time.
#pragma once

#include "hil/histogram.hpp"
#include "hil/pacer.hpp"
#include "hil/peer.hpp"
#include "hil/relay.hpp"
#include "hil/rig.hpp"

namespace trimtab::hil {

class Script;

enum class Clock : std::uint8_t { lockstep, realtime };

struct Setup {
  Clock clock = Clock::lockstep;
  /// The plant's steps for each exchange with the controller.
  std::int64_t period = 1;

  /// Seconds of the model in each real one.
  double speed = 1;
  Overrun overrun = Overrun::catch_up;
  /// As `Privileges` takes them.
  int priority = 80;
  std::optional<int> core;
  /// How long before a deadline to stop sleeping, which hides the time that waking takes.
  std::optional<link::Nanoseconds> spin;

  /// Either may be null.
  Peer* peer = nullptr;
  Script* script = nullptr;

  /// `go_on` is called on the stepping thread, at each exchange. The others are called on another.
  sim::Observer observer;
  /// If set, gets the inputs of each step.
  RowSink journal;
  /// If set, is called just before the first exchange, with what the system refused for real time.
  std::function<void(const std::vector<std::string>& notes)> ready;
};

struct Measures {
  sim::Statistics counts;
  /// Deadlines that were missed.
  std::int64_t overruns = 0;
  /// From the first exchange on.
  double seconds = 0;
  /// From a deadline to the beginning of its step, and from there until the outputs are ready.
  Histogram wake;
  Histogram step;
};

/// Throws `base::Error` if the run fails or is interrupted. The rows and `measures` so far are
/// given even so.
void run(const Rig& rig, const Setup& setup, Measures& measures);

}  // namespace trimtab::hil
