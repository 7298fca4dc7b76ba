// An ATmega's timer, count by count as its data sheet has it. libsimavr 1.6 has no phase-correct
// modes and no buffered compare registers, and misses new compare values in several other modes.
#pragma once

#include <array>
#include <optional>

#include "avr_timer.h"
#include "deploy/emulator/avr_core.hpp"

namespace trimtab::deploy {

class AvrTimer {
public:
  /// `changed` is told of each cycle at which an output may have changed.
  AvrTimer(AvrCore& core, avr_timer_t& registers, std::function<void(AvrCore::Cycle)> changed);

  /// The level that it puts on a bit of a PORT register's pins, if it has taken that one over.
  [[nodiscard]] std::optional<bool> level_at(avr_io_addr_t port, int bit) const;

private:
  enum class Wave : std::uint8_t { normal, cleared, fast, phase_correct, frequency_correct };
  enum class Top : std::uint8_t { constant, compare, capture };

  struct Mode {
    Wave wave = Wave::normal;
    Top top = Top::constant;
    int constant = 0;
  };

  struct Comparator {
    int written = 0;
    int active = 0;
    bool level = false;
  };

  void take_registers();
  void take_pins();
  /// The count is brought up to date before `write`, and the alarm after it.
  void on_write(avr_io_addr_t address, const std::function<void()>& write);
  [[nodiscard]] int word(avr_io_addr_t low, avr_io_addr_t high) const;
  void configure();

  [[nodiscard]] bool is_pwm() const { return mode_.wave >= Wave::fast; }
  [[nodiscard]] bool turns() const { return mode_.wave >= Wave::phase_correct; }
  [[nodiscard]] int top() const;
  [[nodiscard]] int quiet_counts() const;
  void catch_up();
  void set_alarm();

  void count_once();
  void count_up_and_wrap();
  void count_up_and_down();
  void begin_period();
  void compare();
  /// Of PWM. `on` is the level that a non-inverted output would have.
  void set_output(int index, bool on);
  [[nodiscard]] bool toggles(int index) const;

  AvrCore& core_;
  avr_timer_t& registers_;
  std::function<void(AvrCore::Cycle)> changed_;
  AvrCore::Alarm alarm_;
  int greatest_;

  Mode mode_;
  int clock_select_ = 0;
  /// Cycles in a count, or 0 if the processor's clock does not drive it.
  int prescaler_ = 0;
  AvrCore::Cycle counted_at_ = 0;
  int count_ = 0;
  bool upwards_ = true;
  int capture_ = 0;
  std::array<Comparator, AVR_TIMER_COMP_COUNT> comparators_{};
};

}  // namespace trimtab::deploy
