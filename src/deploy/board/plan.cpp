#include "deploy/board/plan.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "deploy/board/lines.hpp"

namespace trimtab::deploy {

namespace {

using Kind = Peripheral::Kind;
using Use = Channel::Kind;

constexpr const char* leave_to_user = "with pin = \"user\" your own C serves the block";

Use use_of(Kind kind) {
  constexpr std::array uses{Use::adc,     Use::dac, Use::pwm, Use::digital, Use::digital,
                            Use::encoder, Use::spi, Use::spi, Use::serial,  Use::serial};
  return uses[static_cast<std::size_t>(kind)];
}

std::string name_of(Use use) {
  constexpr std::array names{"ADC input",     "DAC output", "PWM output",  "digital pin",
                             "encoder input", "SPI bus",    "serial port", "link"};
  return names[static_cast<std::size_t>(use)];
}

/// Those with the fewest pins to choose from go first.
int turn_of(const Peripheral& block) {
  constexpr std::array order{Use::serial, Use::link,    Use::dac, Use::spi,
                             Use::pwm,    Use::encoder, Use::adc, Use::digital};
  return block.pin.empty()
             ? static_cast<int>(std::ranges::find(order, use_of(block.kind)) - order.begin())
             : -1;
}

class Planner {
public:
  Planner(const Board& board, const sim::Deployment& deployment)
      : board_(board), law_(deployment.law) {
    for (Peripheral& block : peripherals_of(deployment)) {
      plan_.placed.push_back({std::move(block)});
    }
  }

  Plan run() {
    constexpr int turns = 8;
    choose_tick();
    for (int turn = -1; turn < turns; ++turn) {
      for (Placed& placed : plan_.placed) {
        if (turn_of(placed.block) == turn) {
          place(placed);
        }
      }
      if (turn == 1) {
        place_link();
      }
    }
    for (Placed& placed : plan_.placed) {
      if (placed.block.is_spi() && placed.select == nullptr) {
        place_select(placed);
      }
      warn_of_resolution(placed);
    }
    warn_of_edges();
    warn_of_conversions();
    return std::move(plan_);
  }

private:
  struct Claim {
    /// Null for the link.
    const Placed* owner = nullptr;
    const Channel* channel = nullptr;
  };

  /// Why a channel cannot be had, and who has it.
  struct Clash {
    std::string text;
    const Placed* with = nullptr;
  };

  void choose_tick() {
    const auto tick = tick_for(board_, law_.period);
    if (!tick) {
      base::fail("board-timing",
                 fmt::format("the {} cannot make a step every {} s", board_.name, law_.period),
                 law_.span);
    }
    plan_.tick = *tick;
    if (!is_same_time(tick->period, law_.period)) {
      plan_.warn(
          fmt::format("the {} steps every {:.9g} s, which is the nearest that it has to {} s",
                      board_.name, tick->period, law_.period),
          law_.span);
    }
    if (static_cast<double>(law_.tasks.size()) > board_.most_tasks) {
      base::fail("limit",
                 fmt::format("the {} runs at most {} slower rates as tasks, not {}", board_.name,
                             board_.most_tasks, law_.tasks.size()),
                 law_.span);
    }
  }

  [[nodiscard]] std::vector<const Channel*> channels_for(Use use) const {
    std::vector<const Channel*> found;
    for (const Channel& channel : board_.channels) {
      if (channel.kind == use) {
        found.push_back(&channel);
      }
    }
    return found;
  }

  /// A pin may be any of a port's, but has to be the first of an encoder's.
  [[nodiscard]] std::vector<const Channel*> choices(const Peripheral& block, Use use,
                                                    const std::string& pin) const {
    std::vector<const Channel*> found = channels_for(use);
    if (found.empty()) {
      base::fail("board-pins",
                 fmt::format("the {} has no {} for {}", board_.name, name_of(use), block.name),
                 block.span, leave_to_user);
    }
    std::vector<std::string> pins;
    std::erase_if(found, [&, wanted = board_.pin_named(pin)](const Channel* channel) {
      pins.push_back(channel->pins.front());
      return !pin.empty() && channel->pins.front() != wanted &&
             (use == Use::encoder || std::ranges::count(channel->pins, wanted) == 0);
    });
    if (found.empty()) {
      base::fail("board-pins",
                 fmt::format("{} asks for pin {}, which is no {} of the {}", block.name, pin,
                             name_of(use), board_.name),
                 block.span, "choose one of " + listed(pins));
    }
    return found;
  }

  static std::string owner_name(const Claim& claim) {
    return claim.owner != nullptr ? claim.owner->block.name : "the link";
  }

  /// All SPI blocks may share a bus, and a serial port may have one block each way.
  [[nodiscard]] bool can_share(const Peripheral& block, const Channel& channel) const {
    return std::ranges::all_of(plan_.placed, [&](const Placed& other) {
      const Peripheral& own = other.block;
      return other.channel != &channel || block.is_spi() ||
             (block.is_serial() && own.kind != block.kind && own.rate == block.rate &&
              own.parity == block.parity && own.stop_bits == block.stop_bits);
    });
  }

  [[nodiscard]] std::optional<Clash> clash_of(const Channel& channel,
                                              const Peripheral* block) const {
    const auto is_ours = [&](const Claim& claim) {
      return block != nullptr && claim.channel == &channel && claim.owner != nullptr &&
             claim.owner->channel == &channel && can_share(*block, channel);
    };
    std::vector<std::string> pins = channel.pins;
    pins.push_back(channel.select);
    for (const std::string& pin : pins) {
      if (const auto claim = pins_.find(pin); claim != pins_.end() && !is_ours(claim->second)) {
        return Clash{fmt::format("{} has pin {}", owner_name(claim->second), pin),
                     claim->second.owner};
      }
    }

    const auto claim = units_.find(channel.unit);
    if (claim == units_.end() || is_ours(claim->second)) {
      return std::nullopt;
    }
    const Claim& other = claim->second;
    const bool is_pwm = channel.kind == Use::pwm && other.channel->kind == Use::pwm;
    if (is_pwm && is_same_time(carrier_of(*block), carrier_of(other.owner->block))) {
      return std::nullopt;
    }
    return Clash{fmt::format("{} has {}{}", owner_name(other), channel.unit,
                             is_pwm ? " at another period" : ""),
                 other.owner};
  }

  static double carrier_of(const Peripheral& block) {
    return block.period / static_cast<double>(block.pulses);
  }

  void claim(const Channel& channel, const Placed* owner) {
    for (const std::string& pin : channel.pins) {
      pins_.emplace(pin, Claim{owner, &channel});
    }
    if (!channel.select.empty()) {
      pins_.emplace(channel.select, Claim{owner, &channel});
    }
    const bool is_alone = channel.kind == Use::pwm && !board_.timers.at(channel.unit).is_shared;
    if (!channel.unit.empty() && !is_alone) {
      units_.emplace(channel.unit, Claim{owner, &channel});
    }
  }

  const Channel& choose(const Placed& placed, Use use, const std::string& pin) {
    const Peripheral& block = placed.block;
    std::optional<Clash> clash;
    for (const Channel* channel : choices(block, use, pin)) {
      clash = clash_of(*channel, &block);
      if (!clash) {
        claim(*channel, &placed);
        return *channel;
      }
    }

    if (pin.empty()) {
      base::fail("board-pins",
                 fmt::format("the {} has no {} left for {}", board_.name, name_of(use), block.name),
                 block.span, fmt::format("name pins that fit together, or {}", leave_to_user));
    }
    base::Diagnostic diagnostic{
        "board-pins", fmt::format("{} cannot have pin {}, since {}", block.name, pin, clash->text),
        block.span};
    if (clash->with != nullptr && clash->with->block.span != block.span) {
      diagnostic.notes.push_back({clash->with->block.name + " is here", clash->with->block.span});
    }
    throw base::Error(std::move(diagnostic));
  }

  void place(Placed& placed) {
    const Peripheral& block = placed.block;
    placed.channel = &choose(placed, use_of(block.kind), block.is_spi() ? "" : block.pin);
    if (block.is_spi() && !block.pin.empty()) {
      place_select(placed);
    }
    if (block.kind == Kind::pwm) {
      set_timer(placed);
    }
    constexpr int longest_message = 128;
    if (block.is_serial() && block.bytes() > longest_message) {
      base::fail(
          "limit",
          fmt::format("on a board, {} may have at most {} bytes", block.name, longest_message),
          block.span);
    }
  }

  void place_select(Placed& placed) {
    const std::string& spare = placed.channel->select;
    const bool is_spare_free = !spare.empty() && pins_.at(spare).channel == placed.channel;
    const bool takes_spare =
        is_spare_free && (placed.block.pin.empty() || board_.pin_named(placed.block.pin) == spare);
    if (takes_spare) {
      placed.select = choices(placed.block, Use::digital, spare).front();
      pins_[spare] = {&placed, placed.select};
    } else {
      placed.select = &choose(placed, Use::digital, placed.block.pin);
    }
  }

  void set_timer(Placed& placed) const {
    const auto claim = units_.find(placed.channel->unit);
    if (claim != units_.end() && claim->second.owner != &placed) {
      placed.timer = claim->second.owner->timer;
      return;
    }
    const auto setting = pwm_for(board_, board_.timers.at(placed.channel->unit),
                                 carrier_of(placed.block), placed.block.levels.count - 1);
    if (!setting) {
      base::fail("board-timing",
                 fmt::format("{} cannot give {} a pulse every {} s", placed.channel->unit,
                             placed.block.name, carrier_of(placed.block)),
                 placed.block.span);
    }
    placed.timer = *setting;
  }

  void place_link() {
    for (const Channel* channel : channels_for(Use::link)) {
      if (const auto clash = clash_of(*channel, nullptr)) {
        plan_.warn("the firmware has no link for trimtab monitor, since " + clash->text,
                   clash->with != nullptr ? clash->with->block.span : law_.span);
        return;
      }
      claim(*channel, nullptr);
      plan_.link = channel;
    }
  }

  void warn_of_resolution(const Placed& placed) {
    const Peripheral& block = placed.block;
    const double bits = block.kind == Kind::adc ? board_.adc_bits : board_.dac_bits;
    if ((block.kind == Kind::adc || block.kind == Kind::dac) && bits < block.bits) {
      plan_.warn(fmt::format("{} has {} bits, but the {} has {}, so the board is coarser than the "
                             "simulation",
                             block.name, block.bits, board_.name, bits),
                 block.span, fmt::format("simulate it with bits = {}", bits));
    }
    if (block.kind == Kind::pwm && placed.timer.counts < block.levels.count - 1) {
      plan_.warn(fmt::format("{} has {} counts, but {} has {} at this period, so the board is "
                             "coarser than the simulation",
                             block.name, block.levels.count - 1, placed.channel->unit,
                             placed.timer.counts),
                 block.span, fmt::format("simulate it with counts = {}", placed.timer.counts));
    }
  }

  /// In a second, or 0 where the model does not say.
  static double most_edges(const Peripheral& block) {
    double speed = block.most_speed;
    for (const Peripheral::Port& port : block.ports) {
      if (port.connector == "speed" && !port.signal.variable->ranges.empty()) {
        const law::Range range = port.signal.variable->ranges.front();
        speed = std::min(speed, std::max(-range.low, range.high));
      }
    }
    return speed < 1e30 ? speed * 2 * static_cast<double>(block.lines) / std::numbers::pi : 0;
  }

  void warn_of_edges() {
    double edges = 0;
    for (const Placed& placed : plan_.placed) {
      const Peripheral& block = placed.block;
      if (block.kind != Kind::encoder) {
        continue;
      }
      edges += most_edges(block);
      if (board_.edge_rate > 0 && edges > board_.edge_rate) {
        plan_.warn(fmt::format("with {} there may be {:.0f} encoder edges a second, but the {} "
                               "counts only about {:.0f} beside its other work",
                               block.name, edges, board_.name, board_.edge_rate),
                   block.span, "give it fewer lines, or a lower maxSpeed; a lost edge is a fault");
      }
      if (placed.channel->bits < block.bits &&
          most_edges(block) * block.period >= std::ldexp(1, placed.channel->bits - 1)) {
        plan_.warn(fmt::format("{} may pass half of the board's {}-bit counter in one period",
                               block.name, placed.channel->bits),
                   block.span);
      }
    }
  }

  void warn_of_conversions() {
    const auto is_adc = [](const Placed& placed) { return placed.block.kind == Kind::adc; };
    const auto count = static_cast<double>(std::ranges::count_if(plan_.placed, is_adc));
    if (3 * count * board_.adc_time > law_.period) {
      plan_.warn(
          fmt::format("at full accuracy the ADC would take {:.3g} s of each step of {} s, so "
                      "it is clocked faster and its last bits are less sure",
                      count * board_.adc_time, law_.period),
          std::ranges::find_if(plan_.placed, is_adc)->block.span);
    }
  }

  const Board& board_;
  const law::Law& law_;
  Plan plan_;
  std::map<std::string, Claim> pins_;
  std::map<std::string, Claim> units_;
};

}  // namespace

void Plan::warn(std::string text, base::Span span, std::string help) {
  warnings.push_back(
      {"board-limit", std::move(text), span, {}, std::move(help), base::Severity::warning});
}

Plan plan_for(const Board& board, const sim::Deployment& deployment) {
  return Planner(board, deployment).run();
}

}  // namespace trimtab::deploy
