// The virtual connection graph of overconstrained connectors (section 9.4 of the specification).
// A spanning forest decides which connections equate their two ends, as in Kruskal's algorithm.
#pragma once

#include <set>

#include "dae/model.hpp"
#include "modelica/typing/context.hpp"

namespace trimtab::modelica {

/// The component of an overdetermined type or record that holds a variable, or null.
Component* overdetermined_owner(Context& context, Component& variable);

class ConnectionGraph {
public:
  explicit ConnectionGraph(Context& context) : context_(&context) {}

  /// `Connections.root`, `Connections.potentialRoot` or `Connections.branch`.
  void declare(const Site& site, const syntax::Call& call, Span span);
  void add_connection(Component& left, Component& right, Span span, const Instance& instance);

  /// Chooses the roots, and appends an `equalityConstraint` for each connection that closes a loop.
  void span_forest(dae::Equations& equations);

  [[nodiscard]] bool is_cut(const Component& left, const Component& right) const;
  [[nodiscard]] bool is_root(const Component& node) const;
  /// Whether the node is nearer to the root than the other end of the branch that starts at it.
  [[nodiscard]] bool is_rooted(const Component& node, Span use) const;

private:
  struct Edge {
    std::size_t from = 0;
    std::size_t to = 0;
    Span span;
    const Instance* instance = nullptr;
  };

  struct Node {
    Component* component = nullptr;
    Span span;
    bool is_root = false;
    /// Set for a potential root. The lowest wins.
    std::optional<std::int64_t> priority;
    std::vector<std::size_t> neighbours;
    std::optional<std::size_t> depth;
  };

  std::size_t node_for(Component& component, Span span);
  std::size_t named_node(const Site& site, const syntax::Expression& argument);
  void keep(const Edge& edge);
  void measure_from(std::size_t root);
  void choose_roots();
  void constrain(const Edge& edge, dae::Equations& equations);

  Context* context_;
  std::vector<Node> nodes_;
  std::unordered_map<const Component*, std::size_t> positions_;
  std::vector<Edge> branches_;
  std::vector<Edge> connections_;
  std::set<std::pair<std::size_t, std::size_t>> cut_;
};

}  // namespace trimtab::modelica
