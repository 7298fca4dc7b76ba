#include "approx/minimax.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "math/chebyshev.hpp"

namespace trimtab::approx {
namespace {

/// A sample by its position from -1 to 1, with the error of the latest polynomial.
struct Node {
  double position = 0;
  double value = 0;
  double error = 0;
};

using Nodes = std::vector<Node>;

double size_of(const Node& node) {
  return std::abs(node.error);
}

/// By Clenshaw's recurrence.
double sum(const std::vector<double>& series, double position) {
  double next = 0;
  double after = 0;
  for (std::size_t at = series.size() - 1; at > 0; --at) {
    after = std::exchange(next, series[at] + 2 * position * next - after);
  }
  return series[0] + position * next - after;
}

/// Returns the largest.
double note_errors(const std::vector<double>& series, Nodes& nodes) {
  for (Node& node : nodes) {
    node.error = node.value - sum(series, node.position);
  }
  return size_of(std::ranges::max(nodes, {}, size_of));
}

/// The peak of each run of errors of one sign, thinned to `count` that still alternate.
Nodes alternating_peaks(const Nodes& nodes, std::size_t count) {
  Nodes peaks;
  for (const Node& node : nodes) {
    if (peaks.empty() || (peaks.back().error < 0) != (node.error < 0)) {
      peaks.push_back(node);
    } else if (size_of(node) > size_of(peaks.back())) {
      peaks.back() = node;
    }
  }

  while (peaks.size() > count) {
    const auto least = std::ranges::min_element(peaks, {}, size_of);
    if (peaks.size() == count + 1 || least == peaks.begin() || least + 1 == peaks.end()) {
      peaks.erase(size_of(peaks.front()) < size_of(peaks.back()) ? peaks.begin() : peaks.end() - 1);
    } else {
      const auto first = size_of(least[-1]) < size_of(least[1]) ? least - 1 : least;
      peaks.erase(first, first + 2);
    }
  }
  return peaks;
}

std::vector<double> barycentric_weights(const Nodes& reference) {
  std::vector<double> weights;
  for (const Node& node : reference) {
    double weight = 1;
    for (const Node& other : reference) {
      weight /= &other == &node ? 1 : node.position - other.position;
    }
    weights.push_back(weight);
  }
  return weights;
}

double interpolate(const Nodes& reference, const std::vector<double>& weights, double position) {
  double above = 0;
  double below = 0;
  for (std::size_t at = 0; at < reference.size(); ++at) {
    if (position == reference[at].position) {
      return reference[at].value;
    }
    above += weights[at] / (position - reference[at].position) * reference[at].value;
    below += weights[at] / (position - reference[at].position);
  }
  return above / below;
}

/// The polynomial whose errors at the reference are equal in size and alternate in sign.
std::vector<double> level(Nodes reference) {
  const std::vector<double> weights = barycentric_weights(reference);
  double above = 0;
  double below = 0;
  for (std::size_t at = 0; at < reference.size(); ++at) {
    above += weights[at] * reference[at].value;
    below += std::abs(weights[at]);
  }
  for (std::size_t at = 0; at < reference.size(); ++at) {
    reference[at].value -= std::copysign(1.0, weights[at]) * above / below;
  }

  const std::vector<double> points = math::chebyshev_points(static_cast<int>(reference.size()));
  std::vector<double> values;
  for (const double point : points) {
    values.push_back(interpolate(reference, weights, point));
  }
  std::vector<double> series = math::chebyshev_series(values, points);
  series.resize(reference.size() - 1);
  return series;
}

}  // namespace

std::vector<double> long_chebyshev_series(const Problem& problem) {
  const std::vector<double> points = math::chebyshev_points(512);
  std::vector<double> values;
  for (const double point : points) {
    values.push_back(problem.formula(problem.argument(point)));
  }
  return math::chebyshev_series(values, points);
}

std::vector<double> minimax_series(const Problem& problem, std::vector<double> start) {
  Nodes nodes;
  for (const auto [x, y] : problem.samples) {
    nodes.push_back({(x - problem.centre()) / problem.radius(), y});
  }

  double least = note_errors(start, nodes);
  double latest = least;
  for (int round = 0; round < 30; ++round) {
    // No polynomial does better than the smallest of so many alternating errors.
    const Nodes reference = alternating_peaks(nodes, start.size() + 1);
    if (reference.size() <= start.size() ||
        latest <= 1.0001 * size_of(std::ranges::min(reference, {}, size_of))) {
      break;
    }

    const std::vector<double> series = level(reference);
    latest = note_errors(series, nodes);
    if (latest < least) {
      least = latest;
      start = series;
    }
  }
  return start;
}

}  // namespace trimtab::approx
