#include "deploy/emulator/avr_timer.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "avr_ioport.h"

namespace trimtab::deploy {

namespace {

constexpr int falling_edges = 6;
constexpr int rising_edges = 7;

int prescaler_of(char timer, int clock_select) {
  constexpr std::array usual{0, 1, 8, 64, 256, 1024, 0, 0};
  constexpr std::array of_timer_2{0, 1, 8, 32, 64, 128, 256, 1024};
  return (timer == '2' ? of_timer_2 : usual)[clock_select % 8];
}

avr_regbit_t bit_of(avr_io_addr_t address, unsigned bit) {
  avr_regbit_t result{};
  result.reg = address;
  result.bit = bit;
  result.mask = 1;
  return result;
}

}  // namespace

AvrTimer::AvrTimer(AvrCore& core, avr_timer_t& registers,
                   std::function<void(AvrCore::Cycle)> changed)
    : core_(core),
      registers_(registers),
      changed_(std::move(changed)),
      alarm_(core,
             [this](AvrCore::Cycle) {
               catch_up();
               set_alarm();
             }),
      greatest_(registers.r_tcnth != 0 ? 0xFFFF : 0xFF) {
  // The library leaves out the mode bits of the ATmega32's timer 0.
  if (registers.wgm[0].reg == 0 && registers.comp[0].r_ocr != 0) {
    registers.wgm[0] = bit_of(registers.cs[0].reg, 6);
    registers.wgm[1] = bit_of(registers.cs[0].reg, 3);
  }
  take_registers();
  take_pins();
  configure();
}

void AvrTimer::take_registers() {
  for (const avr_regbit_t& control :
       {registers_.wgm[0], registers_.wgm[2], registers_.cs[0], registers_.as2}) {
    on_write(control.reg, [this] { configure(); });
  }
  on_write(registers_.r_tcnt, [this] { count_ = word(registers_.r_tcnt, registers_.r_tcnth); });
  on_write(registers_.r_icr, [this] { capture_ = word(registers_.r_icr, registers_.r_icrh); });
  for (int index = 0; index < AVR_TIMER_COMP_COUNT; ++index) {
    on_write(registers_.comp[index].r_ocr, [this, index] {
      Comparator& own = comparators_[index];
      own.written = word(registers_.comp[index].r_ocr, registers_.comp[index].r_ocrh);
      own.active = is_pwm() && clock_select_ != 0 ? own.active : own.written;
    });
  }

  core_.on_read(registers_.r_tcnt, [this] {
    catch_up();
    if (registers_.r_tcnth != 0) {
      core_[registers_.r_tcnth] = count_ >> 8;
    }
    return static_cast<std::uint8_t>(count_);
  });
}

void AvrTimer::take_pins() {
  const auto on_edge = [this](avr_regbit_t pin, const std::function<void(bool rises)>& take) {
    avr_ioport_getirq_t request{.bit = pin};
    if (pin.reg != 0 && avr_ioctl(core_.get(), AVR_IOCTL_IOPORT_GETIRQ_REGBIT, &request) > 0) {
      core_.on_signal(request.irq[0], [take, signal = request.irq[0]](std::uint32_t level) {
        if ((level != 0) != (signal->value != 0)) {
          take(level != 0);
        }
      });
    }
  };

  on_edge(registers_.ext_clock_pin, [this](bool rises) {
    if (clock_select_ == (rises ? rising_edges : falling_edges)) {
      counted_at_ = core_.now();
      count_once();
    }
  });

  // This keeps the library's own capture out of the way.
  registers_.mode.top = avr_timer_wgm_reg_icr;
  on_edge(registers_.icp, [this](bool rises) {
    if (mode_.top != Top::capture && rises == (core_.field(registers_.ices) != 0)) {
      catch_up();
      capture_ = count_;
      core_[registers_.r_icr] = count_ & 0xFF;
      core_[registers_.r_icrh] = count_ >> 8;
      avr_raise_interrupt(core_.get(), &registers_.icr);
    }
  });
}

void AvrTimer::on_write(avr_io_addr_t address, const std::function<void()>& write) {
  core_.on_write(address, [this, address, write](std::uint8_t value) {
    catch_up();
    core_[address] = value;
    write();
    set_alarm();
    changed_(core_.now());
  });
}

int AvrTimer::word(avr_io_addr_t low, avr_io_addr_t high) const {
  return core_[low] | (high != 0 ? core_[high] << 8 : 0);
}

void AvrTimer::configure() {
  using enum Wave;
  constexpr Top compare = Top::compare;
  constexpr Top capture = Top::capture;
  static const std::array<Mode, 8> narrow{{{normal, {}, 0xFF},
                                           {phase_correct, {}, 0xFF},
                                           {cleared, compare},
                                           {fast, {}, 0xFF},
                                           {normal, {}, 0xFF},
                                           {phase_correct, compare},
                                           {normal, {}, 0xFF},
                                           {fast, compare}}};
  static const std::array<Mode, 16> wide{{{normal, {}, 0xFFFF},
                                          {phase_correct, {}, 0xFF},
                                          {phase_correct, {}, 0x1FF},
                                          {phase_correct, {}, 0x3FF},
                                          {cleared, compare},
                                          {fast, {}, 0xFF},
                                          {fast, {}, 0x1FF},
                                          {fast, {}, 0x3FF},
                                          {frequency_correct, capture},
                                          {frequency_correct, compare},
                                          {phase_correct, capture},
                                          {phase_correct, compare},
                                          {cleared, capture},
                                          {normal, {}, 0xFFFF},
                                          {fast, capture},
                                          {fast, compare}}};

  const int number = avr_regbit_get_array(core_.get(), registers_.wgm, std::size(registers_.wgm));
  mode_ = greatest_ == 0xFF ? narrow[number % narrow.size()] : wide[number];
  upwards_ = upwards_ || !turns();
  clock_select_ = avr_regbit_get_array(core_.get(), registers_.cs, std::size(registers_.cs));
  prescaler_ = prescaler_of(registers_.name, clock_select_);
  // The prescaler runs freely.
  counted_at_ = core_.now() - (core_.now() % std::max(prescaler_, 1));

  if (core_.field(registers_.as2) != 0) {
    core_.halt(fmt::format("clocks timer {} from a watch crystal, which the virtual board lacks",
                           registers_.name));
  }
}

int AvrTimer::top() const {
  if (mode_.top == Top::constant) {
    return mode_.constant;
  }
  return mode_.top == Top::compare ? comparators_[0].active : capture_;
}

/// How many counts pass before the count has a value at which something happens.
int AvrTimer::quiet_counts() const {
  int least = upwards_ ? greatest_ - count_ : count_;
  for (const int value :
       {0, top(), comparators_[0].active, comparators_[1].active, comparators_[2].active}) {
    const int distance = upwards_ ? value - count_ : count_ - value;
    least = distance >= 0 ? std::min(least, distance) : least;
  }
  return least;
}

void AvrTimer::catch_up() {
  while (prescaler_ != 0 && counted_at_ + prescaler_ <= core_.now()) {
    const auto counts = static_cast<int>(
        std::min<AvrCore::Cycle>(quiet_counts(), (core_.now() - counted_at_) / prescaler_));
    counted_at_ += static_cast<AvrCore::Cycle>(std::max(counts, 1)) * prescaler_;
    if (counts == 0) {
      count_once();
    } else {
      count_ += upwards_ ? counts : -counts;
    }
  }
}

void AvrTimer::set_alarm() {
  if (prescaler_ == 0) {
    alarm_.cancel();
  } else {
    alarm_.set(counted_at_ + (static_cast<AvrCore::Cycle>(quiet_counts() + 1) * prescaler_));
  }
}

/// All that a value of the count causes happens as the count leaves it.
void AvrTimer::count_once() {
  if (count_ == top() && mode_.top == Top::capture) {
    avr_raise_interrupt(core_.get(), &registers_.icr);
  }
  if (turns()) {
    count_up_and_down();
  } else {
    count_up_and_wrap();
  }
  changed_(counted_at_);
}

void AvrTimer::count_up_and_wrap() {
  compare();
  const bool is_at_top = count_ == top();
  if (count_ == greatest_ || (is_at_top && is_pwm())) {
    avr_raise_interrupt(core_.get(), &registers_.overflow);
  }
  count_ = is_at_top ? 0 : (count_ + 1) & greatest_;
  if (count_ == 0 && is_pwm()) {
    begin_period();
  }
}

void AvrTimer::count_up_and_down() {
  if (count_ == 0) {
    if (!upwards_) {
      avr_raise_interrupt(core_.get(), &registers_.overflow);
    }
    upwards_ = true;
    if (mode_.wave == Wave::frequency_correct || top() == 0) {
      begin_period();
    }
  } else if (count_ == top() && upwards_) {
    upwards_ = false;
    if (mode_.wave == Wave::phase_correct) {
      begin_period();
    }
  }
  compare();
  count_ = top() == 0 ? 0 : (count_ + (upwards_ ? 1 : -1)) & greatest_;
}

void AvrTimer::begin_period() {
  for (int index = 0; index < AVR_TIMER_COMP_COUNT; ++index) {
    comparators_[index].active = comparators_[index].written;
    set_output(index, comparators_[index].active >= count_);
  }
}

void AvrTimer::compare() {
  for (int index = 0; index < AVR_TIMER_COMP_COUNT; ++index) {
    Comparator& own = comparators_[index];
    if (registers_.comp[index].r_ocr == 0 || own.active != count_) {
      continue;
    }
    avr_raise_interrupt(core_.get(), &registers_.comp[index].interrupt);
    const int action = core_.field(registers_.comp[index].com);
    if (toggles(index)) {
      own.level = !own.level;
    } else if (is_pwm()) {
      set_output(index, !upwards_);
    } else if (action >= avr_timer_com_clear) {
      own.level = action == avr_timer_com_set;
    }
  }
}

void AvrTimer::set_output(int index, bool on) {
  const int action = core_.field(registers_.comp[index].com);
  if (action >= avr_timer_com_clear) {
    comparators_[index].level = on == (action == avr_timer_com_clear);
  }
}

bool AvrTimer::toggles(int index) const {
  return core_.field(registers_.comp[index].com) == avr_timer_com_toggle &&
         (!is_pwm() || (index == 0 && mode_.top != Top::constant));
}

std::optional<bool> AvrTimer::level_at(avr_io_addr_t port, int bit) const {
  for (int index = 0; index < AVR_TIMER_COMP_COUNT; ++index) {
    const avr_timer_comp_t& output = registers_.comp[index];
    if (output.com_pin.reg == port && output.com_pin.bit == bit &&
        (core_.field(output.com) >= avr_timer_com_clear || toggles(index))) {
      return comparators_[index].level;
    }
  }
  return std::nullopt;
}

}  // namespace trimtab::deploy
