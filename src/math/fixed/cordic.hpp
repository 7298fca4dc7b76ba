// Functions by shifts and additions alone, each a counted loop: CORDIC in its circular, linear and
// hyperbolic forms (Volder 1959, Walther 1971), and the square root digit by digit.
#pragma once

#include "math/fixed/number.hpp"

namespace trimtab::math::cordic {

struct Vector {
  Fixed x;
  Fixed y;
};

/// The cosine and sine, both negated if `opposite`, of an angle of at most 1.74 radians. `radians`
/// is the size of an angle of 1.
Vector rotate(const Fixed& angle, double radians, Condition opposite, double tolerance);

/// For x of at least 0, and a length of at least 1.
Fixed angle_of(const Vector& vector, double tolerance);

/// For a positive divisor, and a quotient of at most `limit` in size.
Fixed divide(const Fixed& dividend, const Fixed& divisor, double limit, double tolerance);

/// 2^x, for x from 0 to 1.
Fixed exp2(const Fixed& x, double tolerance);

/// `factor` times the logarithm of an x from 1 to 2.
Fixed log(const Fixed& x, double factor, double tolerance);

/// Rounded to nearest, with at least this fraction. x is exact.
Fixed sqrt(const Fixed& x, int fraction);

}  // namespace trimtab::math::cordic
