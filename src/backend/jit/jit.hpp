// Compiles a kernel to native code in this process. No header of LLVM's leaves this folder.
#pragma once

#include <memory>
#include <string>

#include "kernel/engine.hpp"

namespace trimtab::backend::jit {

/// Loops whose iterations are independent run in the host's widest vectors.
std::unique_ptr<kernel::Engine> compile(const kernel::Program& program);

/// For a processor by LLVM's name for it, such as "x86-64". The code runs only on a host that has
/// all of that processor's features.
std::unique_ptr<kernel::Engine> compile(const kernel::Program& program,
                                        const std::string& processor);

/// The optimised LLVM IR that `compile` would turn into machine code.
std::string print_llvm(const kernel::Program& program);

bool host_has_fma();

}  // namespace trimtab::backend::jit
