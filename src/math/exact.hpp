// Correctly rounded values of the elementary functions, for use while translating. They come from
// MPFR, so tables and coefficients do not depend on the machine's C library.
#pragma once

#include "math/function.hpp"

namespace trimtab::math {

/// A sum that is not rounded, for arguments that differ by little beside their size.
struct Point {
  double base = 0;
  double offset = 0;
};

double exact(Function function, Point x, Point y = {});

inline double exact(Function function, double x) {
  return exact(function, Point{x});
}

/// What is left of 2^exponent radians, in turns, once the whole turns are gone.
double fraction_of_turn(int exponent);

}  // namespace trimtab::math
