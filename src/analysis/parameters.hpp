// The values of parameters, worked out only when the model's structure asks for them.
#pragma once

#include <optional>
#include <unordered_map>
#include <vector>

#include "dae/evaluate.hpp"

namespace trimtab::analysis {

class Parameters : private dae::Environment {
public:
  Parameters(dae::Model& model, dae::Externals& externals);

  /// Whether initialisation computes this parameter: it has fixed = false, or rests on one that
  /// has.
  [[nodiscard]] bool is_free(dae::VariableId id) const;
  [[nodiscard]] bool rests_on_free(const dae::Expr& expr) const;

  /// The parameters that are not free, each after those that its binding names.
  [[nodiscard]] const std::vector<dae::VariableId>& bound() const { return bound_; }

  /// Nothing if the expression has no value before the run.
  std::optional<dae::Value> evaluate(const dae::Expr& expr);

  /// As `evaluate`, and marks the parameters behind the value as structural.
  std::optional<dae::Value> freeze(const dae::Expr& expr);

  /// As `evaluate`, with each variable at its start value, and time at 0.
  std::optional<double> estimate(const dae::Expr& expr);

private:
  enum class Visit : std::uint8_t { waiting, open, done };

  dae::Value value(const dae::Reference& reference, base::Span use) override;
  const dae::Function& function(dae::FunctionId id) override { return (*model_)[id]; }
  dae::Externals& externals() override { return *externals_; }

  void order(dae::VariableId id, std::vector<Visit>& visits);
  bool has_unfixed_element(const dae::Variable& variable);
  [[nodiscard]] dae::Expr without_large_arrays(const dae::Expr& expr) const;
  void mark_structural(const dae::Expr& expr);

  dae::Model* model_;
  dae::Externals* externals_;
  std::vector<bool> free_;
  std::vector<dae::VariableId> bound_;
  std::unordered_map<dae::VariableId, dae::Value> values_;
};

/// The elements of `fixed` where they are all the same, without a look at each.
std::optional<bool> uniform_flag(dae::Expr flags);

}  // namespace trimtab::analysis
