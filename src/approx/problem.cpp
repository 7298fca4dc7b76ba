#include "approx/problem.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "math/chebyshev.hpp"

namespace trimtab::approx {
namespace {

constexpr int steps = 4096;
constexpr std::size_t bends_examined = 16;

std::vector<Sample> spread(const Formula& formula, double low, double high, int count) {
  std::vector<Sample> samples;
  for (int at = 0; at <= count; ++at) {
    const double x = std::lerp(low, high, static_cast<double>(at) / count);
    samples.push_back({x, formula(x)});
  }
  return samples;
}

/// The inner samples, by falling second difference.
std::vector<std::size_t> by_bend(const std::vector<Sample>& samples) {
  std::vector<std::size_t> places;
  for (std::size_t at = 1; at + 1 < samples.size(); ++at) {
    places.push_back(at);
  }
  std::ranges::stable_sort(places, std::greater(), [&](std::size_t at) {
    return std::abs(samples[at - 1].y / 4 - samples[at].y / 2 + samples[at + 1].y / 4);
  });
  return places;
}

/// Closes in on the sharpest bend near a sample, until it is known to within `width`.
double sharpest_point(const Formula& formula, std::vector<Sample> samples, std::size_t at,
                      double width) {
  for (;;) {
    const double low = samples[std::max<std::size_t>(at, 2) - 2].x;
    const double high = samples[std::min(at + 2, samples.size() - 1)].x;
    if (high - low <= width) {
      return samples[at].x;
    }
    samples = spread(formula, low, high, 16);
    at = by_bend(samples).front();
  }
}

/// Towards a pole, even a logarithm's, each thousandfold approach adds no less than the last did.
bool grows_without_bound(const Problem& problem, double x, double step) {
  const double farthest = x + step * 1e6;
  if (farthest < problem.range.low || problem.range.high < farthest) {
    return false;
  }
  const double near = std::abs(problem.formula(x + step));
  const double middle = std::abs(problem.formula(x + step * 1e3));
  const double far = std::abs(problem.formula(farthest));
  return middle - far > 1e-6 * middle && near - middle > 0.8 * (middle - far);
}

/// Returns the bends, none of which is a pole.
std::vector<double> examine_bends(const Problem& problem, const std::vector<Sample>& even) {
  const double size = std::max(-problem.range.low, problem.range.high);
  const double width = std::max(size * 0x1p-48, 0x1p-1060);
  std::vector<std::size_t> places = by_bend(even);
  places.resize(bends_examined);

  std::vector<double> bends;
  for (const std::size_t at : places) {
    const double x = sharpest_point(problem.formula, even, at, width);
    const bool pole =
        grows_without_bound(problem, x, 4 * width) || grows_without_bound(problem, x, -4 * width);
    // An end that only lies near a pole, as in log(x) from 1e-30, has a value like any other.
    const bool near_zero_end = std::abs(x) <= width && problem.range.low * problem.range.high > 0;
    if (pole && !near_zero_end) {
      base::fail("pole",
                 fmt::format("the value grows without bound near {} = {:.7g}",
                             problem.formula.variable(), std::abs(x) <= width ? 0 : x),
                 problem.formula.span(), "narrow --range so that it leaves the pole out");
    }
    bends.push_back(x);
  }
  return bends;
}

}  // namespace

Problem::Problem(Formula given, law::Range given_range, law::Numeric given_numeric)
    : formula(std::move(given)), range(given_range), numeric(given_numeric) {
  const std::vector<Sample> even = spread(formula, range.low, range.high, steps);
  std::vector<double> arguments = examine_bends(*this, even);
  for (const Sample& each : even) {
    arguments.push_back(each.x);
  }
  for (const double position : math::chebyshev_points(steps - 1)) {
    arguments.push_back(argument(position));
  }

  std::ranges::sort(arguments);
  for (const double x : arguments) {
    const Sample next = sample(x);
    if (samples.empty() || samples.back().x < next.x) {
      samples.push_back(next);
    }
    magnitude = std::max(magnitude, std::abs(next.y));
  }

  // Coefficients can be many times larger than the values.
  if (magnitude > (numeric == law::Numeric::f32 ? 1e30 : 1e250)) {
    base::fail("not-finite", fmt::format("values of up to {:.3g} are too large", magnitude),
               formula.span(), "scale the expression, or narrow --range");
  }
}

double Problem::argument(double position) const {
  return std::lerp(range.low, range.high, (position + 1) / 2);
}

Sample Problem::sample(double x) const {
  const double nearest = numeric == law::Numeric::f32 ? static_cast<float>(x) : x;
  x = std::clamp(nearest, range.low, range.high);
  return {x, formula(x)};
}

}  // namespace trimtab::approx
