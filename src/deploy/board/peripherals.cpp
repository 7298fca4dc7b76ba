#include "deploy/board/peripherals.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "analysis/elements.hpp"

namespace trimtab::deploy {

namespace {

using analysis::Element;
using Kind = Peripheral::Kind;

/// In the order of `Kind`.
const std::vector<std::string> drivers{"ADC",           "DAC",        "PWM",     "DigitalInput",
                                       "DigitalOutput", "Encoder",    "SPIRead", "SPIWrite",
                                       "SerialRead",    "SerialWrite"};

/// With --controller, the law's inputs and outputs may be only connected to a peripheral's.
class Copies {
public:
  explicit Copies(const analysis::SortedModel& sorted) {
    for (const auto& [element, alias] : sorted.aliases) {
      if (alias.sign == 1) {
        sources_.emplace(element, alias.element);
      }
    }
    for (const analysis::Block& block : sorted.equations) {
      const auto* assignment = std::get_if<analysis::Assignment>(&block.kind);
      if (assignment != nullptr && !block.rate) {
        const auto target = analysis::element_of(sorted.model, assignment->target);
        const auto source = analysis::element_of(sorted.model, assignment->value);
        if (target && source) {
          sources_.emplace(*target, *source);
        }
      }
    }
  }

  /// The element from which a chain of plain copies leads to this one.
  [[nodiscard]] Element origin(Element element) const {
    for (std::size_t count = 0; count < sources_.size() && sources_.contains(element); ++count) {
      element = sources_.at(element);
    }
    return element;
  }

private:
  analysis::PerElement<Element> sources_;
};

class Finder {
public:
  explicit Finder(const sim::Deployment& deployment)
      : deployment_(deployment),
        model_(deployment.model->sorted.model),
        copies_(deployment.model->sorted) {
    for (std::size_t index = 0; index < model_.variables.size(); ++index) {
      ids_.emplace(model_.variables[index].name, static_cast<dae::VariableId>(index));
    }
    for (const law::Role role : {law::Role::input, law::Role::output}) {
      for (const Signal& signal : signals_of(deployment.law, role)) {
        if (const auto id = ids_.find(signal.variable->name); id != ids_.end()) {
          const Element element{{id->second}, signal.element};
          own_.emplace(element, signal);
          by_origin_[role == law::Role::output ? 1 : 0].emplace(copies_.origin(element), signal);
        }
      }
    }
  }

  std::vector<Peripheral> run() {
    constexpr std::string_view mark = ".driver";
    std::vector<Peripheral> found;
    for (const dae::Variable& variable : model_.variables) {
      if (!variable.name.ends_with(mark) || variable.type != dae::Type::string) {
        continue;
      }
      block_ = {.name = variable.name.substr(0, variable.name.size() - mark.size())};
      if (read_block(variable)) {
        found.push_back(std::move(block_));
      }
    }
    return found;
  }

private:
  [[nodiscard]] const dae::Value* lookup(const std::string& name) const {
    const auto found = deployment_.parameters.find(block_.name + "." + name);
    return found == deployment_.parameters.end() || found->second.size() != 1 ? nullptr
                                                                              : &found->second;
  }

  [[nodiscard]] std::string text(const std::string& name) const {
    const dae::Value* value = lookup(name);
    return value != nullptr && value->type() == dae::Type::string ? value->string() : "";
  }

  [[nodiscard]] double number(const std::string& name) const {
    const dae::Value* value = lookup(name);
    if (value == nullptr || value->type() >= dae::Type::string) {
      base::fail("peripheral", fmt::format("{} has no number {} for its driver", block_.name, name),
                 block_.span);
    }
    return value->type() == dae::Type::boolean ? static_cast<double>(value->boolean())
                                               : value->real();
  }

  [[nodiscard]] std::int64_t whole(const std::string& name, double least, double most) const {
    const double value = number(name);
    if (!(value >= least && value <= most)) {
      base::fail("peripheral",
                 fmt::format("on a board, {}.{} has to be from {} to {}, not {}", block_.name, name,
                             least, most, value),
                 block_.span);
    }
    return std::llround(value);
  }

  bool read_block(const dae::Variable& driver) {
    const auto kind = std::ranges::find(drivers, text("driver"));
    block_.pin = text("pin");
    if (kind == drivers.end() || block_.pin == "user") {
      return false;
    }
    block_.kind = static_cast<Kind>(kind - drivers.begin());
    block_.span = driver.outermost.known() ? driver.outermost : driver.span;

    if (block_.kind == Kind::encoder) {
      for (const char* connector : {"position", "angle", "speed", "count"}) {
        add_ports(connector);
      }
    } else {
      add_ports(block_.is_output() ? "u" : "y");
    }
    if (block_.ports.empty()) {
      return false;
    }
    read_timing();
    read_parameters();
    return true;
  }

  void add_ports(const std::string& connector) {
    const auto id = ids_.find(block_.name + "." + connector);
    const auto& connected = by_origin_[block_.is_output() ? 1 : 0];
    const law::Role role = block_.is_output() ? law::Role::output : law::Role::input;
    for (std::int64_t word = 0;
         id != ids_.end() && word < dae::element_count(model_[id->second].shape); ++word) {
      const Element element{{id->second}, word};
      const auto own = own_.find(element);
      const auto other = connected.find(copies_.origin(element));
      if (own != own_.end() && own->second.variable->role == role) {
        block_.ports.push_back({connector, word, own->second});
      } else if (other != connected.end() &&
                 !deployment_.model->sorted.controller->instance.empty()) {
        block_.ports.push_back({connector, word, other->second});
      }
    }
  }

  /// A block whose period is no multiple of the law's acts in each step.
  void read_timing() {
    constexpr double rounding = 1e-9;
    const law::Law& law = deployment_.law;
    const double ratio = number("passThrough") != 0 ? 1 : number("period") / law.period;
    const bool is_multiple = ratio >= 1 - rounding && ratio < 1e9 &&
                             std::abs(ratio - std::round(ratio)) < rounding * ratio;
    block_.multiple = is_multiple ? std::llround(ratio) : 1;
    block_.period = is_multiple && block_.multiple > 1 ? number("period") : law.period;

    const std::int64_t start = std::llround(law.start / law.period);
    block_.first = ((-start % block_.multiple) + block_.multiple) % block_.multiple;
  }

  void read_parameters() {
    block_.safe_value = block_.is_output() ? number("yStart") : 0;
    if (block_.kind == Kind::encoder) {
      read_encoder();
    } else if (block_.kind == Kind::pwm) {
      const std::int64_t counts = whole("counts", 1, INT32_MAX);
      block_.levels = {number("uMin"), number("uMax"), static_cast<double>(counts), counts + 1};
      block_.pulses = number("switched") != 0 ? 1 : whole("pulses", 1, 1e6);
    } else if (block_.kind != Kind::digital_input && block_.kind != Kind::digital_output) {
      block_.bits = static_cast<int>(whole("bits", 1, 32));
      const std::int64_t count = std::int64_t{1} << block_.bits;
      block_.levels = {number("uMin"), number("uMax"), static_cast<double>(count), count};
    }

    if (!std::isfinite(block_.levels.step()) || block_.levels.step() <= 0) {
      base::fail("peripheral", block_.name + " needs a finite range from uMin up to uMax",
                 block_.span);
    }
    if (block_.is_spi() || block_.is_serial()) {
      block_.words = whole("n", 1, 1000);
      block_.rate = whole(block_.is_spi() ? "clockFrequency" : "baudRate", 300, 1e9);
      block_.parity = block_.is_serial() && number("parity") != 0;
      block_.stop_bits = block_.is_serial() ? static_cast<int>(whole("stopBits", 1, 2)) : 1;
    }
  }

  void read_encoder() {
    block_.lines = whole("lines", 1, 1 << 28);
    block_.bits = static_cast<int>(whole("bits", 2, 32));
    block_.most_speed = number("maxSpeed") < 1e30 ? number("maxSpeed") : INFINITY;
  }

  const sim::Deployment& deployment_;
  const dae::Model& model_;
  Copies copies_;
  std::map<std::string, dae::VariableId> ids_;
  analysis::PerElement<Signal> own_;
  /// The inputs, and the outputs.
  std::array<analysis::PerElement<Signal>, 2> by_origin_;
  Peripheral block_;
};

}  // namespace

double Levels::value_of(std::int64_t code) const {
  return low + (step() * static_cast<double>(code));
}

std::int64_t Levels::code_of(double value) const {
  const double nearest = std::floor(((value - low) * steps / (high - low)) + 0.5);
  return static_cast<std::int64_t>(std::clamp(nearest, 0.0, static_cast<double>(count - 1)));
}

bool Peripheral::is_output() const {
  return kind == Kind::dac || kind == Kind::pwm || kind == Kind::digital_output ||
         kind == Kind::spi_write || kind == Kind::serial_write;
}

std::vector<Peripheral> peripherals_of(const sim::Deployment& deployment) {
  return Finder(deployment).run();
}

}  // namespace trimtab::deploy
