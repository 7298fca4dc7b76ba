// Symbolic differentiation, through functions too.
#pragma once

#include <functional>
#include <map>

#include "dae/model.hpp"

namespace trimtab::dae {

/// The derivative of a Real `Reference` (with any subscripts, or a whole array) or of `time`, in
/// its shape; null for zero.
using LeafDerivative = std::function<Expr(const Expr&)>;

/// Differentiates along any direction: in time, by one variable, or along a tangent.
class Differentiator {
public:
  /// Appends the derivatives of functions to `model.functions` as they are needed.
  explicit Differentiator(Model& model) : model_(&model) {}

  /// Of a Real expression. Conditions, `Watch`es and all that is not Real count as constant. A
  /// call uses its function's `Derivative` where one applies, and otherwise a function derived from
  /// the body in forward mode. A scalar that does not depend on the leaves gives the literal 0.
  /// Throws `base::Error` ("not-differentiable") at an external function with no derivative.
  Expr derivative(const Expr& expr, const LeafDerivative& leaf);

private:
  Model* model_;
  std::map<FunctionId, FunctionId> derived_;
};

}  // namespace trimtab::dae
