// Writes a loop as batches of iterations in vectors, following its plan.
#pragma once

#include "backend/jit/scalar_emitter.hpp"
#include "backend/jit/vector_plan.hpp"

namespace trimtab::backend::jit {

/// Takes and returns what the loop carries.
Values emit_vector_loop(ScalarEmitter& scalar, const VectorPlan& plan, const kernel::Loop& loop,
                        const Values& initial);

}  // namespace trimtab::backend::jit
