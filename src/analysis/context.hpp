// What the passes of one analysis share.
#pragma once

#include <set>
#include <string>

#include "analysis/parameters.hpp"
#include "analysis/schedule.hpp"
#include "dae/differentiate.hpp"

namespace trimtab::analysis {

/// The form in which rows are written, after all `Revision`s so far.
struct Form {
  bool expand_all = false;
  Revision revision;
};

struct Context {
  Context(SortedModel& result, dae::Externals& externals, const Form& chosen);

  /// Adds a variable that results do not show. References into the model's variables go stale.
  dae::VariableId add_auxiliary(const std::string& purpose, dae::Type type, dae::Shape shape,
                                dae::Variability variability, base::Span span);

  /// Throws "unsupported" if it needs the derivative of an input.
  dae::Expr time_derivative(const dae::Expr& expr);

  SortedModel& sorted;
  dae::Model& model;
  const Form& form;
  Parameters parameters;
  /// For Jacobians, and for `time_derivative`.
  dae::Differentiator differentiator;
  dae::Differentiator in_time;
  /// The elements that a `when` defines.
  ElementMap when_defined;
  /// The auxiliary variables that hold the conditions of when-clauses.
  std::set<dae::VariableId> conditions;
};

/// The names of auxiliary variables begin with this.
constexpr char auxiliary_mark = '$';

}  // namespace trimtab::analysis
