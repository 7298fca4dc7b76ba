// Keeps the range check of a subscript whose array has no memory.
#pragma once

#include "dae/expression.hpp"

namespace trimtab::modelica {

/// An element of a computed array, such as a slice or a range, is computed from the subscript,
/// which nothing would check. This passes such a subscript through a table, whose look-up is
/// checked.
dae::Expr checked_subscript(const dae::Expr& array, std::size_t dimension,
                            const dae::Expr& subscript);

}  // namespace trimtab::modelica
