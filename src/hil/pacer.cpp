#include "hil/pacer.hpp"

#include <algorithm>
#include <cmath>
#include <ctime>

namespace trimtab::hil {

using link::Nanoseconds;

Nanoseconds Pacer::deadline() const {
  // This is more than a century, and still far from overflow.
  constexpr double furthest = 0x1p62;
  return origin_ + std::llround(std::min(static_cast<double>(count_) * period_, furthest));
}

std::int64_t Pacer::end_step(Nanoseconds now) {
  ++count_;
  if (now <= deadline()) {
    return 0;
  }
  if (policy_ != Overrun::skip) {
    return 1;
  }

  const auto missed =
      static_cast<std::int64_t>(std::ceil(static_cast<double>(now - deadline()) / period_));
  count_ += missed;
  return missed;
}

void sleep_until(Nanoseconds time) {
  const timespec until{time / link::second, time % link::second};
  clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &until, nullptr);
}

Nanoseconds spin_until(Nanoseconds time) {
  Nanoseconds now = link::now();
  while (now < time) {
    now = link::now();
  }
  return now;
}

}  // namespace trimtab::hil
