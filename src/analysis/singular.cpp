#include "analysis/singular.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include "analysis/residue.hpp"
#include "analysis/variability.hpp"
#include "base/diagnostic.hpp"
#include "dae/traverse.hpp"

namespace trimtab::analysis {

namespace {

constexpr std::size_t most_places = 5;

/// "r.p.v" gives "r". Empty for a variable of the model itself.
std::string component_of(const dae::Variable& variable) {
  std::string name = variable.name;
  for (int level = variable.role == dae::Role::none ? 1 : 2; level > 0; --level) {
    const std::size_t dot = name.rfind('.');
    name.resize(dot == std::string::npos ? 0 : dot);
  }
  return name;
}

void note_components(std::vector<std::string> components, base::Diagnostic& diagnostic) {
  std::erase(components, "");
  std::ranges::sort(components);
  components.erase(std::ranges::unique(components).begin(), components.end());

  constexpr std::size_t longest = 12;
  std::string text;
  for (std::size_t position = 0; position < std::min(components.size(), longest); ++position) {
    text += (position > 0 ? ", " : "") + components[position];
  }
  if (components.size() > longest) {
    text += fmt::format(" and {} more", components.size() - longest);
  }
  if (!text.empty()) {
    diagnostic.notes.push_back({"components involved: " + text});
  }
}

std::vector<std::string> components_of(const dae::Model& model,
                                       const std::vector<Element>& elements) {
  std::vector<std::string> components;
  for (const Element& element : elements) {
    components.push_back(component_of(model[element.reference.variable]));
  }
  return components;
}

/// Where the user declared the component that a variable belongs to, or else the variable.
base::Span place_of(const dae::Model& model, const Element& element) {
  const dae::Variable& variable = model[element.reference.variable];
  return variable.outermost.known() ? variable.outermost : variable.span;
}

void sort_as_declared(std::vector<Element>& elements) {
  std::ranges::sort(elements, {}, [](const Element& element) {
    return std::pair(element.reference.variable, element.offset);
  });
}

/// Finds connector potentials that appear in all equations as differences only.
class FloatingSearch {
public:
  FloatingSearch(Context& context, const Graph& graph) : context_(context), graph_(graph) {
    for (const Element& unknown : graph.unknowns) {
      if (unknown.reference.order == 0 && variable_of(unknown).role == dae::Role::potential) {
        columns_.set(slice_of(unknown), static_cast<int>(potentials_.size()));
        potentials_.push_back(unknown);
      }
    }
    group_.resize(potentials_.size());
    std::iota(group_.begin(), group_.end(), 0);
  }

  std::vector<Element> run() {
    std::vector<int> anchors;
    for (const Node& node : graph_.nodes) {
      visit(node, anchors);
    }
    std::vector<bool> anchored(potentials_.size(), false);
    for (const int anchor : anchors) {
      anchored[root_of(anchor)] = true;
    }

    std::map<int, std::vector<Element>> floating;
    for (std::size_t column = 0; column < potentials_.size(); ++column) {
      if (const int root = root_of(static_cast<int>(column)); !anchored[root]) {
        floating[root].push_back(potentials_[column]);
      }
    }
    const auto found =
        std::ranges::find_if(floating, [](const auto& group) { return group.second.size() > 1; });
    return found == floating.end() ? std::vector<Element>{} : found->second;
  }

private:
  [[nodiscard]] const dae::Variable& variable_of(const Element& element) const {
    return context_.model[element.reference.variable];
  }

  int root_of(int column) {
    return group_[column] == column ? column : group_[column] = root_of(group_[column]);
  }

  void visit(const Node& node, std::vector<int>& anchors) {
    if (node.row == nullptr || node.is_loop() || node.row->left.type() != dae::Type::real) {
      for (const Access& access : node.accesses) {
        Graph::look_up(columns_, access, anchors);
      }
      return;
    }

    // For each unit: one potential of the row, and how the row moves if they all shift by one.
    std::map<std::string, std::pair<int, Residue>> shifts;
    for (const auto& [column, slope] : gradient_of(context_, *node.row, columns_)) {
      auto& [first, sum] =
          shifts.try_emplace(variable_of(potentials_[column]).unit, column, Residue())
              .first->second;
      group_[root_of(column)] = root_of(first);
      sum = sum + slope;
    }
    for (const auto& [unit, shift] : shifts) {
      if (!shift.second.is_zero()) {
        anchors.push_back(shift.first);
      }
    }
  }

  Context& context_;
  const Graph& graph_;
  std::vector<Element> potentials_;
  ElementMap columns_;
  std::vector<int> group_;
};

void fail_if_floating(Context& context, const Graph& graph) {
  std::vector<Element> floating = FloatingSearch(context, graph).run();
  if (floating.empty()) {
    return;
  }

  const dae::Model& model = context.model;
  sort_as_declared(floating);
  const dae::Variable& first = model[floating.front().reference.variable];
  const bool electrical = first.unit == "V" || (first.unit.empty() && first.name.ends_with(".v"));
  base::Diagnostic diagnostic{
      "singular-system",
      fmt::format("nothing fixes the potential of this {}", electrical ? "circuit" : "network"),
      place_of(model, floating.front()),
      {{list_names(model, floating) + " can all shift together"}},
      electrical ? "connect a Ground component" : "connect a component that fixes one of them"};
  note_components(components_of(model, floating), diagnostic);
  throw base::Error(std::move(diagnostic));
}

/// The vertices that some largest matching leaves out: all that alternating paths reach from one
/// that this matching does.
template <class Partner, class Back>
std::vector<int> avoidable(const Adjacency& adjacency, Partner partner, Back back) {
  std::vector<int> found;
  std::vector<bool> seen(adjacency.size(), false);
  for (std::size_t vertex = 0; vertex < adjacency.size(); ++vertex) {
    if (partner(static_cast<int>(vertex)) == unmatched) {
      found.push_back(static_cast<int>(vertex));
      seen[vertex] = true;
    }
  }
  for (std::size_t next = 0; next < found.size(); ++next) {
    for (const int neighbour : adjacency[found[next]]) {
      const int vertex = back(neighbour);
      if (vertex != unmatched && !seen[vertex]) {
        seen[vertex] = true;
        found.push_back(vertex);
      }
    }
  }
  return found;
}

void note_too_few(const dae::Model& model, const std::vector<Element>& elements,
                  base::Diagnostic& diagnostic) {
  diagnostic.span = place_of(model, elements.front());
  diagnostic.notes.push_back(
      {elements.size() == 1 ? "no equation is left for " + list_names(model, elements)
                            : "there are too few equations for " + list_names(model, elements)});
  note_components(components_of(model, elements), diagnostic);
}

void note_too_many(const dae::Model& model, const Graph& graph, const Adjacency& candidates,
                   const std::vector<int>& slots, base::Diagnostic& diagnostic) {
  std::vector<Element> elements;
  std::vector<std::string> components;
  std::vector<base::Span> places;
  std::vector<bool> seen(graph.unknowns.size(), false);
  for (const int slot : slots) {
    const Node& node = graph.nodes[graph.node_of_slot[slot]];
    components.push_back(node.component());
    if (places.size() < most_places && std::ranges::find(places, node.span()) == places.end()) {
      places.push_back(node.span());
    }
    for (const int unknown : candidates[slot]) {
      if (!seen[unknown]) {
        seen[unknown] = true;
        elements.push_back(plain(graph.unknowns[unknown]));
      }
    }
  }

  if (!diagnostic.span.known()) {
    diagnostic.span = places.front();
  }
  diagnostic.notes.push_back(
      {elements.empty() ? "an equation repeats or contradicts others, or has no unknown "
                          "that it can be solved for"
                        : "there are too many equations for " + list_names(model, elements)});
  note_components(components, diagnostic);
  for (const base::Span place : places) {
    if (place != diagnostic.span) {
      diagnostic.notes.push_back({"this equation is one of them", place});
    }
  }
}

}  // namespace

void fail_unmatched(Context& context, const Graph& graph, const Adjacency& candidates,
                    const Matching& matching) {
  std::int64_t in_loops = 0;
  for (const Node& node : graph.nodes) {
    in_loops += node.is_loop() ? iterations(node.row->ranges) : 0;
  }
  const std::int64_t equations = in_loops + std::ssize(candidates);
  const std::int64_t unknowns = in_loops + std::ssize(graph.unknowns);
  base::Diagnostic diagnostic{"singular-system", "the equations do not determine all variables"};
  if (equations == unknowns) {
    fail_if_floating(context, graph);
  } else {
    diagnostic = {"unbalanced",
                  fmt::format("the model has {} for {}", counted(equations, "equation"),
                              counted(unknowns, "unknown"))};
  }

  const auto slot_of = [&](int unknown) { return matching.right_of(unknown); };
  const auto unknown_of = [&](int slot) { return matching.left_of(slot); };
  std::vector<Element> open;
  for (const int unknown :
       avoidable(transposed(candidates, graph.unknowns.size()), slot_of, unknown_of)) {
    if (!graph.optional[unknown]) {
      open.push_back(plain(graph.unknowns[unknown]));
    }
  }
  if (!open.empty()) {
    note_too_few(context.model, open, diagnostic);
  }
  if (const std::vector<int> slots = avoidable(candidates, unknown_of, slot_of); !slots.empty()) {
    note_too_many(context.model, graph, candidates, slots, diagnostic);
  }
  throw base::Error(std::move(diagnostic));
}

void fail_dependent(Context& context, const Graph& graph, const std::vector<const Row*>& rows,
                    const std::vector<Element>& unknowns) {
  fail_if_floating(context, graph);

  Revision revision;
  const auto find_zeros = [&](const dae::Expr& node) {
    const bool tunable = dae::contains(node, [&](const dae::Expr& leaf) {
      const auto* reference = leaf.as<dae::Reference>();
      return reference != nullptr && !context.model[reference->variable].structural;
    });
    const auto value = tunable && node.is_scalar() && node.type() == dae::Type::real
                           ? context.parameters.evaluate(node)
                           : std::nullopt;
    if (value && value->real() == 0) {
      revision.zeros.push_back(node);
    }
    return tunable && !value;
  };
  for (const Row* row : rows) {
    dae::walk(row->left, find_zeros);
    dae::walk(row->right, find_zeros);
  }
  if (!revision.zeros.empty()) {
    throw Revision(std::move(revision));
  }

  const std::string names = list_names(context.model, unknowns);
  base::Diagnostic diagnostic{
      "singular-system",
      rows.size() == 1 ? fmt::format("{} drops out of the equation that must give it", names)
                       : fmt::format("the equations for {} are not independent", names),
      rows.front()->span};
  note_components(components_of(context.model, unknowns), diagnostic);
  for (std::size_t row = 1; row < std::min(rows.size(), most_places); ++row) {
    diagnostic.notes.push_back({"this equation is one of them", rows[row]->span});
  }
  throw base::Error(std::move(diagnostic));
}

}  // namespace trimtab::analysis
