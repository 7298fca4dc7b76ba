// Linear equations that leave some unknowns open, as two stuck brakes on one shaft do their
// torques.
#pragma once

#include "lower/loop_equations.hpp"

namespace trimtab::lower {

/// Moves the unknowns as little as will do from their present values, and traps if nothing does.
void emit_singular_solution(Emitter& emitter, LoopEquations& equations);

}  // namespace trimtab::lower
