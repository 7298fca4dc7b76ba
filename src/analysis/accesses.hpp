// Which elements an equation or procedure names, and whether it could be solved for them.
#pragma once

#include "analysis/context.hpp"

namespace trimtab::analysis {

struct Access {
  /// A `Reference`.
  dae::Expr expr;
  Footprint footprint;
  /// The equation's value moves with it, as opposed to a condition or subscript.
  bool solvable = false;
  /// It stands in something that is held between events.
  bool held = false;
  /// It stands in the body of a `when`.
  bool in_when = false;

  [[nodiscard]] const dae::Reference& reference() const { return *expr.as<dae::Reference>(); }
};

/// Left side first. Parameters with known values are left out.
std::vector<Access> accesses_of(const Context& context, const Row& row);

/// What it reads from outside.
std::vector<Access> accesses_of(const Context& context, const Procedure& procedure);

}  // namespace trimtab::analysis
