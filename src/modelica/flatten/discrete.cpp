#include "modelica/flatten/discrete.hpp"

#include <set>
#include <unordered_set>

#include "dae/traverse.hpp"
#include "modelica/typing/functions.hpp"

namespace trimtab::modelica {
namespace {

using dae::Op;

class DiscreteCheck {
public:
  DiscreteCheck(const dae::Model& model, base::Diagnostics& diagnostics)
      : model_(&model), diagnostics_(&diagnostics) {}

  void run() {
    for (const dae::Algorithm& algorithm : model_->algorithms) {
      dae::walk(algorithm.body, [&](const dae::Statement& statement) { note_when(statement); });
    }
    for_each_equality(model_->equations, false,
                      [&](const dae::Equality& equality, Span span, bool in_when) {
                        if (equality.left.type() == dae::Type::real) {
                          with_reals_.emplace(span.file, span.begin);
                        }
                        if (in_when) {
                          note_target(equality.left);
                        }
                      });

    for_each_equality(
        model_->equations, false, [&](const dae::Equality& equality, Span span, bool in_when) {
          if (!in_when && !with_reals_.contains({span.file, span.begin}) &&
              (drifts(equality.left, true) || drifts(equality.right, true))) {
            diagnostics_->error("variability",
                                "this value is not Real, so it may change only at events, but it "
                                "can change at any time",
                                span,
                                "relations inside noEvent or inside a function trigger no events");
          }
        });
  }

private:
  using Visit = std::function<void(const dae::Equality&, Span, bool)>;

  static void for_each_equality(const dae::Equations& equations, bool in_when, const Visit& visit) {
    for (const dae::Equation& equation : equations) {
      if (const auto* equality = std::get_if<dae::Equality>(&equation.kind)) {
        visit(*equality, equation.span, in_when);
      } else if (const auto* loop = std::get_if<dae::ForEquation>(&equation.kind)) {
        for_each_equality(loop->body, in_when, visit);
      } else if (const auto* choice = std::get_if<dae::IfEquation>(&equation.kind)) {
        for_each_equality(choice->then, in_when, visit);
        for_each_equality(choice->otherwise, in_when, visit);
      } else if (const auto* when = std::get_if<dae::WhenEquation>(&equation.kind)) {
        for (const dae::WhenEquation::Branch& branch : when->branches) {
          for_each_equality(branch.body, true, visit);
        }
      }
    }
  }

  void note_target(const Expr& target) {
    dae::walk(target, [&](const Expr& node) {
      if (const auto* reference = node.as<dae::Reference>()) {
        held_.insert(reference->variable);
      }
      return true;
    });
  }

  void note_assignment(const dae::Statement& statement) {
    if (const auto* assign = std::get_if<dae::Assign>(&statement.kind)) {
      note_target(assign->target);
    } else if (const auto* invoke = std::get_if<dae::Invoke>(&statement.kind)) {
      for (const Expr& target : invoke->targets) {
        if (target) {
          note_target(target);
        }
      }
    }
  }

  void note_when(const dae::Statement& statement) {
    if (const auto* when = std::get_if<dae::When>(&statement.kind)) {
      for (const dae::When::Branch& branch : when->branches) {
        dae::walk(branch.body, [&](const dae::Statement& inner) { note_assignment(inner); });
      }
    }
  }

  /// Whether it can change between events.
  [[nodiscard]] bool drifts(const Expr& expr, bool with_events) const {
    bool found = false;
    dae::walk(expr, [&](const Expr& node) {
      if (with_events && node.is(Op::no_event)) {
        found = found || drifts(node.operand(0), false);
        return false;
      }
      const auto* reference = node.as<dae::Reference>();
      found = found || node.is(Op::time) ||
              (reference != nullptr && !reference->pre && !held_.contains(reference->variable) &&
               (*model_)[reference->variable].variability == dae::Variability::continuous);
      // Models take sign(x) for an Integer so often that the simulator watches it.
      return !found && !(with_events && (triggers_events(node) || node.is(Op::sign)));
    });
    return found;
  }

  const dae::Model* model_;
  base::Diagnostics* diagnostics_;
  /// The Reals that a `when` defines.
  std::unordered_set<dae::VariableId> held_;
  /// Where equations of Reals stand. Libraries count on the other fields of a record being let
  /// through with them, as a medium's state is with its phase.
  std::set<std::pair<base::FileId, std::uint32_t>> with_reals_;
};

}  // namespace

void check_discrete(const dae::Model& model, base::Diagnostics& diagnostics) {
  DiscreteCheck(model, diagnostics).run();
}

}  // namespace trimtab::modelica
