#include "deploy/verilog/bus.hpp"

#include <fmt/core.h>

#include "kernel/scalar.hpp"
#include "law/runner.hpp"

namespace trimtab::deploy {
namespace {

using verilog::Pin;

constexpr int address_bits = 23;

/// Connects the design to the ports of its bus.
class Adapter {
public:
  Adapter(const Bus& bus, const verilog::Code& code) : word_(8 * bus.bytes()), code_(code) {
    for (const char* name : {"clock", "reset", "start"}) {
      connections_.emplace_back(name, scope_.all(input(name, 1)));
    }
    for (const char* name : {"ready", "done", "saturated"}) {
      output(name, 1);
      connections_.emplace_back(name, name);
    }
    input("randomise", 1);
    inputs_ = input("inputs", word_ * bus.slots(law::Role::input));
    output("outputs", word_ * bus.slots(law::Role::output));
    output("fault", 32);
    output("completed", 32);
    drivers_ = {{"fault", "32'd0"},
                {"completed", fmt::format("fault == 32'd0 ? 32'd{} : 32'd0", bus.lanes())},
                {"read_data", verilog::literal(0, word_)}};
  }

  std::string text(bool randomises) && {
    if (randomises) {
      connections_.emplace_back("randomise", scope_.all("randomise"));
    }
    connect_pins();
    connect_access_port();

    const std::string& name = code_.modules.front().name;
    std::string text = verilog::comment(
        fmt::format("{} with its inputs and its outputs in slots of {} bits, the first in the "
                    "lowest, in the order of its ports.",
                    name, word_),
        "");
    text += fmt::format("`default_nettype none\n\nmodule {}_bus (\n  {}\n);\n{}\n", name,
                        verilog::joined(ports_, ",\n  "), wires_);
    text += verilog::instance(name, {}, "core", connections_) + "\n";
    for (const auto& [port, value] : drivers_) {
      text += verilog::line(fmt::format("assign {} = {};", port, value));
    }
    return text + scope_.unused() + "endmodule\n\n`default_nettype wire\n";
  }

private:
  verilog::Signal input(const std::string& name, int width) {
    ports_.push_back(verilog::declaration("input wire", {name, width}));
    return scope_.add_own(name, width);
  }

  void output(const std::string& name, int width) {
    ports_.push_back(verilog::declaration("output wire", {name, width}));
  }

  /// An output of the design, at the given width.
  std::string taken(const verilog::Signal& port, int width) {
    const verilog::Signal wire = scope_.add("its " + port.name, port.width, port.is_signed);
    wires_ += verilog::line(verilog::declaration("wire", wire) + ";");
    connections_.emplace_back(port.name, wire.name);
    return scope_.bits(wire, 0, width);
  }

  void connect_pins() {
    int slot = 0;
    std::vector<std::string> outputs;
    for (const auto& [pin, signal] : code_.ports) {
      if (pin.kind == Pin::Kind::input) {
        connections_.emplace_back(signal.name, scope_.bits(inputs_, word_ * slot++, signal.width));
      } else if (pin.kind == Pin::Kind::output) {
        outputs.push_back(taken(signal, word_));
      } else if (pin.kind != Pin::Kind::saturated) {
        drivers_[signal.name] = taken(signal, 32);
      }
    }
    std::ranges::reverse(outputs);
    drivers_["outputs"] =
        outputs.empty() ? verilog::literal(0, word_) : "{" + verilog::joined(outputs, ", ") + "}";
  }

  void connect_access_port() {
    const verilog::Signal address = input("address", address_bits);
    const verilog::Signal write = input("write", 1);
    const verilog::Signal data = input("write_data", word_);
    output("read_data", word_);
    if (code_.regions.empty()) {
      return;
    }
    if (code_.address_bits > address_bits) {
      base::fail("limit", fmt::format("the arrays need more than 2^{} addresses", address_bits));
    }
    connections_.emplace_back("address", scope_.bits(address, 0, code_.address_bits));
    connections_.emplace_back("write", scope_.all(write));
    connections_.emplace_back("write_data", scope_.bits(data, 0, code_.data_bits));
    drivers_["read_data"] = taken({"read_data", code_.data_bits, true}, word_);
  }

  int word_;
  const verilog::Code& code_;
  verilog::Scope scope_{{}};
  verilog::Signal inputs_;
  std::vector<std::string> ports_;
  std::string wires_;
  verilog::Connections connections_;
  std::map<std::string, std::string> drivers_;
};

class ScriptWriter {
public:
  explicit ScriptWriter(const Bus& bus) : bus_(bus), runner_(bus.law()) {}

  std::string run(const Rows& inputs) && {
    for (std::size_t row = 0; row + bus_.lanes() <= inputs.size(); row += bus_.lanes()) {
      start(&inputs[row]);
    }
    for (const auto& [signal, address] : bus_.states()) {
      text_ += command("read", address, value_of(signal));
    }
    return std::move(text_);
  }

private:
  static std::string command(const char* word, std::int64_t place, std::int64_t value) {
    return fmt::format("{} {} {}\n", word, place, value);
  }

  [[nodiscard]] std::int64_t value_of(const Signal& signal) const {
    return kernel::integer_value(runner_.view().bits(signal.variable->buffer, signal.element));
  }

  [[nodiscard]] std::string transfers(law::Role role, int lane) const {
    const bool is_input = role == law::Role::input;
    const std::vector<Signal> signals = signals_of(bus_.law(), role);
    const std::vector<Bus::Place> places = bus_.places(role);
    const int first_slot = lane * bus_.pins(role);
    std::string text;
    for (std::size_t at = 0; at < signals.size(); ++at) {
      const std::int64_t value = value_of(signals[at]);
      text += places[at].is_pin
                  ? command(is_input ? "input" : "output", first_slot + places[at].position, value)
                  : command(is_input ? "write" : "read", places[at].position, value);
    }
    return text;
  }

  /// One for each lane.
  void start(const std::vector<kernel::Bits>* rows) {
    const std::vector<Signal> inputs = signals_of(bus_.law(), law::Role::input);
    const std::int64_t saturations = runner_.view().saturations();
    std::string expected;
    std::int32_t fault = 0;
    for (int lane = 0; lane < bus_.lanes() && fault == 0; ++lane) {
      for (std::size_t at = 0; at < inputs.size(); ++at) {
        runner_.view().set_bits(inputs[at].variable->buffer, inputs[at].element, rows[lane][at]);
      }
      text_ += transfers(law::Role::input, lane);
      fault = runner_.step();
      expected += fault == 0 ? transfers(law::Role::output, lane) : "";
    }

    text_ += command("step", 0, fault) + expected;
    if (fault == 0) {
      text_ += command("saturated", 0, runner_.view().saturations() > saturations ? 1 : 0);
      return;
    }
    text_ += command("reset", 0, 0);
    runner_.reset();
  }

  const Bus& bus_;
  law::Runner runner_;
  std::string text_;
};

}  // namespace

Bus::Bus(const law::Law& law, const verilog::Code& code, const verilog::Options& options)
    : law_(law), code_(code), options_(options) {
  int bits = std::max(code.data_bits, 1);
  for (const verilog::Port& port : code.ports) {
    bits = std::max(bits, port.pin.element ? port.pin.range.signed_bits() : 1);
  }
  bytes_ = (bits + 7) / 8;
}

int Bus::pins(law::Role role) const {
  const Pin::Kind kind = role == law::Role::input ? Pin::Kind::input : Pin::Kind::output;
  return static_cast<int>(std::ranges::count_if(code_.ports, [&](const verilog::Port& port) {
    return port.pin.kind == kind && port.pin.lane == 0;
  }));
}

std::vector<std::pair<Signal, std::int64_t>> Bus::addressed() const {
  std::vector<std::pair<Signal, std::int64_t>> all;
  for (const verilog::Region& region : code_.regions) {
    const law::Variable& variable = law_.variables[region.first.variable];
    for (std::int64_t at = 0; at < region.count; ++at) {
      all.emplace_back(Signal{&variable, region.first.offset + at}, region.address + at);
    }
  }
  return all;
}

std::vector<Bus::Place> Bus::places(law::Role role) const {
  std::map<const law::Variable*, std::int64_t> arrays;
  for (const verilog::Region& region : code_.regions) {
    if (region.count > 1) {
      arrays[&law_.variables[region.first.variable]] = region.address;
    }
  }

  std::vector<Place> all;
  std::int64_t slot = 0;
  for (const Signal& signal : signals_of(law_, role)) {
    const auto array = arrays.find(signal.variable);
    all.push_back(array == arrays.end() ? Place{true, slot++}
                                        : Place{false, array->second + signal.element});
  }
  return all;
}

std::vector<std::pair<Signal, std::int64_t>> Bus::states() const {
  auto all = addressed();
  std::erase_if(all, [](const auto& entry) { return !entry.first.variable->kept; });
  return all;
}

std::string Bus::text() const {
  return Adapter(*this, code_).text(options_.seed.has_value());
}

std::string test_script(const Bus& bus, const Rows& inputs) {
  return ScriptWriter(bus).run(inputs);
}

}  // namespace trimtab::deploy
