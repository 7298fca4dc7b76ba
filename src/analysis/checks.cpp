#include "analysis/checks.hpp"

#include <fmt/core.h>

#include "analysis/procedures.hpp"
#include "analysis/state_selection.hpp"
#include "analysis/variability.hpp"
#include "base/diagnostic.hpp"
#include "dae/traverse.hpp"

namespace trimtab::analysis {

using dae::Expr;

namespace {

void check_subscript(const Expr& subscript, std::int64_t size, const Ranges& ranges,
                     const std::string& name, base::Span span) {
  const auto bounds = affine_of(subscript) ? bounds_of(subscript, ranges) : std::nullopt;
  if (bounds && (bounds->low < 1 || bounds->high > size)) {
    base::fail("subscript-range",
               fmt::format("subscript {} of {} is outside 1:{}",
                           bounds->low < 1 ? bounds->low : bounds->high, name, size),
               span);
  }
}

/// Does not enter branches: they may never be taken with the subscripts that would be wrong.
void check_subscripts(const dae::Model& model, const Expr& expr, Ranges ranges, base::Span place) {
  const base::Span span = expr.span().known() ? expr.span() : place;
  if (const auto* reference = expr.as<dae::Reference>()) {
    const dae::Variable& variable = model[reference->variable];
    for (std::size_t dimension = 0; dimension < expr.operands().size(); ++dimension) {
      check_subscript(expr.operand(dimension), variable.shape[dimension], ranges, variable.name,
                      span);
    }
  }
  if (const auto range = bound_range(expr)) {
    if (range->size() == 0) {
      return;
    }
    ranges.push_back(*range);
  }

  const bool branches =
      expr.is(dae::Op::select) || expr.is(dae::Op::logical_and) || expr.is(dae::Op::logical_or);
  for (std::size_t position = 0; position < (branches ? 1 : expr.operands().size()); ++position) {
    check_subscripts(model, expr.operand(position), ranges, span);
  }
}

void check_pre(const Context& context, const std::vector<Access>& accesses, base::Span place) {
  for (const Access& access : accesses) {
    const dae::Variable& variable = context.model[access.reference().variable];
    if (access.reference().pre && !access.in_when && is_continuous(variable) &&
        !context.when_defined.overlaps(whole(context.model, plain(access.reference())))) {
      base::fail("variability",
                 fmt::format("pre({0}) stands outside a when-clause, but {0} is continuous",
                             variable.name),
                 access.expr.span().known() ? access.expr.span() : place);
    }
  }
}

void check_reinit_placed(const dae::Statements& statements) {
  int outside = 0;
  base::Span span;
  const auto count = [&](const dae::Statements& body, int weight) {
    dae::walk(body, [&](const dae::Statement& statement) {
      if (std::holds_alternative<dae::Reinit>(statement.kind)) {
        outside += weight;
        span = statement.span;
      }
    });
  };
  count(statements, 1);
  dae::walk(statements, [&](const dae::Statement& statement) {
    if (const auto* when = std::get_if<dae::When>(&statement.kind)) {
      for (const auto& branch : when->branches) {
        count(branch.body, -1);
      }
    }
  });
  if (outside > 0) {
    base::fail("reinit", "reinit can stand only in a when-clause", span);
  }
}

}  // namespace

void check_rows(const Context& context, const System& system) {
  for (const Row& row : system.rows) {
    check_subscripts(context.model, row.left, row.ranges, row.span);
    check_subscripts(context.model, row.right, row.ranges, row.span);
    check_pre(context, accesses_of(context, row), row.span);
  }
  for (const Procedure& procedure : system.procedures) {
    check_pre(context, accesses_of(context, procedure), procedure.algorithm.span);
    check_reinit_placed(procedure.algorithm.body);
  }
}

void check_reinits(const Context& context, const System& system, const Structure& structure) {
  for (const auto& [slice, span] : reinitialised(context.model, system)) {
    std::vector<Slice> faulty = structure.integrated.gaps(slice);
    for (const auto& entry : structure.integrated.within(slice)) {
      if (entry.value == 0) {
        faulty.push_back(entry.slice);
      }
    }
    if (!faulty.empty()) {
      base::fail("reinit",
                 fmt::format("reinit sets {}, which is not a state",
                             name_of(context.model, {slice.reference, faulty.front().first})),
                 span);
    }

    for (const Manifold& manifold : structure.manifolds) {
      for (const Element& state : manifold.states) {
        if (state.reference == slice.reference && state.offset >= slice.first &&
            state.offset < slice.end()) {
          base::fail(
              "unsupported",
              fmt::format("reinit sets {}, which a nonlinear constraint ties to other states",
                          name_of(context.model, state)),
              span, "choose the states with stateSelect = StateSelect.always");
        }
      }
    }
  }
}

}  // namespace trimtab::analysis
