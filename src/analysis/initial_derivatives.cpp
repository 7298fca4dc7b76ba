#include "analysis/initial_derivatives.hpp"

#include <set>

#include "analysis/variability.hpp"
#include "base/overloaded.hpp"
#include "dae/traverse.hpp"

namespace trimtab::analysis {

namespace {

/// The variables whose derivatives some sections name.
class Differentiated {
public:
  Differentiated(const dae::Equations& equations, const std::vector<dae::Algorithm>& algorithms) {
    add(equations);
    for (const dae::Algorithm& algorithm : algorithms) {
      dae::for_each_expression(algorithm.body, [&](const dae::Expr& expr) { add(expr); });
    }
  }

  std::set<dae::VariableId> variables;

private:
  void add(const dae::Expr& expr) {
    dae::walk(expr, [&](const dae::Expr& node) {
      if (const auto* reference = node.as<dae::Reference>();
          reference != nullptr && reference->order > 0) {
        variables.insert(reference->variable);
      }
      return true;
    });
  }

  void add(const dae::Equations& equations) {
    for (const dae::Equation& equation : equations) {
      std::visit(base::Overloaded{
                     [&](const dae::Equality& equality) {
                       add(equality.left);
                       add(equality.right);
                     },
                     [&](const dae::ForEquation& loop) { add(loop.body); },
                     [&](const dae::IfEquation& choice) {
                       add(choice.then);
                       add(choice.otherwise);
                     },
                     [](const auto& /*other*/) {},
                 },
                 equation.kind);
    }
  }
};

}  // namespace

void request_initial_derivatives(Context& context) {
  dae::Model& model = context.model;
  const Differentiated at_start(model.initial_equations, model.initial_algorithms);
  if (at_start.variables.empty()) {
    return;
  }

  const Differentiated later(model.equations, model.algorithms);
  for (const dae::VariableId id : at_start.variables) {
    const dae::Variable variable = model[id];
    if (is_continuous(variable) && !later.variables.contains(id)) {
      const dae::VariableId rate = context.add_auxiliary("rate", dae::Type::real, variable.shape,
                                                         variable.variability, variable.span);
      model.equations.push_back(
          {dae::Equality{expression_of(model, dae::Reference{rate}),
                         expression_of(model, dae::Reference{id, 1}, variable.span)},
           variable.span});
    }
  }
}

}  // namespace trimtab::analysis
