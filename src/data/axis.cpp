#include "data/axis.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>

namespace trimtab::data {
namespace {

/// `digit` * 10 ^ `exponent`.
struct Step {
  int digit = 1;
  int exponent = 0;

  [[nodiscard]] long double size() const { return digit * std::pow(10.0L, exponent); }
};

Step round_step(long double least) {
  const int exponent = static_cast<int>(std::floor(std::log10(least)));
  for (const int digit : {1, 2, 5}) {
    if (const Step step{digit, exponent}; step.size() >= least * (1 - 1e-9L)) {
      return step;
    }
  }
  return {1, exponent + 1};
}

// Labels are spelt from an integer and a power of ten, so they carry no rounding error.

std::string plain_label(std::string digits, int exponent) {
  if (exponent >= 0) {
    return digits + std::string(exponent, '0');
  }
  const auto decimals = static_cast<std::size_t>(-exponent);
  if (digits.size() <= decimals) {
    digits.insert(0, decimals + 1 - digits.size(), '0');
  }
  return digits.insert(digits.size() - decimals, ".");
}

std::string scientific_label(std::string digits, int exponent) {
  exponent += static_cast<int>(digits.size()) - 1;
  digits.erase(digits.find_last_not_of('0') + 1);
  if (digits.size() > 1) {
    digits.insert(1, ".");
  }
  return digits + (exponent < 0 ? "e−" : "e") + std::to_string(std::abs(exponent));
}

std::string label(std::int64_t count, int exponent, bool plain) {
  if (count == 0) {
    return "0";
  }
  const std::string digits = std::to_string(std::abs(count));
  return (count < 0 ? "−" : "") + (plain ? plain_label : scientific_label)(digits, exponent);
}

}  // namespace

Axis::Axis(double low, double high, const AxisOptions& options) : low_(low), high_(high) {
  const long double size = std::max(std::abs(low_), std::abs(high_));
  long double room = (high_ - low_) * options.margin;
  if (high_ - low_ <= size * 1e-13L) {
    room = size == 0 ? 1 : std::max(size / 8, options.whole ? 1.0L : 0.0L);
  }
  low_ -= room;
  high_ += room;

  const Step step =
      round_step(std::max((high_ - low_) / options.gaps, options.whole ? 1.0L : 0.0L));
  const bool plain = size == 0 || (size >= 1e-3L && size < 1e6L);
  // An end that is a tick, but for rounding, keeps its label.
  const auto first = static_cast<std::int64_t>(std::ceil(low_ / step.size() - 1e-6L));
  const auto last = static_cast<std::int64_t>(std::floor(high_ / step.size() + 1e-6L));
  for (std::int64_t index = first; index <= last; ++index) {
    ticks_.push_back(
        {position(index * step.size()), label(index * step.digit, step.exponent, plain)});
  }
}

}  // namespace trimtab::data
