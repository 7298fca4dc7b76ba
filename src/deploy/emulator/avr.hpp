// An ATmega in libsimavr, seen from its pins.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>

#include "deploy/emulator/elf.hpp"

namespace trimtab::deploy {

class Avr {
public:
  using Cycle = std::uint64_t;

  struct Pin {
    char port = 'B';
    int bit = 0;

    bool operator==(const Pin&) const = default;
  };

  /// Reads a name such as "PB1".
  static std::optional<Pin> pin_named(const std::string& name);

  /// Throws `base::Error` if the program is for another chip, or does not fit.
  Avr(const std::string& chip, double hertz, double volts, Elf program);
  ~Avr();
  Avr(const Avr&) = delete;
  Avr& operator=(const Avr&) = delete;

  [[nodiscard]] Cycle cycle() const;
  [[nodiscard]] const Elf& program() const;

  /// Runs to the end of the instruction that reaches `until`. It stops sooner, and returns true,
  /// where the program counter arrives at `stop`. Throws `base::Error` (`Fault::run`) if the
  /// program crashes, starts again, ends, or goes to sleep for good.
  bool run(Cycle until, std::optional<std::uint32_t> stop = std::nullopt);

  /// The registers, then the input and output space, then RAM.
  [[nodiscard]] std::span<std::uint8_t> memory();

  [[nodiscard]] bool has(Pin pin) const;
  void drive(Pin pin, bool high);
  /// `changed` gets each change of the level that the chip puts on the pin, which begins low.
  void watch(Pin pin, std::function<void(Cycle when, bool high)> changed);
  /// Whether the program has made it an output.
  [[nodiscard]] bool is_output(Pin pin) const;

  /// `volts` gives the voltage at an ADC channel when a conversion takes its sample.
  void feed_adc(std::function<double(int channel)> volts);

  /// False if the serial port cannot take the byte yet.
  bool send_serial(std::uint8_t byte);
  void watch_serial(std::function<void(std::uint8_t byte)> sent);

  /// `exchange` gets each byte that the SPI master sends, and returns the byte that it receives.
  void answer_spi(std::function<std::uint8_t(std::uint8_t byte)> exchange);

private:
  class Chip;
  std::unique_ptr<Chip> chip_;
};

}  // namespace trimtab::deploy
