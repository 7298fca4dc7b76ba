// Adds nodes to a circuit. It folds what ranges decide, computes equal values once, and puts each
// node outside all loops that it does not depend on.
#pragma once

#include <map>
#include <tuple>

#include "backend/verilog/circuit.hpp"

namespace trimtab::verilog {

class Wiring {
public:
  Wiring(Circuit& circuit, const Design& design);

  [[nodiscard]] Circuit& circuit() { return circuit_; }
  [[nodiscard]] Interval range(NodeId id) const { return circuit_[id].range; }

  /// The equation that the next nodes belong to.
  std::optional<std::size_t> note;

  NodeId constant(Wide value);
  NodeId input(std::string name, Interval range);
  NodeId state(std::size_t position);
  /// In the innermost loop, whatever its operands are.
  NodeId place(Node node);

  NodeId compute(Op op, std::vector<NodeId> operands, int subject = 0);
  NodeId call(std::size_t function, std::vector<NodeId> arguments, Interval result);
  NodeId add(NodeId left, NodeId right);
  NodeId subtract(NodeId left, NodeId right);
  NodeId multiply(NodeId left, NodeId right);
  NodeId divide(NodeId left, NodeId right);
  NodeId shift(NodeId value, int left_by);
  NodeId bit_and(NodeId left, NodeId right);
  NodeId bit_or(NodeId left, NodeId right);
  NodeId bit_xor(NodeId left, NodeId right);
  NodeId negation(NodeId condition) { return bit_xor(condition, constant(1)); }
  NodeId less(NodeId left, NodeId right);
  NodeId equal(NodeId left, NodeId right);
  NodeId select(NodeId condition, NodeId then, NodeId otherwise);

  /// To so many bits with a sign.
  NodeId wrap(NodeId value, int bits);
  /// For a value that is known to be in the range whenever it is used.
  NodeId assume(NodeId value, Interval known);
  /// The same value, under the name if it has none yet.
  NodeId named(NodeId value, const std::string& name);

  void begin_loop();
  /// `loop` gets the nodes since `begin_loop` as its body.
  void end_loop(Loop loop);
  void finish();

private:
  using Key = std::tuple<Op, int, std::vector<NodeId>, Wide, Wide>;

  NodeId share(Node node);
  NodeId append(Node node, std::size_t depth);
  void open_block();
  [[nodiscard]] std::optional<int> exponent_of(NodeId id) const;

  Circuit& circuit_;
  const Design& design_;
  /// The circuit's own sequence, then the body of each open loop.
  std::vector<Sequence> open_;
  /// By `NodeId`: how many loops it lies in.
  std::vector<std::size_t> depths_;
  std::map<Key, NodeId> shared_;
};

}  // namespace trimtab::verilog
