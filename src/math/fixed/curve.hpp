// Approximates any smooth function of one fixed-point value, by polynomials or by a table.
#pragma once

#include "math/exact.hpp"
#include "math/fixed/number.hpp"

namespace trimtab::math {

using Shape = std::function<double(Point x)>;

/// How something is to be computed, and the error to aim for. What is reached is in the result.
struct Aim {
  Method method = Method::polynomial;
  double tolerance = 0;
  /// The most steps of a table.
  int table_limit = 0;

  [[nodiscard]] Aim times(double factor) const { return {method, tolerance * factor, table_limit}; }
};

/// An interpolated table if that is the method. Otherwise polynomials, of the degree and on the
/// pieces that cost least.
Fixed curve(const Shape& shape, const Fixed& x, const Aim& aim);

/// A table with one entry for each value of x, which has no error.
Fixed look_up(const Shape& shape, const Fixed& x, int fraction);

}  // namespace trimtab::math
