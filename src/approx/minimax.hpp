// Polynomials that keep the largest error small. Both are series of Chebyshev polynomials in the
// position within the range.
#pragma once

#include "approx/problem.hpp"

namespace trimtab::approx {

/// Long enough for its first terms to be those of the infinite series.
std::vector<double> long_chebyshev_series(const Problem& problem);

/// The best polynomial on the samples, of the degree of `start`, by Remez's exchange algorithm in
/// barycentric form (Pachón and Trefethen 2009). It is never worse than `start`.
std::vector<double> minimax_series(const Problem& problem, std::vector<double> start);

}  // namespace trimtab::approx
