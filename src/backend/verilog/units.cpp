// The units of a datapath, and the choice of whose turn it is on each.
#include <fmt/core.h>

#include "backend/verilog/datapath.hpp"
#include "backend/verilog/schedule.hpp"

namespace trimtab::verilog {

std::vector<Turn> Datapath::turns(const Unit& unit, std::size_t position, int width) {
  const bool needs_tokens = unit.users.size() > 1 || unit.kind >= Unit::Kind::read_port;
  std::vector<Turn> all;
  for (const NodeId user : unit.users) {
    const Node& node = circuit_[user];
    all.push_back({needs_tokens ? values_.token({node.block, node.issue}) : "",
                   operand(node, position, width)});
  }
  return all;
}

int Datapath::unit_bits(const Unit& unit, std::size_t position) const {
  int bits = 0;
  for (const NodeId user : unit.users) {
    bits = std::max(bits, operand_bits(circuit_, circuit_[user], position));
  }
  return bits;
}

Signal Datapath::unit_output(const Unit& unit) {
  if (unit.kind == Unit::Kind::function) {
    const Signal& result = printing_.callees[unit.subject].result;
    return scope_.add(printing_.design.functions[unit.subject].name + " result", result.width,
                      result.is_signed);
  }
  if (unit.kind == Unit::Kind::multiplier) {
    return scope_.add("multiplier result", unit_bits(unit, 0) + unit_bits(unit, 1), true);
  }
  return scope_.add("divider result", unit_bits(unit, 0) + 1, true);
}

std::string Datapath::unit_start(const Unit& unit) {
  std::vector<std::string> tokens;
  for (const NodeId user : unit.users) {
    tokens.push_back(values_.token({circuit_[user].block, circuit_[user].issue}));
  }
  return joined(tokens, " || ");
}

std::string Datapath::unit_text(std::size_t position) {
  const Unit& unit = circuit_.units[position];
  if (unit.kind > Unit::Kind::function) {
    return "";
  }
  const auto given = [&](std::size_t which, int width) {
    return one_of(turns(unit, which, width), width);
  };
  const std::string& output = outputs_[position].name;

  Connections ports;
  if (circuit_.timing != Timing::combinational) {
    ports.emplace_back("clock", scope_.all("clock"));
  }
  if (unit.kind == Unit::Kind::function) {
    const Callee& callee = printing_.callees[unit.subject];
    const Circuit& function = printing_.design.functions[unit.subject];
    if (function.timing == Timing::stepped) {
      ports.insert(ports.end(), {{"reset", scope_.all("reset")}, {"start", unit_start(unit)}});
    }
    for (std::size_t which = 0; which < callee.arguments.size(); ++which) {
      ports.emplace_back(callee.arguments[which].name, given(which, callee.arguments[which].width));
    }
    ports.emplace_back("result", output);
    return "\n" + instance(callee.name, {}, scope_.claim(function.name + " unit"), ports);
  }

  const int left = unit_bits(unit, 0);
  const int right = unit_bits(unit, 1);
  Connections sizes{{"LEFT", std::to_string(left)}, {"RIGHT", std::to_string(right)}};
  std::string core = "pipelined_divider";
  if (unit.kind == Unit::Kind::multiplier) {
    core = "multiplier";
    sizes.emplace_back("DSP", printing_.options.dsp ? "1" : "0");
  } else if (unit.kind == Unit::Kind::iterative_divider) {
    core = "divider";
    ports.emplace_back("start", unit_start(unit));
  }
  ports.insert(ports.end(),
               {{"left", given(0, left)}, {"right", given(1, right)}, {"result", output}});
  printing_.cores.insert("trimtab_" + core);
  return "\n" + instance("trimtab_" + core, sizes, scope_.claim(core + " unit"), ports);
}

}  // namespace trimtab::verilog
