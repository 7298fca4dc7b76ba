#include "backend/verilog/wiring.hpp"

#include <fmt/core.h>

#include <utility>

#include "backend/verilog/ranges.hpp"
#include "base/diagnostic.hpp"

namespace trimtab::verilog {
namespace {

/// Far more than the largest FPGA holds.
constexpr std::size_t most_nodes = 500'000;

}  // namespace

Wiring::Wiring(Circuit& circuit, const Design& design)
    : circuit_(circuit), design_(design), open_(1) {
  open_block();
}

void Wiring::open_block() {
  open_.back().blocks.push_back(circuit_.blocks.size());
  circuit_.blocks.emplace_back();
}

void Wiring::begin_loop() {
  open_.emplace_back();
  open_block();
}

void Wiring::end_loop(Loop loop) {
  loop.body = std::move(open_.back());
  open_.pop_back();
  open_.back().loops.push_back(circuit_.loops.size());
  circuit_.loops.push_back(std::move(loop));
  open_block();
}

void Wiring::finish() {
  circuit_.sequence = std::move(open_.front());
}

NodeId Wiring::append(Node node, std::size_t depth) {
  if (circuit_.nodes.size() == most_nodes) {
    base::fail("limit", fmt::format("the circuit would have more than {} operators", most_nodes),
               {}, "--schedule pipelined keeps long loops as loops");
  }

  const bool is_source = node.op <= Op::state;
  node.block = is_source ? 0 : open_[depth].blocks.back();
  node.note = is_source ? std::nullopt : note;
  const NodeId id = circuit_.add(std::move(node));
  circuit_.blocks[circuit_[id].block].nodes.push_back(id);
  depths_.push_back(depth);
  return id;
}

NodeId Wiring::place(Node node) {
  return append(std::move(node), open_.size() - 1);
}

NodeId Wiring::share(Node node) {
  if (node.range.is_single() && node.op != Op::constant) {
    return constant(node.range.low);
  }
  Key key{node.op, node.subject, node.operands, node.range.low, node.range.high};
  if (const auto found = shared_.find(key); found != shared_.end()) {
    return found->second;
  }

  std::size_t depth = 0;
  for (const NodeId operand : node.operands) {
    depth = std::max(depth, depths_[static_cast<std::size_t>(operand)]);
  }
  return shared_[std::move(key)] = append(std::move(node), depth);
}

NodeId Wiring::constant(Wide value) {
  return share({.op = Op::constant, .range = {value, value}});
}

NodeId Wiring::input(std::string name, Interval range) {
  const NodeId id = append({.op = Op::input, .range = range, .name = std::move(name)}, 0);
  return circuit_.inputs.emplace_back(id);
}

NodeId Wiring::state(std::size_t position) {
  return share({.op = Op::state,
                .subject = static_cast<int>(position),
                .range = design_.registers[position].range});
}

NodeId Wiring::compute(Op op, std::vector<NodeId> operands, int subject) {
  Node node{.op = op, .operands = std::move(operands), .subject = subject};
  node.range = range_of(node, circuit_, design_);
  return share(std::move(node));
}

NodeId Wiring::call(std::size_t function, std::vector<NodeId> arguments, Interval result) {
  return share({Op::call, std::move(arguments), static_cast<int>(function), result});
}

NodeId Wiring::add(NodeId left, NodeId right) {
  if (range(left).is(0) || range(right).is(0)) {
    return range(left).is(0) ? right : left;
  }
  return compute(Op::add, {left, right});
}

NodeId Wiring::subtract(NodeId left, NodeId right) {
  if (left == right) {
    return constant(0);
  }
  return range(right).is(0) ? left : compute(Op::subtract, {left, right});
}

std::optional<int> Wiring::exponent_of(NodeId id) const {
  const int exponent = std::max(0, bit_count(range(id).low) - 1);
  return range(id).is(power_of_two(exponent)) ? std::optional(exponent) : std::nullopt;
}

NodeId Wiring::multiply(NodeId left, NodeId right) {
  if (range(left).is_single()) {
    std::swap(left, right);
  }
  const std::optional<int> exponent = exponent_of(right);
  return exponent ? shift(left, *exponent) : compute(Op::multiply, {left, right});
}

NodeId Wiring::divide(NodeId left, NodeId right) {
  const std::optional<int> exponent = exponent_of(right);
  if (!exponent) {
    return compute(Op::divide, {left, right});
  }
  // A shift rounds down, and a quotient towards zero.
  const NodeId zero = constant(0);
  const NodeId bias = select(less(left, zero), constant(range(right).low - 1), zero);
  return shift(add(left, bias), -*exponent);
}

NodeId Wiring::shift(NodeId value, int left_by) {
  return left_by == 0 ? value : compute(Op::shift, {value}, left_by);
}

NodeId Wiring::bit_and(NodeId left, NodeId right) {
  if (range(left).is_single()) {
    std::swap(left, right);
  }
  const Wide mask = range(right).low;
  const bool keeps_all = range(right).is_single() && (mask & (mask + 1)) == 0 &&
                         (mask < 0 || Interval{0, mask}.contains(range(left)));
  return keeps_all || left == right ? left : compute(Op::bit_and, {left, right});
}

NodeId Wiring::bit_or(NodeId left, NodeId right) {
  if (range(left).is_single()) {
    std::swap(left, right);
  }
  return range(right).is(0) || left == right ? left : compute(Op::bit_or, {left, right});
}

NodeId Wiring::bit_xor(NodeId left, NodeId right) {
  if (range(left).is_single()) {
    std::swap(left, right);
  }
  if (left == right) {
    return constant(0);
  }
  if (const Node& inner = circuit_[left]; inner.op == Op::bit_xor && inner.operands[1] == right) {
    return inner.operands[0];
  }
  return range(right).is(0) ? left : compute(Op::bit_xor, {left, right});
}

NodeId Wiring::less(NodeId left, NodeId right) {
  if (left == right) {
    return constant(0);
  }
  // The sign bit needs no comparator.
  if (range(left).is(-1)) {
    return negation(compute(Op::less, {right, constant(0)}));
  }
  return compute(Op::less, {left, right});
}

NodeId Wiring::equal(NodeId left, NodeId right) {
  if (left == right) {
    return constant(1);
  }
  if (range(left).is_boolean() && range(right).is_boolean()) {
    return negation(bit_xor(left, right));
  }
  return compute(Op::equal, {left, right});
}

NodeId Wiring::select(NodeId condition, NodeId then, NodeId otherwise) {
  if (range(condition).is_single() || then == otherwise) {
    return range(condition).is(0) ? otherwise : then;
  }
  if (const Node& test = circuit_[condition]; test.op == Op::bit_xor &&
                                              range(test.operands[1]).is(1) &&
                                              range(test.operands[0]).is_boolean()) {
    return select(test.operands[0], otherwise, then);
  }

  if (range(then).is_boolean() && range(otherwise).is_boolean()) {
    if (range(then).is_single()) {
      return range(then).is(1) ? bit_or(condition, otherwise)
                               : bit_and(negation(condition), otherwise);
    }
    if (range(otherwise).is_single()) {
      return range(otherwise).is(1) ? bit_or(negation(condition), then) : bit_and(condition, then);
    }
  }
  return compute(Op::select, {condition, then, otherwise});
}

NodeId Wiring::wrap(NodeId value, int bits) {
  return Interval::of_signed(bits).contains(range(value)) ? value : compute(Op::fit, {value}, bits);
}

NodeId Wiring::assume(NodeId value, Interval known) {
  if (known.contains(range(value))) {
    return value;
  }
  return share({.op = Op::fit, .operands = {value}, .range = known.meet(range(value))});
}

NodeId Wiring::named(NodeId value, const std::string& name) {
  if (circuit_[value].op == Op::shift) {
    value = share({.op = Op::fit, .operands = {value}, .range = range(value)});
  }
  Node& node = circuit_[value];
  if (node.op > Op::shift && node.name.empty()) {
    node.name = name;
  }
  return value;
}

}  // namespace trimtab::verilog
