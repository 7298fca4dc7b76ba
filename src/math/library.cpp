#include "math/library.hpp"

#include <array>

#include "base/diagnostic.hpp"
#include "math/functions.hpp"

namespace trimtab::math {
namespace {

/// In the order of `Function`.
constexpr std::array<Routine, 14> routines{{
    {"sin", with_one<sin>},
    {"cos", with_one<cos>},
    {"tan", with_one<tan>},
    {"asin", with_one<asin>},
    {"acos", with_one<acos>},
    {"atan", with_one<atan>},
    {"atan2", with_two<atan2>},
    {"sinh", with_one<sinh>},
    {"cosh", with_one<cosh>},
    {"tanh", with_one<tanh>},
    {"exp", with_one<exp>},
    {"log", with_one<log>},
    {"log10", with_one<log10>},
    {"pow", with_two<pow>},
}};

}  // namespace

kernel::Value Library::call(kernel::Builder& builder, Function function,
                            std::vector<kernel::Value> arguments) {
  const Routine& routine = routines.at(kernel::index_of(function));
  const std::size_t arity = function == Function::atan2 || function == Function::pow ? 2 : 1;
  if (arguments.size() != arity || &builder.program() != program_) {
    base::internal_error(std::string("a call of ") + routine.name + " does not fit the library");
  }

  const Context context{&builder, fused_, &added_};
  std::vector<Real> terms;
  for (std::size_t at = 0; at < arity; ++at) {
    terms.push_back({&context, arguments[at]});
  }
  const Real result = math::call(routine, terms);
  elementary_.emplace(added_.at(routine.name), function);
  return result.value;
}

}  // namespace trimtab::math
