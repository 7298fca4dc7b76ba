// Symbolic differentiation, through functions too.
#pragma once

#include <functional>
#include <map>

#include "dae/model.hpp"

namespace trimtab::dae {

/// The derivative of a Real `Reference` (with any subscripts, or a whole array) or of `time`, in
/// its shape; null for zero.
using LeafDerivative = std::function<Expr(const Expr&)>;

/// A function's declared `Derivative` may hold only along the model's own motion, as one with
/// `noDerivative` does. So in any other direction it is used only where the function has no body.
enum class Along : std::uint8_t { time, any_direction };

class Differentiator {
public:
  /// Appends the derivatives of functions to `model.functions` as they are needed.
  explicit Differentiator(Model& model, Along along = Along::time)
      : model_(&model), along_(along) {}

  /// Of a Real expression. Conditions and all that is not Real count as constant. A
  /// call uses its function's `Derivative` where one applies, and otherwise a function derived from
  /// the body in forward mode. A scalar that does not depend on the leaves gives the literal 0.
  /// Throws `base::Error` ("not-differentiable") at an external function with no derivative.
  Expr derivative(const Expr& expr, const LeafDerivative& leaf);

private:
  /// A call of the function that gives the derivatives of the Real outputs of `call`.
  Expr derivative_call(const Expr& call, const std::vector<Expr>& tangents);
  FunctionId derived(FunctionId original, const std::vector<bool>& varying);

  Model* model_;
  Along along_;
  /// By the original, and which of its inputs vary.
  std::map<std::pair<FunctionId, std::vector<bool>>, FunctionId> derived_;
};

}  // namespace trimtab::dae
