#include "modelica/flatten/graph.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include "modelica/flatten/disjoint_sets.hpp"
#include "modelica/typing/calls.hpp"
#include "modelica/typing/components.hpp"
#include "modelica/typing/expressions.hpp"

namespace trimtab::modelica {

Component* overdetermined_owner(Context& context, Component& variable) {
  for (Component* part = &variable; part != nullptr && part->in_connector();
       part = part->parent->component) {
    if (equality_constraint(context, *part) == nullptr) {
      continue;
    }
    if (part->dimensions.size() > part->type->dimensions.size()) {
      base::fail("unsupported", "an array of an overdetermined type or record is not supported",
                 part->span());
    }
    return part;
  }
  return nullptr;
}

std::size_t ConnectionGraph::node_for(Component& component, Span span) {
  const auto [place, is_new] = positions_.try_emplace(&component, nodes_.size());
  if (is_new) {
    nodes_.push_back({&component, span});
  }
  return place->second;
}

std::size_t ConnectionGraph::named_node(const Site& site, const syntax::Expression& argument) {
  Site naming = site;
  naming.connects = true;
  Component* owner = nullptr;
  for_each_leaf(translate(naming, argument), [&](const Value& leaf) {
    if (const auto* reference = leaf.expr.as<dae::Reference>()) {
      owner = overdetermined_owner(*context_, context_->component(reference->variable));
    }
  });
  if (owner == nullptr) {
    base::fail("type",
               "this must name a part of a connector whose class has an 'equalityConstraint'",
               argument.span);
  }
  return node_for(*owner, argument.span);
}

void ConnectionGraph::declare(const Site& site, const syntax::Call& call, Span span) {
  const std::string name = syntax::dotted(call.function);
  syntax::Expressions arguments = call.positional;
  if (call.named.size() == 1 && call.named[0].name == "priority") {
    arguments.push_back(call.named[0].value);
  }

  try {
    if (name == "Connections.branch" && arguments.size() == 2) {
      branches_.push_back({named_node(site, *arguments[0]), named_node(site, *arguments[1]), span});
    } else if (name == "Connections.root" && arguments.size() == 1) {
      const std::size_t node = named_node(site, *arguments[0]);
      nodes_[node].is_root = true;
    } else if (name == "Connections.potentialRoot" &&
               (arguments.size() == 1 || arguments.size() == 2)) {
      const std::size_t node = named_node(site, *arguments[0]);
      nodes_[node].priority =
          arguments.size() == 1
              ? 0
              : context_
                    ->evaluate(translate_scalar(site, *arguments[1], Kind::integer, "a priority"))
                    .integer();
    } else {
      base::fail("arguments", fmt::format("there is no '{}' that takes these arguments", name),
                 span);
    }
  } catch (const Absent&) {
    return;
  }
}

void ConnectionGraph::add_connection(Component& left, Component& right, Span span,
                                     const Instance& instance) {
  connections_.push_back({node_for(left, span), node_for(right, span), span, &instance});
}

void ConnectionGraph::keep(const Edge& edge) {
  nodes_[edge.from].neighbours.push_back(edge.to);
  nodes_[edge.to].neighbours.push_back(edge.from);
}

void ConnectionGraph::span_forest(dae::Equations& equations) {
  // All definite roots count as one, so that no tree can get two of them.
  DisjointSets trees;
  for (std::size_t node = 0; node < nodes_.size(); ++node) {
    if (nodes_[node].is_root) {
      trees.unite(node, nodes_.size());
    }
  }
  for (const Edge& branch : branches_) {
    if (!trees.unite(branch.from, branch.to)) {
      base::fail("connect", "this branch closes a loop of branches, or joins two roots",
                 branch.span);
    }
    keep(branch);
  }

  DisjointSets equal;
  std::vector<const Edge*> closing;
  for (const Edge& connection : connections_) {
    if (trees.unite(connection.from, connection.to)) {
      equal.unite(connection.from, connection.to);
      keep(connection);
    } else {
      closing.push_back(&connection);
    }
  }

  // Ends that are equal anyway need no constraint, and two groups of equal ends need only one.
  DisjointSets constrained = equal;
  for (const Edge* edge : closing) {
    if (equal.find(edge->from) != equal.find(edge->to)) {
      cut_.emplace(edge->from, edge->to);
    }
    if (constrained.unite(edge->from, edge->to)) {
      constrain(*edge, equations);
    }
  }
  choose_roots();
}

void ConnectionGraph::choose_roots() {
  std::vector<std::size_t> order(nodes_.size());
  std::iota(order.begin(), order.end(), 0);
  const auto rank = [&](std::size_t node) {
    return std::tuple(!nodes_[node].is_root, !nodes_[node].priority, nodes_[node].priority);
  };
  std::stable_sort(order.begin(), order.end(),
                   [&](std::size_t left, std::size_t right) { return rank(left) < rank(right); });

  for (const std::size_t position : order) {
    Node& node = nodes_[position];
    if (node.depth) {
      continue;
    }
    if (!node.is_root && !node.priority) {
      context_->diagnostics().error(
          "connect", fmt::format("'{}' is connected to no root", node.component->name), node.span,
          "connect it to something that has Connections.root or Connections.potentialRoot");
    }
    node.is_root = true;
    measure_from(position);
  }
}

void ConnectionGraph::measure_from(std::size_t root) {
  nodes_[root].depth = 0;
  for (std::vector<std::size_t> waiting = {root}; !waiting.empty();) {
    const Node& node = nodes_[waiting.back()];
    waiting.pop_back();
    for (const std::size_t neighbour : node.neighbours) {
      if (!nodes_[neighbour].depth) {
        nodes_[neighbour].depth = node.depth.value_or(0) + 1;
        waiting.push_back(neighbour);
      }
    }
  }
}

void ConnectionGraph::constrain(const Edge& edge, dae::Equations& equations) {
  Component& left = *nodes_[edge.from].component;
  Component& right = *nodes_[edge.to].component;
  const Arguments arguments = {{{}, value_of(*context_, left, edge.span), edge.span},
                               {{}, value_of(*context_, right, edge.span), edge.span}};
  const Outcome outcome =
      call_function({context_}, *equality_constraint(*context_, left), arguments, 1, edge.span);

  const Value& output = outcome.outputs[0];
  const Expr residue = conform(output, {Kind::real}, output.expr.shape(),
                               "the output of 'equalityConstraint'", edge.span)
                           .expr;
  if (dae::element_count(residue.shape()) != 0) {
    const Expr zeros = fill(plain(dae::real(0)), dae::sizes_of(residue), edge.span).expr;
    equations.push_back({dae::Equality{residue, zeros}, edge.span, edge.instance->name});
  } else if (outcome.call) {
    equations.push_back(
        {dae::Action{{dae::Invoke{{}, outcome.call}, edge.span}}, edge.span, edge.instance->name});
  }
}

bool ConnectionGraph::is_cut(const Component& left, const Component& right) const {
  return cut_.contains({positions_.at(&left), positions_.at(&right)});
}

bool ConnectionGraph::is_root(const Component& node) const {
  const auto position = positions_.find(&node);
  return position != positions_.end() && nodes_[position->second].is_root;
}

bool ConnectionGraph::is_rooted(const Component& node, Span use) const {
  for (const Edge& branch : branches_) {
    if (nodes_[branch.from].component == &node) {
      return nodes_[branch.from].depth < nodes_[branch.to].depth;
    }
  }
  base::fail("connect", fmt::format("no 'Connections.branch' starts at '{}'", node.name), use);
}

}  // namespace trimtab::modelica
