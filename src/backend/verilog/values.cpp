#include "backend/verilog/values.hpp"

#include <fmt/core.h>

namespace trimtab::verilog {
namespace {

/// For a node that is no variable's value.
const char* noun_of(const Node& node) {
  // clang-format off
  switch (node.op) {
    case Op::carried:         return "carried";
    case Op::result:          return "last";
    case Op::add:
    case Op::add_or_subtract: return "sum";
    case Op::subtract:        return "difference";
    case Op::multiply:        return "product";
    case Op::divide:          return "quotient";
    case Op::shift_left:
    case Op::shift_right:     return "shifted";
    case Op::less:            return "is_less";
    case Op::equal:           return "is_equal";
    case Op::lookup:
    case Op::load:            return "element";
    case Op::call:            return "answer";
    case Op::select:          return "choice";
    case Op::fit:             return "word";
    default:                  return node.range.is_boolean() ? "holds" : "bits";
  }
  // clang-format on
}

}  // namespace

Values::Values(const Circuit& circuit, Scope& scope, std::set<std::string>& cores)
    : circuit_(circuit), scope_(scope), cores_(cores) {}

const Signal& Values::signal_of(NodeId id) {
  if (!signals_.contains(id)) {
    const Node& node = circuit_[id];
    const std::string noun = noun_of(node);
    const std::string name =
        node.name.empty() ? fmt::format("{}_{}", noun, ++counts_[noun]) : node.name;
    signals_[id] = scope_.add(name, node.width, node.range.is_signed());
  }
  return signals_[id];
}

/// Whether its wire holds for as long as anything may use it.
bool Values::is_steady(const Node& node) const {
  return node.op == Op::state || node.op == Op::result ||
         (node.op == Op::carried && circuit_.blocks[node.block].interval == 0);
}

std::string Values::bits(NodeId id, Moment at, int width, int low) {
  const Node& node = circuit_[id];
  if (node.op == Op::constant) {
    return literal(node.range.low >> std::min(low, 127), width);
  }
  if (node.op == Op::shift) {
    const int zeros = std::clamp(node.subject - low, 0, width);
    if (zeros == width) {
      return literal(0, width);
    }
    const std::string rest = bits(node.operands[0], at, width - zeros, low + zeros - node.subject);
    return zeros > 0 ? fmt::format("{{{}, {}}}", rest, literal(0, zeros)) : rest;
  }

  const int age = at.cycle - node.last_cycle;
  if (is_steady(node) || (at.block == node.block && age <= 0)) {
    return scope_.bits(signal_of(id), low, width);
  }
  const int interval = circuit_.blocks[node.block].interval;
  return scope_.bits(copy(id, interval > 0 ? (age + interval - 1) / interval : 1), low, width);
}

const Signal& Values::copy(NodeId id, int number) {
  const int interval = circuit_.blocks[circuit_[id].block].interval;
  std::map<int, Signal>& copies = copies_[id];
  if (!copies.contains(number)) {
    if (interval > 1 && number > 1) {
      copy(id, number - 1);
    }
    const Signal& source = signal_of(id);
    const std::string suffix = interval == 0 ? " held" : fmt::format(" d{}", number);
    copies[number] = scope_.add(source.name + suffix, source.width, source.is_signed);
  }
  return copies[number];
}

const Signal& Values::stages_of(std::size_t block) {
  if (!stages_.contains(block)) {
    stages_[block] = scope_.add(fmt::format("part_{}", block + 1), circuit_.blocks[block].length);
  }
  return stages_[block];
}

std::string Values::token(Moment at) {
  return scope_.bits(stages_of(at.block), at.cycle, 1);
}

std::string Values::copies_of(NodeId id) {
  const auto copies = copies_.find(id);
  if (copies == copies_.end()) {
    return "";
  }

  const Node& node = circuit_[id];
  const int interval = circuit_.blocks[node.block].interval;
  std::string text;
  std::pair<int, Signal> before{0, signal_of(id)};
  for (const auto& [number, signal] : copies->second) {
    if (interval == 1) {
      text += delayed(before.second, signal, number - before.first);
    } else {
      text += line(declaration("reg", signal) + ";");
      text += line(fmt::format("always @(posedge {}) if ({}) {} <= {};", scope_.all("clock"),
                               token({node.block, node.last_cycle + (before.first * interval)}),
                               signal.name, scope_.all(before.second)));
    }
    before = {number, signal};
  }
  return text;
}

std::string Values::delayed(const Signal& from, const Signal& to, int cycles) {
  const std::string clock = scope_.all("clock");
  if (cycles == 1) {
    return line(declaration("reg", to) + ";") +
           line(fmt::format("always @(posedge {}) {} <= {};", clock, to.name, scope_.all(from)));
  }
  cores_.insert("trimtab_delay");
  return line(declaration("wire", to) + ";") +
         line(fmt::format("trimtab_delay #(.WIDTH({}), .CYCLES({})) {} (.clock({}), .value({}), "
                          ".delayed({}));",
                          to.width, cycles, scope_.claim(to.name + " line"), clock,
                          scope_.all(from), to.name));
}

}  // namespace trimtab::verilog
