// Tools that passes share for copying statements and replacing values.
#pragma once

#include <unordered_map>
#include <vector>

#include "kernel/program.hpp"

namespace trimtab::kernel::passes {

/// Which value stands for which.
class Replacements {
public:
  /// `value` is not replaced itself.
  void set(Value replaced, Value value);
  void set(const std::vector<Value>& replaced, const std::vector<Value>& values);

  [[nodiscard]] Value operator[](Value value) const;

  void apply(std::vector<Value>& values) const;
  /// To one statement, without those inside it.
  void apply(Statement& statement) const;
  void apply(Block& block) const;
  void apply(Function& function) const;

private:
  std::unordered_map<Value, Value> values_;
};

/// Copies a block of `source` for use in `target`, which may be the same function. `renamed` says
/// what stands for values from outside the block, and gains a new value for each one inside.
Block copy_block(const Block& block, const Function& source, Function& target,
                 Replacements& renamed);

/// Moves `statements` to the end of `block`.
void append(Block& block, Block statements);

Value append_constant(Function& function, Block& block, Type type, Bits bits);

}  // namespace trimtab::kernel::passes
