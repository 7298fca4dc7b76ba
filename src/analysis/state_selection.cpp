#include "analysis/state_selection.hpp"

#include <algorithm>
#include <numeric>
#include <tuple>

#include "analysis/procedures.hpp"
#include "analysis/residue.hpp"
#include "analysis/singular.hpp"
#include "analysis/variability.hpp"
#include "dae/traverse.hpp"

namespace trimtab::analysis {

namespace {

class StateSelector {
public:
  StateSelector(Context& context, const System& system, const Lineages& lineages,
                const ElementMap& written, Structure& structure)
      : context_(context), system_(system), written_(written), structure_(structure) {
    for (const auto& [slice, span] : reinitialised(context.model, system)) {
      reinitialised_.set(slice, 1);
    }
    std::size_t written_rows = system.rows.size();
    for (const auto& lineage : lineages) {
      written_rows = std::min(written_rows, lineage[1]);
    }
    for (std::size_t row = 0; row < written_rows; ++row) {
      if (const auto left = element_of(context.model, system.rows[row].left)) {
        explicit_rates_.set(slice_of(*left), 1);
      }
    }
  }

  /// Lineages that share no variable are chosen for apart.
  [[nodiscard]] std::vector<Lineages> independent_groups(const Lineages& lineages) const {
    Adjacency neighbours(lineages.size());
    PerElement<int> first_user;
    for (int lineage = 0; lineage < std::ssize(lineages); ++lineage) {
      for (const Element& element : derivatives_in(lineages[lineage].back())) {
        const int other = first_user.try_emplace(plain(element), lineage).first->second;
        neighbours[lineage].push_back(other);
        neighbours[other].push_back(lineage);
      }
    }

    std::vector<Lineages> groups;
    for (const std::vector<int>& component : strong_components(neighbours)) {
      Lineages& group = groups.emplace_back();
      std::ranges::for_each(component, [&](int lineage) { group.push_back(lineages[lineage]); });
    }
    return groups;
  }

  void select(const Lineages& group) {
    find_definitions(group);
    const auto dummies = choose_dummies(group);
    if (!dummies) {
      keep_all_states(group);
      return;
    }
    for (const Element& dummy : *dummies) {
      structure_.integrated.set(slice_of(plain(dummy)), dummy.reference.order - 1);
    }
  }

private:
  [[nodiscard]] std::vector<Element> elements_in(std::size_t row) const {
    std::vector<Element> elements;
    for (const Access& access : accesses_of(context_, system_.rows[row])) {
      for (const Slice& slice : access.footprint.slices) {
        for (std::int64_t offset = slice.first; access.solvable && offset < slice.end(); ++offset) {
          elements.push_back({slice.reference, offset});
        }
      }
    }
    return elements;
  }

  [[nodiscard]] std::vector<Element> derivatives_in(std::size_t row) const {
    std::vector<Element> elements = elements_in(row);
    std::erase_if(elements, [](const Element& element) { return element.reference.order == 0; });
    return elements;
  }

  [[nodiscard]] int highest_order(const Element& element) const {
    return structure_.highest.at(plain(element)).value_or(0);
  }

  /// The rows of a group that give a variable outright, such as the entries of a rotation matrix.
  void find_definitions(const Lineages& group) {
    definitions_.clear();
    for (const auto& lineage : group) {
      const Row& row = system_.rows[lineage.front()];
      const auto defined = element_of(context_.model, row.left);
      if (defined && defined->reference.order == 0 && derivatives_in(lineage.front()).empty()) {
        definitions_.try_emplace(*defined, row.right);
      }
    }
  }

  /// With those put in, a determinant such as cos^2 + sin^2 is seen to be constant.
  [[nodiscard]] Row with_definitions(Row row) const {
    constexpr int rounds = 3;
    const auto definition = [&](const dae::Expr& node) {
      const auto element = element_of(context_.model, node);
      const auto found = element ? definitions_.find(*element) : definitions_.end();
      return found == definitions_.end() ? dae::Expr{} : found->second;
    };
    for (int round = 0; round < rounds; ++round) {
      row.left = dae::replace(row.left, definition);
      row.right = dae::replace(row.right, definition);
    }
    return row;
  }

  /// How much the model wants the element below a derivative to be a state.
  [[nodiscard]] dae::StateSelect wish_for(const Element& derivative) const {
    const Element state = differentiated(derivative, -1);
    if (reinitialised_.at(state)) {
      return dae::StateSelect::always;
    }
    if (state.reference.order == 0) {
      return context_.model[state.reference.variable].state_select;
    }
    return is_written(derivative) ? dae::StateSelect::neutral : dae::StateSelect::avoid;
  }

  [[nodiscard]] bool is_written(const Element& derivative) const {
    return written_.at(plain(derivative)).value_or(0) >= derivative.reference.order;
  }

  [[nodiscard]] bool is_fixed(const Element& element) const {
    const dae::Expr& fixed = context_.model[element.reference.variable].fixed;
    return fixed && uniform_flag(fixed) == true;
  }

  /// Those that are least wanted as states come first.
  void sort_candidates(std::vector<Element>& candidates) const {
    std::ranges::sort(candidates, {}, [&](const Element& candidate) {
      const dae::Variable& variable = context_.model[candidate.reference.variable];
      return std::tuple(wish_for(candidate), is_written(candidate), -candidate.reference.order,
                        is_fixed(candidate), bool(variable.start),
                        -static_cast<std::int64_t>(candidate.reference.variable),
                        -candidate.offset);
    });
    candidates.erase(std::ranges::unique(candidates).begin(), candidates.end());
  }

  /// Higher derivatives first. Nothing if some choice might turn singular during the run.
  std::optional<std::vector<Element>> choose_dummies(const Lineages& group) {
    std::vector<Element> candidates;
    for (const auto& lineage : group) {
      std::ranges::copy_if(derivatives_in(lineage.back()), std::back_inserter(candidates),
                           [&](const Element& element) {
                             return element.reference.order == highest_order(element);
                           });
    }

    std::vector<Element> dummies;
    for (std::size_t level = 1;; ++level) {
      std::vector<const Row*> rows;
      for (const auto& lineage : group) {
        if (lineage.size() > level) {
          rows.push_back(&system_.rows[lineage[lineage.size() - level]]);
        }
      }
      if (rows.empty()) {
        return dummies;
      }

      sort_candidates(candidates);
      const auto chosen = choose_columns(rows, candidates);
      if (!chosen) {
        return std::nullopt;
      }
      candidates.clear();
      for (const Element& dummy : *chosen) {
        dummies.push_back(dummy);
        if (dummy.reference.order > 1) {
          candidates.push_back(differentiated(dummy, -1));
        }
      }
    }
  }

  std::optional<std::vector<Element>> choose_columns(const std::vector<const Row*>& rows,
                                                     const std::vector<Element>& candidates) {
    ElementMap columns;
    for (int column = 0; column < std::ssize(candidates); ++column) {
      columns.set(slice_of(candidates[column]), column);
    }
    std::vector<Gradient> jacobian;
    std::ranges::for_each(rows, [&](const Row* row) {
      jacobian.push_back(gradient_of(context_, with_definitions(*row), columns));
    });

    // Projection would smear a jump over all states, so there `prefer` is taken at its word.
    const auto binding = has_switches(rows) ? dae::StateSelect::prefer : dae::StateSelect::always;
    Elimination elimination(jacobian);
    std::vector<Element> chosen;
    bool as_wished = true;
    for (int column = 0; column < std::ssize(candidates); ++column) {
      if (elimination.take(column)) {
        chosen.push_back(candidates[column]);
      } else {
        as_wished = as_wished && wish_for(candidates[column]) >= binding;
      }
    }
    if (!elimination.is_complete()) {
      fail_dependent(context_, {}, rows, candidates);
    }
    if (as_wished || elimination.is_always_regular()) {
      return chosen;
    }
    const auto without_wishes = choose_as_written(jacobian, candidates);
    return without_wishes ? without_wishes
                          : choose_constant_pivots(std::move(jacobian), candidates);
  }

  /// Keeps the states that the model differentiates and starts itself, whatever it prefers.
  [[nodiscard]] std::optional<std::vector<Element>> choose_as_written(
      std::vector<Gradient> jacobian, const std::vector<Element>& candidates) const {
    std::vector<int> columns(candidates.size());
    std::iota(columns.begin(), columns.end(), 0);
    std::ranges::stable_sort(columns, {}, [&](int column) {
      const Element& candidate = candidates[column];
      return std::tuple(wish_for(candidate) == dae::StateSelect::always, is_written(candidate),
                        is_fixed(candidate), explicit_rates_.at(candidate).has_value());
    });

    Elimination elimination(std::move(jacobian));
    std::vector<Element> chosen;
    for (const int column : columns) {
      if (elimination.take(column)) {
        chosen.push_back(candidates[column]);
      }
    }
    return elimination.is_always_regular() ? std::optional(chosen) : std::nullopt;
  }

  [[nodiscard]] std::optional<std::vector<Element>> choose_constant_pivots(
      std::vector<Gradient> jacobian, const std::vector<Element>& candidates) const {
    Elimination elimination(std::move(jacobian));
    std::vector<Element> chosen;
    for (bool progress = true; progress && !elimination.is_complete();) {
      progress = false;
      for (int column = 0; column < std::ssize(candidates); ++column) {
        if (wish_for(candidates[column]) != dae::StateSelect::always &&
            elimination.take(column, true)) {
          chosen.push_back(candidates[column]);
          progress = true;
        }
      }
    }
    return elimination.is_complete() ? std::optional(chosen) : std::nullopt;
  }

  [[nodiscard]] bool has_switches(const std::vector<const Row*>& rows) const {
    const auto switches = [&](const dae::Expr& node) {
      const auto* reference = node.as<dae::Reference>();
      return is_held(context_.model, node) ||
             (reference != nullptr &&
              context_.model[reference->variable].variability == dae::Variability::discrete);
    };
    return std::ranges::any_of(rows, [&](const Row* row) {
      return dae::contains(row->left, switches) || dae::contains(row->right, switches);
    });
  }

  void keep_all_states(const Lineages& group) {
    Manifold manifold;
    ElementMap seen;
    for (const auto& lineage : group) {
      manifold.rows.insert(manifold.rows.end(), lineage.begin(), lineage.end() - 1);
    }
    for (const std::size_t row : manifold.rows) {
      for (const Element& element : elements_in(row)) {
        if (!element.reference.pre && element.reference.order < highest_order(element) &&
            !seen.at(element)) {
          seen.set(slice_of(element), 1);
          manifold.states.push_back(element);
        }
      }
    }
    structure_.manifolds.push_back(std::move(manifold));
  }

  Context& context_;
  const System& system_;
  const ElementMap& written_;
  Structure& structure_;
  ElementMap reinitialised_;
  /// The derivatives that stand alone on the left of an equation as it was written.
  ElementMap explicit_rates_;
  PerElement<dae::Expr> definitions_;
};

void find_reinits(const dae::Model& model, const dae::Statements& statements,
                  std::vector<std::pair<Slice, base::Span>>& found) {
  // The loops around a statement have iterators of their own, so all can be in force at once.
  Ranges ranges;
  dae::walk(statements, [&](const dae::Statement& statement) {
    const auto* loop = std::get_if<dae::For>(&statement.kind);
    if (const auto range = loop != nullptr ? range_of(*loop) : std::nullopt) {
      ranges.push_back(*range);
    }
    if (const auto* reinit = std::get_if<dae::Reinit>(&statement.kind)) {
      for (const Slice& slice : footprint_of(model, reinit->state, ranges).slices) {
        found.emplace_back(slice, statement.span);
      }
    }
  });
}

}  // namespace

std::vector<std::pair<Slice, base::Span>> reinitialised(const dae::Model& model,
                                                        const System& system) {
  std::vector<std::pair<Slice, base::Span>> found;
  for (const Procedure& procedure : system.procedures) {
    find_reinits(model, procedure.algorithm.body, found);
  }
  return found;
}

void select_states(Context& context, const System& system, const Lineages& lineages,
                   const ElementMap& written, Structure& structure) {
  StateSelector selector(context, system, lineages, written, structure);
  for (const Lineages& group : selector.independent_groups(lineages)) {
    selector.select(group);
  }
}

}  // namespace trimtab::analysis
