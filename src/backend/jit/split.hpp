// Cuts long functions into parts, since LLVM's time grows faster than the length of a function.
#pragma once

#include <vector>

#include "kernel/program.hpp"

namespace trimtab::backend::jit {

/// Adds the parts as new functions. They hand values to each other in new local buffers. Returns
/// the local buffers that are now shared between functions, as the kernel's rules do not allow.
std::vector<kernel::BufferId> split_long_functions(kernel::Program& program);

/// A guess at the time it takes to compile a block, in statements.
std::size_t cost_of(const kernel::Block& block);

}  // namespace trimtab::backend::jit
