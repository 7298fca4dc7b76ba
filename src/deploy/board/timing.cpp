#include "deploy/board/timing.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>

namespace trimtab::deploy {

namespace {

/// Of one count with no prescaler, in each sweep.
double seconds_a_count(const Board& board, const Timer& timer) {
  return timer.sweeps / (timer.clock != 0 ? timer.clock : board.clock);
}

TimerSetting nearest(const Board& board, const Timer& timer, double period, std::int64_t prescaler,
                     std::int64_t divider) {
  const double unit = seconds_a_count(board, timer) * static_cast<double>(prescaler * divider);
  const auto top = static_cast<double>(timer.top);
  const double counts = timer.is_fixed ? top : std::min(std::round(period / unit), top);
  return {prescaler, static_cast<std::int64_t>(counts), divider, counts * unit};
}

double error_of(const TimerSetting& setting, double period) {
  return is_same_time(setting.period, period) ? 0 : std::abs((setting.period / period) - 1);
}

}  // namespace

bool is_same_time(double left, double right) {
  return std::abs(left - right) <= 1e-9 * right;
}

std::optional<TimerSetting> tick_for(const Board& board, double period) {
  constexpr double fewest_cycles_between_interrupts = 2000;
  constexpr double fewest_cycles = 100;
  constexpr double most_error = 0.02;
  const Timer& timer = board.timers.at(board.tick);
  const double cycles = period * board.clock;
  const auto most_divider = static_cast<std::int64_t>(
      std::clamp(cycles / fewest_cycles_between_interrupts, 1.0, 65535.0));

  TimerSetting best;
  for (std::int64_t divider = 1; divider <= most_divider && error_of(best, period) > 0; ++divider) {
    for (const std::int64_t prescaler : timer.prescalers) {
      const TimerSetting setting = nearest(board, timer, period, prescaler, divider);
      best = error_of(setting, period) < error_of(best, period) * (1 - 1e-6) ? setting : best;
      if (setting.counts < timer.top / 64) {
        break;
      }
    }
  }
  return cycles >= fewest_cycles && error_of(best, period) < most_error ? std::optional(best)
                                                                        : std::nullopt;
}

std::optional<TimerSetting> pwm_for(const Board& board, const Timer& timer, double period,
                                    std::int64_t steps) {
  const double longest = seconds_a_count(board, timer) * static_cast<double>(timer.top) *
                         static_cast<double>(timer.prescalers.back());
  period /= std::ceil(period / longest);

  const auto rank = [&](std::int64_t prescaler) {
    const TimerSetting setting = nearest(board, timer, period, prescaler, 1);
    const double error = error_of(setting, period);
    // A timer with a fixed top has to give one whole pulse in a period at least.
    if (timer.is_fixed) {
      return std::tuple(error > 0 && setting.period > period, false, false, error);
    }
    return std::tuple(setting.counts < steps, error > 0, setting.counts % steps != 0, error);
  };
  std::vector<std::int64_t> fitting = timer.prescalers;
  std::erase_if(fitting, [&](std::int64_t prescaler) {
    const TimerSetting setting = nearest(board, timer, period, prescaler, 1);
    return !timer.is_fixed && (setting.counts < 2 || error_of(setting, period) > 0.02);
  });
  if (fitting.empty()) {
    return std::nullopt;
  }
  return nearest(board, timer, period, std::ranges::min(fitting, {}, rank), 1);
}

}  // namespace trimtab::deploy
