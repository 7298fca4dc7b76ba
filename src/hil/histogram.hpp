// Counts durations in constant memory, each to within 1/64 of its size, as HdrHistogram does.
#pragma once

#include <array>
#include <string>

#include "link/transport.hpp"

namespace trimtab::hil {

class Histogram {
public:
  void add(link::Nanoseconds duration);

  /// A duration that at least this share of them did not exceed. It errs on the high side.
  [[nodiscard]] link::Nanoseconds percentile(double share) const;
  [[nodiscard]] link::Nanoseconds longest() const { return longest_; }
  [[nodiscard]] std::int64_t count() const { return count_; }

  /// How many were below a power of two, in nanoseconds.
  [[nodiscard]] std::int64_t count_below(link::Nanoseconds power_of_two) const;

private:
  static constexpr int fine_bits = 6;

  static std::size_t bucket_of(link::Nanoseconds duration);

  std::array<std::int64_t, (64 - fine_bits) << fine_bits> buckets_{};
  std::int64_t count_ = 0;
  link::Nanoseconds longest_ = 0;
};

/// Both side by side, with a line for each doubling.
std::string print(const Histogram& wake, const Histogram& step);

}  // namespace trimtab::hil
