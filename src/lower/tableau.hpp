// The coefficients of the explicit Runge-Kutta methods.
#pragma once

#include <vector>

#include "lower/lower.hpp"

namespace trimtab::lower {

/// Each stage of these methods rests on the one before it alone, and lies `nodes[i]` of the way.
struct Tableau {
  std::vector<double> nodes;
  std::vector<double> weights;
};

/// That of rk4 for a method that is of another kind.
inline Tableau tableau_of(Method method) {
  switch (method) {
    case Method::euler:
      return {{0}, {1}};
    case Method::heun:
      return {{0, 1}, {0.5, 0.5}};
    case Method::bs3:  // Bogacki and Shampine
      return {{0, 0.5, 0.75}, {2.0 / 9, 1.0 / 3, 4.0 / 9}};
    default:
      return {{0, 0.5, 0.5, 1}, {1.0 / 6, 1.0 / 3, 1.0 / 3, 1.0 / 6}};
  }
}

}  // namespace trimtab::lower
