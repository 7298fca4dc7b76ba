// The equations as the passes of analysis see them: scalar rows, some repeated over ranges.
#pragma once

#include <string>
#include <vector>

#include "analysis/ranges.hpp"

namespace trimtab::analysis {

/// left = right, both scalar, once for each iteration of `ranges`.
struct Row {
  Ranges ranges;
  dae::Expr left;
  dae::Expr right;
  base::Span span;
  std::string component;
  /// It comes from a `when`, so it defines its left side, and only at events.
  bool in_when = false;

  [[nodiscard]] bool is_loop() const { return !ranges.empty(); }
};

/// An algorithm, or the assertions and other actions of an equation section. Each branch of a
/// `When` in it has one condition, which is true just while the branch is to run.
struct Procedure {
  dae::Algorithm algorithm;
  std::vector<Slice> outputs;
  /// It comes from an initial section.
  bool initial = false;
};

struct System {
  std::vector<Row> rows;
  std::vector<Procedure> procedures;
};

/// What a pass throws when it cannot go on with the form that the equations were given. Analysis
/// then starts again with these changes.
struct Revision {
  /// The rows from these places are to be written out one by one.
  std::vector<base::Span> expand;
  /// These expressions of parameters are zero, and are to be taken as such.
  std::vector<dae::Expr> zeros;
};

}  // namespace trimtab::analysis
