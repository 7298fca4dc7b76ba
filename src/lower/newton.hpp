// Newton's method with a backtracking line search, as kernel code with a bounded amount of work.
#pragma once

#include "lower/loop_equations.hpp"

namespace trimtab::lower {

/// Starts from the unknowns' present values, and puts those back before it traps. With more
/// unknowns than equations, each step is the shortest that would do (Gauss-Newton).
void emit_newton(Emitter& emitter, LoopEquations& equations);

}  // namespace trimtab::lower
