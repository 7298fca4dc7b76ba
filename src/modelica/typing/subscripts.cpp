#include "modelica/typing/subscripts.hpp"

#include "dae/build.hpp"

namespace trimtab::modelica {

using dae::Expr;

Expr checked_subscript(const Expr& array, std::size_t dimension, const Expr& subscript) {
  constexpr std::int64_t longest = 100'000;
  const std::int64_t size = array.shape()[dimension];
  const bool is_computed = array.as<dae::Generate>() != nullptr || array.is(dae::Op::select);
  if (!is_computed || dae::as_integer(subscript) || size < 1 || size > longest) {
    return subscript;
  }
  std::vector<dae::Scalar> positions;
  for (std::int64_t position = 1; position <= size; ++position) {
    positions.emplace_back(position);
  }
  return dae::element(dae::literal({dae::Type::integer, {size}, std::move(positions)}), {subscript},
                      subscript.span());
}

}  // namespace trimtab::modelica
