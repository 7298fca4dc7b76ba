// A formula's Taylor series, by arithmetic on truncated power series (Griewank and Walther,
// Evaluating Derivatives, chapter 13).
#pragma once

#include "approx/formula.hpp"

namespace trimtab::approx {

/// The coefficients up to `degree`, in (x - centre) / radius. Nothing if the formula is not smooth
/// at the centre, or holds a call or a loop that was not written out.
std::optional<std::vector<double>> taylor_series(const Formula& formula, double centre,
                                                 double radius, int degree);

}  // namespace trimtab::approx
