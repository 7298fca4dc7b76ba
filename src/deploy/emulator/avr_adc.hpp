// An ATmega's ADC as its data sheet has it. That of libsimavr 1.6 takes whole millivolts, samples
// only when the result is read, and cannot be started by a timer.
#pragma once

#include "avr_adc.h"
#include "deploy/emulator/avr_core.hpp"

namespace trimtab::deploy {

class AvrAdc {
public:
  /// AVCC and AREF both have the `supply` voltage.
  AvrAdc(AvrCore& core, avr_adc_t& registers, double supply);

  std::function<double(int channel)> volts = [](int) { return 0.0; };

private:
  void take_triggers();
  void write_control(std::uint8_t value);
  void trigger(int source);
  void start();
  void finish();
  [[nodiscard]] int sample();
  [[nodiscard]] int aligned(int code) const;

  AvrCore& core_;
  avr_adc_t& registers_;
  double supply_;
  AvrCore::Alarm alarm_;
  bool is_first_ = true;
  int converting_ = 0;
  int result_ = 0;
  /// Reading the low byte holds the result until the high byte is read.
  bool is_held_ = false;
};

}  // namespace trimtab::deploy
