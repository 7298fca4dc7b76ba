#include "analysis/index_reduction.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "analysis/singular.hpp"
#include "analysis/state_selection.hpp"
#include "analysis/variability.hpp"
#include "base/diagnostic.hpp"

namespace trimtab::analysis {

namespace {

void raise(ElementMap& highest, Slice slice) {
  const int order = slice.reference.order;
  slice.reference = plain(slice.reference);
  for (const auto& entry : highest.within(slice)) {
    if (entry.value < order) {
      highest.set(entry.slice, order);
    }
  }
  for (const Slice& gap : highest.gaps(slice)) {
    highest.set(gap, order);
  }
}

ElementMap written_derivatives(const Context& context, const System& system) {
  ElementMap highest;
  const auto raise_all = [&](const std::vector<Slice>& slices) {
    for (const Slice& slice : slices) {
      if (slice.reference.order > 0) {
        raise(highest, slice);
      }
    }
  };
  for (const Row& row : system.rows) {
    for (const Access& access : accesses_of(context, row)) {
      raise_all(access.footprint.slices);
    }
  }
  for (const Procedure& procedure : system.procedures) {
    raise_all(procedure.outputs);
    for (const Access& access : accesses_of(context, procedure)) {
      raise_all(access.footprint.slices);
    }
  }
  return highest;
}

class Pantelides {
public:
  Pantelides(Context& context, const Graph& graph)
      : context_(context), graph_(graph), candidates_(graph.candidates) {
    for (std::size_t unknown = 0; unknown < graph.unknowns.size(); ++unknown) {
      any_order_.set(slice_of(plain(graph.unknowns[unknown])), static_cast<int>(unknown));
    }
    highest_ = graph.unknowns;
  }

  /// The algorithm ends if and only if there is a perfect matching when orders are ignored.
  void check_solvable() const {
    Adjacency candidates = graph_.candidates;
    for (std::size_t slot = 0; slot < candidates.size(); ++slot) {
      const Node& node = node_of(static_cast<int>(slot));
      for (const Access& access : node.accesses) {
        if (node.row != nullptr && access.solvable && !access.reference().pre) {
          add_lower_orders(access, candidates[slot]);
        }
      }
    }

    Matching matching = match(graph_);
    const Adjacency slots = transposed(candidates, graph_.unknowns.size());
    matching.forget();
    for (std::size_t unknown = 0; unknown < slots.size(); ++unknown) {
      matching.augment(slots, static_cast<int>(unknown));
    }
    if (is_perfect(graph_, matching)) {
      return;
    }
    if (candidates.size() == graph_.unknowns.size() && !loop_spans(graph_).empty()) {
      throw Revision{loop_spans(graph_)};
    }
    fail_unmatched(context_, graph_, candidates, matching);
  }

  void run() {
    Matching matching(candidates_.size(), highest_.size());
    const Matching first = match(graph_);
    for (std::size_t unknown = 0; unknown < highest_.size(); ++unknown) {
      if (const int slot = first.right_of(static_cast<int>(unknown)); slot != unmatched) {
        matching.join(slot, static_cast<int>(unknown));
      }
    }

    users_ = transposed(candidates_, highest_.size());
    for (int slot = 0; slot < std::ssize(candidates_); ++slot) {
      while (!matching.augment(candidates_, slot)) {
        const std::vector<int> tied = matching.visited();
        matching.forget();
        std::ranges::for_each(tied, [&](int unknown) { differentiate_unknown(unknown); });
        differentiate_row(slot);
        std::ranges::for_each(tied,
                              [&](int unknown) { differentiate_row(matching.left_of(unknown)); });
      }
    }
  }

  /// The graph points into the system, so this comes last.
  Lineages commit(System& system, ElementMap& highest) {
    for (const Element& element : highest_) {
      if (element.reference.order > 0) {
        raise(highest, slice_of(element));
      }
    }
    Lineages lineages;
    for (auto& [slot, rows] : derivatives_) {
      std::vector<std::size_t>& lineage = lineages.emplace_back();
      lineage.push_back(static_cast<std::size_t>(graph_.node_of_slot[slot]));
      for (Row& row : rows) {
        lineage.push_back(system.rows.size());
        system.rows.push_back(std::move(row));
      }
    }
    return lineages;
  }

private:
  [[nodiscard]] const Node& node_of(int slot) const {
    return graph_.nodes[graph_.node_of_slot[slot]];
  }

  void add_lower_orders(const Access& access, std::vector<int>& unknowns) const {
    for (Slice slice : access.footprint.slices) {
      slice.reference = plain(slice.reference);
      for (const auto& entry : any_order_.within(slice)) {
        if (highest_[entry.value].reference.order > access.reference().order) {
          unknowns.push_back(entry.value);
        }
      }
    }
  }

  void differentiate_unknown(int unknown) {
    highest_[unknown] = differentiated(highest_[unknown]);
    for (const int slot : std::exchange(users_[unknown], {})) {
      std::erase(candidates_[slot], unknown);
    }
  }

  void differentiate_row(int slot) {
    constexpr std::size_t highest_index = 20;
    const Node& node = node_of(slot);
    std::vector<Row>& rows = derivatives_[slot];
    if (node.row == nullptr) {
      base::fail("unsupported", "index reduction needs the derivative of this algorithm",
                 node.span(), "write it as equations, or as a function");
    }
    if (node.row->in_when || node.row->left.type() != dae::Type::real ||
        rows.size() >= highest_index) {
      base::fail("singular-system",
                 "this equation ties states together, and differentiating it does not untie them",
                 node.span());
    }

    Row row = rows.empty() ? *node.row : rows.back();
    row.left = context_.time_derivative(row.left);
    row.right = context_.time_derivative(row.right);
    candidates_[slot].clear();
    for (const Access& access : accesses_of(context_, row)) {
      keep_clear_of_loops(access);
      if (access.solvable) {
        add_candidates(slot, access);
      }
    }
    rows.push_back(std::move(row));
  }

  void add_candidates(int slot, const Access& access) {
    for (Slice slice : access.footprint.slices) {
      slice.reference = plain(slice.reference);
      for (const auto& entry : any_order_.within(slice)) {
        if (highest_[entry.value].reference == access.reference() && access.reference().order > 0) {
          candidates_[slot].push_back(entry.value);
          users_[entry.value].push_back(slot);
        }
      }
    }
  }

  /// A derivative of something that a loop defines would need the loop's own derivative.
  void keep_clear_of_loops(const Access& access) const {
    Revision revision;
    for (int order = 0; order <= access.reference().order + 1 && access.reference().order > 0;
         ++order) {
      for (Slice slice : access.footprint.slices) {
        slice.reference.order = static_cast<std::uint8_t>(order);
        for (const auto& entry : graph_.claims.within(slice)) {
          revision.expand.push_back(graph_.nodes[entry.value].span());
        }
      }
    }
    if (!revision.expand.empty()) {
      throw Revision(std::move(revision));
    }
  }

  Context& context_;
  const Graph& graph_;
  /// From an element without its order to its position among the unknowns.
  ElementMap any_order_;
  std::vector<Element> highest_;
  /// The highest derivatives in the latest derivative of each slot, and the other way round.
  Adjacency candidates_;
  Adjacency users_;
  std::map<int, std::vector<Row>> derivatives_;
};

}  // namespace

Unknowns unknowns_of(const dae::Model& model, const Structure& structure,
                     std::size_t variable_count, bool initial) {
  Unknowns unknowns;
  const auto add_orders = [&](const Slice& slice, int integrated, int highest) {
    for (int order = initial ? 0 : integrated; order <= highest; ++order) {
      unknowns.add({differentiated(slice.reference, order), slice.first, slice.count},
                   order < integrated);
    }
  };

  for (std::size_t index = 0; index < variable_count; ++index) {
    const dae::Variable& variable = model.variables[index];
    if (is_parameter(variable) || variable.causality == dae::Causality::input) {
      continue;
    }
    const Slice all = whole(model, {static_cast<dae::VariableId>(index)});
    for (const Slice& algebraic : structure.highest.gaps(all)) {
      add_orders(algebraic, 0, 0);
    }
    for (const auto& highest : structure.highest.within(all)) {
      for (const auto& integrated : structure.integrated.within(highest.slice)) {
        add_orders(integrated.slice, integrated.value, highest.value);
      }
    }
  }
  return unknowns;
}

Structure reduce_index(Context& context, System& system, std::size_t variable_count) {
  const ElementMap written = written_derivatives(context, system);
  Structure structure{written, written};
  const Graph graph =
      make_graph(context, system, unknowns_of(context.model, structure, variable_count, false));
  if (is_perfect(graph, match(graph))) {
    return structure;
  }

  Pantelides pantelides(context, graph);
  pantelides.check_solvable();
  pantelides.run();
  const Lineages lineages = pantelides.commit(system, structure.highest);
  structure.integrated = structure.highest;
  select_states(context, system, lineages, written, structure);
  return structure;
}

}  // namespace trimtab::analysis
