// Checks what the rest of the compiler takes for granted about a front end's output.
#pragma once

#include "dae/model.hpp"

namespace trimtab::dae {

/// Throws an internal error at the first id, type, shape or scope that is wrong.
void verify(const Model& model);

}  // namespace trimtab::dae
