#include "lower/time_grid.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace trimtab::lower {

TimeGrid TimeGrid::make(double start, double step, double stop) {
  constexpr double exact = 0x1p53;
  constexpr int most_digits = 18;
  const double reach = std::max(std::abs(start), std::abs(stop)) + step;
  const auto fit = [&](double scale) -> std::optional<TimeGrid> {
    const TimeGrid grid{std::round(start * scale), std::round(step * scale), scale};
    const bool fits = reach * scale < exact && grid.at(0) == start && grid.step() == step;
    return fits ? std::optional(grid) : std::nullopt;
  };

  // A step such as 1/3000 is no short decimal, but its inverse is.
  if (const auto grid = step < 1 ? fit(std::round(1 / step)) : std::nullopt) {
    return *grid;
  }
  double scale = 1;
  for (int digits = 0; digits <= most_digits; ++digits, scale *= 10) {
    if (const auto grid = fit(scale)) {
      return *grid;
    }
  }
  return {start, step, 1};
}

std::optional<std::int64_t> whole_steps(double length, double step) {
  const double ratio = length / step;
  const double whole = std::round(ratio);
  const double tolerance = whole_step_tolerance + (std::abs(whole) * time_resolution);
  if (std::abs(whole) < 0x1p53 && std::abs(ratio - whole) <= tolerance) {
    return static_cast<std::int64_t>(whole);
  }
  return std::nullopt;
}

double just_after(double time) {
  return time + ((std::abs(time) * time_resolution) + std::numeric_limits<double>::min());
}

}  // namespace trimtab::lower
