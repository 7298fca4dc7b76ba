#include <algorithm>
#include <unordered_set>
#include <utility>

#include "kernel/passes/passes.hpp"
#include "kernel/passes/range_set.hpp"
#include "kernel/traverse.hpp"

namespace trimtab::kernel::passes {
namespace {

/// What is lifted out of a heavier loop ends up on the stack, and is slow to compile.
constexpr std::size_t heaviest_loop = 2000;

class Hoister {
public:
  Hoister(const Analysis& analysis, Loop& loop)
      : analysis_(&analysis),
        loop_(&loop),
        varying_{loop.index},
        is_reached_(analysis.offsets().trips(loop) > 0) {
    for (const Loop::Carried& carried : loop.carried) {
      varying_.insert(carried.current);
    }
    for (const Access& access : analysis.effects_of(loop.body).accesses) {
      if (access.writes) {
        written_.add(access);
      }
    }
  }

  void hoist_into(Block& before) {
    for (Statement& statement : std::exchange(loop_->body, {})) {
      const Effects effects = analysis_->effects_of(statement);
      if (!is<Note>(statement) && may_move(effects) && !uses_varying(statement)) {
        before.push_back(std::move(statement));
        continue;
      }

      is_reached_ = is_reached_ && !effects.traps && !effects.leaves;
      for_each_result(statement, [&](Value result) { varying_.insert(result); });
      loop_->body.push_back(std::move(statement));
    }
  }

private:
  [[nodiscard]] bool may_move(const Effects& effects) const {
    const auto is_written = [&](const Access& read) {
      return written_.overlaps(read.buffer, read.range);
    };
    return effects.is_pure() && (is_reached_ || !effects.guarded) &&
           std::none_of(effects.accesses.begin(), effects.accesses.end(), is_written);
  }

  [[nodiscard]] bool uses_varying(const Statement& statement) const {
    bool found = false;
    const auto look = [&](const Statement& inner) {
      for_each_use(inner, [&](Value used) { found = found || varying_.contains(used); });
    };
    walk_statement(statement, look);
    return found;
  }

  const Analysis* analysis_;
  Loop* loop_;
  std::unordered_set<Value> varying_;
  RangeSet written_;
  /// The first iteration is sure to get as far as the present statement.
  bool is_reached_;
};

void hoist_in(const Analysis& analysis, Block& block) {
  for (Statement& statement : std::exchange(block, {})) {
    for_each_block(statement, [&](Block& inner) { hoist_in(analysis, inner); });
    if (auto* loop = as<Loop>(statement);
        loop != nullptr && weight_of(loop->body) <= heaviest_loop) {
      Hoister(analysis, *loop).hoist_into(block);
    }
    block.push_back(std::move(statement));
  }
}

}  // namespace

void hoist_invariants(const Subject& subject) {
  hoist_in(subject.analyse(), subject.function.body);
}

}  // namespace trimtab::kernel::passes
