#include "modelica/flatten/connections.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <span>
#include <utility>

#include "modelica/typing/components.hpp"
#include "modelica/typing/expressions.hpp"

namespace trimtab::modelica {
namespace {

using dae::Op;
using syntax::Causality;
using syntax::Coupling;
using syntax::Variability;

/// Each flow counts as at least this much in a mixture, which is so defined when nothing flows.
constexpr double least_flow = 1e-10;

struct Side {
  Value value;
  bool inside = false;
  bool expandable = false;
};

Side resolve_side(const Site& site, const syntax::Name& name) {
  Side side{translate_name(site, name)};
  const std::vector<Component*> path = components_along(site, name);
  if (path.size() != name.parts.size() ||
      (!path.back()->type->connector && !in_expandable(*path.back()))) {
    base::fail("connect", fmt::format("'{}' is no connector", syntax::dotted(name)), name.span);
  }

  side.inside = !path[0]->type->connector;
  side.expandable = path.back()->type->expandable;
  if (side.inside && !path[1]->type->connector) {
    base::fail("connect",
               "only the connectors of a model and of its own components can be connected",
               name.span);
  }
  return side;
}

Expr zeros_like(const Expr& variable) {
  return fill(plain(dae::real(0)), dae::sizes_of(variable), variable.span()).expr;
}

}  // namespace

Component& Connections::component(const End& end) const {
  return context_->component(end.variable.as<dae::Reference>()->variable);
}

void Connections::connect(const Site& site, const syntax::Connect& written, Span span) {
  Site naming = site;
  naming.connects = true;
  Side left;
  Side right;
  try {
    left = resolve_side(naming, written.left);
    right = resolve_side(naming, written.right);
  } catch (const Absent&) {
    return;
  }

  if (left.expandable != right.expandable) {
    base::fail("connect", "an expandable connector can be connected only to another", span);
  }
  if (!comparable(left.value, right.value) || left.value.expr.shape() != right.value.expr.shape()) {
    base::fail("connect",
               fmt::format("these connectors do not fit: {} and {}", describe(left.value),
                           describe(right.value)),
               span);
  }
  pair_leaves(left.value, right.value, [&](const Value& one, const Value& other) {
    if (one.type.kind != other.type.kind || one.expr.shape() != other.expr.shape()) {
      base::fail("connect",
                 fmt::format("these connectors do not fit: one has {} where the other has {}",
                             describe(one), describe(other)),
                 span);
    }
    link({{one.expr, left.inside}, {other.expr, right.inside}, span, site.scope->instance});
  });
}

void Connections::link(const Link& whole) {
  const Expr& left = whole.left.variable;
  const Expr& right = whole.right.variable;
  const bool are_variables =
      left.as<dae::Reference>() != nullptr && right.as<dae::Reference>() != nullptr;
  if (!left.is_scalar() &&
      (!are_variables || context_->variability(left) <= Variability::parameter)) {
    context_->count_expansion(left.shape()[0], whole.span);
    for (std::int64_t i = 1; i <= left.shape()[0]; ++i) {
      Link part = whole;
      part.left.variable = dae::element(left, {dae::integer(i)});
      part.right.variable = dae::element(right, {dae::integer(i)});
      link(part);
    }
    return;
  }

  const Variability variability = std::min(context_->variability(left), Variability::discrete);
  if (variability != std::min(context_->variability(right), Variability::discrete)) {
    base::fail(
        "connect",
        "a parameter can be connected only to a parameter, and a constant only to a constant",
        whole.span);
  }
  if (variability <= Variability::parameter) {
    const dae::Assert same{dae::apply(Op::equal, {left, right}),
                           dae::string("connected parameters or constants differ")};
    equations_.push_back({dae::Action{{same, whole.span}}, whole.span, whole.instance->name});
  } else if (dae::element_count(left.shape()) > 0) {
    check(whole);
    links_.push_back(whole);
    ++uses_[left];
    ++uses_[right];
  }
}

void Connections::check(const Link& link) const {
  const Component& left = component(link.left);
  const Component& right = component(link.right);
  const auto refuse = [&](std::string_view what) {
    base::fail("connect",
               fmt::format("'{}' and '{}' cannot be connected, as only one of them is {}",
                           left.name, right.name, what),
               link.span);
  };
  if (left.prefixes.coupling != right.prefixes.coupling) {
    refuse(std::max(left.prefixes.coupling, right.prefixes.coupling) == Coupling::flow
               ? "a flow"
               : "a stream");
  }
  if ((left.prefixes.causality == Causality::none) !=
          (right.prefixes.causality == Causality::none) &&
      !within_expandable(left) && !within_expandable(right)) {
    refuse("an input or output");
  }
}

/// Arrays stay whole unless they are connected, however indirectly, to one that is taken apart.
void Connections::split_arrays() {
  std::unordered_map<const Component*, std::vector<const Component*>> neighbours;
  std::vector<const Component*> waiting;
  for (const Link& link : links_) {
    for (const auto& [end, other] :
         {std::pair(&link.left, &link.right), std::pair(&link.right, &link.left)}) {
      if (!end->variable.is_scalar()) {
        neighbours[&component(*end)].push_back(&component(*other));
      }
      if (!end->variable.operands().empty() ||
          component(*end).prefixes.coupling == Coupling::stream) {
        waiting.push_back(&component(*end));
      }
    }
  }
  while (!waiting.empty()) {
    const Component* next = waiting.back();
    waiting.pop_back();
    if (split_.insert(next).second) {
      waiting.insert(waiting.end(), neighbours[next].begin(), neighbours[next].end());
    }
  }

  for (const Link& link : std::exchange(links_, {})) {
    const bool splits = !link.left.variable.is_scalar() && split_.contains(&component(link.left));
    const Exprs lefts = splits ? scalars_of(link.left.variable) : Exprs{link.left.variable};
    const Exprs rights = splits ? scalars_of(link.right.variable) : Exprs{link.right.variable};
    for (std::size_t i = 0; i < lefts.size(); ++i) {
      links_.push_back(
          {{lefts[i], link.left.inside}, {rights[i], link.right.inside}, link.span, link.instance});
    }
  }
}

std::size_t Connections::node_for(const End& end, const Link& link) {
  const auto [place, is_new] =
      positions_.at(end.inside ? 1 : 0).try_emplace(end.variable, nodes_.size());
  if (is_new) {
    nodes_.push_back({end, &link});
  }
  return place->second;
}

/// Takes out the links between overdetermined components that would close loops.
void Connections::cut_loops() {
  const auto owner = [&](const End& end) {
    return overdetermined_owner(*context_, component(end));
  };
  for (const Link& link : links_) {
    if (owner(link.left) != nullptr && owner(link.right) != nullptr) {
      graph_.add_connection(*owner(link.left), *owner(link.right), link.span, *link.instance);
    }
  }
  graph_.span_forest(equations_);
  std::erase_if(links_, [&](const Link& link) {
    return owner(link.left) != nullptr && owner(link.right) != nullptr &&
           graph_.is_cut(*owner(link.left), *owner(link.right));
  });
}

void Connections::merge(const Link& link) {
  const std::size_t left = node_for(link.left, link);
  if (!joined_.unite(left, node_for(link.right, link))) {
    return;
  }
  if (component(link.left).prefixes.coupling == Coupling::potential) {
    emit(link, link.left.variable, link.right.variable);
  }
}

void Connections::emit(const Link& link, Expr left, Expr right) {
  equations_.push_back(
      {dae::Equality{std::move(left), std::move(right)}, link.span, link.instance->name});
}

void Connections::sum_flows(const Set& set) {
  // In halves where there are many, so that the tree of a large set stays low.
  constexpr std::size_t longest_chain = 256;
  const std::function<Expr(std::span<const Node* const>, const Exprs&)> sum =
      [&](std::span<const Node* const> nodes, const Exprs& at) {
        if (nodes.size() > longest_chain) {
          return sum(nodes.first(nodes.size() / 2), at) + sum(nodes.subspan(nodes.size() / 2), at);
        }
        Expr total = dae::real(0);
        for (const Node* node : nodes) {
          const Expr flow = dae::element(node->end.variable, at);
          total = node->end.inside ? total + flow : total - flow;
        }
        return total;
      };

  const Expr& first = set[0]->end.variable;
  emit(*set[0]->link,
       dae::tabulate(dae::sizes_of(first), [&](const Exprs& at) { return sum(set, at); }),
       zeros_like(first));
}

void Connections::check_sources(const Set& set) const {
  const Node* source = nullptr;
  for (const Node* node : set) {
    const Component& variable = component(node->end);
    const bool feeds = node->end.inside ? variable.prefixes.causality == Causality::output
                                        : variable.prefixes.causality == Causality::input &&
                                              !variable.member->is_protected &&
                                              (variable.parent->component == nullptr ||
                                               !variable.parent->component->member->is_protected);
    if (!feeds || within_expandable(variable)) {
      continue;
    }
    if (source != nullptr) {
      context_->diagnostics().error(
          "connect",
          fmt::format("two sources of a signal are connected: '{}' and '{}'",
                      component(source->end).name, variable.name),
          node->link->span);
    }
    source = node;
  }
}

void Connections::zero_if_open(Component& flow) {
  const Expr whole = value_of(*context_, flow, flow.span()).expr;
  const Component* owner = &flow;
  while (owner->in_connector() && owner->parent->component != nullptr) {
    owner = owner->parent->component;
  }

  for (const Expr& part : split_.contains(&flow) ? scalars_of(whole) : Exprs{whole}) {
    if (!positions_[1].contains(part) && dae::element_count(part.shape()) > 0) {
      equations_.push_back(
          {dae::Equality{part, zeros_like(part)}, owner->span(), owner->parent->name});
    }
  }
}

dae::Equations Connections::finish(const std::vector<Component*>& variables) {
  context_->attempt([&] { cut_loops(); });
  split_arrays();
  for (const Link& link : links_) {
    merge(link);
  }
  for (std::size_t node = 0; node < nodes_.size(); ++node) {
    sets_[joined_.find(node)].push_back(&nodes_[node]);
  }

  for (const auto& [root, set] : sets_) {
    const Coupling coupling = component(set[0]->end).prefixes.coupling;
    context_->attempt([&, &members = set] {
      if (coupling == Coupling::flow) {
        sum_flows(members);
      } else if (coupling == Coupling::stream) {
        mix_outside(members);
      } else {
        check_sources(members);
      }
    });
  }
  for (Component* variable : variables) {
    if (variable->prefixes.coupling == Coupling::flow && variable->in_connector() &&
        variable->prefixes.variability > Variability::parameter) {
      context_->attempt([&] { zero_if_open(*variable); });
    }
  }
  return std::move(equations_);
}

std::int64_t Connections::cardinality(const Expr& variable) {
  return uses_[variable] + (variable.whole() ? uses_[variable.whole()] : 0);
}

Component& Connections::graph_node(const Expr& variable) {
  Component* owner = overdetermined_owner(*context_, component({variable}));
  if (owner == nullptr) {
    base::fail("type", "the class of this has no 'equalityConstraint'", variable.span());
  }
  return *owner;
}

bool Connections::is_root(const Expr& variable) {
  return graph_.is_root(graph_node(variable));
}

bool Connections::is_rooted(const Expr& variable) {
  return graph_.is_rooted(graph_node(variable), variable.span());
}

// ---- Streams

Expr Connections::flow_beside(const Expr& stream) {
  const Component* part = &component({stream});
  while (part->parent->component != nullptr &&
         part->parent->component->prefixes.coupling == Coupling::stream) {
    part = part->parent->component;
  }
  for (Member* member : part->parent->components) {
    Component& sibling = context_->tree().component_of(*member);
    if (sibling.prefixes.coupling == Coupling::flow && sibling.kind() == Kind::real &&
        sibling.dimensions.empty()) {
      return value_of(*context_, sibling, stream.span()).expr;
    }
  }
  base::fail("connector", "a connector with a stream variable needs one scalar flow variable",
             part->span());
}

/// What the others in a set bring in, weighted by their flows (section 15.2).
Expr Connections::mixture(const Set& set, const Node& excluded) {
  const auto supplied = [&](const Node& node) {
    return node.end.inside ? node.end.variable : in_stream(node.end.variable);
  };
  if (set.size() == 2) {
    return supplied(*set[set[0] == &excluded ? 1 : 0]);
  }

  Expr carried = dae::real(0);
  Expr total = dae::real(0);
  for (const Node* node : set) {
    if (node != &excluded) {
      const Expr flow = flow_beside(node->end.variable);
      const Expr weight =
          dae::apply(Op::max, {node->end.inside ? -flow : flow, dae::real(least_flow)});
      carried = carried + (weight * supplied(*node));
      total = total + weight;
    }
  }
  return carried / total;
}

void Connections::mix_outside(const Set& set) {
  for (const Node* node : set) {
    if (!node->end.inside && set.size() > 1) {
      emit(*node->link, node->end.variable, mixture(set, *node));
    }
  }
}

Expr Connections::in_stream(const Expr& stream) {
  context_->check_stack(stream.span());
  const auto position = positions_[1].find(stream);
  if (position == positions_[1].end() || sets_.at(joined_.find(position->second)).size() == 1) {
    return stream;
  }
  return mixture(sets_.at(joined_.find(position->second)), nodes_[position->second]);
}

Expr Connections::actual_stream(const Expr& stream) {
  return dae::select(dae::apply(Op::greater, {flow_beside(stream), dae::real(0)}, stream.span()),
                     in_stream(stream), stream);
}

}  // namespace trimtab::modelica
