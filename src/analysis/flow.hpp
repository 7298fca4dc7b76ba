// Which variables each variable is computed from, now or through its state.
#pragma once

#include "analysis/context.hpp"
#include "analysis/matching.hpp"

namespace trimtab::analysis {

/// All lists are by `VariableId`.
struct Flow {
  struct Sample {
    dae::Expr expr;
    base::Span span;
  };

  Adjacency sources;
  Adjacency readers;
  /// Of the sources, those that say when it changes: for what a `when` defines, its conditions.
  Adjacency pacers;
  /// The samples in its own equations.
  std::vector<std::vector<Sample>> samples;
  /// The equation that defines it, and that equation's component.
  std::vector<base::Span> spans;
  std::vector<std::string> components;
};

/// Throws as index reduction does, since it is the matching that gives the equations a direction.
Flow trace_flow(Context& context, System system, std::size_t variable_count);

}  // namespace trimtab::analysis
