// Which equation can define which unknown. A loop claims a whole range of elements at once; the
// elements that are left are matched one by one.
#pragma once

#include "analysis/accesses.hpp"
#include "analysis/matching.hpp"

namespace trimtab::analysis {

/// The elements that a system is to be solved for.
struct Unknowns {
  void add(const Slice& slice, bool optional);

  /// In the order in which they were added.
  std::vector<Slice> slices;
  /// 1 for an element that keeps its start value unless an equation is left over for it, else 0.
  ElementMap optional;
};

/// A row or a procedure.
struct Node {
  const Row* row = nullptr;
  const Procedure* procedure = nullptr;
  std::vector<Access> accesses;
  /// Of a loop: the access that it defines.
  std::optional<std::size_t> claim;

  [[nodiscard]] bool is_loop() const { return row != nullptr && row->is_loop(); }
  [[nodiscard]] base::Span span() const;
  [[nodiscard]] const std::string& component() const;
};

/// It points into the system that it was made from.
struct Graph {
  std::vector<Node> nodes;
  /// The node that claims each element of a loop.
  ElementMap claims;

  /// The single unknowns, and the position of each among them.
  std::vector<Element> unknowns;
  std::vector<bool> optional;
  ElementMap positions;

  /// A scalar row has one slot, and a procedure one for each element that it defines.
  std::vector<int> node_of_slot;
  /// The unknowns that each slot can be solved for. A procedure's own output comes first.
  Adjacency candidates;

  /// Appends the numbers that `map` gives to the elements of an access.
  static void look_up(const ElementMap& map, const Access& access, std::vector<int>& numbers);
};

/// Throws a `Revision` if a loop has nothing to claim.
Graph make_graph(const Context& context, const System& system, const Unknowns& unknowns);

/// Unknowns on the left, slots on the right. It matches the required unknowns, then as many of
/// `optional_order` as it can, the first ones first.
Matching match(const Graph& graph, const std::vector<int>& optional_order = {});

bool is_perfect(const Graph& graph, const Matching& matching);

/// The places of all loops, for a `Revision`.
std::vector<base::Span> loop_spans(const Graph& graph);

}  // namespace trimtab::analysis
