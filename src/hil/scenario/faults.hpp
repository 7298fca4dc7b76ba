// What a fault does to a signal on its way between plant and controller.
#pragma once

#include <random>

#include "hil/scenario/scenario.hpp"

namespace trimtab::hil {

/// The steps from `first` to `last`, both included.
struct Steps {
  std::int64_t first = 0;
  std::int64_t last = 0;

  [[nodiscard]] bool contain(std::int64_t step) const { return first <= step && step <= last; }
};

class Injector {
public:
  /// `delay` counts exchanges.
  Injector(const Fault& fault, Steps steps, std::size_t delay)
      : fault_(&fault), steps_(steps), past_(delay), random_(fault.seed) {}

  /// Call it at every exchange, within the fault's times or not.
  double pass(std::int64_t step, double value);

private:
  double remember(double value);
  double uniform();
  double normal();

  const Fault* fault_;
  Steps steps_;
  std::vector<double> past_;
  std::size_t count_ = 0;
  /// What last came through within the fault's times. The first value always does.
  std::optional<double> held_;
  std::mt19937_64 random_;
};

}  // namespace trimtab::hil
