// How far bounded disturbances can drive a linear system: the l1 norms of its impulse responses.
#pragma once

#include <vector>

namespace trimtab::fixed {

/// By rows.
using Matrix = std::vector<std::vector<double>>;

/// Each row gives a value of the next step as `dynamics` times the states, plus `disturbances`
/// times numbers from -1 to 1 that may change at will. The first rows are the states, which begin
/// at zero. Returns the greatest size of each row, which is infinite where none is found.
std::vector<double> peak_gains(const Matrix& dynamics, const Matrix& disturbances);

}  // namespace trimtab::fixed
