// Finds out whether an equation is linear in some unknowns, and solves it if so.
#pragma once

#include <functional>
#include <optional>

#include "analysis/system.hpp"

namespace trimtab::analysis {

/// Whether an expression is affine in the references that `is_unknown` picks. What is held between
/// events counts as constant.
bool is_linear(const dae::Model& model, const dae::Expr& expr,
               const std::function<bool(const dae::Expr&)>& is_unknown);

/// coefficient * target = numerator
struct Solution {
  dae::Expr coefficient;
  dae::Expr numerator;

  [[nodiscard]] dae::Expr value() const;
};

/// Nothing if the row is not linear in `target`, or if that would take dividing Integers. An
/// explicit row keeps its other side as it was written.
std::optional<Solution> solve_for(const dae::Model& model, const Row& row, const dae::Expr& target);

}  // namespace trimtab::analysis
