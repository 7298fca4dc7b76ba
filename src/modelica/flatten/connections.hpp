// Connection sets and their equations (chapters 9 and 15 of the specification).
#pragma once

#include <array>
#include <map>

#include "modelica/flatten/disjoint_sets.hpp"
#include "modelica/flatten/graph.hpp"
#include "modelica/typing/context.hpp"

namespace trimtab::modelica {

class Connections final : public Topology {
public:
  explicit Connections(Context& context) : context_(&context), graph_(context) {}

  ConnectionGraph& graph() { return graph_; }

  void connect(const Site& site, const syntax::Connect& written, Span span);

  /// Forms the sets. `variables` are all those of the model.
  dae::Equations finish(const std::vector<Component*>& variables);

  std::int64_t cardinality(const Expr& variable) override;
  Expr in_stream(const Expr& stream) override;
  Expr actual_stream(const Expr& stream) override;
  bool is_root(const Expr& variable) override;
  bool is_rooted(const Expr& variable) override;

private:
  /// A whole variable, or one element of it, as seen from inside or outside its component.
  struct End {
    Expr variable;
    bool inside = false;
  };

  struct Link {
    End left;
    End right;
    Span span;
    const Instance* instance = nullptr;
  };

  struct Node {
    End end;
    /// The link that first named it.
    const Link* link = nullptr;
  };

  using Set = std::vector<const Node*>;

  [[nodiscard]] Component& component(const End& end) const;
  void link(const Link& whole);
  void check(const Link& link) const;
  void split_arrays();
  std::size_t node_for(const End& end, const Link& link);
  void cut_loops();
  Component& graph_node(const Expr& variable);
  void merge(const Link& link);
  void emit(const Link& link, Expr left, Expr right);
  void sum_flows(const Set& set);
  void check_sources(const Set& set) const;
  void zero_if_open(Component& flow);
  void mix_outside(const Set& set);
  Expr mixture(const Set& set, const Node& excluded);
  Expr flow_beside(const Expr& stream);

  Context* context_;
  ConnectionGraph graph_;
  std::vector<Link> links_;
  DisjointSets joined_;
  std::deque<Node> nodes_;
  /// Of outside ends, then of inside ends.
  std::array<std::unordered_map<Expr, std::size_t, dae::ExprHash>, 2> positions_;
  /// By their root nodes.
  std::map<std::size_t, Set> sets_;
  /// The arrays of which some element is connected by itself.
  std::unordered_set<const Component*> split_;
  std::unordered_map<Expr, std::int64_t, dae::ExprHash> uses_;
  dae::Equations equations_;
};

}  // namespace trimtab::modelica
