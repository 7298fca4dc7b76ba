// What our own models of an AVR's units need of libsimavr.
#pragma once

#include <cstdint>
#include <functional>
#include <list>
#include <string>
#include <string_view>
#include <vector>

#include "sim_avr.h"

namespace trimtab::deploy {

class AvrCore {
public:
  using Cycle = avr_cycle_count_t;

  /// Runs a function at a cycle, which it gets.
  class Alarm {
  public:
    Alarm(AvrCore& core, std::function<void(Cycle)> ring) : core_(core), ring_(std::move(ring)) {}
    Alarm(const Alarm&) = delete;
    Alarm& operator=(const Alarm&) = delete;

    void set(Cycle when);
    void cancel();

  private:
    static Cycle on_cycle(avr_t* avr, Cycle when, void* alarm);

    AvrCore& core_;
    std::function<void(Cycle)> ring_;
    Cycle when_ = 0;
  };

  /// Throws `base::Error` if libsimavr lacks the chip.
  explicit AvrCore(const std::string& chip);
  ~AvrCore();
  AvrCore(const AvrCore&) = delete;
  AvrCore& operator=(const AvrCore&) = delete;

  [[nodiscard]] avr_t* get() const { return avr_; }
  [[nodiscard]] Cycle now() const { return avr_->cycle; }
  [[nodiscard]] std::uint8_t& operator[](std::size_t address) const { return avr_->data[address]; }
  [[nodiscard]] int field(avr_regbit_t bits) const {
    return bits.reg == 0 ? 0 : (avr_->data[bits.reg] >> bits.bit) & bits.mask;
  }

  /// libsimavr's descriptions of its units, each of which begins with an `avr_io_t`.
  template <class Unit>
  [[nodiscard]] std::vector<Unit*> units(std::string_view kind) const {
    std::vector<Unit*> found;
    for (avr_io_t* unit = avr_->io_port; unit != nullptr; unit = unit->next) {
      if (unit->kind == kind) {
        found.push_back(reinterpret_cast<Unit*>(unit));
      }
    }
    return found;
  }

  // These two take a register away from libsimavr's own model. Address 0 stands for none.
  void on_write(avr_io_addr_t address, std::function<void(std::uint8_t)> write);
  void on_read(avr_io_addr_t address, std::function<std::uint8_t()> read);
  void on_signal(avr_irq_t* signal, std::function<void(std::uint32_t)> changed);

  /// Stops the program. An exception could not pass through the library.
  void halt(std::string why);
  /// Empty until something halts it.
  [[nodiscard]] const std::string& trouble() const { return trouble_; }

private:
  avr_t* avr_;
  std::string trouble_;
  std::list<std::function<void(std::uint8_t)>> writers_;
  std::list<std::function<std::uint8_t()>> readers_;
  std::list<std::function<void(std::uint32_t)>> listeners_;
};

}  // namespace trimtab::deploy
