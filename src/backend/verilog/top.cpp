#include "backend/verilog/top.hpp"

#include <fmt/core.h>

#include <utility>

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
    text += declare_memories();
    text += handshake();
    text += fill();
    text += sweep();

    std::string tail = write_registers();
    for (std::size_t memory = 0; memory < design_.memories.size(); ++memory) {
      tail += memory_ports(memory);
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

  /// A read port. The first of a memory serves the access port too.
  struct Reader {
    Signal data;
    const Unit* unit = nullptr;
  };

  struct Array {
    std::string name;
    std::vector<Reader> readers;
    const Unit* writer = nullptr;
    /// The word that `fill` writes.
    std::string first_value;
  };

  std::string declare_memories() {
    std::string text;
    for (std::size_t position = 0; position < design_.memories.size(); ++position) {
      const Memory& memory = design_.memories[position];
      const Array& array = arrays_.emplace_back(array_of(position));
      if (array.readers.empty()) {
        continue;
      }
      text += "\n" + line(fmt::format("(* no_rw_check *) {} [0:{}];",
                                      declaration("reg", {array.name, memory.range.bits()}),
                                      memory.size - 1));
      for (const Reader& reader : array.readers) {
        text += line(declaration("reg", reader.data) + ";");
      }
    }
    return text;
  }

  Array array_of(std::size_t position) {
    const Memory& memory = design_.memories[position];
    Array array{scope_.claim(memory.name)};
    const auto add_reader = [&](const Unit* unit) {
      const Signal data =
          scope_.add(array.name + " data", memory.range.bits(), memory.range.is_signed());
      return array.readers.emplace_back(Reader{data, unit}).data;
    };

    for (std::size_t at = 0; at < design_.top.units.size(); ++at) {
      const Unit& unit = design_.top.units[at];
      if (unit.kind == Unit::Kind::read_port && std::cmp_equal(unit.subject, position)) {
        datapath_.bind_unit(at, add_reader(&unit));
      } else if (unit.kind == Unit::Kind::write_port && std::cmp_equal(unit.subject, position)) {
        array.writer = &unit;
      }
    }
    if (array.readers.empty() && memory.address) {
      add_reader(nullptr);
    }
    return array;
  }

  /// The size of the largest memory that a reset has to fill.
  [[nodiscard]] std::int64_t fill_size() const {
    std::int64_t size = 0;
    for (std::size_t position = 0; position < arrays_.size(); ++position) {
      if (!arrays_[position].readers.empty()) {
        size = std::max(size, std::ssize(design_.memories[position].initial));
      }
    }
    return size;
  }

  std::string own(const std::string& kind, const std::string& name, int width = 1,
                  const std::string& value = "") {
    return line(declaration(kind, scope_.add_own(name, width)) +
                (value.empty() ? ";" : " = " + value + ";"));
  }

  std::string handshake() {
    std::string text = "\n";
    std::vector<std::string> obstacles;
    for (const auto& [name, exists] :
         {std::pair("busy", is_stepped()), std::pair("filling", fill_size() > 0),
          std::pair("randomising", draws_)}) {
      if (exists) {
        text += own("reg", name);
        obstacles.push_back("!" + scope_.all(name));
      }
    }
    text +=
        line("assign ready = " + (obstacles.empty() ? "1'b1" : joined(obstacles, " && ")) + ";");
    text += own("wire", "accept", 1, "ready && " + scope_.all("start"));
    return has_access() ? text + own("wire", "idle", 1, "ready && !start") : text;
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

  /// `fill_next` is a cycle ahead of `fill_offset`, so that the first values can be in block RAM.
  std::string fill() {
    const std::int64_t size = fill_size();
    if (size == 0) {
      return "";
    }
    const int bits = address_bits(size);
    std::string text = "\n" + comment("After a reset, the arrays take their first values.");
    text += own("reg", "fill_offset", bits);
    text += own("wire", "fill_next", bits,
                fmt::format("reset ? {} : fill_offset + {}", literal(0, bits), literal(1, bits)));
    text += fmt::format(
        "  always @(posedge clock) begin\n"
        "    if (reset || filling) {} <= {};\n"
        "    filling <= reset || (filling && fill_offset != {});\n"
        "  end\n",
        scope_.all("fill_offset"), scope_.all("fill_next"), literal(size - 1, bits));
    for (std::size_t position = 0; position < arrays_.size(); ++position) {
      if (!arrays_[position].readers.empty() && !design_.memories[position].initial.empty()) {
        text += first_values(design_.memories[position], arrays_[position], bits);
      }
    }
    return text;
  }

  std::string first_values(const Memory& memory, Array& array, int fill_bits) {
    const int width = memory.range.bits();
    if (std::ranges::min(memory.initial) == std::ranges::max(memory.initial)) {
      array.first_value = literal(memory.initial.front(), width);
      return "";
    }
    const std::string table = scope_.claim(array.name + " first values");
    const Signal value = scope_.add(array.name + " first", width);
    array.first_value = scope_.all(value);
    return table_function(table, memory.initial, width) + line(declaration("reg", value) + ";") +
           line(fmt::format("always @(posedge clock) {} <= {}({});", value.name, table,
                            scope_.bits({"fill_next", fill_bits}, 0, address_bits(memory.size))));
  }

  std::string sweep() {
    if (!draws_) {
      return "";
    }
    const int bits = code_.address_bits;
    printing_.cores.insert("trimtab_lfsr");
    std::string text =
        "\n" + comment("Each address in turn takes a random word, if it is a state.");
    text += own("reg", "sweep", bits);
    text += own("wire", "random", 32);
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

  /// Whether the port or the sweep points at one of the 2^`low_bits` addresses from `address` on.
  std::string points_at(const std::string& pointer, std::int64_t address, int low_bits = 0) {
    const int bits = code_.address_bits - low_bits;
    if (bits == 0) {
      return "1'b1";
    }
    return fmt::format("{} == {}", scope_.bits({pointer, code_.address_bits}, low_bits, bits),
                       literal(address >> low_bits, bits));
  }

  Turn written(std::int64_t address, int low_bits, int width) {
    return {fmt::format("{} && {} && {}", scope_.all("idle"), scope_.all("write"),
                        points_at("address", address, low_bits)),
            scope_.bits({"write_data", code_.data_bits}, 0, width)};
  }

  Turn drawn(std::int64_t address, int low_bits, Interval range, int width) {
    const int bits = bit_count(range.high - range.low);
    const std::string random = scope_.bits({"random", 32}, 0, bits);
    const std::string word =
        width > bits ? fmt::format("{{{}, {}}}", literal(0, width - bits), random) : random;
    return {"randomising && " + points_at("sweep", address, low_bits),
            fmt::format("({} + {})", word, literal(range.low, width))};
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
        turns.push_back(written(*held.address, 0, signal.width));
      }
      if (held.address && held.random) {
        turns.push_back(drawn(*held.address, 0, *held.random, signal.width));
      }
      for (const Turn& turn : turns) {
        text += line(fmt::format("{} ({}) {} <= {};", &turn == turns.data() ? "if" : "else if",
                                 turn.condition, signal.name, turn.value),
                     "    ");
      }
    }
    return text + "  end\n";
  }

  static std::string both(const std::string& first, const std::string& second) {
    return second == "1'b1" ? first : first + " && " + second;
  }

  std::string memory_ports(std::size_t position) {
    const Memory& memory = design_.memories[position];
    const Array& array = arrays_[position];
    if (array.readers.empty()) {
      return "";
    }

    const int bits = address_bits(memory.size);
    std::string text = "\n" + write_port(memory, array);
    for (const Reader& reader : array.readers) {
      std::vector<Turn> offsets;
      if (reader.unit != nullptr) {
        offsets = datapath_.turns(*reader.unit, 0, bits);
      }
      if (memory.address && &reader == array.readers.data()) {
        offsets.push_back({scope_.all("idle"), low_bits("address", bits)});
      }
      text += line(fmt::format("always @(posedge clock) {} <= {}[{}];", reader.data.name,
                               array.name, one_of(offsets, bits)));
    }
    return text;
  }

  std::string low_bits(const std::string& pointer, int bits) {
    return scope_.bits({pointer, code_.address_bits}, 0, bits);
  }

  std::string write_port(const Memory& memory, const Array& array) {
    const int bits = address_bits(memory.size);
    const int width = memory.range.bits();
    std::vector<Turn> offsets;
    std::vector<Turn> words;
    std::vector<std::string> enables;
    if (array.writer != nullptr) {
      offsets = datapath_.turns(*array.writer, 0, bits);
      words = datapath_.turns(*array.writer, 1, width);
      for (const Turn& turn : datapath_.turns(*array.writer, 2, 1)) {
        enables.push_back(both(turn.condition, turn.value));
      }
    }

    const auto add = [&](const std::string& owner, const std::string& offset, const Turn& word) {
      offsets.push_back({owner, offset});
      words.push_back({owner, word.value});
      enables.push_back(word.condition);
    };
    if (!memory.initial.empty()) {
      add("filling", scope_.bits({"fill_offset", address_bits(fill_size())}, 0, bits),
          {"filling", array.first_value});
    }
    if (memory.address) {
      add("idle", low_bits("address", bits), written(*memory.address, bits, width));
    }
    if (memory.random) {
      add("randomising", low_bits("sweep", bits),
          drawn(*memory.address, bits, *memory.random, width));
    }
    return "  always @(posedge clock)\n" + line("if (" + joined(enables, " || ") + ")", "    ") +
           line(fmt::format("{}[{}] <= {};", array.name, one_of(offsets, bits),
                            one_of(words, width)),
                "      ");
  }

  std::string read_port() {
    if (!has_access()) {
      return "";
    }
    const int width = code_.data_bits;
    std::string text = "\n" + own("reg", "read_word", width);
    text += fmt::format("  always @(posedge clock)\n    case ({})\n", scope_.all("address"));
    for (const auto& [position, signal] : registers_) {
      if (const auto address = design_.registers[position].address) {
        text += line(fmt::format("{}: read_word <= {};", literal(*address, code_.address_bits),
                                 scope_.bits(signal, 0, width)),
                     "      ");
      }
    }
    text += fmt::format("      default: read_word <= {};\n    endcase\n", literal(0, width));

    std::string choice;
    for (std::size_t position = 0; position < arrays_.size(); ++position) {
      if (const Memory& memory = design_.memories[position]; memory.address) {
        const Signal chosen = scope_.add(arrays_[position].name + " chosen", 1);
        text += line(declaration("reg", chosen) + ";");
        text += line(fmt::format("always @(posedge clock) {} <= {};", chosen.name,
                                 points_at("address", *memory.address, address_bits(memory.size))));
        choice += fmt::format("{} ? {} : ", scope_.all(chosen),
                              scope_.bits(arrays_[position].readers.front().data, 0, width));
      }
    }
    return text + line("assign read_data = " + choice + scope_.all("read_word") + ";");
  }

  const law::Law& law_;
  const Design& design_;
  const Options& options_;
  Printing& printing_;
  Code& code_;
  Scope scope_;
  Datapath datapath_;
  /// Those that are needed, by their positions in the design.
  std::map<std::size_t, Signal> registers_;
  std::vector<Array> arrays_;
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
