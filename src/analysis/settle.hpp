// Puts into an expression what is known before the run, as far as structure depends on it.
#pragma once

#include <optional>

#include "analysis/context.hpp"

namespace trimtab::analysis {

/// Arrays up to this size are written out; a loop would gain nothing.
constexpr std::int64_t small_array = 16;

/// Substitutes structural parameters and iterators with one value, decides conditions that the
/// ranges or parameters decide, fixes subscripts, writes out short sums and works out `der`.
dae::Expr settle(Context& context, const dae::Expr& expr, const Ranges& ranges = {});

/// Substitutes structural parameters, and nothing else.
dae::Expr fold_structural(Context& context, const dae::Expr& expr);

/// `ranges[range]` is to be split, so that its second part begins at `first`.
struct Cut {
  std::size_t range = 0;
  std::int64_t first = 0;
};

/// A cut that brings a condition on an iterator nearer to being decided, as in `if i == 1`.
std::optional<Cut> find_cut(const dae::Expr& settled, const Ranges& ranges);

}  // namespace trimtab::analysis
