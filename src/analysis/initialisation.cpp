#include "analysis/initialisation.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "analysis/procedures.hpp"
#include "analysis/rows.hpp"
#include "analysis/sort.hpp"
#include "analysis/variability.hpp"
#include "base/diagnostic.hpp"
#include "dae/build.hpp"

namespace trimtab::analysis {

using dae::Expr;

namespace {

bool is_discrete(const Context& context, const Slice& slice) {
  return context.model[slice.reference.variable].variability == dae::Variability::discrete ||
         context.when_defined.overlaps(slice);
}

/// The fixed start value of a discrete variable is that of its `pre`.
Expr start_target(const Context& context, const Slice& slice) {
  dae::Reference reference = slice.reference;
  reference.pre = is_discrete(context, slice);
  return expression_of(context.model, reference, context.model[reference.variable].span);
}

void add_fixed_starts(Context& context, dae::VariableId id, dae::Equations& equations) {
  const dae::Variable& variable = context.model[id];
  const Expr start = start_of(variable);
  const Slice all = whole(context.model, {id});
  const auto uniform = uniform_flag(variable.fixed);
  const bool partly_discrete = is_continuous(variable) && context.when_defined.overlaps(all);
  if (uniform == false) {
    return;
  }
  if (uniform && !partly_discrete) {
    equations.push_back({dae::Equality{start_target(context, all), start}, variable.span});
    return;
  }

  const auto flags = context.parameters.freeze(variable.fixed);
  if (!flags) {
    base::fail("not-constant",
               fmt::format("the fixed attribute of {} has no value before the run", variable.name),
               variable.span);
  }
  for (std::int64_t offset = 0; offset < all.count; ++offset) {
    if (flags->boolean(flags->shape().empty() ? 0 : offset)) {
      const Expr target = attribute_at(start_target(context, {all.reference, offset, 1}), offset);
      equations.push_back({dae::Equality{target, attribute_at(start, offset)}, variable.span});
    }
  }
}

/// The states of a manifold that its constraints determine well near the start values, by Gaussian
/// elimination with a threshold. Those that have no start value are taken first.
class DependentStates {
public:
  DependentStates(Context& context, const System& system, const Manifold& manifold)
      : context_(context) {
    std::ranges::copy_if(manifold.states, std::back_inserter(states_), [&](const Element& state) {
      const Expr& fixed = context.model[state.reference.variable].fixed;
      return state.reference.order > 0 || !fixed || uniform_flag(fixed) != true;
    });
    std::ranges::stable_partition(states_, [&](const Element& state) {
      return state.reference.order > 0 || !context.model[state.reference.variable].start;
    });
    for (const std::size_t row : manifold.rows) {
      matrix_.push_back(slopes_of(system.rows[row]));
    }
  }

  std::vector<Element> choose() {
    std::vector<Element> chosen;
    for (const double threshold : {0.1, 1e-9}) {
      for (std::size_t column = 0; column < states_.size(); ++column) {
        if (eliminate(column, threshold)) {
          chosen.push_back(states_[column]);
        }
      }
    }
    return chosen;
  }

private:
  std::vector<double> slopes_of(const Row& row) {
    std::vector<double> slopes;
    double largest = 0;
    for (const Element& state : states_) {
      slopes.push_back(slope_of(row.left - row.right, expression_of(context_.model, state)));
      largest = std::max(largest, std::abs(slopes.back()));
    }
    std::ranges::for_each(slopes, [&](double& slope) { slope /= largest > 0 ? largest : 1; });
    return slopes;
  }

  double slope_of(const Expr& residual, const Expr& state) {
    // The constraint has been differentiated in time, so all that this needs is there.
    const Expr slope = context_.in_time.derivative(
        residual, [&](const Expr& leaf) { return leaf == state ? dae::real(1) : Expr{}; });
    return context_.parameters.estimate(slope).value_or(1);
  }

  bool eliminate(std::size_t column, double threshold) {
    const auto size = [&](const std::vector<double>& row) { return std::abs(row[column]); };
    const auto best = std::ranges::max_element(matrix_, {}, size);
    if (best == matrix_.end() || size(*best) < threshold) {
      return false;
    }
    const std::vector<double> pivot = std::move(*best);
    matrix_.erase(best);
    for (std::vector<double>& row : matrix_) {
      const double factor = row[column] / pivot[column];
      for (std::size_t other = 0; other < row.size(); ++other) {
        row[other] -= factor * pivot[other];
      }
    }
    return true;
  }

  Context& context_;
  std::vector<Element> states_;
  std::vector<std::vector<double>> matrix_;
};

class Initialiser {
public:
  Initialiser(Context& context, const System& system, const System& initial,
              const Structure& structure, Unknowns unknowns)
      : context_(context),
        model_(context.model),
        system_(in_phase(context, system, true)),
        unknowns_(std::move(unknowns)) {
    System extra = in_phase(context, initial, true);
    std::ranges::move(extra.rows, std::back_inserter(system_.rows));
    std::ranges::move(extra.procedures, std::back_inserter(system_.procedures));
    add_optional_unknowns();
    for (const Manifold& manifold : structure.manifolds) {
      for (const Element& state : DependentStates(context, system, manifold).choose()) {
        dependent_.set(slice_of(state), 1);
      }
    }
  }

  void run() {
    while (!try_sort()) {
    }
  }

private:
  void add_optional_unknowns() {
    for (std::size_t index = 0; index < model_.variables.size(); ++index) {
      const auto id = static_cast<dae::VariableId>(index);
      if (context_.parameters.is_free(id)) {
        unknowns_.add(whole(model_, {id}), true);
      } else if (is_discrete(context_, whole(model_, {id}))) {
        unknowns_.add(whole(model_, {id, 0, true}), true);
      }
    }
  }

  /// Lower ranks are computed first if equations are left over, and so lose their start values.
  [[nodiscard]] int rank_of(const Element& element) const {
    const dae::Variable& variable = model_[element.reference.variable];
    if (is_parameter(variable) || dependent_.at(element)) {
      return 0;
    }
    return variable.start && element.reference.order == 0 ? 2 : 1;
  }

  bool try_sort() {
    const Graph graph = make_graph(context_, system_, unknowns_);
    check_derivatives(graph);
    std::vector<int> order;
    for (int unknown = 0; unknown < std::ssize(graph.unknowns); ++unknown) {
      if (graph.optional[unknown]) {
        order.push_back(unknown);
      }
    }
    std::ranges::stable_sort(order, {},
                             [&](int unknown) { return rank_of(graph.unknowns[unknown]); });
    const Matching matching = match(graph, order);

    check_matched(graph, matching);
    if (std::vector<Row> late = late_starts(graph, matching); !late.empty()) {
      std::ranges::move(late, std::back_inserter(system_.rows));
      return false;
    }
    context_.sorted.initial = sort_blocks(context_, graph, matching, true);
    return true;
  }

  void check_derivatives(const Graph& graph) const {
    for (const Node& node : graph.nodes) {
      for (const Access& access : node.accesses) {
        for (const Slice& slice : access.footprint.slices) {
          if (slice.reference.order > 0 && !unknowns_.optional.gaps(slice).empty()) {
            base::fail("unsupported",
                       fmt::format("{} stands in an initial equation, but in no other",
                                   name_of(model_, {slice.reference, slice.first})),
                       node.span());
          }
        }
      }
    }
  }

  void check_matched(const Graph& graph, const Matching& matching) {
    std::vector<Element> open;
    for (int unknown = 0; unknown < std::ssize(graph.unknowns); ++unknown) {
      if (!graph.optional[unknown] && matching.right_of(unknown) == unmatched) {
        open.push_back(graph.unknowns[unknown]);
      }
    }
    std::vector<const Node*> surplus;
    for (int slot = 0; slot < std::ssize(graph.candidates); ++slot) {
      if (matching.left_of(slot) == unmatched) {
        surplus.push_back(&graph.nodes[graph.node_of_slot[slot]]);
      }
    }

    if (!open.empty() || !surplus.empty()) {
      revise_loops(graph, open.empty() ? surplus : std::vector<const Node*>{});
    }
    if (!open.empty()) {
      base::fail("singular-system",
                 fmt::format("the initial equations do not determine {}", list_names(model_, open)),
                 model_[open.front().reference.variable].span);
    }
    context_.sorted.surplus.clear();
    for (const Node* node : surplus) {
      if (node->row == nullptr) {
        base::fail("singular-system", "what this algorithm assigns has another initial value too",
                   node->span());
      }
      context_.sorted.surplus.push_back(*node->row);
    }
  }

  /// A row may be left over only because a loop took its unknown. With no rows, any loop may have.
  static void revise_loops(const Graph& graph, const std::vector<const Node*>& surplus) {
    std::vector<int> claimers;
    for (const Node* node : surplus) {
      for (const Access& access : node->accesses) {
        Graph::look_up(graph.claims, access, claimers);
      }
    }
    if ((surplus.empty() || !claimers.empty()) && !loop_spans(graph).empty()) {
      throw Revision{loop_spans(graph)};
    }
  }

  /// Start values are set before anything is solved, which is too early for those that need a free
  /// parameter.
  std::vector<Row> late_starts(const Graph& graph, const Matching& matching) {
    std::vector<Row> rows;
    for (const Slice& slice : unknowns_.slices) {
      const dae::Variable& variable = model_[slice.reference.variable];
      if (unknowns_.optional.at({slice.reference, slice.first}) != 1 || !variable.start ||
          slice.reference.order > 0 || !context_.parameters.rests_on_free(variable.start)) {
        continue;
      }
      for (std::int64_t offset = slice.first; offset < slice.end(); ++offset) {
        const Element element{slice.reference, offset};
        const auto position = graph.positions.at(element);
        if (!graph.claims.at(element) && !started_.at(element) &&
            (!position || matching.right_of(*position) == unmatched)) {
          started_.set(slice_of(element), 1);
          rows.push_back({{},
                          expression_of(model_, element),
                          attribute_at(start_of(variable), offset),
                          variable.span});
        }
      }
    }
    return rows;
  }

  Context& context_;
  const dae::Model& model_;
  System system_;
  Unknowns unknowns_;
  ElementMap dependent_;
  ElementMap started_;
};

}  // namespace

void add_start_rows(Context& context, System& initial) {
  dae::Equations equations;
  for (std::size_t index = 0; index < context.model.variables.size(); ++index) {
    const auto id = static_cast<dae::VariableId>(index);
    const dae::Variable& variable = context.model[id];
    if (context.parameters.is_free(id) && variable.binding) {
      const Expr target = expression_of(context.model, dae::Reference{id}, variable.span);
      equations.push_back(
          {dae::Equality{target, dae::convert(variable.binding, variable.type)}, variable.span});
    } else if (!is_parameter(variable) && variable.fixed &&
               variable.causality != dae::Causality::input) {
      add_fixed_starts(context, id, equations);
    }
  }

  System starts = write_rows(context, equations);
  find_outputs(context.model, starts, true);
  std::ranges::move(starts.rows, std::back_inserter(initial.rows));
  std::ranges::move(starts.procedures, std::back_inserter(initial.procedures));
}

void sort_initialisation(Context& context, const System& system, const System& initial,
                         const Structure& structure, Unknowns unknowns) {
  Initialiser(context, system, initial, structure, std::move(unknowns)).run();
}

}  // namespace trimtab::analysis
