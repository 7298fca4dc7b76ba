// Forward-mode differentiation of expressions and of function bodies (Griewank and Walther,
// "Evaluating Derivatives", chapter 3), for differentiate.hpp. Throughout, null stands for zero.
#pragma once

#include <unordered_map>

#include "dae/differentiate.hpp"

namespace trimtab::dae {

/// From a `Call` and the derivatives of its arguments, not all zero, makes the call whose outputs
/// are the derivatives of the Real outputs.
using CallDerivative = std::function<Expr(const Expr& call, const std::vector<Expr>& tangents)>;

/// Real zeros, in the shape of `expr`.
Expr zeros_like(const Expr& expr);

/// The rules of differentiation. It must not outlive the expressions that it has been given.
class Tangent {
public:
  enum class Place : std::uint8_t { model, function };

  /// In a function, the leaves are `Local`s.
  Tangent(Place place, const LeafDerivative& leaf, const CallDerivative& call)
      : place_(place), leaf_(&leaf), call_(&call) {}

  Expr of(const Expr& expr);
  /// Takes no notice of the type of the chosen output.
  Expr of_call(const Expr& call);

private:
  Expr compute(const Expr& expr);
  std::vector<Expr> of_operands(const Expr& expr);
  Expr of_operation(Op op, const Expr& expr);
  [[nodiscard]] Expr of_unary(Op op, const Expr& expr, const Expr& du) const;
  [[nodiscard]] Expr of_binary(Op op, const Expr& expr, const Expr& du, const Expr& dv) const;
  [[nodiscard]] Expr of_power(const Expr& expr, const Expr& du, const Expr& dv) const;
  Expr of_reduction(const Reduce& loop, const Expr& expr);
  /// An operation that triggers no event.
  [[nodiscard]] Expr quiet(Op op, std::vector<Expr> operands) const;

  Place place_;
  const LeafDerivative* leaf_;
  const CallDerivative* call_;
  std::unordered_map<const void*, Expr> known_;
};

/// A function that takes the inputs of `original`, then the derivatives of the `varying` ones, and
/// gives the derivative of each Real output. `original` must not lie in `model`, which may grow.
Function derive_function(const Model& model, const Function& original,
                         const std::vector<bool>& varying, const CallDerivative& call);

}  // namespace trimtab::dae
