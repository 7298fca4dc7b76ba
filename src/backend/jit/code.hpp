// LLVM's instruction builder, with the kernel's operations and structured control flow added.
#pragma once

#include <llvm/ADT/STLFunctionalExtras.h>
#include <llvm/IR/IRBuilder.h>

#include <cstdint>

#include "kernel/program.hpp"

namespace trimtab::backend::jit {

using Values = llvm::SmallVector<llvm::Value*, 4>;

class Code : public llvm::IRBuilder<> {
public:
  using IRBuilder::IRBuilder;

  llvm::Type* type(kernel::Type type);
  /// As `type`, but a Boolean is a byte.
  llvm::Type* memory_type(kernel::Type type);
  llvm::Value* constant(kernel::Type type, kernel::Bits bits);
  llvm::Value* i64(std::int64_t value) { return getInt64(static_cast<std::uint64_t>(value)); }

  /// On scalars, or on vectors of one length.
  llvm::Value* compute(kernel::Op op, kernel::Type result, const Values& operands);

  /// Between `memory_type` and `type`, for scalars and vectors.
  llvm::Value* from_memory(kernel::Type type, llvm::Value* value);
  llvm::Value* to_memory(kernel::Type type, llvm::Value* value);

  llvm::Value* element(kernel::Type type, llvm::Value* base, llvm::Value* offset);
  llvm::Value* load(kernel::Type type, llvm::Value* address);
  void store(kernel::Type type, llvm::Value* address, llvm::Value* value);

  /// Room on the stack for the whole of the present function.
  llvm::Value* slot(llvm::Type* type, std::size_t count = 1);
  llvm::BasicBlock* new_block();

  enum class Odds : std::uint8_t { even, unlikely, likely };

  void branch(llvm::Value* condition, llvm::BasicBlock* then, llvm::BasicBlock* otherwise,
              Odds odds = Odds::even);

  /// Returns what the branch that ran returned.
  Values choose(llvm::Value* condition, llvm::function_ref<Values()> then,
                llvm::function_ref<Values()> otherwise, Odds odds = Odds::even);

  /// Runs `body` with each index from `begin` that is below `end`, and hands what it returns to the
  /// next. `step` divides the distance between the two.
  Values count(llvm::Value* begin, llvm::Value* end, std::int64_t step, const Values& initial,
               llvm::function_ref<Values(llvm::Value* index, const Values& current)> body);

  /// What one way into a block brings.
  struct Arrival {
    llvm::BasicBlock* from;
    Values values;
  };

  /// Ends the present block with a jump.
  Arrival jump(llvm::BasicBlock* target, Values values);
  /// Goes on in `block`.
  Values join(llvm::BasicBlock* block, llvm::ArrayRef<Arrival> arrivals);
};

}  // namespace trimtab::backend::jit
