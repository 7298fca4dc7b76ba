// Prints the equation form in a notation close to Modelica's, for dumps and messages.
#pragma once

#include <string>

#include "dae/model.hpp"

namespace trimtab::dae {

/// The text never depends on the numbers of iterator ids.
std::string print(const Model& model);
std::string print(const Expr& expr, const Model& model);
std::string print(const Algorithm& algorithm, const Model& model);
std::string print(const Value& value);

/// Such as "x", "pre(n[3])" or "der(x[1,2])". `offset` counts from 0 in row-major order.
std::string element_name(const Model& model, const Reference& reference, std::int64_t offset);

}  // namespace trimtab::dae
