#include "hil/histogram.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>

namespace trimtab::hil {

using link::Nanoseconds;

/// The doubling that a duration lies in, and then its leading bits.
std::size_t Histogram::bucket_of(Nanoseconds duration) {
  const auto value = static_cast<std::uint64_t>(duration);
  const int dropped = std::max(static_cast<int>(std::bit_width(value)) - fine_bits - 1, 0);
  return (static_cast<std::size_t>(dropped) << fine_bits) + (value >> dropped);
}

void Histogram::add(Nanoseconds duration) {
  duration = std::max<Nanoseconds>(duration, 0);
  ++buckets_[bucket_of(duration)];
  ++count_;
  longest_ = std::max(longest_, duration);
}

Nanoseconds Histogram::percentile(double share) const {
  auto missing = static_cast<std::int64_t>(std::ceil(share * static_cast<double>(count_)));
  std::int64_t bucket = 0;
  while ((missing -= buckets_[bucket]) > 0) {
    ++bucket;
  }
  const std::int64_t dropped = std::max<std::int64_t>((bucket >> fine_bits) - 1, 0);
  return std::min(((bucket - (dropped << fine_bits) + 1) << dropped) - 1, longest_);
}

std::int64_t Histogram::count_below(Nanoseconds power_of_two) const {
  return std::accumulate(buckets_.begin(), buckets_.begin() + bucket_of(power_of_two),
                         std::int64_t{0});
}

std::string print(const Histogram& wake, const Histogram& step) {
  const auto microseconds = [](Nanoseconds duration) {
    return static_cast<double>(duration) / 1e3;
  };
  std::string text = fmt::format("{:>14} {:>10} {:>10}\n", "microseconds", "wake", "step");

  constexpr Nanoseconds shortest = 1024;
  const Nanoseconds longest = std::max({wake.longest(), step.longest(), shortest / 2});
  for (Nanoseconds limit = shortest; limit / 2 <= longest; limit *= 2) {
    const auto within = [&](const Histogram& own) {
      return own.count_below(limit) - (limit == shortest ? 0 : own.count_below(limit / 2));
    };
    text += fmt::format("{:>14} {:>10} {:>10}\n", fmt::format("< {:.0f}", microseconds(limit)),
                        within(wake), within(step));
  }

  for (const auto& [name, share] : {std::pair("p50", 0.5), {"p99", 0.99}, {"max", 1.0}}) {
    text += fmt::format("{:>14} {:>10.1f} {:>10.1f}\n", name, microseconds(wake.percentile(share)),
                        microseconds(step.percentile(share)));
  }
  return text;
}

}  // namespace trimtab::hil
