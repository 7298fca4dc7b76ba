// A comparison as a table, as JSON and as a plot, and its choice as a Modelica function.
#pragma once

#include "approx/compare.hpp"

namespace trimtab::approx {

std::string print_table(const Problem& problem, const Comparison& comparison);
std::string print_json(const Problem& problem, const Comparison& comparison);
std::string draw_svg(const Problem& problem, const Comparison& comparison);

/// Throws `base::Error` (`Fault::usage`) for CORDIC, or if `name` is no Modelica name.
std::string print_modelica(const Problem& problem, const Approximation& approximation,
                           const std::string& name);

/// Such as "sin(x) for x from 0 to 1.5", on one line.
std::string describe(const Problem& problem);
/// Such as "degree 5" or "65 entries".
std::string describe(const Form& form);

}  // namespace trimtab::approx
