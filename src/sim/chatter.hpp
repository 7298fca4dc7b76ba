// Notices events that come so fast that the run would never end, or would lose one.
#pragma once

#include <array>
#include <unordered_map>

#include "sim/instance.hpp"

namespace trimtab::sim {

class ChatterGuard {
public:
  explicit ChatterGuard(const Instance& instance)
      : instance_(instance), window_start_(instance.time()) {}

  /// Is told of each event before it is handled, and of the indicator that caused it. Throws if the
  /// run no longer gets on, and warns once if the events of one relation close in on an instant.
  void note(std::optional<std::int64_t> indicator);

private:
  struct History {
    /// The times of the last events, the latest first. Two make one cycle.
    std::array<double, 4> times{};
    int count = 0;
    /// How often in a row the cycle has become shorter, and what it was before that.
    int shrinks = 0;
    double longest_cycle = 0;
    bool warned = false;
  };

  void look_for_accumulation(std::int64_t indicator);
  [[nodiscard]] base::Span place_of(std::int64_t indicator) const;

  const Instance& instance_;
  double window_start_;
  int window_events_ = 0;
  std::unordered_map<std::int64_t, History> histories_;
};

}  // namespace trimtab::sim
