// What each scalar operation takes, gives and means. The builders, the evaluator and the verifier
// all work from this one account.
#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "dae/expression.hpp"

namespace trimtab::dae {

/// As Modelica writes it: "+", "sin", "noEvent".
std::string_view name_of(Op op);

bool is_relation(Op op);

/// Whether it exists in models only, so that its operands' values do not settle its own.
bool is_model_only(Op op);

/// Whether its operands are always Real.
bool takes_reals(Op op);

/// Nothing if the operands are not of the number, types and ranks that `op` takes.
std::optional<Type> result_type(Op op, const std::vector<Expr>& operands);

/// Any operation but `select` and those of models only. Throws a `base::Error` at `span` for
/// division by zero, an argument outside the domain, Integer overflow or a malformed format.
Scalar compute(Op op, const Scalar& operand, base::Span span);
Scalar compute(Op op, const Scalar& left, const Scalar& right, base::Span span);

/// The value of a `Reduce` over nothing.
Scalar empty_reduction(Op op, Type type);

}  // namespace trimtab::dae
