// Measures the wall-clock time of one phase after another.
#pragma once

#include <chrono>
#include <utility>

namespace trimtab::base {

class Stopwatch {
public:
  /// The seconds since it was made, or since the last lap.
  double lap() {
    const Clock::time_point now = Clock::now();
    return std::chrono::duration<double>(now - std::exchange(last_, now)).count();
  }

private:
  using Clock = std::chrono::steady_clock;
  Clock::time_point last_ = Clock::now();
};

}  // namespace trimtab::base
