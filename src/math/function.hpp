// The names of the elementary functions.
#pragma once

#include <cstdint>

namespace trimtab::math {

// clang-format off
enum class Function : std::uint8_t {
  sin, cos, tan, asin, acos, atan, atan2, sinh, cosh, tanh, exp, log, log10, pow,
  sec, csc, cot, sqrt,
};
// clang-format on

const char* name_of(Function function);

constexpr int arity_of(Function function) {
  return function == Function::atan2 || function == Function::pow ? 2 : 1;
}

/// How fixed point approximates a function. `automatic` takes the cheapest on a processor.
enum class Method : std::uint8_t { automatic, polynomial, table, cordic };

}  // namespace trimtab::math
