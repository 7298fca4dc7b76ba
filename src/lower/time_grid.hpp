// Evenly spaced instants that are counted, never summed.
#pragma once

#include <cstdint>
#include <optional>

namespace trimtab::lower {

/// Instant k is (origin + k * stride) / scale. Where the start and the step are short decimals, all
/// three are whole numbers, so that instant 3 of step 0.1 is the very double that 0.3 is.
struct TimeGrid {
  double origin = 0;
  double stride = 1;
  double scale = 1;

  /// `stop` is as far as it will be asked for.
  static TimeGrid make(double start, double step, double stop);

  [[nodiscard]] double at(std::int64_t tick) const {
    return (origin + (static_cast<double>(tick) * stride)) / scale;
  }
  [[nodiscard]] double step() const { return stride / scale; }
};

/// How far a length may be from a whole number of steps, as a share of one, and count as that.
constexpr double whole_step_tolerance = 1e-6;

/// length / step, if that is a whole number.
std::optional<std::int64_t> whole_steps(double length, double step);

/// Instants that are closer than this share of their size count as one.
constexpr double time_resolution = 0x1p-50;

/// An instant just after `time`, past any that count as one with it.
double just_after(double time);

}  // namespace trimtab::lower
