#include "backend/verilog/datapath.hpp"

#include <fmt/core.h>

#include <utility>

#include "backend/verilog/schedule.hpp"

namespace trimtab::verilog {
namespace {

bool has_statement(Op op) {
  return op >= Op::result && op != Op::shift && op != Op::store;
}

}  // namespace

std::string table_function(const std::string& name, const std::vector<Wide>& values, int width) {
  const int bits = address_bits(std::ssize(values));
  std::string text =
      line(fmt::format("function [{}:0] {}(input [{}:0] offset);", width - 1, name, bits - 1));
  text += "    case (offset)\n";
  for (std::size_t offset = 0; offset < values.size(); ++offset) {
    const std::string label = offset + 1 < values.size() ? literal(offset, bits) : "default";
    text += fmt::format("      {}: {} = {};\n", label, name, literal(values[offset], width));
  }
  return text + "    endcase\n  endfunction\n";
}

Datapath::Datapath(const Circuit& circuit, Scope& scope, Printing& printing)
    : circuit_(circuit),
      scope_(scope),
      printing_(printing),
      values_(circuit, scope, printing.cores) {}

Moment Datapath::end() const {
  const std::size_t block = circuit_.sequence.blocks.back();
  return {block, circuit_.blocks[block].length - 1};
}

std::string Datapath::text(const std::string& start) {
  const std::string declared = declarations();
  std::map<NodeId, std::string> statements;
  for (const Block& block : circuit_.blocks) {
    for (const NodeId id : block.nodes) {
      statements[id] = has_statement(circuit_[id].op) ? statement(id) : "";
    }
  }

  std::string tail;
  for (std::size_t unit = 0; unit < circuit_.units.size(); ++unit) {
    tail += unit_text(unit);
  }
  if (circuit_.timing == Timing::stepped) {
    tail += "\n" + comment("A token passes through the cycles of each part in turn.") +
            control(circuit_.sequence, start);
  }

  std::string body;
  for (const auto& [table, name] : tables_) {
    const Table& source = printing_.design.tables[table];
    body += "\n" + table_function(name, source.values, source.range.bits());
  }
  for (std::size_t block = 0; block < circuit_.blocks.size(); ++block) {
    body += heading(block);
    std::optional<std::size_t> note;
    for (const NodeId id : circuit_.blocks[block].nodes) {
      if (!statements[id].empty() && std::exchange(note, circuit_[id].note) != circuit_[id].note) {
        body += "\n" + (note ? comment(printing_.design.notes[*note]) : "");
      }
      body += statements[id] + values_.copies_of(id);
    }
  }
  return declared + body + tail;
}

std::string Datapath::declarations() {
  std::string text;
  for (std::size_t block = 0; circuit_.timing == Timing::stepped && block < circuit_.blocks.size();
       ++block) {
    text += line(declaration(block == 0 ? "wire" : "reg", values_.stages_of(block)) + ";");
  }
  for (const Loop& loop : circuit_.loops) {
    for (const Loop::Carried& carried : loop.carried) {
      if (circuit_[carried.current].op == Op::carried && circuit_[carried.current].width > 0) {
        text += line(declaration("reg", values_.signal_of(carried.current)) + ";");
      }
    }
  }
  for (std::size_t unit = 0; unit < circuit_.units.size(); ++unit) {
    if (circuit_.units[unit].kind <= Unit::Kind::function) {
      outputs_[unit] = unit_output(circuit_.units[unit]);
      text += line(declaration("wire", outputs_[unit]) + ";");
    }
  }
  return text.empty() ? text : "\n" + text;
}

std::string Datapath::heading(std::size_t block) const {
  if (circuit_.timing != Timing::stepped) {
    return "\n";
  }
  const Block& part = circuit_.blocks[block];
  std::string text = fmt::format("---- Part {} takes {} cycle{}", block + 1, part.length,
                                 part.length > 1 ? "s" : "");
  for (const Loop& loop : circuit_.loops) {
    if (loop.is_stream() && loop.body.blocks.front() == block) {
      text += fmt::format(
          ". It is a loop{} that begins an iteration {}",
          loop.count ? fmt::format(" of {}", *loop.count) : "",
          part.interval > 1 ? fmt::format("every {} cycles", part.interval) : "in each cycle");
    }
  }
  return "\n" + comment(text + ".");
}

std::string Datapath::statement(NodeId id) {
  const Node& node = circuit_[id];
  const std::string value = expression(node);
  const Signal& signal = values_.signal_of(id);
  if (is_registered_lookup(circuit_, printing_.design, node)) {
    return line(declaration("reg", signal) + ";") +
           line(fmt::format("always @(posedge {}) {} <= {};", scope_.all("clock"), signal.name,
                            value));
  }
  return line(fmt::format("{} = {};", declaration("wire", signal), value));
}

std::string Datapath::operand(const Node& node, std::size_t position, int width, int low) {
  return values_.bits(node.operands[position], {node.block, node.issue}, width, low);
}

std::string Datapath::expression(const Node& node) {
  if (node.unit) {
    return scope_.bits(outputs_.at(*node.unit), 0, node.width);
  }

  const auto word = [&](std::size_t position) { return operand(node, position, node.width); };
  const auto range = [&](std::size_t position) { return circuit_[node.operands[position]].range; };
  const auto infix = [&](const std::string& sign, const std::string& right) {
    return fmt::format("{} {} {}", word(0), sign, right);
  };
  switch (node.op) {
    case Op::result:
      return scope_.bits(values_.signal_of(node.operands[0]), 0, node.width);
    case Op::add:
      return sum(node);
    case Op::subtract:
      return range(0).is(0) ? "-(" + word(1) + ")" : infix("-", word(1));
    case Op::add_or_subtract: {
      // One carry chain does both, as -b is ~b + 1.
      const std::string minus = (node.subject == 1 ? "~" : "") + operand(node, 0, 1);
      const std::string carry =
          node.width > 1 ? fmt::format("{{{}, {}}}", literal(0, node.width - 1), minus) : minus;
      const std::string left = word(1);
      return fmt::format("{} + ({} ^ {{{}{{{}}}}}) + {}", left, word(2), node.width, minus, carry);
    }
    case Op::multiply:
      return product(node);
    case Op::divide: {
      const std::string divisor = word(1);
      return fmt::format("{0} == {1}'d0 ? {1}'sd0 : {2} / {3}", divisor, node.width,
                         scope_.with_sign(word(0)), scope_.with_sign(divisor));
    }
    case Op::shift_left:
      return infix("<<", operand(node, 1, range(1).bits()));
    case Op::shift_right: {
      const std::string count = operand(node, 1, range(1).bits());
      return range(0).is_signed() ? scope_.with_sign(word(0)) + " >>> " + count
                                  : infix(">>", count);
    }
    case Op::bit_not:
      return "~(" + word(0) + ")";
    case Op::bit_and:
      return infix("&", word(1));
    case Op::bit_or:
      return infix("|", word(1));
    case Op::bit_xor:
      return node.width == 1 && range(1).is(1) ? "!" + word(0) : infix("^", word(1));
    case Op::less:
    case Op::equal:
      return comparison(node);
    case Op::select: {
      const std::string then = word(1);
      return fmt::format("{} ? {} : {}", operand(node, 0, 1), then, word(2));
    }
    case Op::lookup:
      return lookup(node);
    default:
      return word(0);
  }
}

/// Where both terms end in the same sign bit, as in x + 4 x, that is the sum's sign too. Leaving it
/// out of the adder also spares nextpnr a carry with one net on both inputs, which it cannot route.
std::string Datapath::sum(const Node& node) {
  const std::string sign = operand(node, 0, 1, node.width - 1);
  const auto is_sign = [&](int bit) {
    return operand(node, 0, 1, bit) == sign && operand(node, 1, 1, bit) == sign;
  };
  int below = node.width;
  while (below > 1 && !sign.starts_with("1'") && is_sign(below - 1)) {
    --below;
  }

  const int signs = node.width - below - 1;
  const std::string left = operand(node, 0, signs > 0 ? below : node.width);
  const std::string right = operand(node, 1, signs > 0 ? below : node.width);
  if (signs <= 0) {
    return left + " + " + right;
  }
  const std::string top = signs > 1 ? fmt::format("{{{}{{{}}}}}", signs, sign) : sign;
  return fmt::format("{{{}, {{1'b0, {}}} + {{1'b0, {}}}}}", top, left, right);
}

std::string Datapath::comparison(const Node& node) {
  const Interval left = circuit_[node.operands[0]].range;
  const Interval right = circuit_[node.operands[1]].range;
  if (node.op == Op::less && right.is(0)) {
    return operand(node, 0, 1, left.bits() - 1);
  }

  const Interval both = left.join(right);
  const bool has_sign = both.is_signed() && node.op == Op::less;
  const auto side = [&](std::size_t position) {
    const std::string bits = operand(node, position, both.bits());
    return has_sign ? scope_.with_sign(bits) : bits;
  };
  const std::string first = side(0);
  const std::string second = side(1);
  if (node.op == Op::equal) {
    return first + " == " + second;
  }
  return left.is_single() ? second + " > " + first : first + " < " + second;
}

std::string Datapath::product(const Node& node) {
  const auto factor = [&](std::size_t position) {
    return scope_.with_sign(
        operand(node, position, std::min(node.width, operand_bits(circuit_, node, position))));
  };
  const std::string first = factor(0);
  return first + " * " + factor(1);
}

std::string Datapath::lookup(const Node& node) {
  const Table& table = printing_.design.tables[node.subject];
  if (!tables_.contains(node.subject)) {
    tables_[node.subject] = scope_.claim(table.name);
  }
  return fmt::format("{}({})", tables_[node.subject],
                     operand(node, 0, address_bits(std::ssize(table.values))));
}

}  // namespace trimtab::verilog
