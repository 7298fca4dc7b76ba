// What the emitters need to know of the program as a whole, and of the module they write into.
#pragma once

#include <cstddef>
#include <string>

#include "kernel/effects.hpp"
#include "kernel/engine.hpp"

namespace llvm {
class Module;
}  // namespace llvm

namespace trimtab::backend::jit {

struct Unit {
  /// With long functions split, and the local buffers that their parts share made instance buffers.
  kernel::Program program;
  kernel::Summaries summaries;
  /// Of instance and local buffers.
  kernel::Layout layout;
  /// Where an instance's block holds the address of the `Host` during a run.
  std::size_t host_offset = 0;
  /// The number of f64 in one of the processor's widest vectors.
  unsigned lanes = 1;
};

/// The symbol through which generated code calls the host: (Host*, HostId, void* const*) -> code.
constexpr const char* host_symbol = "trimtab.host";

/// Made from the id alone, since the name is the user's text.
std::string symbol_of(kernel::FunctionId id);

/// Adds a function. It takes the instance's block, its parameters and its buffers. It returns its
/// results, after a trap's code or 0 if it is an entry point or can trap.
void emit_function(const Unit& unit, kernel::FunctionId id, llvm::Module& module);

}  // namespace trimtab::backend::jit
