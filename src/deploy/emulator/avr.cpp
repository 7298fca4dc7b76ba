#include "deploy/emulator/avr.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "avr_eeprom.h"
#include "avr_extint.h"
#include "avr_ioport.h"
#include "avr_spi.h"
#include "avr_uart.h"
#include "base/diagnostic.hpp"
#include "deploy/emulator/avr_adc.hpp"
#include "deploy/emulator/avr_timer.hpp"
#include "sim_core.h"

namespace trimtab::deploy {

class Avr::Chip {
public:
  Chip(const std::string& name, double hertz, double volts, Elf elf)
      : program(std::move(elf)),
        core(name),
        ports_(core.units<avr_ioport_t>("port")),
        spi_alarm_(core, [this](Cycle) { finish_spi(); }) {
    avr_->frequency = static_cast<std::uint32_t>(hertz);
    load(name);
    for (avr_timer_t* timer : core.units<avr_timer_t>("timer")) {
      timers_.emplace_back(core, *timer, [this](Cycle when) { update_pins(when); });
    }
    for (avr_adc_t* registers : core.units<avr_adc_t>("adc")) {
      adc.emplace(core, *registers, volts);
    }
    take_flags();
    take_ports();
    take_serial();
    take_spi();
  }

  bool run(Cycle until, std::uint32_t stop) {
    while (avr_->cycle < until) {
      const avr_flashaddr_t from = avr_->pc;
      advance(until);
      // One comparison finds both a jump to zero and one past the code.
      if (avr_->pc - 1 >= code_end_ - 1 || avr_->state == cpu_Crashed) {
        fail_at(from);
      }
      if (avr_->pc == stop) {
        return true;
      }
    }
    check_health();
    return false;
  }

  [[nodiscard]] avr_ioport_t* port_of(Pin pin) const {
    const auto found = std::ranges::find(ports_, pin.port, &avr_ioport_t::name);
    return found == ports_.end() ? nullptr : *found;
  }

  struct Watch {
    const avr_ioport_t* port = nullptr;
    int bit = 0;
    std::function<void(Cycle, bool)> changed;
    bool level = false;
  };

  Elf program;
  AvrCore core;
  std::optional<AvrAdc> adc;
  std::vector<Watch> watches;
  avr_uart_t* serial = nullptr;
  bool is_serial_full = false;
  std::function<void(std::uint8_t)> on_serial = [](std::uint8_t) {};
  std::function<std::uint8_t(std::uint8_t)> on_spi = [](std::uint8_t) { return 0; };

private:
  void load(const std::string& name) {
    program.require_chip(name);
    for (Elf::Segment& segment : program.segments) {
      const std::size_t end = segment.address + segment.bytes.size();
      auto* bytes = reinterpret_cast<std::uint8_t*>(segment.bytes.data());
      if (end <= avr_->flashend + 1) {
        std::copy_n(bytes, segment.bytes.size(), avr_->flash + segment.address);
        code_end_ = std::max<std::uint32_t>(code_end_, end);
      } else if (segment.address >= avr_eeprom_offset &&
                 end <= avr_eeprom_offset + avr_->e2end + 1) {
        avr_eeprom_desc_t contents{bytes, static_cast<std::uint16_t>(segment.address),
                                   static_cast<std::uint32_t>(segment.bytes.size())};
        avr_ioctl(avr_, AVR_IOCTL_EEPROM_SET, &contents);
      } else if (segment.address < 2 * avr_eeprom_offset - avr_ram_offset) {
        base::fail("invalid-firmware", fmt::format("{} does not fit the {}", program.path, name));
      }
    }
    if (std::ranges::count(program.segments, 0U, &Elf::Segment::address) == 0) {
      base::fail("invalid-firmware", program.path + " has no code at the reset vector");
    }
    const Elf::Symbol* end = program.find("__stop_program");
    program_end_ = end != nullptr ? end->address : UINT32_MAX;
  }

  /// Writing a one clears a flag, and a flag that is still up fires as soon as it is enabled. The
  /// library does neither for these interrupts.
  void take_flags() {
    std::vector<avr_int_vector_t*> vectors;
    for (avr_timer_t* timer : core.units<avr_timer_t>("timer")) {
      vectors.insert(vectors.end(), {&timer->overflow, &timer->icr, &timer->comp[0].interrupt,
                                     &timer->comp[1].interrupt, &timer->comp[2].interrupt});
    }
    for (avr_extint_t* lines : core.units<avr_extint_t>("extint")) {
      for (auto& line : lines->eint) {
        vectors.push_back(&line.vector);
        // Otherwise a low pin is polled in every cycle, even with its interrupt off.
        line.strict_lvl_trig = 0;
      }
    }
    std::ranges::transform(ports_, std::back_inserter(vectors),
                           [](avr_ioport_t* port) { return &port->pcint; });

    for (const avr_int_vector_t* vector : vectors) {
      core.on_write(vector->raised.reg, [=, this, address = vector->raised.reg](std::uint8_t ones) {
        clear_flags(vectors, address, ones);
      });
      core.on_write(vector->enable.reg, [=, this, address = vector->enable.reg](std::uint8_t bits) {
        core[address] = bits;
        fire_flags(vectors);
      });
    }
  }

  void clear_flags(const std::vector<avr_int_vector_t*>& vectors, int address, int ones) const {
    for (avr_int_vector_t* vector : vectors) {
      if (vector->raised.reg == address && (ones >> vector->raised.bit & 1) != 0) {
        avr_clear_interrupt(avr_, vector);
      }
    }
  }

  void fire_flags(const std::vector<avr_int_vector_t*>& vectors) const {
    for (avr_int_vector_t* vector : vectors) {
      if (core.field(vector->raised) != 0 && core.field(vector->enable) != 0) {
        avr_raise_interrupt(avr_, vector);
      }
    }
  }

  void take_ports() {
    for (avr_ioport_t* port : ports_) {
      for (const avr_io_addr_t address : {port->r_port, port->r_ddr}) {
        core.on_signal(avr_iomem_getirq(avr_, address, nullptr, AVR_IOMEM_IRQ_ALL),
                       [this](std::uint32_t) { update_pins(core.now()); });
      }
    }
  }

  void update_pins(Cycle when) {
    // Timers report their edges a few cycles late, and so not always in order.
    pins_updated_ = std::max(pins_updated_, when);
    for (Watch& watch : watches) {
      bool level = (core[watch.port->r_port] >> watch.bit & 1) != 0;
      for (const AvrTimer& timer : timers_) {
        const bool is_driven = (core[watch.port->r_ddr] >> watch.bit & 1) != 0;
        level = is_driven ? timer.level_at(watch.port->r_port, watch.bit).value_or(level) : level;
      }
      if (level != watch.level) {
        watch.level = level;
        watch.changed(pins_updated_, level);
      }
    }
  }

  void take_serial() {
    for (avr_uart_t* port : core.units<avr_uart_t>("uart")) {
      // It would print what is sent, and sleep while the program polls.
      port->flags = 0;
      serial = port;
    }
    if (serial != nullptr) {
      core.on_signal(serial->io.irq + UART_IRQ_OUTPUT,
                     [this](std::uint32_t byte) { on_serial(byte); });
      core.on_signal(serial->io.irq + UART_IRQ_OUT_XOFF,
                     [this](std::uint32_t full) { is_serial_full = full != 0; });
    }
  }

  /// The library takes 100 us for a byte at any clock.
  void take_spi() {
    for (avr_spi_t* unit : core.units<avr_spi_t>("spi")) {
      spi_ = unit;
      core.on_write(unit->r_spdr, [this](std::uint8_t byte) {
        constexpr std::array cycles_a_bit{4, 16, 64, 128};
        spi_byte_ = byte;
        avr_regbit_clear(avr_, spi_->spi.raised);
        spi_alarm_.set(core.now() +
                       (8 * cycles_a_bit[core[spi_->r_spcr] & 3] >> (core[spi_->r_spsr] & 1)));
      });
    }
  }

  void finish_spi() {
    if (core.field(spi_->spe) != 0 && core.field(spi_->mstr) != 0) {
      avr_raise_irq(spi_->io.irq + SPI_IRQ_INPUT, on_spi(spi_byte_));
    }
  }

  void advance(Cycle until) {
    constexpr int cycles_to_enter_interrupt = 4;
    if (avr_->state == cpu_Running) {
      avr_->pc = avr_run_one(avr_);
    }
    const Cycle quiet = avr_cycle_timer_process(avr_);
    if (avr_->state == cpu_Sleeping) {
      avr_->cycle = std::max(avr_->cycle, std::min(avr_->cycle + quiet, until));
    } else if (avr_->interrupt_state != 0 && avr_->state == cpu_Running) {
      const avr_flashaddr_t before = avr_->pc;
      avr_service_interrupts(avr_);
      if (avr_->pc != before) {
        avr_->cycle += cycles_to_enter_interrupt;
        last_vector_ = avr_->pc / avr_->vector_size;
      }
    }
  }

  [[nodiscard]] bool can_wake() const {
    const auto vectors = std::span(avr_->interrupts.vector, avr_->interrupts.vector_count);
    return avr_->sreg[S_I] != 0 && std::ranges::any_of(vectors, [&](avr_int_vector_t* vector) {
             return core.field(vector->enable) != 0;
           });
  }

  [[nodiscard]] int stack_pointer() const { return core[R_SPL] | (core[R_SPH] << 8); }

  void check_health() const {
    // The library's watchdog resets the chip by taking over `run`.
    if (avr_->run != avr_callback_run_raw) {
      fail("is reset by its watchdog", avr_->pc);
    }
    if (avr_->state == cpu_Sleeping && !can_wake()) {
      fail("sleeps with no interrupt that can wake it", avr_->pc - 2);
    }
    if (avr_->pc == program_end_) {
      fail("has ended, since main returned or exit was called", avr_->pc);
    }
    if (stack_pointer() < avr_->ioend) {
      fail("has run out of stack", avr_->pc);
    }
  }

  [[noreturn]] void fail_at(avr_flashaddr_t from) const {
    const Elf::Symbol* catch_all = program.find("__bad_interrupt");
    if (!core.trouble().empty()) {
      fail(core.trouble(), from);
    }
    if (avr_->pc == 0 && catch_all != nullptr && from == catch_all->address) {
      fail(fmt::format("has no handler for interrupt {}, and so starts again", last_vector_), from);
    }
    fail(avr_->pc == 0 ? "jumps to address 0, and so starts again"
                       : fmt::format("jumps to {:#06x}, where there is no code", avr_->pc),
         from);
  }

  [[noreturn]] void fail(const std::string& what, avr_flashaddr_t place) const {
    base::Diagnostic diagnostic{"firmware-fault", fmt::format("{} {}", program.path, what)};
    diagnostic.notes.push_back(
        {fmt::format("after {:.6g} s, at {}", static_cast<double>(avr_->cycle) / avr_->frequency,
                     program.describe_place(place))});
    if (stack_pointer() < avr_->ioend + program.ram_bytes || stack_pointer() > avr_->ramend) {
      diagnostic.notes.push_back({"the stack has left its part of RAM"});
    }
    throw base::Error(std::move(diagnostic), base::Fault::run);
  }

  avr_t* avr_ = core.get();
  std::vector<avr_ioport_t*> ports_;
  std::list<AvrTimer> timers_;
  Cycle pins_updated_ = 0;
  avr_spi_t* spi_ = nullptr;
  AvrCore::Alarm spi_alarm_;
  std::uint8_t spi_byte_ = 0;
  std::uint32_t code_end_ = 0;
  std::uint32_t program_end_ = 0;
  int last_vector_ = 0;
};

std::optional<Avr::Pin> Avr::pin_named(const std::string& name) {
  const bool is_pin = name.size() == 3 && name[0] == 'P' && name[2] >= '0' && name[2] <= '7';
  return is_pin ? std::optional(Pin{name[1], name[2] - '0'}) : std::nullopt;
}

Avr::Avr(const std::string& chip, double hertz, double volts, Elf program)
    : chip_(std::make_unique<Chip>(chip, hertz, volts, std::move(program))) {}

Avr::~Avr() = default;

Avr::Cycle Avr::cycle() const {
  return chip_->core.now();
}

const Elf& Avr::program() const {
  return chip_->program;
}

bool Avr::run(Cycle until, std::optional<std::uint32_t> stop) {
  return chip_->run(until, stop.value_or(UINT32_MAX));
}

std::span<std::uint8_t> Avr::memory() {
  return {chip_->core.get()->data, chip_->core.get()->ramend + 1U};
}

bool Avr::has(Pin pin) const {
  return chip_->port_of(pin) != nullptr;
}

void Avr::drive(Pin pin, bool high) {
  avr_ioport_t& port = *chip_->port_of(pin);
  const int mask = 1 << pin.bit;
  // From now on the level outweighs the chip's pull-up.
  port.external.pull_mask |= mask;
  port.external.pull_value = (port.external.pull_value & ~mask) | (high ? mask : 0);
  if (!is_output(pin)) {
    avr_raise_irq(port.io.irq + pin.bit, high ? 1 : 0);
  }
}

void Avr::watch(Pin pin, std::function<void(Cycle, bool)> changed) {
  chip_->watches.push_back({chip_->port_of(pin), pin.bit, std::move(changed)});
}

bool Avr::is_output(Pin pin) const {
  return (chip_->core[chip_->port_of(pin)->r_ddr] >> pin.bit & 1) != 0;
}

void Avr::feed_adc(std::function<double(int)> volts) {
  if (chip_->adc) {
    chip_->adc->volts = std::move(volts);
  }
}

bool Avr::send_serial(std::uint8_t byte) {
  if (chip_->serial == nullptr || chip_->is_serial_full) {
    return false;
  }
  avr_raise_irq(chip_->serial->io.irq + UART_IRQ_INPUT, byte);
  return true;
}

void Avr::watch_serial(std::function<void(std::uint8_t)> sent) {
  chip_->on_serial = std::move(sent);
}

void Avr::answer_spi(std::function<std::uint8_t(std::uint8_t)> exchange) {
  chip_->on_spi = std::move(exchange);
}

}  // namespace trimtab::deploy
