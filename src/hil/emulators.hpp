// Turns a plant's signals into the levels of pins, and back. The encoder and the PWM receivers
// follow Üşenmez 2010, section 5.2.3. Times are ticks of any one clock, such as a processor's
// cycles.
#pragma once

#include <cstdint>
#include <optional>

namespace trimtab::hil {

using Ticks = std::int64_t;

/// A quadrature encoder, with four edges a line. It keeps the count that its lines have shown apart
/// from the one that the shaft has reached, so an edge that is late is still given.
class Encoder {
public:
  /// Going forwards, `a` leads `b`. `index` is high for the one count of each turn at the angle 0.
  struct Lines {
    bool a = false;
    bool b = false;
    bool index = false;
  };

  /// No two edges are closer than `least_gap`.
  explicit Encoder(std::int64_t lines, double angle = 0, Ticks least_gap = 1);

  /// Spreads the edges up to `angle`, and any that are still owed, evenly from `begin` to `end`.
  void move_to(double angle, Ticks begin, Ticks end);

  /// Nothing if the lines have caught up with the shaft.
  [[nodiscard]] std::optional<Ticks> next_edge() const;
  /// Gives the edge that `next_edge` announced.
  Lines take_edge();

  [[nodiscard]] Lines lines() const;
  /// Edges forwards less edges backwards, from the angle 0.
  [[nodiscard]] std::int64_t count() const { return count_; }

private:
  [[nodiscard]] std::int64_t count_at(double angle) const;

  std::int64_t per_turn_;
  Ticks least_gap_;
  std::int64_t count_;
  std::int64_t target_;
  Ticks begin_ = 0;
  Ticks span_ = 0;
  std::int64_t planned_ = 0;
  std::int64_t given_ = 0;
  std::optional<Ticks> last_edge_;
};

/// Counts the time for which a line is high.
class PwmReceiver {
public:
  explicit PwmReceiver(Ticks start = 0) : latched_at_(start), changed_at_(start) {}

  /// Times never go back.
  void set(bool level, Ticks time);

  /// The share of the time since the last latch for which the line was high. Over many latches no
  /// tick is lost, whatever the pulses' period.
  double latch(Ticks time);

  /// The duty of the last whole period, between rising edges. A line that has stood still for two
  /// periods, or has had no whole period yet, gives its level.
  [[nodiscard]] double duty(Ticks time) const;

private:
  [[nodiscard]] Ticks high_until(Ticks time) const;

  bool level_ = false;
  Ticks latched_at_;
  Ticks changed_at_;
  /// High ticks up to the last change, the last latch, and the last rising edge.
  Ticks high_ = 0;
  Ticks high_at_latch_ = 0;
  Ticks high_at_rise_ = 0;
  std::optional<Ticks> rose_at_;
  Ticks period_ = 0;
  Ticks width_ = 0;
};

/// Measures one period from each falling edge of a sync line, and ignores the time between. So the
/// controller may pause for as long as it likes, and can be the timing master.
class SyncedPwmReceiver {
public:
  explicit SyncedPwmReceiver(Ticks period) : period_(period) {}

  void set(bool level, Ticks time);
  void set_sync(bool level, Ticks time);

  /// The duty of the latest period that has ended by `time`, if it has not been taken yet.
  std::optional<double> take(Ticks time);

private:
  void finish_by(Ticks time);

  Ticks period_;
  PwmReceiver counter_;
  bool sync_ = false;
  std::optional<Ticks> ends_at_;
  std::optional<double> finished_;
};

/// An ADC or a DAC, as `Trimtab.Peripherals` has them: 2^bits levels, from `low` to one step below
/// `high`.
struct Converter {
  int bits = 10;
  double low = 0;
  double high = 1;

  /// That of the nearest level.
  [[nodiscard]] std::int64_t code_of(double value) const;
  [[nodiscard]] double value_of(std::int64_t code) const;
  /// What a pin shows for a value, where `reference` volts stand for `high`.
  [[nodiscard]] double volts_of(double value, double reference) const;
};

/// A Boolean or a level on a pin. Between the two thresholds the line stays as it is.
class DigitalLine {
public:
  explicit DigitalLine(bool active_low = false, double off_below = 0.5, double on_above = 0.5)
      : active_low_(active_low), off_below_(off_below), on_above_(on_above) {}

  /// The level of the pin for a signal of the plant.
  bool level_of(double value);
  /// The plant's signal, 0 or 1, for the level of a pin.
  [[nodiscard]] double value_of(bool level) const { return level != active_low_ ? 1 : 0; }

private:
  bool active_low_;
  double off_below_;
  double on_above_;
  bool on_ = false;
};

}  // namespace trimtab::hil
