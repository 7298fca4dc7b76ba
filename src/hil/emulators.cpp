#include "hil/emulators.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

namespace trimtab::hil {

Encoder::Encoder(std::int64_t lines, double angle, Ticks least_gap)
    : per_turn_(4 * lines), least_gap_(least_gap), count_(count_at(angle)), target_(count_) {}

std::int64_t Encoder::count_at(double angle) const {
  const double step = 2 * std::numbers::pi / static_cast<double>(per_turn_);
  return static_cast<std::int64_t>(std::clamp(std::floor((angle / step) + 0.5), -0x1p53, 0x1p53));
}

void Encoder::move_to(double angle, Ticks begin, Ticks end) {
  target_ = count_at(angle);
  begin_ = begin;
  span_ = std::max<Ticks>(end - begin, 0);
  planned_ = std::abs(target_ - count_);
  given_ = 0;
}

/// Each edge lies in the middle of its share, so at a steady speed the gap between two steps is
/// like any other.
std::optional<Ticks> Encoder::next_edge() const {
  if (count_ == target_) {
    return std::nullopt;
  }
  const double share = (static_cast<double>(given_) + 0.5) / static_cast<double>(planned_);
  const Ticks even = begin_ + std::llround(share * static_cast<double>(span_));
  return last_edge_ ? std::max(even, *last_edge_ + least_gap_) : even;
}

Encoder::Lines Encoder::take_edge() {
  if (const auto due = next_edge()) {
    last_edge_ = due;
    count_ += target_ > count_ ? 1 : -1;
    ++given_;
  }
  return lines();
}

Encoder::Lines Encoder::lines() const {
  const std::int64_t phase = count_ & 3;
  return {.a = phase == 1 || phase == 2, .b = phase >= 2, .index = count_ % per_turn_ == 0};
}

Ticks PwmReceiver::high_until(Ticks time) const {
  return high_ + (level_ ? time - changed_at_ : 0);
}

void PwmReceiver::set(bool level, Ticks time) {
  if (level == level_) {
    return;
  }
  high_ = high_until(time);
  changed_at_ = time;
  level_ = level;

  if (level) {
    period_ = time - rose_at_.value_or(time);
    width_ = high_ - std::exchange(high_at_rise_, high_);
    rose_at_ = time;
  }
}

double PwmReceiver::latch(Ticks time) {
  const Ticks length = time - std::exchange(latched_at_, time);
  const Ticks high = high_until(time) - std::exchange(high_at_latch_, high_until(time));
  return length > 0 ? static_cast<double>(high) / static_cast<double>(length) : duty(time);
}

double PwmReceiver::duty(Ticks time) const {
  if (period_ == 0 || time - changed_at_ >= 2 * period_) {
    return level_ ? 1 : 0;
  }
  return static_cast<double>(width_) / static_cast<double>(period_);
}

void SyncedPwmReceiver::finish_by(Ticks time) {
  if (ends_at_ && *ends_at_ <= time) {
    finished_ = counter_.latch(*ends_at_);
    ends_at_.reset();
  }
}

void SyncedPwmReceiver::set(bool level, Ticks time) {
  finish_by(time);
  counter_.set(level, time);
}

void SyncedPwmReceiver::set_sync(bool level, Ticks time) {
  finish_by(time);
  if (std::exchange(sync_, level) && !level) {
    counter_.latch(time);
    ends_at_ = time + period_;
  }
}

std::optional<double> SyncedPwmReceiver::take(Ticks time) {
  finish_by(time);
  return std::exchange(finished_, std::nullopt);
}

std::int64_t Converter::code_of(double value) const {
  const double levels = std::ldexp(1.0, bits);
  const double code = std::floor(((value - low) / ((high - low) / levels)) + 0.5);
  return static_cast<std::int64_t>(std::clamp(code, 0.0, levels - 1));
}

double Converter::value_of(std::int64_t code) const {
  return low + (static_cast<double>(code) * std::ldexp(high - low, -bits));
}

double Converter::volts_of(double value, double reference) const {
  return reference * std::clamp((value - low) / (high - low), 0.0, 1.0);
}

bool DigitalLine::level_of(double value) {
  on_ = value > on_above_ || (on_ && value >= off_below_);
  return on_ != active_low_;
}

}  // namespace trimtab::hil
