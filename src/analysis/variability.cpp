#include "analysis/variability.hpp"

#include <algorithm>

#include "dae/traverse.hpp"

namespace trimtab::analysis {

using dae::Expr;
using dae::Op;

namespace {

bool is_continuous_leaf(const dae::Model& model, const Expr& expr) {
  if (const auto* reference = expr.as<dae::Reference>()) {
    return !reference->pre && is_continuous(model[reference->variable]);
  }
  // An algorithm's temporary may hold anything.
  return expr.is(Op::time) || (expr.as<dae::Local>() != nullptr && expr.type() == dae::Type::real);
}

bool is_of_the_run(const Expr& expr) {
  return expr.is(Op::time) || expr.is(Op::initial) || expr.is(Op::terminal) ||
         expr.is(Op::sample) || expr.is(Op::delay) || expr.is(Op::der) ||
         expr.as<dae::Local>() != nullptr || is_impure_call(expr);
}

Trigger relation_trigger(const dae::Model& model, const Expr& left, const Expr& right) {
  const bool left_varies = mentions_continuous(model, left);
  const bool right_varies = mentions_continuous(model, right);
  if ((left.is(Op::time) && !right_varies) || (right.is(Op::time) && !left_varies)) {
    return Trigger::time;
  }
  return left_varies || right_varies ? Trigger::relation : Trigger::none;
}

}  // namespace

bool is_parameter(const dae::Variable& variable) {
  return variable.variability <= dae::Variability::parameter;
}

bool is_continuous(const dae::Variable& variable) {
  return variable.variability == dae::Variability::continuous && variable.type == dae::Type::real;
}

bool is_impure_call(const Expr& expr) {
  const auto* call = expr.as<dae::Call>();
  return call != nullptr && call->site != 0;
}

bool is_parameter_expression(const dae::Model& model, const Expr& expr) {
  return !dae::contains(expr, [&](const Expr& node) {
    const auto* reference = node.as<dae::Reference>();
    return reference != nullptr ? !is_parameter(model[reference->variable]) : is_of_the_run(node);
  });
}

bool mentions_continuous(const dae::Model& model, const Expr& expr) {
  return dae::contains(expr, [&](const Expr& node) { return is_continuous_leaf(model, node); });
}

Trigger trigger_of(const dae::Model& model, const Expr& expr) {
  const auto* operation = expr.as<dae::Operation>();
  if (operation == nullptr || expr.operands().empty() ||
      expr.operand(0).type() != dae::Type::real) {
    return Trigger::none;
  }

  switch (operation->op) {
    case Op::less:
    case Op::less_equal:
    case Op::greater:
    case Op::greater_equal:
      return relation_trigger(model, expr.operand(0), expr.operand(1));
    case Op::floor:
    case Op::ceil:
    case Op::to_integer:
    case Op::div:
    case Op::mod:
    case Op::rem:
      return mentions_continuous(model, expr) ? Trigger::rounding : Trigger::none;
    default:
      return Trigger::none;
  }
}

bool is_held(const dae::Model& model, const Expr& expr) {
  return !expr.is(Op::mod) && !expr.is(Op::rem) && trigger_of(model, expr) != Trigger::none;
}

bool has_trigger(const dae::Model& model, const Expr& expr, Trigger least) {
  bool found = false;
  dae::walk(expr, [&](const Expr& node) {
    found = found || trigger_of(model, node) >= least;
    return !found && !node.is(Op::no_event);
  });
  return found;
}

bool varies_between_events(const dae::Model& model, const Expr& expr) {
  if (expr.is(Op::no_event)) {
    return mentions_continuous(model, expr);
  }
  if (is_held(model, expr)) {
    return false;
  }
  return is_continuous_leaf(model, expr) ||
         std::ranges::any_of(expr.operands(), [&](const Expr& operand) {
           return varies_between_events(model, operand);
         });
}

}  // namespace trimtab::analysis
