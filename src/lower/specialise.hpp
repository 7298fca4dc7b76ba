// Fixes the sizes in a function for given arguments, since kernel arrays have fixed sizes.
#pragma once

#include <functional>
#include <optional>

#include "dae/model.hpp"

namespace trimtab::lower {

/// The shape of a call's output, given arguments of known shapes, if that can be known.
using OutputShape = std::function<std::optional<dae::Shape>(const dae::Expr& call, int output)>;

/// A function in which every shape is known and no local is flexible, or nothing if there is none.
/// Arguments that are literals are substituted if `use_literals`; of the others only shapes count.
std::optional<dae::Function> specialise(dae::Function function,
                                        const std::vector<dae::Expr>& arguments, bool use_literals,
                                        const OutputShape& output_shape);

/// Whether `specialise` would substitute this argument.
bool is_sizing_literal(const dae::Expr& argument);

bool is_known(const dae::Shape& shape);

}  // namespace trimtab::lower
