#include "math/function.hpp"

#include <array>

namespace trimtab::math {

const char* name_of(Function function) {
  constexpr std::array names{"sin",   "cos",  "tan",  "asin", "acos", "atan",
                             "atan2", "sinh", "cosh", "tanh", "exp",  "log",
                             "log10", "pow",  "sec",  "csc",  "cot",  "sqrt"};
  return names.at(static_cast<std::size_t>(function));
}

}  // namespace trimtab::math
