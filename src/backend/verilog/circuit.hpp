// The form between a kernel and Verilog: graphs of operations on whole numbers, with no branches,
// strung together by loops. A value has a range rather than a type, and wraps only at a `fit`.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "backend/verilog/interval.hpp"

namespace trimtab::verilog {

/// A position in `Circuit::nodes`.
enum class NodeId : std::uint32_t {};

// clang-format off
enum class Op : std::uint8_t {
  // Its range is its value.
  constant,
  // A port, which is valid only in the first cycle.
  input,
  // What the register `subject` held when the step began.
  state,
  // The register of a `Loop::Carried` as the body sees it, and (carried) as what follows sees it.
  carried, result,
  // Left by `subject` bits, or right if that is negative. It is only wiring.
  shift,
  // Wraps to `subject` bits with a sign. With 0 it keeps the value, which lies in the node's range
  // whenever it matters.
  fit,
  // As in the kernel, but exact. A Boolean is 0 or 1.
  add, subtract, multiply, divide, shift_left, shift_right, bit_not, bit_and, bit_or, bit_xor,
  less, equal, select,
  // (condition, a, b) is a + b if the condition equals `subject`, or else a - b.
  add_or_subtract,
  // (offset) in the table `subject`.
  lookup,
  // (offset), and (offset, value, condition), in the memory `subject`.
  load, store,
  // Of the function `subject`.
  call,
};
// clang-format on

struct Node {
  Op op = Op::constant;
  std::vector<NodeId> operands;
  int subject = 0;
  Interval range;
  /// Of the variable that it is the value of, if any.
  std::string name;
  /// The position of its equation in `Design::notes`.
  std::optional<std::size_t> note;
  std::size_t block = 0;

  /// How many of its low bits are computed. With 0, nothing needs it.
  int width = 0;
  /// The cycles of its block in which it takes its operands, and in which its value first and last
  /// stands on its wire.
  int issue = 0;
  int cycle = 0;
  int last_cycle = 0;
  /// A position in `Circuit::units`.
  std::optional<std::size_t> unit;
};

struct Block {
  /// Each comes after its operands.
  std::vector<NodeId> nodes;
  /// In cycles.
  int length = 1;
  /// Where runs of it overlap: the cycles from one to the next. Otherwise 0.
  int interval = 0;
  /// The cycle after which the next loop begins, while the block runs on to its end.
  int handover = 0;
};

/// Each loop runs between the block at its own position and the next one.
struct Sequence {
  std::vector<std::size_t> blocks;
  std::vector<std::size_t> loops;
};

/// It runs at least once. If its body is one block, it is a stream, whose iterations overlap.
struct Loop {
  struct Carried {
    NodeId initial{};
    NodeId current{};
    NodeId next{};
  };

  /// The first is the index.
  std::vector<Carried> carried;
  /// Whether another iteration follows.
  NodeId again{};
  /// Nothing if the number of iterations depends on data.
  std::optional<std::int64_t> count;
  Sequence body;

  [[nodiscard]] bool is_stream() const { return body.loops.empty(); }
};

/// A value that leaves the circuit in its last cycle.
struct Sink {
  NodeId value{};
  NodeId condition{};
  int width = 0;
  /// If there is one, the sink is needed only if this node is.
  std::optional<NodeId> reader;
};

/// Hardware on which several nodes may take turns.
struct Unit {
  enum class Kind : std::uint8_t {
    multiplier,
    iterative_divider,
    pipelined_divider,
    function,
    read_port,
    write_port,
  };

  Kind kind = Kind::multiplier;
  /// The function, or the memory.
  int subject = 0;
  std::vector<NodeId> users;
};

enum class Timing : std::uint8_t {
  /// It has no registers.
  combinational,
  /// A token goes through its cycles, and it does one job at a time.
  stepped,
  /// It is one block, which takes new operands in each cycle.
  streamed,
};

struct Circuit {
  std::string name;
  Timing timing = Timing::stepped;
  /// The longest path between registers, in nanoseconds.
  double budget = 0;

  std::vector<Node> nodes;
  std::vector<Block> blocks;
  std::vector<Loop> loops;
  Sequence sequence;
  std::vector<NodeId> inputs;
  std::vector<Sink> sinks;
  std::vector<Unit> units;

  [[nodiscard]] Node& operator[](NodeId id) { return nodes[static_cast<std::size_t>(id)]; }
  [[nodiscard]] const Node& operator[](NodeId id) const {
    return nodes[static_cast<std::size_t>(id)];
  }

  /// The caller puts it in a block.
  NodeId add(Node node) {
    nodes.push_back(std::move(node));
    return static_cast<NodeId>(nodes.size() - 1);
  }
};

/// Each node that something other than a node uses.
template <class AnyCircuit, class Visit>
void for_each_root(AnyCircuit& circuit, Visit visit) {
  for (auto& sink : circuit.sinks) {
    visit(sink.value);
    visit(sink.condition);
  }
  for (auto& loop : circuit.loops) {
    visit(loop.again);
    for (auto& carried : loop.carried) {
      visit(carried.initial);
      visit(carried.next);
    }
  }
}

/// An element of a variable of the law.
struct Element {
  std::size_t variable = 0;
  std::int64_t offset = 0;
};

struct Register {
  std::string name;
  Interval range;
  Wide initial = 0;
  std::optional<Element> element;
  /// The top circuit's node that reads it, and its sink that writes it.
  std::optional<NodeId> state;
  std::optional<std::size_t> sink;
  /// Where the access port reaches it.
  std::optional<std::int64_t> address;
  /// What `randomise` may put there.
  std::optional<Interval> random;
};

/// An array in block RAM.
struct Memory {
  std::string name;
  Interval range;
  std::int64_t size = 0;
  /// Empty if each step writes it first.
  std::vector<Wide> initial;
  std::optional<std::size_t> variable;
  /// As of a `Register`.
  std::optional<std::int64_t> address;
  std::optional<Interval> random;
};

struct Table {
  std::string name;
  std::vector<Wide> values;
  Interval range;
};

/// A port for an input or an output of the law, or for a report on the step.
struct Pin {
  enum class Kind : std::uint8_t { input, output, saturated, fault, completed };

  Kind kind = Kind::input;
  std::string name;
  Interval range;
  std::optional<Element> element;
  /// Which of the steps of one cycle it belongs to.
  int lane = 0;
  /// A position in the top circuit's `inputs`, or in `Design::registers`.
  std::size_t source = 0;
};

struct Design {
  Circuit top;
  std::vector<Circuit> functions;
  std::vector<Register> registers;
  std::vector<Memory> memories;
  std::vector<Table> tables;
  std::vector<Pin> pins;
  std::vector<std::string> notes;
};

}  // namespace trimtab::verilog
