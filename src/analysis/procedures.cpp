#include "analysis/procedures.hpp"

#include <algorithm>
#include <unordered_map>
#include <utility>

#include "analysis/rows.hpp"
#include "analysis/settle.hpp"
#include "analysis/variability.hpp"
#include "analysis/when.hpp"
#include "base/diagnostic.hpp"
#include "base/overloaded.hpp"
#include "dae/build.hpp"
#include "dae/traverse.hpp"

namespace trimtab::analysis {

using dae::Expr;
using dae::Statement;
using dae::Statements;

namespace {

class PlaceWalker {
public:
  explicit PlaceWalker(const std::function<void(const Expr&, const Place&)>& visit)
      : visit_(visit) {}

  void walk(const Statements& statements) {
    for (const Statement& statement : statements) {
      std::visit([&](const auto& kind) { enter(kind, statement); }, statement.kind);
    }
  }

private:
  void read(const Expr& expr) { visit_(expr, place_); }

  void write(const Expr& target) {
    if (target) {
      visit_(target, {place_.ranges, true, place_.in_when});
      std::ranges::for_each(target.operands(), [&](const Expr& subscript) { read(subscript); });
    }
  }

  void enter(const dae::Assign& assign, const Statement& /*statement*/) {
    read(assign.value);
    write(assign.target);
  }

  void enter(const dae::Invoke& invoke, const Statement& /*statement*/) {
    read(invoke.call);
    std::ranges::for_each(invoke.targets, [&](const Expr& target) { write(target); });
  }

  void enter(const dae::If& choice, const Statement& /*statement*/) {
    read(choice.condition);
    walk(choice.then);
    walk(choice.otherwise);
  }

  void enter(const dae::For& loop, const Statement& /*statement*/) {
    read(loop.first);
    read(loop.step);
    read(loop.last);
    const auto range = range_of(loop);
    if (!range) {
      walk(loop.body);
    } else if (range->size() > 0) {
      place_.ranges.push_back(*range);
      walk(loop.body);
      place_.ranges.pop_back();
    }
  }

  void enter(const dae::While& loop, const Statement& /*statement*/) {
    read(loop.condition);
    walk(loop.body);
  }

  void enter(const dae::When& when, const Statement& /*statement*/) {
    for (const auto& branch : when.branches) {
      std::ranges::for_each(branch.conditions, [&](const Expr& condition) { read(condition); });
      const bool outer = std::exchange(place_.in_when, true);
      walk(branch.body);
      place_.in_when = outer;
    }
  }

  /// The state is neither read nor defined here: it changes once the iteration is over.
  void enter(const dae::Reinit& reinit, const Statement& /*statement*/) {
    read(reinit.value);
    std::ranges::for_each(reinit.state.operands(), [&](const Expr& subscript) { read(subscript); });
  }

  template <class Simple>
  void enter(const Simple& /*kind*/, const Statement& statement) {
    dae::for_each_expression({statement}, [&](const Expr& expr) { read(expr); });
  }

  const std::function<void(const Expr&, const Place&)>& visit_;
  Place place_;
};

void refuse_nested_when(const Statement& outer) {
  const Statements statements{outer};
  dae::walk(statements, [&](const Statement& inner) {
    if (&inner != statements.data() && std::holds_alternative<dae::When>(inner.kind)) {
      base::fail("when-statement", "a when-statement cannot stand inside another statement",
                 inner.span);
    }
  });
}

Statements with_guards(Context& context, const Statements& statements) {
  Statements result;
  for (Statement statement : statements) {
    refuse_nested_when(statement);
    if (auto* when = std::get_if<dae::When>(&statement.kind)) {
      for (auto& branch : when->branches) {
        const Guard guard = make_guard(context, branch.conditions, {}, statement.span);
        for (const Guard::Memory& memory : guard.memories) {
          result.push_back({dae::Assign{memory.variable, memory.condition}, statement.span});
        }
        branch.conditions = {guard.active};
      }
    }
    result.push_back(std::move(statement));
  }
  return result;
}

/// The elements that the targets may reach, by variable in the order of their first assignment.
std::vector<Slice> assigned_slices(const dae::Model& model, const Statements& statements) {
  ElementMap assigned;
  std::vector<dae::Reference> references;
  for_each_place(statements, [&](const Expr& expr, const Place& place) {
    const auto* reference = expr.as<dae::Reference>();
    if (!place.target || reference == nullptr) {
      return;
    }
    if (!assigned.overlaps(whole(model, *reference))) {
      references.push_back(*reference);
    }
    for (const Slice& slice : footprint_of(model, expr, place.ranges).slices) {
      assigned.set(slice, 1);
    }
  });

  std::vector<Slice> slices;
  for (const dae::Reference& reference : references) {
    for (const auto& entry : assigned.within(whole(model, reference))) {
      slices.push_back(entry.slice);
    }
  }
  return slices;
}

Statements without_dead_branches(Statements statements) {
  for (Statement& statement : statements) {
    if (auto* when = std::get_if<dae::When>(&statement.kind)) {
      std::erase_if(when->branches, [](const dae::When::Branch& branch) {
        return dae::as_boolean(branch.conditions.front()) == false;
      });
    }
  }
  std::erase_if(statements, [](const Statement& statement) {
    const auto* when = std::get_if<dae::When>(&statement.kind);
    return when != nullptr && when->branches.empty();
  });
  return statements;
}

/// Whether the first thing that happens to a variable is that all of it is assigned.
bool is_assigned_first(const Statements& body, const Expr& variable) {
  const auto names_it = [&](const Expr& node) {
    const auto* reference = node.as<dae::Reference>();
    return reference != nullptr && *reference == *variable.as<dae::Reference>();
  };
  for (const Statement& statement : body) {
    const auto* assign = std::get_if<dae::Assign>(&statement.kind);
    if (assign != nullptr && assign->target == variable) {
      return !dae::contains(assign->value, names_it);
    }
    bool named = false;
    dae::for_each_expression({statement},
                             [&](const Expr& expr) { named |= dae::contains(expr, names_it); });
    if (named) {
      return false;
    }
  }
  return false;
}

class PhaseWriter {
public:
  PhaseWriter(const Context& context, bool initial) : context_(context), initial_(initial) {}

  System write(const System& system) {
    for (Row row : system.rows) {
      row.left = change(row.left);
      row.right = change(row.right);
      // An inactive when-equation says v = pre(v), which may just as well give pre(v).
      row.in_when = row.in_when && !initial_;
      result_.rows.push_back(std::move(row));
    }
    for (const Procedure& procedure : system.procedures) {
      write(procedure);
    }
    return std::move(result_);
  }

private:
  /// Nothing came before initialisation, so there a continuous variable is its own `pre`.
  [[nodiscard]] Expr change(const Expr& expr) const {
    const Expr decided = in_phase(expr, initial_);
    return !initial_ ? decided : dae::replace(decided, [&](const Expr& node) {
      const auto* reference = node.as<dae::Reference>();
      const bool continuous = reference != nullptr && reference->pre &&
                              !is_discrete(whole(context_.model, plain(*reference)));
      return continuous ? with_reference(node, plain(*reference)) : Expr{};
    });
  }

  [[nodiscard]] bool is_discrete(const Slice& slice) const {
    return context_.model[slice.reference.variable].variability == dae::Variability::discrete ||
           context_.when_defined.overlaps(slice);
  }

  void write(Procedure procedure) {
    Statements& body = procedure.algorithm.body;
    body = without_dead_branches(
        dae::map_expressions(body, [&](const Expr& expr) { return change(expr); }));

    ElementMap assigned;
    for (const Slice& slice : assigned_slices(context_.model, body)) {
      assigned.set(slice, 1);
    }
    Statements prologue;
    std::vector<Slice> outputs;
    for (const Slice& slice : procedure.outputs) {
      const bool dropped = initial_ && !assigned.overlaps(slice) && is_discrete(slice);
      if (dropped) {
        keep_as_rows(slice, procedure.algorithm);
      } else {
        reset(slice, procedure, prologue);
        outputs.push_back(slice);
      }
    }
    body.insert(body.begin(), prologue.begin(), prologue.end());
    procedure.outputs = std::move(outputs);
    if (!body.empty()) {
      result_.procedures.push_back(std::move(procedure));
    }
  }

  void keep_as_rows(const Slice& slice, const dae::Algorithm& algorithm) {
    for (std::int64_t offset = slice.first; offset < slice.end(); ++offset) {
      const Expr element = expression_of(context_.model, Element{slice.reference, offset});
      result_.rows.push_back({{}, element, before(element), algorithm.span, algorithm.component});
    }
  }

  static Expr before(const Expr& reference) {
    return with_reference(reference, {reference.as<dae::Reference>()->variable, 0, true});
  }

  void reset(const Slice& slice, const Procedure& procedure, Statements& prologue) const {
    const dae::Model& model = context_.model;
    const base::Span span = procedure.algorithm.span;
    const Expr all = expression_of(model, slice.reference);
    if (is_assigned_first(procedure.algorithm.body, all)) {
      return;
    }

    const Expr value = is_discrete(slice) && !procedure.initial
                           ? before(all)
                           : start_of(model[slice.reference.variable]);
    if (slice.count == whole(model, slice.reference).count) {
      prologue.push_back({dae::Assign{all, value}, span});
      return;
    }
    for (std::int64_t offset = slice.first; offset < slice.end(); ++offset) {
      const Expr element = expression_of(model, Element{slice.reference, offset});
      prologue.push_back({dae::Assign{element, attribute_at(value, offset)}, span});
    }
  }

  const Context& context_;
  bool initial_;
  System result_;
};

}  // namespace

std::optional<Range> range_of(const dae::For& loop) {
  const auto first = dae::as_integer(loop.first);
  const auto last = dae::as_integer(loop.last);
  const std::int64_t step = dae::as_integer(loop.step).value_or(0);
  if (!first || !last || (step != 1 && step != -1)) {
    return std::nullopt;
  }
  return step == 1 ? Range{loop.iterator, *first, *last}
                   : Range{loop.iterator, *last, *first, true};
}

void for_each_place(const Statements& statements,
                    const std::function<void(const Expr&, const Place&)>& visit) {
  PlaceWalker(visit).walk(statements);
}

void find_outputs(const dae::Model& model, System& system, bool initial) {
  std::unordered_map<dae::VariableId, int> definers;
  for (const Row& row : system.rows) {
    if (const auto* reference = row.left.as<dae::Reference>()) {
      ++definers[reference->variable];
    }
  }
  for (Procedure& procedure : system.procedures) {
    procedure.outputs = assigned_slices(model, procedure.algorithm.body);
    for (const Slice& slice : procedure.outputs) {
      ++definers[slice.reference.variable];
    }
  }

  for (Procedure& procedure : system.procedures) {
    procedure.initial = initial;
    for (Slice& slice : procedure.outputs) {
      if (!initial && definers[slice.reference.variable] == 1 && slice.reference.order == 0) {
        slice = whole(model, slice.reference);
      }
    }
  }
}

System write_system(Context& context, bool initial) {
  const dae::Model& model = context.model;
  System system = write_rows(context, initial ? model.initial_equations : model.equations);
  for (dae::Algorithm algorithm : initial ? model.initial_algorithms : model.algorithms) {
    algorithm.body = dae::map_expressions(with_guards(context, algorithm.body),
                                          [&](const Expr& expr) { return settle(context, expr); });
    system.procedures.push_back({std::move(algorithm)});
  }
  find_outputs(model, system, initial);
  return system;
}

System in_phase(const Context& context, const System& system, bool initial) {
  return PhaseWriter(context, initial).write(system);
}

}  // namespace trimtab::analysis
