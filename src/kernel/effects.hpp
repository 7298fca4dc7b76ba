// What statements do besides setting values: the parts of buffers they touch, and how they may end.
#pragma once

#include <optional>
#include <vector>

#include "kernel/offsets.hpp"
#include "kernel/program.hpp"

namespace trimtab::kernel {

struct Access {
  BufferId buffer{};
  bool writes = false;
  Range range;
  /// Absent where a callee or the host makes the access.
  std::optional<Value> offset;
};

struct Effects {
  /// Without reads of constant buffers, and without the writes of a branch that ends in a trap,
  /// which no later statement can see.
  std::vector<Access> accesses;
  /// It may end the run or call the host. Such statements keep their order.
  bool traps = false;
  /// A `Break` or `Return` may lead out of it.
  bool leaves = false;
  /// It may be out of range, or endless, unless the checks before it have run.
  bool guarded = false;

  [[nodiscard]] bool writes() const;
  /// Nothing but its results shows that it ran.
  [[nodiscard]] bool is_pure() const { return !traps && !leaves && !writes(); }
};

/// The effects of a call of each function, on instance buffers and on its argument buffers.
class Summaries {
public:
  explicit Summaries(const Program& program) : effects_(program.functions.size()) {}

  /// Its callees have to be summarised first.
  void summarise(const Program& program, FunctionId id);

  [[nodiscard]] const Effects& operator[](FunctionId id) const { return effects_[index_of(id)]; }

private:
  std::vector<Effects> effects_;
};

/// Answers questions about the statements of one function.
class Analysis {
public:
  Analysis(const Program& program, const Summaries& summaries, const Function& function)
      : program_(&program), summaries_(&summaries), function_(&function), offsets_(function) {}

  [[nodiscard]] const Program& program() const { return *program_; }
  [[nodiscard]] const Summaries& summaries() const { return *summaries_; }
  [[nodiscard]] const Function& function() const { return *function_; }
  [[nodiscard]] const Offsets& offsets() const { return offsets_; }

  /// For a pass that adds or rewrites a statement.
  void learn(const Statement& statement) { offsets_.learn(*function_, statement); }

  [[nodiscard]] Effects effects_of(const Statement& statement) const;
  [[nodiscard]] Effects effects_of(const Block& block) const;

  /// The elements that an access can reach.
  [[nodiscard]] Range reach(BufferId buffer, Value offset) const;
  /// Whether the offset is in range whatever checks come before it.
  [[nodiscard]] bool is_in_range(BufferId buffer, Value offset) const;

private:
  void add(const Statement& statement, Effects& effects, bool& returns) const;
  void add_branch(const Block& block, Effects& effects, bool& returns) const;
  void add_loop(const Loop& loop, Effects& effects, bool& returns) const;
  void add_call(const Call& call, Effects& effects) const;
  void add_access(BufferId buffer, Value offset, bool writes, Effects& effects) const;
  void record(const Access& access, Effects& effects) const;
  [[nodiscard]] Range whole(BufferId buffer) const;

  const Program* program_;
  const Summaries* summaries_;
  const Function* function_;
  Offsets offsets_;
};

/// Whether a block ends in a `Break`, `Return` or `Trap`.
bool never_ends(const Block& block);

}  // namespace trimtab::kernel
