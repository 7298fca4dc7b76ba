#include "analysis/graph.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "analysis/claims.hpp"
#include "base/diagnostic.hpp"
#include "base/limits.hpp"

namespace trimtab::analysis {

namespace {

void add_single_unknowns(const dae::Model& model, Graph& graph, const Slice& slice, bool optional) {
  const auto count = static_cast<std::int64_t>(graph.unknowns.size()) + slice.count;
  if (count > base::limits::expanded_equations) {
    const dae::Variable& variable = model[slice.reference.variable];
    base::fail("limit",
               fmt::format("no loop of equations defines {}, and more than {} unknowns cannot "
                           "be matched one by one",
                           name_slice(model, slice), base::limits::expanded_equations),
               variable.span);
  }
  for (std::int64_t offset = slice.first; offset < slice.end(); ++offset) {
    graph.positions.set({slice.reference, offset, 1}, static_cast<int>(graph.unknowns.size()));
    graph.unknowns.push_back({slice.reference, offset});
    graph.optional.push_back(optional);
  }
}

/// The elements that something other than a loop might be solved for.
ElementMap reached_singly(const Graph& graph) {
  constexpr std::int64_t widest = 10'000;
  ElementMap reached;
  for (const Node& node : graph.nodes) {
    for (const Access& access : node.accesses) {
      for (const Slice& slice : access.footprint.slices) {
        if (access.solvable && !node.is_loop()) {
          reached.set({slice.reference, slice.first, std::min(slice.count, widest)}, 1);
        }
      }
    }
    if (node.procedure != nullptr) {
      std::ranges::for_each(node.procedure->outputs,
                            [&](const Slice& slice) { reached.set(slice, 1); });
    }
  }
  return reached;
}

void add_unknowns(const dae::Model& model, Graph& graph, const Unknowns& unknowns) {
  std::optional<ElementMap> reached;
  for (const Slice& slice : unknowns.slices) {
    const bool optional = unknowns.optional.at({slice.reference, slice.first}) == 1;
    if (optional && !reached) {
      reached = reached_singly(graph);
    }
    for (const Slice& gap : graph.claims.gaps(slice)) {
      if (!optional) {
        add_single_unknowns(model, graph, gap, false);
        continue;
      }
      for (const auto& entry : reached->within(gap)) {
        add_single_unknowns(model, graph, entry.slice, true);
      }
    }
  }
}

void add_slots(Graph& graph, int index) {
  const Node& node = graph.nodes[index];
  std::vector<int> solvable;
  for (const Access& access : node.accesses) {
    if (access.solvable) {
      Graph::look_up(graph.positions, access, solvable);
    }
  }
  if (node.row != nullptr) {
    graph.node_of_slot.push_back(index);
    graph.candidates.push_back(std::move(solvable));
    return;
  }

  // An algorithm can be run backwards by iteration, which only pays for a few Real outputs.
  constexpr int most_inverted = 16;
  int invertible = 0;
  for (const Slice& slice : node.procedure->outputs) {
    for (std::int64_t offset = slice.first; offset < slice.end(); ++offset) {
      graph.node_of_slot.push_back(index);
      std::vector<int>& candidates = graph.candidates.emplace_back();
      if (const auto own = graph.positions.at({slice.reference, offset})) {
        candidates.push_back(*own);
        if (invertible++ < most_inverted) {
          candidates.insert(candidates.end(), solvable.begin(), solvable.end());
        }
      }
    }
  }
}

/// What a `when` defines, nothing else can; and only a Real output can stand for an input.
void restrict_candidates(const Context& context, Graph& graph) {
  std::vector<int> when_slot(graph.unknowns.size(), unmatched);
  for (std::size_t slot = 0; slot < graph.candidates.size(); ++slot) {
    const Node& node = graph.nodes[graph.node_of_slot[slot]];
    std::vector<int>& candidates = graph.candidates[slot];
    if (candidates.empty()) {
      continue;
    }
    const Element& own = graph.unknowns[candidates.front()];
    if (node.row != nullptr ? node.row->in_when
                            : context.when_defined.at(own).has_value() ||
                                  context.model[own.reference.variable].type != dae::Type::real) {
      candidates.resize(1);
      when_slot[candidates.front()] = static_cast<int>(slot);
    }
  }
  for (std::vector<int>& candidates : graph.candidates) {
    if (candidates.size() > 1) {
      std::erase_if(candidates, [&](int unknown) { return when_slot[unknown] != unmatched; });
    }
  }
}

}  // namespace

void Unknowns::add(const Slice& slice, bool is_optional) {
  if (slice.count > 0) {
    slices.push_back(slice);
    optional.set(slice, is_optional ? 1 : 0);
  }
}

base::Span Node::span() const {
  return row != nullptr ? row->span : procedure->algorithm.span;
}

const std::string& Node::component() const {
  return row != nullptr ? row->component : procedure->algorithm.component;
}

void Graph::look_up(const ElementMap& map, const Access& access, std::vector<int>& numbers) {
  for (const Slice& slice : access.footprint.slices) {
    for (const auto& entry : map.within(slice)) {
      numbers.push_back(entry.value);
    }
  }
}

Graph make_graph(const Context& context, const System& system, const Unknowns& unknowns) {
  Graph graph;
  for (const Row& row : system.rows) {
    graph.nodes.push_back({&row, nullptr, accesses_of(context, row)});
  }
  for (const Procedure& procedure : system.procedures) {
    graph.nodes.push_back({nullptr, &procedure, accesses_of(context, procedure)});
  }

  claim_loops(context, graph, unknowns);
  add_unknowns(context.model, graph, unknowns);
  for (std::size_t node = 0; node < graph.nodes.size(); ++node) {
    if (!graph.nodes[node].is_loop()) {
      add_slots(graph, static_cast<int>(node));
    }
  }
  restrict_candidates(context, graph);
  return graph;
}

Matching match(const Graph& graph, const std::vector<int>& optional_order) {
  Matching matching(graph.unknowns.size(), graph.candidates.size());
  // A slot with one choice, and a procedure, mostly keep what they begin with.
  for (const bool procedures : {true, false}) {
    for (std::size_t slot = 0; slot < graph.candidates.size(); ++slot) {
      const std::vector<int>& candidates = graph.candidates[slot];
      const bool obvious = procedures ? graph.nodes[graph.node_of_slot[slot]].procedure != nullptr
                                      : candidates.size() == 1 && !graph.optional[candidates[0]];
      if (obvious && !candidates.empty() && matching.right_of(candidates[0]) == unmatched) {
        matching.join(candidates[0], static_cast<int>(slot));
      }
    }
  }

  const Adjacency slots = transposed(graph.candidates, graph.unknowns.size());
  for (std::size_t unknown = 0; unknown < graph.unknowns.size(); ++unknown) {
    if (!graph.optional[unknown]) {
      matching.augment(slots, static_cast<int>(unknown));
    }
  }
  for (const int unknown : optional_order) {
    matching.augment(slots, unknown);
  }
  return matching;
}

bool is_perfect(const Graph& graph, const Matching& matching) {
  for (std::size_t unknown = 0; unknown < graph.unknowns.size(); ++unknown) {
    if (matching.right_of(static_cast<int>(unknown)) == unmatched) {
      return false;
    }
  }
  return graph.unknowns.size() == graph.candidates.size();
}

std::vector<base::Span> loop_spans(const Graph& graph) {
  std::vector<base::Span> spans;
  for (const Node& node : graph.nodes) {
    if (node.is_loop()) {
      spans.push_back(node.span());
    }
  }
  return spans;
}

}  // namespace trimtab::analysis
