// Turns the conditions of `when` clauses into Boolean variables and their edges.
#pragma once

#include <vector>

#include "analysis/context.hpp"

namespace trimtab::analysis {

struct Guard {
  struct Memory {
    dae::Expr variable;
    dae::Expr condition;
  };

  /// True just while the branch is to run: at a rising edge of one of its conditions, and during
  /// initialisation only for a condition that names `initial()`.
  dae::Expr active;
  /// Each variable is to be given the value of its condition.
  std::vector<Memory> memories;
};

/// Makes one memory for each condition and each iteration of `ranges`.
Guard make_guard(Context& context, const std::vector<dae::Expr>& conditions, const Ranges& ranges,
                 base::Span span);

/// Fills `context.when_defined`, and marks as discrete the Reals that are wholly in it.
void find_when_defined(Context& context);

/// Decides each `initial()`.
dae::Expr in_phase(const dae::Expr& expr, bool initial);

}  // namespace trimtab::analysis
