// The blocks of Trimtab.Peripherals that a law reads and drives.
#pragma once

#include "deploy/replay.hpp"

namespace trimtab::deploy {

/// Evenly spaced values from `low` up, which codes from 0 stand for. The sums are the library's.
struct Levels {
  double low = 0;
  double high = 1;
  /// From `low` to `high`.
  double steps = 1;
  std::int64_t count = 2;

  [[nodiscard]] double step() const { return (high - low) / steps; }
  [[nodiscard]] double value_of(std::int64_t code) const;
  [[nodiscard]] std::int64_t code_of(double value) const;
};

struct Peripheral {
  enum class Kind : std::uint8_t {
    adc,
    dac,
    pwm,
    digital_input,
    digital_output,
    encoder,
    spi_read,
    spi_write,
    serial_read,
    serial_write
  };

  /// An element of a connector, and what it is to the law.
  struct Port {
    std::string connector;
    std::int64_t word = 0;
    Signal signal;
  };

  Kind kind = Kind::adc;
  std::string name;
  base::Span span;
  /// As the user wrote it. It may be empty.
  std::string pin;
  std::vector<Port> ports;

  /// It acts in every `multiple`th step, from the step `first` on.
  std::int64_t multiple = 1;
  std::int64_t first = 0;
  double period = 0;

  Levels levels;
  /// Of a converter's code, a word, or an encoder's counter.
  int bits = 0;
  /// Of an output: its `yStart`.
  double safe_value = 0;
  /// Of PWM, in each period.
  std::int64_t pulses = 1;
  std::int64_t lines = 0;
  /// Of an encoder, in rad/s. It is infinite where the model sets no bound.
  double most_speed = 0;

  std::int64_t words = 1;
  /// In bits a second.
  double rate = 0;
  bool parity = false;
  int stop_bits = 1;

  [[nodiscard]] bool is_output() const;
  [[nodiscard]] bool is_spi() const { return kind == Kind::spi_read || kind == Kind::spi_write; }
  [[nodiscard]] bool is_serial() const { return kind >= Kind::serial_read; }
  /// From the start of one word on the wire to the next, and the bytes that all of them take.
  [[nodiscard]] int word_bits() const { return is_serial() ? (bits + 7) / 8 * 8 : bits; }
  [[nodiscard]] std::int64_t bytes() const { return ((words * word_bits()) + 7) / 8; }
};

/// In the order of their declarations, and without those whose `pin` is "user". They point into the
/// deployment.
std::vector<Peripheral> peripherals_of(const sim::Deployment& deployment);

}  // namespace trimtab::deploy
