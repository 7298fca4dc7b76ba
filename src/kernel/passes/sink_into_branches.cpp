#include <algorithm>
#include <map>
#include <set>
#include <unordered_map>
#include <utility>

#include "kernel/passes/branches.hpp"
#include "kernel/passes/rewrite.hpp"

namespace trimtab::kernel::passes {
namespace {

If as_branch(Statement selector) {
  if (auto* branch = as<If>(selector)) {
    return std::move(*branch);
  }
  const Compute& select = *as<Compute>(selector);
  return {select.operands[0], {}, {}, {select.result}, {select.operands[1]}, {select.operands[2]}};
}

/// Works on the statements of one block, from its last selector to its first.
class Sinker {
public:
  Sinker(const Analysis& analysis, UseCounts& uses, Block& block)
      : uses_(uses), block_(block), homes_(block.size()) {
    for (std::size_t index = 0; index < block.size(); ++index) {
      homes_[index] = index;
      effects_.push_back(analysis.effects_of(block[index]));
      for (const Access& access : effects_.back().accesses) {
        if (access.writes) {
          writers_[access.buffer].insert(index);
        }
      }
      for_each_result(block[index], [&](Value result) { definers_[result] = index; });
      for_each_use_within(block[index], [&](Value used) { users_[used].push_back(index); });
      if (const auto condition = condition_of(block[index])) {
        selectors_[*condition].push_back(index);
      }
    }
  }

  void run() {
    for (std::size_t index = block_.size(); index-- > 0;) {
      if (homes_[index] == index && condition_of(block_[index])) {
        const Plan plan = make_plan(index);
        if (plan.saving >= (is<If>(block_[index]) ? 1 : least_saving)) {
          carry_out(plan, index);
        }
      }
    }
    std::erase_if(block_, [&, index = std::size_t{0}](const Statement&) mutable {
      const std::size_t own = index++;
      return homes_[own] != own;
    });
  }

private:
  enum class Move : std::uint8_t { then, otherwise, join };

  struct Plan {
    std::map<std::size_t, Move> moves;
    UseCounts in_then;
    UseCounts in_otherwise;
    std::set<std::size_t> candidates;
    std::size_t saving = 0;
  };

  Plan make_plan(std::size_t target) {
    constexpr std::size_t most_joined = 64;
    Plan plan;
    note_selector(plan, target);
    const std::vector<std::size_t>& alike = selectors_[*condition_of(block_[target])];
    const auto end = std::ranges::find(alike, target);
    plan.candidates.insert(end - std::min<std::ptrdiff_t>(end - alike.begin(), most_joined), end);

    // The latest first, so that all users of a statement are settled before it.
    while (!plan.candidates.empty()) {
      const std::size_t index = plan.candidates.extract(std::prev(plan.candidates.end())).value();
      if (homes_[index] == index && can_move(index, target)) {
        consider(plan, index, target);
      }
    }
    return plan;
  }

  void consider(Plan& plan, std::size_t index, std::size_t target) {
    for (const Move side : {Move::then, Move::otherwise}) {
      UseCounts& inside = side == Move::then ? plan.in_then : plan.in_otherwise;
      if (is_used_only(index, inside)) {
        plan.moves[index] = side;
        plan.saving += cost_of(block_[index]);
        for_each_use_within(block_[index], [&](Value used) { note_use(plan, inside, used); });
        return;
      }
    }
    if (condition_of(block_[index]) == condition_of(block_[target]) &&
        is_used_after(index, target)) {
      plan.moves[index] = Move::join;
      note_selector(plan, index);
    }
  }

  void note_use(Plan& plan, UseCounts& inside, Value used) {
    ++inside[used];
    if (const auto definer = definers_.find(used); definer != definers_.end()) {
      plan.candidates.insert(definer->second);
    }
  }

  void note_selector(Plan& plan, std::size_t index) {
    const auto note_side = [&](const Block& block, const std::vector<Value>& yields,
                               UseCounts& inside) {
      const auto note = [&](Value used) { note_use(plan, inside, used); };
      std::ranges::for_each(block,
                            [&](const Statement& inner) { for_each_use_within(inner, note); });
      std::ranges::for_each(yields, note);
    };
    const If branch = as_branch(block_[index]);
    note_side(branch.then, branch.then_yields, plan.in_then);
    note_side(branch.otherwise, branch.otherwise_yields, plan.in_otherwise);
  }

  /// Whether it only computes, from memory that stays as it is up to the target.
  [[nodiscard]] bool can_move(std::size_t index, std::size_t target) {
    return effects_[index].is_pure() &&
           std::ranges::none_of(effects_[index].accesses, [&](const Access& access) {
             const std::set<std::size_t>& writers = writers_[access.buffer];
             const auto next = writers.upper_bound(index);
             return next != writers.end() && *next < target;
           });
  }

  [[nodiscard]] bool is_used_only(std::size_t index, UseCounts& inside) {
    bool only = true;
    for_each_result(block_[index],
                    [&](Value result) { only = only && inside[result] == uses_[result]; });
    return only;
  }

  [[nodiscard]] bool is_used_after(std::size_t index, std::size_t target) {
    bool after = true;
    for_each_result(block_[index], [&](Value result) {
      after = after && std::ranges::all_of(users_[result],
                                           [&](std::size_t user) { return homes_[user] > target; });
    });
    return after;
  }

  void carry_out(const Plan& plan, std::size_t target) {
    If joined{*condition_of(block_[target])};
    const auto join = [&](std::size_t index) {
      If branch = as_branch(std::move(block_[index]));
      append(joined.then, std::move(branch.then));
      append(joined.otherwise, std::move(branch.otherwise));
      std::ranges::copy(branch.results, std::back_inserter(joined.results));
      std::ranges::copy(branch.then_yields, std::back_inserter(joined.then_yields));
      std::ranges::copy(branch.otherwise_yields, std::back_inserter(joined.otherwise_yields));
    };
    for (const auto& [index, move] : plan.moves) {
      homes_[index] = target;
      if (move == Move::join) {
        join(index);
        --uses_[joined.condition];
      } else {
        (move == Move::then ? joined.then : joined.otherwise).push_back(std::move(block_[index]));
      }
    }
    join(target);
    block_[target] = {std::move(joined)};
  }

  UseCounts& uses_;
  Block& block_;
  /// The position of each statement, or of the branch that it has gone into.
  std::vector<std::size_t> homes_;
  std::vector<Effects> effects_;
  std::unordered_map<BufferId, std::set<std::size_t>> writers_;
  std::unordered_map<Value, std::size_t> definers_;
  std::unordered_map<Value, std::vector<std::size_t>> users_;
  std::unordered_map<Value, std::vector<std::size_t>> selectors_;
};

}  // namespace

void sink_into_branches(const Analysis& analysis, UseCounts& uses, Block& block) {
  Sinker(analysis, uses, block).run();
}

}  // namespace trimtab::kernel::passes
