// The scalar operations of the equation form as kernel code.
#pragma once

#include "lower/emitter.hpp"

namespace trimtab::lower {

/// The top node of `expr` on these operands. Integer overflow and division by zero trap.
Value emit_arithmetic(Emitter& emitter, const dae::Expr& expr, const std::vector<Value>& operands);

/// 1 / cos(x) and its like as one function, which rounds once. Nothing for any other expression.
std::optional<Value> emit_reciprocal_function(Emitter& emitter, const dae::Expr& expr);

/// A whole float as an i64. Traps if it is too large or no number.
Value emit_integer(Emitter& emitter, Value whole, base::Span span);

/// As `just_after`.
Value emit_just_after(kernel::Builder& builder, Value time);

}  // namespace trimtab::lower
