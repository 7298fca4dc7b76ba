#include "hil/board/virtual_board.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <deque>
#include <utility>

#include "deploy/emulator/avr.hpp"
#include "hil/emulators.hpp"

namespace trimtab::hil {

namespace {

using deploy::Avr;

/// A signal of the plant, and where it is heading.
class Trend {
public:
  /// Of its last two changes it goes on with the smaller, and with none if they disagree. So a jump
  /// is not overshot. This is Roe's minmod limiter.
  void take(double value) {
    const double change = value - value_.value_or(value);
    const double smaller = std::abs(change) < std::abs(change_) ? change : change_;
    ahead_ = change * change_ > 0 ? smaller : 0;
    change_ = change;
    value_ = value;
  }

  /// `share` goes from 0 to 1 through the coming step.
  [[nodiscard]] double at(double share) const { return value_.value_or(0) + (share * ahead_); }

private:
  std::optional<double> value_;
  double change_ = 0;
  double ahead_ = 0;
};

struct Connection {
  Wire wire;
  /// Among the rig's inputs, or its outputs.
  std::size_t port = 0;
  std::vector<Avr::Pin> pins;
  std::optional<Avr::Pin> extra_pin;

  int channel = -1;
  Trend trend;
  std::optional<Encoder> encoder;

  /// The time for which the pin is high, with the reverse pin low and with it high.
  PwmReceiver forwards{0};
  PwmReceiver backwards{0};
  bool level = false;
  bool reversed = false;
  /// The level has differed, in this step, from the one that the plant last got.
  bool shown_level = false;
  bool has_differed = false;
  bool was_output = false;
  bool was_ever_output = false;
};

std::string describe_fault(int code) {
  constexpr int overrun = 0xFFFF;
  constexpr std::array reasons{"a step or a task overran", "the processor had a fault",
                               "an encoder edge was lost", "an output was not a number"};
  return overrun - code < std::ssize(reasons) ? reasons[overrun - code]
                                              : fmt::format("its law had fault {}", code);
}

class VirtualBoard final : public Peer {
public:
  VirtualBoard(const deploy::Board& board, const std::string& firmware,
               const std::vector<Wire>& wires, const Rig& rig, double period)
      : avr_(board.emulator.machine, board.clock, board.volts,
             deploy::read_elf(firmware, deploy::Elf::Machine::avr)),
        volts_(board.volts),
        cycles_a_step_(period * board.clock),
        fault_(avr_.program().find("trimtab_fault")) {
    if (cycles_a_step_ < 1) {
      throw base::Error({"usage", "the step is shorter than a cycle of the chip"},
                        base::Fault::usage);
    }
    for (const Wire& wire : wires) {
      connect(connections_.emplace_back(Connection{wire, port_of(wire, rig)}), board);
    }
    avr_.feed_adc([this](int channel) { return volts_at(channel); });
  }

  void exchange(const Instant& instant, std::span<const double> outputs,
                std::span<double> inputs) override {
    if (instant.last) {
      return;
    }
    begin_ = end_;
    end_ = std::llround(static_cast<double>(++steps_) * cycles_a_step_);
    for (Connection& connection : connections_) {
      if (!connection.wire.drives_plant()) {
        show(connection, outputs[connection.port]);
      }
    }

    give_edges();
    avr_.run(end_);
    for (Connection& connection : connections_) {
      if (connection.wire.drives_plant()) {
        inputs[connection.port] = measure(connection);
      }
    }
    if (!stopped_at_ && fault_code() != 0) {
      stopped_at_ = instant.time;
    }
  }

  [[nodiscard]] std::vector<std::string> warnings() const override {
    std::vector<std::string> texts;
    for (const Connection& connection : connections_) {
      if (connection.wire.drives_plant() && !connection.was_ever_output) {
        texts.push_back(fmt::format("the firmware never made {} an output, so {} stayed at {}",
                                    connection.wire.pins.front(), connection.wire.signal,
                                    connection.wire.start));
      }
    }
    if (stopped_at_) {
      texts.push_back(fmt::format("at time {:.6g} the firmware stopped with safe outputs, since {}",
                                  *stopped_at_, describe_fault(stopped_with_)));
    }
    return texts;
  }

private:
  static std::size_t port_of(const Wire& wire, const Rig& rig) {
    const std::vector<Signal>& ports = wire.drives_plant() ? rig.inputs : rig.outputs;
    const auto found = std::ranges::find(ports, wire.signal, &Signal::name);
    if (found == ports.end()) {
      base::fail("wiring", fmt::format("{} is not one scalar that is free for a wire", wire.signal),
                 wire.span);
    }
    return found - ports.begin();
  }

  [[nodiscard]] Avr::Pin pin_of(const std::string& name, const Wire& wire) const {
    const auto pin = Avr::pin_named(name);
    if (!pin || !avr_.has(*pin)) {
      base::fail("board-pins", "the emulated chip has no pin " + name, wire.span);
    }
    return *pin;
  }

  void connect(Connection& connection, const deploy::Board& board) {
    const Wire& wire = connection.wire;
    if (wire.kind == Wire::Kind::adc) {
      const auto channel = std::ranges::find_if(board.channels, [&](const deploy::Channel& own) {
        return own.kind == deploy::Channel::Kind::adc && own.pins == wire.pins;
      });
      connection.channel = static_cast<int>(std::strtol(channel->arguments.c_str(), nullptr, 10));
      return;
    }

    for (const std::string& name : wire.pins) {
      connection.pins.push_back(pin_of(name, wire));
    }
    if (!wire.extra_pin.empty()) {
      connection.extra_pin = pin_of(wire.extra_pin, wire);
    }
    if (wire.drives_plant()) {
      watch(connection, connection.pins.front(), connection.level);
    }
    if (wire.drives_plant() && connection.extra_pin) {
      watch(connection, *connection.extra_pin, connection.reversed);
    }
  }

  void watch(Connection& connection, Avr::Pin pin, bool& level) {
    avr_.watch(pin, [this, &connection, &level](Avr::Cycle cycle, bool high) {
      // An instruction may end a few cycles after the step does.
      const Ticks when = std::clamp(static_cast<Ticks>(cycle), begin_, end_);
      level = high;
      connection.forwards.set(connection.level && !connection.reversed, when);
      connection.backwards.set(connection.level && connection.reversed, when);
      connection.has_differed |= connection.level != connection.shown_level;
    });
  }

  void show(Connection& connection, double value) {
    const Wire& wire = connection.wire;
    connection.trend.take(value);
    if (wire.kind == Wire::Kind::input) {
      avr_.drive(connection.pins.front(), DigitalLine(wire.is_inverted).level_of(value));
    }
    if (wire.kind == Wire::Kind::encoder) {
      if (!connection.encoder) {
        drive(connection, connection.encoder.emplace(wire.lines, value).lines());
      }
      connection.encoder->move_to(connection.trend.at(1), begin_, end_);
    }
  }

  void drive(const Connection& connection, Encoder::Lines lines) {
    if (connection.extra_pin) {
      avr_.drive(*connection.extra_pin, lines.index);
    }
    avr_.drive(connection.pins.at(0), lines.a);
    avr_.drive(connection.pins.at(1), lines.b);
  }

  /// Runs the chip from edge to edge. Those that do not fit in this step stay owed.
  void give_edges() {
    for (;;) {
      Connection* first = nullptr;
      Ticks when = end_ + 1;
      for (Connection& connection : connections_) {
        const auto due = connection.encoder ? connection.encoder->next_edge() : std::nullopt;
        if (due && *due < when) {
          first = &connection;
          when = *due;
        }
      }
      if (first == nullptr) {
        return;
      }
      avr_.run(when);
      drive(*first, first->encoder->take_edge());
    }
  }

  [[nodiscard]] double volts_at(int channel) const {
    const auto found = std::ranges::find(connections_, channel, &Connection::channel);
    if (found == connections_.end()) {
      return 0;
    }
    const double share =
        (static_cast<double>(avr_.cycle()) - static_cast<double>(begin_)) / cycles_a_step_;
    const Wire& wire = found->wire;
    return volts_ * (found->trend.at(share) - wire.low) / (wire.high - wire.low);
  }

  double measure(Connection& connection) {
    const Wire& wire = connection.wire;
    const double duty = connection.forwards.latch(end_) - connection.backwards.latch(end_);
    // A pulse that is shorter than a step lasts for one.
    connection.shown_level = connection.has_differed != connection.shown_level;
    connection.has_differed = connection.level != connection.shown_level;

    const bool is_output = avr_.is_output(connection.pins.front());
    connection.was_ever_output |= is_output;
    if (!std::exchange(connection.was_output, is_output) || !is_output) {
      return wire.start;
    }
    return wire.kind == Wire::Kind::pwm
               ? wire.low + (duty * (wire.high - wire.low))
               : DigitalLine(wire.is_inverted).value_of(connection.shown_level);
  }

  /// Of firmware that Trimtab has generated.
  int fault_code() {
    const std::span<const std::uint8_t> memory = avr_.memory();
    const std::size_t at = fault_ != nullptr ? fault_->address - deploy::avr_ram_offset : SIZE_MAX;
    return stopped_with_ = at < memory.size() - 1 ? memory[at] | (memory[at + 1] << 8) : 0;
  }

  Avr avr_;
  double volts_;
  double cycles_a_step_;
  std::deque<Connection> connections_;

  std::int64_t steps_ = 0;
  Ticks begin_ = 0;
  Ticks end_ = 0;
  const deploy::Elf::Symbol* fault_;
  std::optional<double> stopped_at_;
  int stopped_with_ = 0;
};

}  // namespace

std::unique_ptr<Peer> make_virtual_board(const deploy::Board& board, const std::string& firmware,
                                         const std::vector<Wire>& wires, const Rig& rig,
                                         double period) {
  return std::make_unique<VirtualBoard>(board, firmware, wires, rig, period);
}

}  // namespace trimtab::hil
