#include "deploy/emulator/avr_adc.hpp"

#include <algorithm>
#include <cmath>

#include "avr_extint.h"
#include "avr_timer.h"

namespace trimtab::deploy {

namespace {

// Bits of ADCSRA.
constexpr std::uint8_t enabled = 0x80;
constexpr std::uint8_t busy = 0x40;
constexpr std::uint8_t triggered = 0x20;
constexpr std::uint8_t finished = 0x10;
constexpr std::uint8_t clock_bits = 0x07;

constexpr int free_running = 0;
/// Chips with no ADCSRB choose the trigger in the top bits of SFIOR.
constexpr avr_io_addr_t special_functions = 0x50;

}  // namespace

AvrAdc::AvrAdc(AvrCore& core, avr_adc_t& registers, double supply)
    : core_(core),
      registers_(registers),
      supply_(supply),
      alarm_(core, [this](AvrCore::Cycle) { finish(); }) {
  core.on_write(registers.r_adcsra, [this](std::uint8_t value) { write_control(value); });
  core.on_write(registers.r_adcsrb,
                [this](std::uint8_t value) { core_[registers_.r_adcsrb] = value; });
  core.on_read(registers.r_adcl, [this] {
    is_held_ = true;
    return static_cast<std::uint8_t>(aligned(result_));
  });
  core.on_read(registers.r_adch, [this] {
    is_held_ = false;
    return static_cast<std::uint8_t>(aligned(result_) >> 8);
  });
  take_triggers();
}

void AvrAdc::take_triggers() {
  const auto take = [this](avr_int_vector_t& vector, int source) {
    core_.on_signal(vector.irq + AVR_INT_IRQ_PENDING, [this, source](std::uint32_t raised) {
      if (raised != 0) {
        trigger(source);
      }
    });
  };
  for (avr_extint_t* lines : core_.units<avr_extint_t>("extint")) {
    take(lines->eint[0].vector, 2);
  }
  for (avr_timer_t* timer : core_.units<avr_timer_t>("timer")) {
    if (timer->name == '0') {
      take(timer->comp[0].interrupt, 3);
      take(timer->overflow, 4);
    } else if (timer->name == '1') {
      take(timer->comp[1].interrupt, 5);
      take(timer->overflow, 6);
      take(timer->icr, 7);
    }
  }
}

void AvrAdc::write_control(std::uint8_t value) {
  std::uint8_t& control = core_[registers_.r_adcsra];
  control = (value & ~(busy | finished)) | (control & (busy | finished));
  if ((value & finished) != 0) {
    avr_clear_interrupt(core_.get(), &registers_.adc);
  } else if ((control & finished) != 0) {
    avr_raise_interrupt(core_.get(), &registers_.adc);
  }

  if ((value & enabled) == 0) {
    alarm_.cancel();
    control &= ~busy;
    is_first_ = true;
  } else if ((value & busy) != 0) {
    start();
  }
}

void AvrAdc::trigger(int source) {
  const int chosen =
      registers_.r_adcsrb != 0 ? core_[registers_.r_adcsrb] & 7 : core_[special_functions] >> 5;
  const std::uint8_t control = core_[registers_.r_adcsra];
  if (source == chosen && (control & enabled) != 0 && (control & triggered) != 0) {
    start();
  }
}

void AvrAdc::start() {
  std::uint8_t& control = core_[registers_.r_adcsra];
  if ((control & busy) != 0) {
    return;
  }
  control |= busy;
  converting_ = sample();
  const int clocks = is_first_ ? 25 : 13;
  is_first_ = false;
  alarm_.set(core_.now() + (clocks << std::max(control & clock_bits, 1)));
}

void AvrAdc::finish() {
  result_ = is_held_ ? result_ : converting_;
  core_[registers_.r_adcsra] &= ~busy;
  avr_raise_interrupt(core_.get(), &registers_.adc);
  trigger(free_running);
}

int AvrAdc::sample() {
  constexpr int levels = 1024;
  const std::uint8_t choice = core_[registers_.r_admux];
  const avr_adc_mux_t input = registers_.muxmode[choice & 0x1F];
  if (input.kind != ADC_MUX_SINGLE && input.kind != ADC_MUX_REF) {
    core_.halt("chooses an input of the ADC that the virtual board lacks");
    return 0;
  }

  const int millivolts = registers_.ref_values[choice >> 6];
  const double reference = millivolts > ADC_VREF_AVCC ? millivolts / 1000.0 : supply_;
  const double voltage = input.kind == ADC_MUX_REF ? input.src / 1000.0 : volts(input.src);
  const double code = std::floor((voltage / reference * levels) + 0.5);
  return code > 0 ? static_cast<int>(std::min<double>(code, levels - 1)) : 0;
}

int AvrAdc::aligned(int code) const {
  return core_.field(registers_.adlar) != 0 ? code << 6 : code;
}

}  // namespace trimtab::deploy
