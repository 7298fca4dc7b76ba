// Dense linear equations as kernel code: LU decomposition with scaled partial pivoting.
#pragma once

#include "lower/unit.hpp"

namespace trimtab::lower {

struct Factors {
  std::int64_t size = 0;
  /// Column by column.
  BufferId matrix{};
  /// One i64 a row.
  BufferId pivots{};
};

/// Decomposes the matrix in place. Returns whether it is regular.
Value emit_factor(Unit& unit, kernel::Builder& builder, const Factors& factors);

/// Overwrites the right-hand side with the solution.
void emit_solve(Unit& unit, kernel::Builder& builder, const Factors& factors, BufferId vector);

}  // namespace trimtab::lower
