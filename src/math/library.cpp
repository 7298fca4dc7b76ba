#include "math/library.hpp"

#include <array>

#include "base/diagnostic.hpp"
#include "math/functions.hpp"
#include "math/single/functions.hpp"

namespace trimtab::math {
namespace {

struct Bodies {
  decltype(Routine::write) in_f64;
  decltype(Routine::write) in_f32;
};

/// In the order of `Function`.
constexpr std::array<Bodies, 18> bodies{{
    {with_one<sin>, with_one<single::sin>},
    {with_one<cos>, with_one<single::cos>},
    {with_one<tan>, with_one<single::tan>},
    {with_one<asin>, with_one<single::asin>},
    {with_one<acos>, with_one<single::acos>},
    {with_one<atan>, with_one<single::atan>},
    {with_two<atan2>, with_two<single::atan2>},
    {with_one<sinh>, with_one<single::sinh>},
    {with_one<cosh>, with_one<single::cosh>},
    {with_one<tanh>, with_one<single::tanh>},
    {with_one<exp>, with_one<single::exp>},
    {with_one<log>, with_one<single::log>},
    {with_one<log10>, with_one<single::log10>},
    {with_two<pow>, with_two<single::pow>},
    {with_one<sec>, with_one<single::sec>},
    {with_one<csc>, with_one<single::csc>},
    {with_one<cot>, with_one<single::cot>},
    {with_one<sqrt>, with_one<sqrt>},
}};

}  // namespace

Routine routine_for(Function function, kernel::Type type) {
  const auto [in_f64, in_f32] = bodies.at(kernel::index_of(function));
  return {name_of(function), type == kernel::Type::f32 ? in_f32 : in_f64};
}

kernel::Value Library::call(kernel::Builder& builder, Function function,
                            std::vector<kernel::Value> arguments) {
  if (std::ssize(arguments) != arity_of(function) || &builder.program() != program_) {
    base::internal_error(std::string("a call of ") + name_of(function) +
                         " does not fit the library");
  }

  const kernel::Type type = builder.type(arguments.front());
  const Context context{&builder, type, fused_ && type == kernel::Type::f64, &added_};
  Reals terms;
  for (const kernel::Value argument : arguments) {
    terms.push_back({&context, argument});
  }

  const kernel::FunctionId added = function_for(routine_for(function, type), terms);
  elementary_.emplace(added, function);
  return builder.call(added, std::move(arguments)).front();
}

}  // namespace trimtab::math
