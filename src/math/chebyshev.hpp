// A function on [-1, 1] as a sum of Chebyshev polynomials, from its values at their extremes
// (Trefethen, Approximation Theory and Approximation Practice).
#pragma once

#include <span>
#include <vector>

namespace trimtab::math {

/// The `order` + 1 extremes, from 1 down to -1.
std::vector<double> chebyshev_points(int order);

/// The series that takes these values at those points. Terms below rounding noise are zero.
std::vector<double> chebyshev_series(std::span<const double> values,
                                     std::span<const double> points);

/// The coefficients, from the lowest, of the series at `scale` * u + `shift` as a polynomial in u.
std::vector<double> to_powers(std::span<const double> series, double scale = 1, double shift = 0);

}  // namespace trimtab::math
