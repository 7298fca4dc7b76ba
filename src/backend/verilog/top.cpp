#include "backend/verilog/top.hpp"

#include <fmt/core.h>

#include <utility>

#include "backend/verilog/memories.hpp"

namespace trimtab::verilog {
namespace {

/// The module's own ports and signals, whichever of them it has.
std::vector<std::string> own_words(const std::string& name) {
  return {name,        "clock",     "reset",       "start",   "ready",       "done",
          "saturated", "fault",     "completed",   "address", "write",       "write_data",
          "read_data", "randomise", "randomising", "random",  "sweep",       "busy",
          "accept",    "finish",    "idle",        "filling", "fill_offset", "fill_next",
          "read_word", "offset",    "unused"};
}

class Top {
public:
  Top(const law::Law& law, const std::string& name, Printing& printing, Code& code)
      : law_(law),
        design_(printing.design),
        options_(printing.options),
        printing_(printing),
        code_(code),
        scope_(own_words(name)),
        datapath_(design_.top, scope_, printing) {}

  std::string run() && {
    find_regions();
    const std::string header = ports();
    std::string text = declare_registers();
    text += memories_.declare();
    text += handshake();
    text += memories_.fill();
    text += sweep();

    std::string tail = write_registers();
    for (std::size_t memory = 0; memory < design_.memories.size(); ++memory) {
      tail += memories_.ports(memory);
    }
    tail += read_port();
    tail += finish();
    text += datapath_.text(is_stepped() ? scope_.all("accept") : "") + tail;
    return header + text + scope_.unused() + "endmodule\n";
  }

private:
  [[nodiscard]] bool is_stepped() const { return design_.top.timing == Timing::stepped; }
  [[nodiscard]] bool has_access() const { return !code_.regions.empty(); }

  void find_regions() {
    const auto add = [&](Region region, Interval range) {
      const law::Variable& variable = law_.variables[region.first.variable];
      const int word = variable.formats.empty() ? 1 : variable.formats.front().word;
      code_.regions.push_back(region);
      code_.data_bits = std::max({code_.data_bits, word, range.signed_bits()});
      code_.address_bits =
          std::max(code_.address_bits, address_bits(region.address + region.count));
    };
    for (const Register& held : design_.registers) {
      if (held.address) {
        add({*held.element, 1, *held.address}, held.range);
        draws_ |= held.random.has_value();
      }
    }
    for (const Memory& memory : design_.memories) {
      if (memory.address) {
        add({{*memory.variable, 0}, memory.size, *memory.address}, memory.range);
        draws_ |= memory.random.has_value();
      }
    }
  }

  [[nodiscard]] std::string meaning_of(const Pin& pin) const {
    switch (pin.kind) {
      case Pin::Kind::saturated:
        return "A value was beyond its range in the last step";
      case Pin::Kind::fault:
        return "0, or why the last step failed";
      case Pin::Kind::completed:
        return "How many of the steps came before the fault";
      default:
        return describe(law_, *pin.element);
    }
  }

  std::string ports() {
    std::vector<std::pair<std::string, std::string>> all;
    const auto input = [&](const char* name, int width, const char* meaning) {
      all.emplace_back(declaration("input wire", scope_.add_own(name, width)), meaning);
    };
    input("clock", 1, "");
    input("reset", 1, "Synchronous. It restores the parameters and the first values");
    input("start", 1, "While ready: takes the inputs, and begins a step");
    all.emplace_back("output wire ready", "");
    all.emplace_back("output reg done", "High for a cycle. The outputs hold until the next time");
    if (options_.seed) {
      input("randomise", 1, "While ready: draws each state at random");
    }

    for (const Pin& pin : design_.pins) {
      const bool is_input = pin.kind == Pin::Kind::input;
      Signal signal{pin.element ? scope_.claim(pin.name) : pin.name, pin.range.bits(),
                    pin.range.is_signed()};
      if (is_input) {
        datapath_.values().bind(design_.top.inputs[pin.source],
                                scope_.add_own(signal.name, signal.width, signal.is_signed));
      }
      all.emplace_back(declaration(is_input ? "input wire" : "output wire", signal),
                       meaning_of(pin));
      code_.ports.push_back({pin, std::move(signal)});
    }

    if (has_access()) {
      input("address", code_.address_bits,
            "The access port works while ready, unless start is high");
      input("write", 1, "");
      input("write_data", code_.data_bits, "It has to lie within the variable's range");
      all.emplace_back(declaration("output wire", {"read_data", code_.data_bits, true}),
                       "Of the address in the cycle before");
    }

    std::string text = "(\n";
    for (const auto& port : all) {
      text += port.second.empty() ? "" : comment(port.second);
      text += line(port.first + (&port == &all.back() ? "" : ","));
    }
    return text + ");\n";
  }

  [[nodiscard]] bool is_needed(const Register& held) const {
    const bool is_output =
        held.element && law_.variables[held.element->variable].role == law::Role::output;
    return !held.state || held.address || is_output || design_.top[*held.state].width > 0;
  }

  std::string declare_registers() {
    std::set<std::size_t> outputs;
    for (const Pin& pin : design_.pins) {
      if (pin.kind != Pin::Kind::input) {
        outputs.insert(pin.source);
      }
    }

    std::string text;
    for (std::size_t position = 0; position < design_.registers.size(); ++position) {
      const Register& held = design_.registers[position];
      if (!is_needed(held)) {
        continue;
      }
      const Signal& signal = registers_[position] =
          scope_.add(held.name + (outputs.contains(position) ? " now" : ""), held.range.bits(),
                     held.range.is_signed());
      if (held.state) {
        datapath_.values().bind(*held.state, signal);
      }
      text += line(declaration("reg", signal) + ";");
    }
    for (const Port& port : code_.ports) {
      if (port.pin.kind != Pin::Kind::input) {
        text += line(fmt::format("assign {} = {};", port.signal.name,
                                 scope_.bits(registers_[port.pin.source], 0, port.signal.width)));
      }
    }
    return text;
  }

  std::string handshake() {
    std::string text = "\n";
    std::vector<std::string> obstacles;
    for (const auto& [name, exists] :
         {std::pair("busy", is_stepped()), std::pair("filling", memories_.fill_size() > 0),
          std::pair("randomising", draws_)}) {
      if (exists) {
        text += scope_.declare_own("reg", name);
        obstacles.push_back("!" + scope_.all(name));
      }
    }
    text +=
        line("assign ready = " + (obstacles.empty() ? "1'b1" : joined(obstacles, " && ")) + ";");
    text += scope_.declare_own("wire", "accept", 1, "ready && " + scope_.all("start"));
    return has_access() ? text + scope_.declare_own("wire", "idle", 1, "ready && !start") : text;
  }

  std::string finish() {
    const std::string reset = scope_.all("reset");
    std::string text = fmt::format("\n  always @(posedge {}) begin\n", scope_.all("clock"));
    text += fmt::format("    done <= !{} && {};\n", reset, finished());
    if (is_stepped()) {
      text += fmt::format("    busy <= !reset && (busy || accept) && !{};\n", finished());
    }
    return text + "  end\n";
  }

  std::string finished() {
    return is_stepped() ? datapath_.values().token(datapath_.end()) : scope_.all("accept");
  }

  std::string sweep() {
    if (!draws_) {
      return "";
    }
    const int bits = code_.address_bits;
    printing_.cores.insert("trimtab_lfsr");
    std::string text =
        "\n" + comment("Each address in turn takes a random word, if it is a state.");
    text += scope_.declare_own("reg", "sweep", bits);
    text += scope_.declare_own("wire", "random", 32);
    text += instance(
        "trimtab_lfsr", {{"SEED", literal(*options_.seed, 32)}}, scope_.claim("lfsr"),
        {{"clock", "clock"}, {"reset", "reset"}, {"advance", "randomising"}, {"value", "random"}});
    return text + fmt::format(
                      "  always @(posedge clock) begin\n"
                      "    sweep <= randomising ? {} + {} : {};\n"
                      "    randomising <= !reset && (randomising ? !(&sweep) : {} && {});\n"
                      "  end\n",
                      scope_.all("sweep"), literal(1, bits), literal(0, bits), scope_.all("idle"),
                      scope_.all("randomise"));
  }

  std::string write_registers() {
    std::string text = "\n  always @(posedge clock) begin\n";
    for (const auto& [position, signal] : registers_) {
      const Register& held = design_.registers[position];
      std::vector<Turn> turns{{"reset", literal(held.initial, signal.width)}};
      if (held.sink) {
        const Sink& sink = design_.top.sinks[*held.sink];
        Values& values = datapath_.values();
        turns.push_back({both(finished(), values.bits(sink.condition, datapath_.end(), 1)),
                         values.bits(sink.value, datapath_.end(), signal.width)});
      }
      if (held.address) {
        turns.push_back(access_.written(*held.address, 0, signal.width));
      }
      if (held.address && held.random) {
        turns.push_back(access_.drawn(*held.address, 0, *held.random, signal.width));
      }
      for (const Turn& turn : turns) {
        text += line(fmt::format("{} ({}) {} <= {};", &turn == turns.data() ? "if" : "else if",
                                 turn.condition, signal.name, turn.value),
                     "    ");
      }
    }
    return text + "  end\n";
  }

  std::string read_port() {
    if (!has_access()) {
      return "";
    }
    const int width = code_.data_bits;
    std::string text = "\n" + scope_.declare_own("reg", "read_word", width);
    text += fmt::format("  always @(posedge clock)\n    case ({})\n", scope_.all("address"));
    for (const auto& [position, signal] : registers_) {
      if (const auto address = design_.registers[position].address) {
        text += line(fmt::format("{}: read_word <= {};", literal(*address, code_.address_bits),
                                 scope_.bits(signal, 0, width)),
                     "      ");
      }
    }
    text += fmt::format("      default: read_word <= {};\n    endcase\n", literal(0, width));

    return text + memories_.read_data(scope_.all("read_word"));
  }

  const law::Law& law_;
  const Design& design_;
  const Options& options_;
  Printing& printing_;
  Code& code_;
  Scope scope_;
  Datapath datapath_;
  Access access_{scope_, code_};
  Memories memories_{design_, scope_, datapath_, access_};
  /// Those that are needed, by their positions in the design.
  std::map<std::size_t, Signal> registers_;
  /// Whether `randomise` has any state to draw.
  bool draws_ = false;
};

}  // namespace

std::string describe(const law::Law& law, Element element) {
  const law::Variable& variable = law.variables[element.variable];
  std::string text = law::element_name(variable, element.offset);
  if (!variable.formats.empty() && variable.type == dae::Type::real) {
    text += ", " + law::name_of(variable.formats[element.offset]);
  }
  text += variable.unit.empty() ? "" : ", in " + variable.unit;
  return variable.description.empty() ? text : text + ": " + variable.description;
}

std::string top_module(const law::Law& law, const std::string& name, Printing& printing,
                       Code& code) {
  return Top(law, name, printing, code).run();
}

}  // namespace trimtab::verilog
