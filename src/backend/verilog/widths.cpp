// The low bits of a sum or a product rest only on the low bits of its operands, so demands for bits
// flow backwards from the circuit's sinks.
#include <map>
#include <set>
#include <utility>

#include "backend/verilog/ranges.hpp"

namespace trimtab::verilog {
namespace {

constexpr int all_bits = 128;

class Demands {
public:
  Demands(Circuit& circuit, const Design& design) : circuit_(circuit), design_(design) {
    for (Node& node : circuit.nodes) {
      node.width = 0;
    }
    for (const Loop& loop : circuit.loops) {
      for (const Loop::Carried& carried : loop.carried) {
        carried_[carried.current] = carried;
      }
    }
  }

  void run() && {
    for (const Loop& loop : circuit_.loops) {
      demand(loop.again, 1);
    }
    do {
      spread();
      demand_sinks();
      demand_stores();
    } while (!pending_.empty());

    for (Block& block : circuit_.blocks) {
      std::erase_if(block.nodes, [&](NodeId id) { return circuit_[id].width == 0; });
    }
  }

private:
  void demand(NodeId id, int bits) {
    Node& node = circuit_[id];
    const int width = node.op == Op::shift ? bits : std::min(bits, node.range.bits());
    if (width > node.width) {
      node.width = std::max(width, least_width(node));
      pending_.push_back(id);
    }
  }

  /// Verilog computes these at the width of their operands, or of their table.
  [[nodiscard]] int least_width(const Node& node) const {
    const auto range = [&](std::size_t operand) { return circuit_[node.operands[operand]].range; };
    if (node.op == Op::divide) {
      return 1 + range(0).join(range(1)).signed_bits();
    }
    if (node.op == Op::lookup) {
      return design_.tables[node.subject].range.bits();
    }
    return node.op == Op::shift_right ? range(0).bits() : 0;
  }

  void demand_sinks() {
    for (const Sink& sink : circuit_.sinks) {
      if (!sink.reader || circuit_[*sink.reader].width > 0) {
        demand(sink.value, sink.width);
        demand(sink.condition, 1);
      }
    }
  }

  void demand_stores() {
    for (const Block& block : circuit_.blocks) {
      for (const NodeId id : block.nodes) {
        const Node& node = circuit_[id];
        if (node.op == Op::store &&
            (design_.memories[node.subject].address || loaded_.contains(node.subject))) {
          demand(id, 1);
        }
      }
    }
  }

  void spread() {
    while (!pending_.empty()) {
      const NodeId id = pending_.back();
      pending_.pop_back();
      const Node& node = circuit_[id];
      if (node.op == Op::carried) {
        demand(carried_[id].initial, node.width);
        demand(carried_[id].next, node.width);
      } else if (node.op == Op::load) {
        loaded_.insert(node.subject);
      }
      for (std::size_t operand = 0; operand < node.operands.size(); ++operand) {
        demand(node.operands[operand], needed_of(node, operand));
      }
    }
  }

  [[nodiscard]] int needed_of(const Node& node, std::size_t operand) const {
    switch (node.op) {
      case Op::shift:
        return node.width - node.subject;
      case Op::shift_left:
        return operand == 0 ? node.width : all_bits;
      case Op::lookup:
        return address_bits(std::ssize(design_.tables[node.subject].values));
      case Op::load:
      case Op::store: {
        const Memory& memory = design_.memories[node.subject];
        return operand == 0 ? address_bits(memory.size) : memory.range.bits();
      }
      case Op::divide:
      case Op::shift_right:
      case Op::less:
      case Op::equal:
      case Op::call:
        return all_bits;
      default:
        return node.width;
    }
  }

  Circuit& circuit_;
  const Design& design_;
  std::map<NodeId, Loop::Carried> carried_;
  std::set<int> loaded_;
  std::vector<NodeId> pending_;
};

}  // namespace

void find_widths(Circuit& circuit, const Design& design) {
  Demands(circuit, design).run();
}

}  // namespace trimtab::verilog
