// Modelica's operators, on scalars, arrays and operator records.
#pragma once

#include "modelica/typing/context.hpp"

namespace trimtab::modelica {

Value unary_operation(const Site& site, syntax::TokenKind op, const Value& operand, Span span);
Value binary_operation(const Site& site, syntax::TokenKind op, const Value& left,
                       const Value& right, Span span);

/// Folds all the elements of an array with add, multiply, min or max.
Value reduce(const Site& site, dae::Op op, const Value& array, Span span);

}  // namespace trimtab::modelica
