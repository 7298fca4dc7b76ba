// Writes one kernel function as LLVM IR, and hands loops that suit vectors to the vector emitter.
#pragma once

#include <unordered_map>
#include <vector>

#include "backend/jit/code.hpp"
#include "backend/jit/unit.hpp"

namespace trimtab::backend::jit {

class ScalarEmitter {
public:
  ScalarEmitter(const Unit& unit, kernel::FunctionId id, llvm::Module& module);

  void run();

  [[nodiscard]] const Unit& unit() const { return *unit_; }
  [[nodiscard]] const kernel::Analysis& analysis() const { return analysis_; }
  [[nodiscard]] Code& code() { return code_; }
  [[nodiscard]] llvm::Value* value(kernel::Value id) const { return values_[index_of(id)]; }

  /// The address of a buffer's first element.
  llvm::Value* base(kernel::BufferId id);

  /// `arguments` are the callee's parameters, then its buffers. Returns its results.
  Values call(kernel::FunctionId id, Values arguments);

  /// Some of a loop's iterations, one after another. Takes and returns what the loop carries.
  Values iterate(const kernel::Loop& loop, llvm::Value* begin, llvm::Value* end,
                 const Values& initial);

private:
  void emit(const kernel::Block& block);
  void emit(const kernel::Constant& constant);
  void emit(const kernel::Compute& compute);
  void emit(const kernel::Load& load);
  void emit(const kernel::Store& store);
  void emit(const kernel::If& branch);
  void emit(const kernel::Loop& loop);
  void emit(const kernel::Break& /*unused*/);
  void emit(const kernel::Return& /*unused*/);
  void emit(const kernel::Trap& trap);
  void emit(const kernel::Call& call);
  void emit(const kernel::HostCall& call);
  static void emit(const kernel::Note& /*unused*/) {}

  [[nodiscard]] bool returns_code(kernel::FunctionId id) const;
  [[nodiscard]] bool is_seldom_run(const kernel::Block& block) const;
  llvm::Function* declare(kernel::FunctionId id);
  llvm::Value* table(kernel::BufferId id);
  llvm::Value* in_block(std::size_t offset);

  void return_values(llvm::Value* code, Values results);
  void return_unless_zero(llvm::Value* code);

  [[nodiscard]] Values values(const std::vector<kernel::Value>& ids) const;
  void set(const std::vector<kernel::Value>& ids, const Values& values);

  const Unit* unit_;
  kernel::FunctionId id_;
  const kernel::Function* function_;
  kernel::Analysis analysis_;
  llvm::Module* module_;
  Code code_;
  llvm::Function* target_;
  std::vector<llvm::Value*> values_;
  /// Buffers that are arguments or on the stack.
  std::unordered_map<kernel::BufferId, llvm::Value*> bases_;
  /// Where a `Break` goes, once the innermost loop has one.
  llvm::BasicBlock* loop_exit_ = nullptr;
};

}  // namespace trimtab::backend::jit
