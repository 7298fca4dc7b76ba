#include "math/chebyshev.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "math/exact.hpp"

namespace trimtab::math {

std::vector<double> chebyshev_points(int order) {
  std::vector<double> points;
  for (int at = 0; at <= order; ++at) {
    points.push_back(exact(Function::sin, std::numbers::pi * (order - 2 * at) / (2 * order)));
  }
  return points;
}

std::vector<double> chebyshev_series(std::span<const double> values,
                                     std::span<const double> points) {
  const std::size_t order = points.size() - 1;
  const auto weight = [&](std::size_t at) { return at == 0 || at == order ? 0.5 : 1.0; };
  double largest = 0;
  for (const double value : values) {
    largest = std::max(largest, std::abs(value));
  }

  // Leaving a constant out of the sums keeps their rounding errors small.
  const double level = values[order / 2];
  std::vector<double> series;
  for (std::size_t term = 0; term <= order; ++term) {
    double sum = 0;
    for (std::size_t at = 0; at <= order; ++at) {
      const std::size_t angle = term * at % (2 * order);
      sum += weight(at) * (values[at] - level) * points[std::min(angle, 2 * order - angle)];
    }
    sum *= 2 * weight(term) / static_cast<double>(order);
    series.push_back(std::abs(sum) < largest * 0x1p-51 ? 0 : sum);
  }
  series.front() += level;
  return series;
}

std::vector<double> to_powers(std::span<const double> series, double scale, double shift) {
  std::vector<double> powers(series.size());
  std::vector<double> previous(series.size());
  std::vector<double> current(series.size());
  current.front() = 1;

  for (std::size_t term = 0; term < series.size(); ++term) {
    const double factor = term == 0 ? 1 : 2;
    for (std::size_t at = 0; at < series.size(); ++at) {
      powers[at] += series[term] * current[at];
      const double raised = at == 0 ? 0 : current[at - 1];
      previous[at] = factor * (scale * raised + shift * current[at]) - previous[at];
    }
    std::swap(previous, current);
  }
  return powers;
}

}  // namespace trimtab::math
