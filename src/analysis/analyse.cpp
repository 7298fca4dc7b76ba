#include "analysis/analyse.hpp"

#include <algorithm>
#include <map>

#include "analysis/aliases.hpp"
#include "analysis/checks.hpp"
#include "analysis/controller.hpp"
#include "analysis/initial_derivatives.hpp"
#include "analysis/initialisation.hpp"
#include "analysis/procedures.hpp"
#include "analysis/settle.hpp"
#include "analysis/singular.hpp"
#include "analysis/sort.hpp"
#include "analysis/tangents.hpp"
#include "analysis/tearing.hpp"
#include "analysis/variability.hpp"
#include "analysis/when.hpp"
#include "base/diagnostic.hpp"
#include "dae/build.hpp"
#include "dae/traverse.hpp"

namespace trimtab::analysis {

namespace {

void bind_parameters(Context& context) {
  for (const dae::VariableId id : context.parameters.bound()) {
    const dae::Variable& variable = context.model[id];
    context.sorted.parameters.push_back(
        {{},
         expression_of(context.model, dae::Reference{id}, variable.span),
         fold_structural(context, dae::convert(variable.binding, variable.type)),
         variable.span});
  }
}

/// Takes the rows of manifolds out of the system, as projections.
System without_constraints(Context& context, System system, const Structure& structure) {
  std::vector<bool> is_constraint(system.rows.size(), false);
  for (const Manifold& manifold : structure.manifolds) {
    AlgebraicLoop& loop = context.sorted.projections.emplace_back();
    loop.span = system.rows[manifold.rows.front()].span;
    for (const Element& state : manifold.states) {
      loop.unknowns.push_back(expression_of(context.model, state));
    }
    for (const std::size_t row : manifold.rows) {
      loop.residuals.push_back(system.rows[row].left - system.rows[row].right);
      is_constraint[row] = true;
    }
  }
  std::erase_if(system.rows,
                [&, row = std::size_t{0}](const Row&) mutable { return is_constraint[row++]; });
  return system;
}

void sort_equations(Context& context, const System& system, const Unknowns& unknowns) {
  const Graph graph = make_graph(context, system, unknowns);
  const Matching matching = match(graph);
  if (!is_perfect(graph, matching)) {
    if (!loop_spans(graph).empty()) {
      throw Revision{loop_spans(graph)};
    }
    fail_unmatched(context, graph, graph.candidates, matching);
  }
  context.sorted.equations = sort_blocks(context, graph, matching, false);
  for (AlgebraicLoop& projection : context.sorted.projections) {
    linearise(context, projection);
  }
}

void list_states(SortedModel& sorted, const Structure& structure) {
  sorted.orders = structure.highest;
  for (std::size_t index = 0; index < sorted.model.variables.size(); ++index) {
    const Slice all = whole(sorted.model, {static_cast<dae::VariableId>(index)});
    for (const auto& [slice, orders] : structure.integrated.within(all)) {
      for (int order = 0; order < orders; ++order) {
        sorted.states.push_back({differentiated(slice.reference, order), slice.first, slice.count});
      }
    }
  }
  std::ranges::stable_sort(sorted.states, {},
                           [](const Slice& slice) { return slice.reference.order; });
}

/// A when-clause that has run holds its values whatever `pre` becomes. So only what is read outside
/// when-clauses can call for another iteration of an event.
void list_remembered(Context& context, const System& system) {
  std::map<dae::VariableId, bool> read_outside;
  const auto visit = [&](const dae::Expr& expr, bool in_when) {
    dae::walk(expr, [&](const dae::Expr& node) {
      if (const auto* reference = node.as<dae::Reference>();
          reference != nullptr && reference->pre) {
        read_outside[reference->variable] |= !in_when;
      }
      context.sorted.reads_samples |= !in_when && node.is(dae::Op::sample);
      return true;
    });
  };
  for (const Row& row : system.rows) {
    visit(row.left, row.in_when);
    visit(row.right, row.in_when);
  }
  for (const Procedure& procedure : system.procedures) {
    for (const dae::Statement& statement : procedure.algorithm.body) {
      dae::for_each_expression({statement}, [&](const dae::Expr& expr) {
        visit(expr, std::holds_alternative<dae::When>(statement.kind));
      });
    }
  }

  for (const auto& [variable, iterated] : read_outside) {
    context.sorted.remembered.push_back(variable);
    if (iterated) {
      context.sorted.iterated.push_back(variable);
    }
  }
}

/// The passes, in their order.
void run_passes(Context& context, const Options& options) {
  const auto observe = [&](std::string_view stage, const System& system) {
    if (options.observe) {
      options.observe(stage, [&] { return print(system, context.model); });
    }
  };

  find_when_defined(context);
  request_initial_derivatives(context);
  System system = write_system(context, false);
  const std::size_t of_the_run = context.model.variables.size();
  System initial = write_system(context, true);
  add_start_rows(context, initial);
  check_rows(context, system);
  observe("rows", system);

  find_controller(context, system, of_the_run, options.controller);
  eliminate_aliases(context, system, initial);
  observe("aliases", system);

  System running = in_phase(context, system, false);
  const std::size_t undifferentiated = running.rows.size();
  const Structure structure = reduce_index(context, running, of_the_run);
  check_reinits(context, running, structure);
  observe("reduced", running);

  // Initialisation takes the same rows in the same places, but in its own phase.
  system.rows.insert(system.rows.end(),
                     running.rows.begin() + static_cast<std::ptrdiff_t>(undifferentiated),
                     running.rows.end());
  const Unknowns at_start =
      unknowns_of(context.model, structure, context.model.variables.size(), true);
  const Unknowns later = unknowns_of(context.model, structure, of_the_run, false);
  sort_equations(context, without_constraints(context, running, structure), later);
  sort_initialisation(context, system, initial, structure, at_start);

  bind_parameters(context);
  list_states(context.sorted, structure);
  list_remembered(context, running);
  if (context.sorted.controller) {
    schedule_controller(context.sorted);
  }
  if (options.tangents) {
    context.sorted.tangents = differentiate_schedule(context);
  }
}

}  // namespace

SortedModel analyse(const dae::Model& model, dae::Externals& externals, const Options& options) {
  constexpr int careful_attempts = 5;
  constexpr int most_attempts = 30;
  Form form{options.expand_arrays};
  for (int attempt = 0; attempt < most_attempts; ++attempt) {
    SortedModel sorted{model};
    Context context(sorted, externals, form);
    for (const dae::Expr& zero : form.revision.zeros) {
      context.parameters.freeze(zero);
    }

    try {
      run_passes(context, options);
      return sorted;
    } catch (const Revision& revision) {
      std::ranges::copy(revision.expand, std::back_inserter(form.revision.expand));
      std::ranges::copy(revision.zeros, std::back_inserter(form.revision.zeros));
      form.expand_all =
          form.expand_all || (attempt >= careful_attempts && !revision.expand.empty());
    }
  }
  base::internal_error("analysis finds no form of the equations that it can sort", model.span);
}

}  // namespace trimtab::analysis
