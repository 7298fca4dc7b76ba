// Fits a plan to a law, until the ranges that its formats cause are those that they were chosen
// for.
#pragma once

#include "base/diagnostic.hpp"
#include "fixed/ranges.hpp"

namespace trimtab::fixed {

/// Afterwards, a step that begins with each input, parameter and state within its limit keeps each
/// value within the range that the plan has for it. Throws where a format cannot be had.
void fit(const Subject& subject, Plan& plan, const Ranges& ranges, base::Diagnostics& diagnostics);

/// The values of all cells in exact arithmetic with the parameters as they are, ready for finding
/// errors. With `has_limits`, no exact value is taken to go beyond its limit.
Premise premise_for_errors(const Subject& subject, Plan& plan, const Grid& grid, bool has_limits);

}  // namespace trimtab::fixed
