#include "analysis/when.hpp"

#include <algorithm>

#include "analysis/settle.hpp"
#include "base/overloaded.hpp"
#include "dae/build.hpp"
#include "dae/traverse.hpp"

namespace trimtab::analysis {

using dae::Expr;
using dae::Op;

namespace {

Expr new_memory(Context& context, const Ranges& ranges, base::Span span) {
  dae::Shape shape;
  std::vector<Expr> subscripts;
  for (const Range& range : ranges) {
    if (range.size() > 1) {
      shape.push_back(range.size());
      subscripts.push_back(dae::iterator(range.iterator) + dae::integer(1 - range.first));
    }
  }
  const dae::VariableId id =
      context.add_auxiliary("when", dae::Type::boolean, shape, dae::Variability::discrete, span);
  context.conditions.insert(id);
  return dae::element(expression_of(context.model, dae::Reference{id}, span), subscripts, span);
}

/// The specification allows only `initial()` itself, but `initial() or ...` is common.
bool asks_for_initialisation(const Expr& condition) {
  return condition.is(Op::initial) ||
         (condition.is(Op::logical_or) &&
          std::ranges::any_of(condition.operands(), asks_for_initialisation));
}

class WhenTargets {
public:
  explicit WhenTargets(Context& context) : context_(context) {}

  void visit(const dae::Equations& equations, bool in_when) {
    for (const dae::Equation& equation : equations) {
      std::visit(base::Overloaded{
                     [&](const dae::Equality& equality) {
                       if (in_when) {
                         add(equality.left);
                       }
                     },
                     [&](const dae::ForEquation& loop) {
                       ranges_.push_back({loop.iterator, loop.first, loop.last});
                       if (ranges_.back().size() > 0) {
                         visit(loop.body, in_when);
                       }
                       ranges_.pop_back();
                     },
                     [&](const dae::IfEquation& choice) {
                       visit(choice.then, in_when);
                       visit(choice.otherwise, in_when);
                     },
                     [&](const dae::WhenEquation& when) {
                       for (const auto& branch : when.branches) {
                         visit(branch.body, true);
                       }
                     },
                     [](const dae::Action&) {},
                 },
                 equation.kind);
    }
  }

  void visit(const dae::Statements& statements) {
    dae::walk(statements, [&](const dae::Statement& statement) {
      if (const auto* when = std::get_if<dae::When>(&statement.kind)) {
        for (const auto& branch : when->branches) {
          dae::walk(branch.body, [&](const dae::Statement& inner) { add_targets(inner); });
        }
      }
    });
  }

private:
  void add_targets(const dae::Statement& statement) {
    if (const auto* assign = std::get_if<dae::Assign>(&statement.kind)) {
      add(assign->target);
    } else if (const auto* invoke = std::get_if<dae::Invoke>(&statement.kind)) {
      for (const Expr& target : invoke->targets) {
        if (target) {
          add(target);
        }
      }
    }
  }

  void add(const Expr& target) {
    if (const auto* generate = target.as<dae::Generate>()) {
      ranges_.push_back({generate->iterator, 1, target.shape().front()});
      add(target.operand(1));
      ranges_.pop_back();
    } else if (target.as<dae::Array>() != nullptr) {
      for (const Expr& element : target.operands()) {
        add(element);
      }
    } else if (target.as<dae::Reference>() != nullptr) {
      const Expr settled = settle(context_, target, ranges_);
      if (settled.as<dae::Reference>() == nullptr) {
        return;
      }
      for (const Slice& slice : footprint_of(context_.model, settled, ranges_).slices) {
        context_.when_defined.set(slice, 1);
      }
    }
  }

  Context& context_;
  Ranges ranges_;
};

}  // namespace

Expr in_phase(const Expr& expr, bool initial) {
  return dae::replace(expr, [&](const Expr& node) {
    if (node.is(Op::initial)) {
      return dae::boolean(initial);
    }
    if (node.is(Op::homotopy) && !initial) {
      return in_phase(node.operand(0), false);
    }
    return initial && (node.is(Op::sample) || node.is(Op::terminal)) ? dae::boolean(false) : Expr{};
  });
}

Guard make_guard(Context& context, const std::vector<Expr>& conditions, const Ranges& ranges,
                 base::Span span) {
  Guard guard;
  Expr at_start = dae::boolean(false);
  Expr later = dae::boolean(false);
  for (const Expr& condition : conditions) {
    if (asks_for_initialisation(condition)) {
      at_start = dae::boolean(true);
    }
    if (dae::as_boolean(in_phase(condition, false)) == false) {
      continue;
    }

    // A sample is true for one iteration only, so it is its own edge.
    if (condition.is(Op::sample) && std::ranges::none_of(ranges, [&](const Range& range) {
          return dae::mentions(condition, range.iterator);
        })) {
      later = dae::apply(Op::logical_or, {later, condition});
      continue;
    }

    const Expr memory = new_memory(context, ranges, span);
    const Expr before = with_reference(memory, {memory.as<dae::Reference>()->variable, 0, true});
    const Expr edge = dae::apply(Op::logical_and, {memory, dae::apply(Op::logical_not, {before})});
    later = dae::apply(Op::logical_or, {later, edge});
    guard.memories.push_back({memory, condition});
  }
  guard.active = dae::select(dae::apply(Op::initial, {}, span), at_start, later, span);
  return guard;
}

void find_when_defined(Context& context) {
  WhenTargets targets(context);
  targets.visit(context.model.equations, false);
  for (const dae::Algorithm& algorithm : context.model.algorithms) {
    targets.visit(algorithm.body);
  }

  for (std::size_t index = 0; index < context.model.variables.size(); ++index) {
    dae::Variable& variable = context.model.variables[index];
    const Slice all = whole(context.model, {static_cast<dae::VariableId>(index)});
    if (variable.variability == dae::Variability::continuous &&
        (variable.type != dae::Type::real || context.when_defined.gaps(all).empty())) {
      variable.variability = dae::Variability::discrete;
    }
  }
}

}  // namespace trimtab::analysis
