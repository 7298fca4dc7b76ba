// Building arrays out of others, with the checks of their sizes (chapter 10 of the specification).
#pragma once

#include "modelica/typing/context.hpp"

namespace trimtab::modelica {

/// Throws if the sizes that are known are negative, or make too large an array.
void check_array_size(const Exprs& sizes, Span span);

/// The sizes that two arrays must share. `role` names the two, as in "the operands of '+'".
Exprs common_sizes(const Site& site, const Value& left, const Value& right, std::string_view role,
                   Span span);

/// Applies a function of scalars to arrays of one size. A scalar serves for every element.
Value map_elements(const Site& site, const Values& operands, std::string_view role, Span span,
                   const std::function<Value(const Values&)>& function);

/// `{a, b}`.
Value make_array(const Site& site, const Values& elements, Span span);
/// `[a, b; c, d]`.
Value make_matrix(const Site& site, const std::vector<Values>& rows, Span span);
/// `dimension` counts from 0.
Value concatenate(const Site& site, std::size_t dimension, const Values& parts, Span span);
/// Adds dimensions of size 1 on the right.
Value promote(const Value& value, std::size_t rank, Span span);

}  // namespace trimtab::modelica
