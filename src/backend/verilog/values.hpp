// The signals of a circuit's nodes, with the registers that bring each to the cycles that use it.
#pragma once

#include "backend/verilog/circuit.hpp"
#include "backend/verilog/text.hpp"

namespace trimtab::verilog {

struct Moment {
  std::size_t block = 0;
  int cycle = 0;
};

class Values {
public:
  /// `cores` gets the name of each core that the text uses.
  Values(const Circuit& circuit, Scope& scope, std::set<std::string>& cores);

  /// For a node that the module's ports or registers stand for.
  void bind(NodeId id, Signal signal) { signals_[id] = std::move(signal); }
  /// Made when it is first asked for. Constants and shifts have none.
  const Signal& signal_of(NodeId id);

  /// Exactly `width` bits from `low` on, of the node's value in that cycle.
  std::string bits(NodeId id, Moment at, int width, int low = 0);

  /// A bit for each cycle of the block.
  const Signal& stages_of(std::size_t block);
  /// High in that cycle.
  std::string token(Moment at);

  /// The registers that the calls of `bits` so far have asked for.
  std::string copies_of(NodeId id);

private:
  [[nodiscard]] bool is_steady(const Node& node) const;
  const Signal& copy(NodeId id, int number);
  std::string delayed(const Signal& from, const Signal& to, int cycles);

  const Circuit& circuit_;
  Scope& scope_;
  std::set<std::string>& cores_;
  std::map<NodeId, Signal> signals_;
  /// By how many runs of its block each is behind its node.
  std::map<NodeId, std::map<int, Signal>> copies_;
  std::map<std::size_t, Signal> stages_;
  std::map<std::string, int> counts_;
};

}  // namespace trimtab::verilog
