// Settings of a board's timers for a period.
#pragma once

#include "deploy/board/description.hpp"

namespace trimtab::deploy {

struct TimerSetting {
  std::int64_t prescaler = 1;
  /// In a sweep.
  std::int64_t counts = 0;
  /// Of the tick: how many of the timer's periods make one step.
  std::int64_t divider = 1;
  /// What they all come to, in seconds.
  double period = 0;
};

/// The nearest to `period`, with as few interrupts as may be. Nothing if it is far from any.
std::optional<TimerSetting> tick_for(const Board& board, double period);

/// The `period`, or a whole share of it if the timer cannot be so slow. Where there is a choice,
/// the counts are a multiple of `steps`. Nothing if the timer cannot be so fast.
std::optional<TimerSetting> pwm_for(const Board& board, const Timer& timer, double period,
                                    std::int64_t steps);

bool is_same_time(double left, double right);

}  // namespace trimtab::deploy
