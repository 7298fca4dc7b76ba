#include "analysis/context.hpp"

#include <fmt/core.h>

#include "analysis/variability.hpp"
#include "base/diagnostic.hpp"
#include "dae/build.hpp"

namespace trimtab::analysis {

using dae::Expr;

Context::Context(SortedModel& result, dae::Externals& externals, const Form& chosen)
    : sorted(result),
      model(result.model),
      form(chosen),
      parameters(result.model, externals),
      differentiator(result.model, dae::Along::any_direction),
      in_time(result.model) {}

dae::VariableId Context::add_auxiliary(const std::string& purpose, dae::Type type, dae::Shape shape,
                                       dae::Variability variability, base::Span span) {
  const std::size_t index = model.variables.size();
  model.variables.push_back({.name = fmt::format("{}{}{}", auxiliary_mark, purpose, index),
                             .type = type,
                             .shape = std::move(shape),
                             .variability = variability,
                             .is_protected = true,
                             .span = span});
  return static_cast<dae::VariableId>(index);
}

Expr Context::time_derivative(const Expr& expr) {
  return in_time.derivative(expr, [&](const Expr& leaf) -> Expr {
    const auto* reference = leaf.as<dae::Reference>();
    if (reference == nullptr) {
      return dae::real(1);
    }

    const dae::Variable& variable = model[reference->variable];
    const auto element = element_of(model, leaf);
    if (reference->pre || !is_continuous(variable) || (element && when_defined.at(*element))) {
      return {};
    }
    if (variable.causality == dae::Causality::input) {
      base::fail("unsupported",
                 fmt::format("the model needs the derivative of its input {}", variable.name),
                 leaf.span().known() ? leaf.span() : variable.span,
                 "pass the input through a filter, or make its derivative the input");
    }
    return with_reference(leaf, differentiated(*reference));
  });
}

}  // namespace trimtab::analysis
