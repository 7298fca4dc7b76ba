// The controller at the other end: a program behind a link, a virtual board, or a recording.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "link/transport.hpp"

namespace trimtab::hil {

struct Instant {
  std::int64_t step = 0;
  double time = 0;
  /// No step follows it.
  bool last = false;
  /// In real time: when `exchange` has to return. In lockstep the peer takes as long as it needs.
  std::optional<link::Nanoseconds> until;
};

/// The stepping thread calls it, so it should not allocate. It throws `base::Error` to end the run.
class Peer {
public:
  virtual ~Peer() = default;

  /// In real time: returns once the controller is there, which starts the clock.
  virtual void await_start(const Instant& /*first*/, std::span<const double> /*outputs*/,
                           std::span<double> /*inputs*/) {}

  /// Shows the controller the plant's outputs at an instant, and changes those inputs that it
  /// writes. They hold from that instant on. Both are in the order of the `Rig`.
  virtual void exchange(const Instant& instant, std::span<const double> outputs,
                        std::span<double> inputs) = 0;

  /// After the run: what went wrong without ending it, a sentence each.
  [[nodiscard]] virtual std::vector<std::string> warnings() const { return {}; }
};

}  // namespace trimtab::hil
