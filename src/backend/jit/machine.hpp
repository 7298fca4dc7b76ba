// Turns functions of a program into an object file for one processor.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "backend/jit/unit.hpp"

namespace llvm {
class MemoryBuffer;
class LLVMTargetMachine;
}  // namespace llvm

namespace trimtab::backend::jit {

class Machine {
public:
  /// An empty `processor` is the host's. A `quick` machine spends no time on the code's speed.
  Machine(const std::string& processor, bool quick);
  Machine(const Machine&) = delete;
  Machine& operator=(const Machine&) = delete;
  ~Machine();

  /// The number of f64 in one of its widest vectors.
  [[nodiscard]] unsigned lanes() const;
  [[nodiscard]] bool has_fma() const;

  [[nodiscard]] std::string print(const Unit& unit,
                                  const std::vector<kernel::FunctionId>& functions) const;
  [[nodiscard]] std::unique_ptr<llvm::MemoryBuffer> compile(
      const Unit& unit, const std::vector<kernel::FunctionId>& functions) const;

private:
  [[nodiscard]] bool is_x86_with(const char* feature) const;
  void fill(llvm::Module& module, const Unit& unit,
            const std::vector<kernel::FunctionId>& functions) const;

  std::unique_ptr<llvm::LLVMTargetMachine> target_;
  bool quick_;
};

}  // namespace trimtab::backend::jit
