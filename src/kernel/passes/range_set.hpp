// A set of elements of buffers, kept as ranges that do not overlap.
#pragma once

#include <iterator>
#include <map>
#include <unordered_map>

#include "kernel/effects.hpp"

namespace trimtab::kernel::passes {

class RangeSet {
public:
  void add(const Access& access) {
    Ranges& ranges = ranges_[access.buffer];
    Range united = access.range;
    for (auto met = overlap(ranges, united); met != ranges.end(); met = overlap(ranges, united)) {
      united = hull(united, met->second);
      ranges.erase(met);
    }
    ranges[united.low] = united;
  }

  [[nodiscard]] bool overlaps(BufferId buffer, Range range) const {
    const auto found = ranges_.find(buffer);
    return found != ranges_.end() && overlap(found->second, range) != found->second.end();
  }

private:
  /// By their low ends.
  using Ranges = std::map<std::int64_t, Range>;

  static Ranges::const_iterator overlap(const Ranges& ranges, Range range) {
    const auto above = ranges.upper_bound(range.high);
    const bool met = above != ranges.begin() && std::prev(above)->second.overlaps(range);
    return met ? std::prev(above) : ranges.end();
  }

  std::unordered_map<BufferId, Ranges> ranges_;
};

}  // namespace trimtab::kernel::passes
