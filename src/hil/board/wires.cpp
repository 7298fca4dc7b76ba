#include "hil/board/wires.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "analysis/elements.hpp"
#include "analysis/variability.hpp"
#include "dae/build.hpp"
#include "dae/traverse.hpp"
#include "deploy/board/lines.hpp"
#include "deploy/board/plan.hpp"

namespace trimtab::hil {

namespace {

using deploy::Channel;
using deploy::Line;
using deploy::Word;

Wire::Kind kind_for(const deploy::Peripheral& block) {
  using enum deploy::Peripheral::Kind;
  const std::map<deploy::Peripheral::Kind, Wire::Kind> kinds{{adc, Wire::Kind::adc},
                                                             {encoder, Wire::Kind::encoder},
                                                             {digital_input, Wire::Kind::input},
                                                             {pwm, Wire::Kind::pwm},
                                                             {digital_output, Wire::Kind::output}};
  if (!kinds.contains(block.kind)) {
    base::fail("unsupported",
               fmt::format("the virtual board has no DAC, SPI or serial wires, which {} needs",
                           block.name),
               block.span, "name the other wires in a file, with --wiring");
  }
  return kinds.at(block.kind);
}

class WireReader {
public:
  explicit WireReader(const deploy::Board& board) : board_(board) {}

  Wire read(const Line& line) {
    const std::vector<std::string> kinds{"adc", "encoder", "input", "pwm", "output"};
    const auto kind = std::ranges::find(kinds, line.head.text);
    if (kind == kinds.end()) {
      deploy::fail_unknown(line.head, "kind of wire", kinds);
    }
    Wire wire{.kind = static_cast<Wire::Kind>(kind - kinds.begin())};
    check_form(line, wire.kind);

    wire.signal = line.words.back().text;
    wire.span = line.words.back().span;
    for (std::size_t at = 0; at + 1 < line.words.size(); ++at) {
      wire.pins.push_back(take_pin(line.words[at], wire.kind == Wire::Kind::adc));
    }
    read_options(line, wire);
    if (wire.drives_plant() && wire.signal.ends_with(".u")) {
      wire.block = wire.signal.substr(0, wire.signal.size() - 2);
    }
    if (wire.drives_plant() && !driven_.insert(wire.signal).second) {
      base::fail("wiring", "two pins drive " + wire.signal, wire.span);
    }
    return wire;
  }

private:
  static void check_form(const Line& line, Wire::Kind kind) {
    if (kind == Wire::Kind::adc) {
      line.expect(2, 2, {"low", "high"}, "PIN SIGNAL [low=X] [high=X]");
    } else if (kind == Wire::Kind::encoder) {
      line.expect(3, 3, {"lines", "index"}, "PIN PIN ANGLE lines=N [index=PIN]");
      if (line.option("lines") == nullptr) {
        base::fail("syntax", "this encoder needs lines=", line.head.span);
      }
    } else if (kind == Wire::Kind::pwm) {
      line.expect(2, 2, {"low", "high", "start", "reverse"},
                  "PIN INPUT [low=X] [high=X] [start=X] [reverse=PIN]");
    } else {
      line.expect(2, 2, {"inverted"}, "PIN SIGNAL [inverted=yes]");
    }
  }

  void read_options(const Line& line, Wire& wire) {
    const auto number = [&](const char* key, double otherwise) {
      return line.option(key) != nullptr ? line.option(key)->number(-1e300, 1e300) : otherwise;
    };
    wire.low = number("low", 0);
    wire.high = number("high", wire.kind == Wire::Kind::adc ? board_.volts : 1);
    if (wire.low == wire.high) {
      base::fail("wiring", "low and high have to differ", line.head.span);
    }
    wire.start = number(
        "start", std::clamp(0.0, std::min(wire.low, wire.high), std::max(wire.low, wire.high)));

    for (const auto& [key, value] : line.options) {
      if (key.text == "lines") {
        wire.lines = value.whole_number(1, 1 << 28);
      } else if (key.text == "index" || key.text == "reverse") {
        wire.extra_pin = take_pin(value, false);
      } else if (key.text == "inverted") {
        wire.is_inverted = value.is_yes();
      }
    }
  }

  std::string take_pin(const Word& word, bool is_analogue) {
    std::vector<std::string> known;
    for (const Channel& channel : board_.channels) {
      if (channel.kind == (is_analogue ? Channel::Kind::adc : Channel::Kind::digital)) {
        known.push_back(channel.pins.front());
      }
    }
    std::string pin = board_.pin_named(word.text);
    if (std::ranges::count(known, pin) == 0) {
      std::ranges::sort(known);
      base::fail("board-pins",
                 fmt::format("the {} has no {} {}", board_.name, is_analogue ? "ADC input" : "pin",
                             word.text),
                 word.span, "choose one of " + deploy::listed(known));
    }
    if (const auto [earlier, is_new] = taken_.emplace(pin, word.span); !is_new) {
      throw base::Error({"board-pins",
                         fmt::format("pin {} has a wire already", pin),
                         word.span,
                         {{"that is here", earlier->second}}});
    }
    return pin;
  }

  const deploy::Board& board_;
  std::map<std::string, base::Span> taken_;
  std::set<std::string> driven_;
};

std::optional<dae::VariableId> find_variable(const dae::Model& model, const std::string& name) {
  const auto found = std::ranges::find(model.variables, name, &dae::Variable::name);
  return found == model.variables.end()
             ? std::nullopt
             : std::optional(static_cast<dae::VariableId>(found - model.variables.begin()));
}

dae::VariableId variable_of(const dae::Model& model, const Wire& wire) {
  auto id = find_variable(model, wire.signal);
  if (!id && wire.signal.ends_with(']')) {
    id = find_variable(model, wire.signal.substr(0, wire.signal.rfind('[')));
  }
  if (id && !analysis::is_parameter(model[*id])) {
    return *id;
  }
  std::vector<std::string> known;
  for (const dae::Variable& variable : model.variables) {
    if (!analysis::is_parameter(variable)) {
      known.push_back(variable.name);
    }
  }
  deploy::fail_unknown({wire.signal, wire.span}, "variable", known);
}

/// The pin already shows the block's steps and its delay, so its output becomes its input. A
/// switched PWM block goes on making the plant's pulses.
void bypass(dae::Model& model, const std::string& block) {
  const auto input = find_variable(model, block + ".u");
  const auto output = find_variable(model, block + ".y");
  const auto latched = find_variable(model, block + ".latch.y");
  if (!input || !output || !latched || !find_variable(model, block + ".driver")) {
    return;
  }

  const auto mentions = [](const dae::Expr& expr, dae::VariableId id) {
    bool found = false;
    dae::walk(expr, [&](const dae::Expr& node) {
      found = found || (node.as<dae::Reference>() && node.as<dae::Reference>()->variable == id);
      return true;
    });
    return found;
  };
  for (dae::Equation& equation : model.equations) {
    auto* equality = std::get_if<dae::Equality>(&equation.kind);
    if (equality != nullptr && mentions(equality->left, *output) &&
        mentions(equality->right, *latched)) {
      equality->right = analysis::expression_of(model, dae::Reference{*input}, equation.span);
    }
  }
}

std::vector<Wire> wires_of_blocks(const deploy::Board& board, const sim::Deployment& deployment) {
  std::vector<Wire> wires;
  for (const deploy::Placed& placed : deploy::plan_for(board, deployment).placed) {
    const deploy::Peripheral& block = placed.block;
    wires.push_back(
        {.kind = kind_for(block),
         .signal = block.is_output() ? block.ports.front().signal.name() : block.name + ".u",
         .span = block.span,
         .pins = placed.channel->pins,
         .low = block.levels.low,
         .high = block.levels.high,
         .start = block.safe_value,
         .lines = block.lines,
         .block = block.is_output() ? block.name : ""});
  }
  return wires;
}

std::vector<Wire> read_wires(const deploy::Board& board, base::FileId file,
                             const base::Sources& sources) {
  WireReader reader(board);
  std::vector<Wire> wires;
  for (const Line& line : deploy::read_lines(file, sources, "trimtab-wiring")) {
    wires.push_back(reader.read(line));
  }
  if (wires.empty()) {
    base::fail("wiring", "the file has no wire", {file, 0, 0});
  }
  return wires;
}

[[noreturn]] void fail_usage(std::string text, std::string help) {
  throw base::Error({"usage", std::move(text), {}, {}, std::move(help)}, base::Fault::usage);
}

/// Only the front end runs.
bool has_blocks(driver::Request request, base::Sources& sources, base::Diagnostics& diagnostics) {
  struct Seen {
    bool has_blocks;
  };
  request.edit = [](const dae::Model& model) {
    throw Seen{std::ranges::count(model.variables, dae::Border::out_of_controller,
                                  &dae::Variable::border) > 0};
  };
  try {
    driver::compile(request, sources, diagnostics);
    return false;
  } catch (const Seen& seen) {
    return seen.has_blocks;
  }
}

}  // namespace

std::vector<Wire> find_wires(const deploy::Board& board, const std::string& path,
                             driver::Request request, base::Sources& sources,
                             base::Diagnostics& diagnostics) {
  if (board.emulator.kind != deploy::Emulator::Kind::simavr) {
    fail_usage(fmt::format("there is no virtual board for the {}", board.name),
               "there is one for each AVR, such as atmega328p and atmega32");
  }
  if (!path.empty()) {
    return read_wires(board, sources.load(path), sources);
  }

  // Pins do not depend on the arithmetic, and the controller's warnings are of no account here.
  request.numeric = law::Numeric::f64;
  request.dump.clear();
  base::Diagnostics own;
  const auto deployment =
      has_blocks(request, sources, own) ? sim::deploy(request, sources, own) : std::nullopt;
  if (own.has_errors()) {
    std::ranges::for_each(own.all(), [&](const auto& message) { diagnostics.report(message); });
    return {};
  }
  std::vector<Wire> wires = deployment ? wires_of_blocks(board, *deployment) : std::vector<Wire>{};
  if (wires.empty()) {
    fail_usage("the model has no peripheral blocks that say how the board is wired",
               "name the wires in a file, with --wiring");
  }
  return wires;
}

void attach_wires(const std::vector<Wire>& wires, dae::Model& model, Ports& ports) {
  std::set<dae::VariableId> inputs(ports.inputs.begin(), ports.inputs.end());
  std::set<dae::VariableId> outputs;
  for (const Wire& wire : wires) {
    const dae::VariableId id = variable_of(model, wire);
    dae::Variable& variable = model.variables[dae::index_of(id)];
    if (!wire.drives_plant()) {
      outputs.insert(id);
      continue;
    }
    if (variable.causality != dae::Causality::input) {
      base::fail("wiring", fmt::format("a pin cannot drive {}, which is no input", wire.signal),
                 wire.span, "name an input of the model, or the u of an output peripheral");
    }
    inputs.insert(id);
    if (variable.type == dae::Type::real && variable.shape.empty()) {
      variable.start = dae::real(wire.start);
    }
    bypass(model, wire.block);
  }
  ports = {{inputs.begin(), inputs.end()}, {outputs.begin(), outputs.end()}};
}

}  // namespace trimtab::hil
