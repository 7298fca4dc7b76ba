#include "analysis/parameters.hpp"

#include <fmt/core.h>

#include <utility>

#include "analysis/elements.hpp"
#include "analysis/variability.hpp"
#include "base/diagnostic.hpp"
#include "dae/build.hpp"
#include "dae/traverse.hpp"

namespace trimtab::analysis {

using dae::Expr;

std::optional<bool> uniform_flag(Expr flags) {
  while (flags.as<dae::Generate>() != nullptr) {
    flags = Expr(flags.operand(1));
  }
  return dae::as_boolean(flags);
}

Parameters::Parameters(dae::Model& model, dae::Externals& externals)
    : model_(&model), externals_(&externals), free_(model.variables.size(), false) {
  std::vector<Visit> visits(model.variables.size(), Visit::waiting);
  for (std::size_t index = 0; index < model.variables.size(); ++index) {
    if (is_parameter(model.variables[index])) {
      order(static_cast<dae::VariableId>(index), visits);
    }
  }
}

void Parameters::order(dae::VariableId id, std::vector<Visit>& visits) {
  const dae::Variable& variable = (*model_)[id];
  Visit& visit = visits[dae::index_of(id)];
  if (visit == Visit::open && !is_free(id)) {
    base::fail("cycle", fmt::format("the value of {} depends on itself", variable.name),
               variable.span);
  }
  if (visit != Visit::waiting) {
    return;
  }

  visit = Visit::open;
  const auto order_those_in = [&](const Expr& expr) {
    dae::walk(expr, [&](const Expr& node) {
      const auto* reference = node.as<dae::Reference>();
      if (reference != nullptr && is_parameter((*model_)[reference->variable])) {
        order(reference->variable, visits);
      }
      return true;
    });
  };
  free_[dae::index_of(id)] = !variable.binding || has_unfixed_element(variable);
  if (variable.binding) {
    order_those_in(variable.binding);
    free_[dae::index_of(id)] = is_free(id) || rests_on_free(variable.binding);
  }
  if (!is_free(id)) {
    bound_.push_back(id);
  }
  visit = Visit::done;
}

bool Parameters::has_unfixed_element(const dae::Variable& variable) {
  if (!variable.fixed) {
    return false;
  }
  if (const auto flag = uniform_flag(variable.fixed)) {
    return !*flag;
  }
  const auto flags = freeze(variable.fixed);
  for (std::int64_t offset = 0; flags && offset < flags->size(); ++offset) {
    if (!flags->boolean(offset)) {
      return true;
    }
  }
  return false;
}

bool Parameters::is_free(dae::VariableId id) const {
  return dae::index_of(id) < free_.size() && free_[dae::index_of(id)];
}

bool Parameters::rests_on_free(const Expr& expr) const {
  return dae::contains(expr, [&](const Expr& node) {
    const auto* reference = node.as<dae::Reference>();
    return reference != nullptr &&
           (is_free(reference->variable) || !is_parameter((*model_)[reference->variable]));
  });
}

dae::Value Parameters::value(const dae::Reference& reference, base::Span use) {
  const dae::VariableId id = reference.variable;
  if (const auto found = values_.find(id); found != values_.end()) {
    return found->second;
  }

  const dae::Variable& variable = (*model_)[id];
  const bool has_effects = variable.type == dae::Type::object ||
                           (variable.binding && dae::contains(variable.binding, is_impure_call));
  if (!is_parameter(variable) || is_free(id) || !variable.binding || has_effects) {
    base::fail("not-constant", fmt::format("{} has no value before the run", variable.name), use);
  }
  return values_[id] = dae::evaluate(dae::convert(variable.binding, variable.type), *this);
}

/// Reads an element of a large array from its binding, so that the rest is never computed.
Expr Parameters::without_large_arrays(const Expr& expr) const {
  constexpr std::int64_t large = 1000;
  return dae::replace(expr, [&](const Expr& node) -> Expr {
    const auto* reference = node.as<dae::Reference>();
    if (reference == nullptr || !node.is_scalar() || is_free(reference->variable)) {
      return {};
    }
    const Expr& binding = (*model_)[reference->variable].binding;
    if (!binding || dae::element_count(binding.shape()) < large ||
        (binding.as<dae::Generate>() == nullptr && binding.as<dae::Reference>() == nullptr)) {
      return {};
    }
    return without_large_arrays(dae::convert(dae::element(binding, node.operands()), node.type()));
  });
}

std::optional<dae::Value> Parameters::evaluate(const Expr& expr) {
  if (const auto* literal = expr.as<dae::Literal>()) {
    return literal->value;
  }
  if (!is_parameter_expression(*model_, expr)) {
    return std::nullopt;
  }
  try {
    return dae::evaluate(without_large_arrays(expr), *this);
  } catch (const base::Error& error) {
    if (error.diagnostic().code == "limit") {
      throw;
    }
    // The expression may stand in a branch that is never taken. If not, the run reports it.
    return std::nullopt;
  }
}

std::optional<dae::Value> Parameters::freeze(const Expr& expr) {
  auto value = evaluate(expr);
  if (value) {
    mark_structural(expr);
  }
  return value;
}

void Parameters::mark_structural(const Expr& expr) {
  dae::walk(expr, [&](const Expr& node) {
    if (const auto* reference = node.as<dae::Reference>()) {
      dae::Variable& variable = model_->variables[dae::index_of(reference->variable)];
      if (!std::exchange(variable.structural, true) && variable.binding) {
        mark_structural(variable.binding);
      }
    }
    return true;
  });
}

std::optional<double> Parameters::estimate(const Expr& expr) {
  const auto value = evaluate(dae::replace(expr, [&](const Expr& node) -> Expr {
    if (node.is(dae::Op::time)) {
      return dae::real(0);
    }
    const auto* reference = node.as<dae::Reference>();
    if (reference == nullptr ||
        (is_parameter((*model_)[reference->variable]) && !is_free(reference->variable))) {
      return {};
    }
    dae::Variable variable = (*model_)[reference->variable];
    if (reference->order > 0) {
      variable.start = {};
    }
    return dae::element(start_of(variable), node.operands());
  }));
  return value ? std::optional(value->real()) : std::nullopt;
}

}  // namespace trimtab::analysis
