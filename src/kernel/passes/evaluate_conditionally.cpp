#include <algorithm>
#include <numeric>
#include <utility>

#include "kernel/passes/branches.hpp"
#include "kernel/passes/passes.hpp"

namespace trimtab::kernel::passes {
namespace {

/// For each statement, the most selectors that lie between it and the end of its stretch. A
/// statement that may trap or leave is a stretch of its own, and earlier stretches rank higher.
std::vector<std::size_t> heights_of(const Analysis& analysis, const Block& block) {
  std::vector<std::size_t> heights(block.size());
  std::unordered_map<Value, std::size_t> values;
  std::unordered_map<BufferId, std::size_t> read;
  std::unordered_map<BufferId, std::size_t> written;
  std::size_t floor = 0;
  std::size_t highest = 0;
  for (std::size_t index = block.size(); index-- > 0;) {
    const Effects effects = analysis.effects_of(block[index]);
    const bool is_barrier = effects.traps || effects.leaves;
    std::size_t height = is_barrier ? highest + 1 : floor;
    for_each_result(block[index], [&](Value result) { height = std::max(height, values[result]); });
    for (const Access& access : effects.accesses) {
      height = std::max({height, written[access.buffer], access.writes ? read[access.buffer] : 0});
    }

    const std::size_t needed = height + (condition_of(block[index]) ? 1 : 0);
    const auto raise = [needed](std::size_t& entry) { entry = std::max(entry, needed); };
    for_each_use_within(block[index], [&](Value used) { raise(values[used]); });
    for (const Access& access : effects.accesses) {
      raise(access.writes ? written[access.buffer] : read[access.buffer]);
    }
    heights[index] = height;
    highest = std::max(highest, height);
    floor = is_barrier ? height + 1 : floor;
  }
  return heights;
}

/// Brings the selectors of one level together, ahead of all that uses them, so that they can join.
void order_by_level(const Analysis& analysis, Block& block) {
  const std::vector<std::size_t> heights = heights_of(analysis, block);
  std::vector<std::size_t> order(block.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, std::greater<>(), [&](std::size_t index) {
    return std::pair(heights[index], condition_of(block[index]).has_value());
  });

  Block ordered;
  std::ranges::for_each(order,
                        [&](std::size_t index) { ordered.push_back(std::move(block[index])); });
  block = std::move(ordered);
}

UseCounts count_uses(const Function& function) {
  UseCounts uses;
  std::ranges::for_each(function.results, [&](Value result) { ++uses[result]; });
  walk(function.body, [&](const Statement& statement) {
    for_each_use(statement, [&](Value used) { ++uses[used]; });
  });
  return uses;
}

std::vector<Block*> branches_in(const std::vector<Block*>& blocks) {
  std::vector<Block*> inner;
  for (Block* block : blocks) {
    for (Statement& statement : *block) {
      // A loop may run in vectors, where a branch saves little.
      if (is<If>(statement)) {
        for_each_block(statement, [&](Block& branch) { inner.push_back(&branch); });
      }
    }
  }
  return inner;
}

}  // namespace

std::optional<Value> condition_of(const Statement& statement) {
  if (const auto* branch = as<If>(statement)) {
    return branch->condition;
  }
  const auto* compute = as<Compute>(statement);
  return compute != nullptr && compute->op == Op::select ? std::optional(compute->operands[0])
                                                         : std::nullopt;
}

std::size_t cost_of(const Statement& statement) {
  std::size_t cost = 0;
  const auto add = [&](const Statement& inner) {
    const auto* compute = as<Compute>(inner);
    const bool slow = compute != nullptr && (compute->op == Op::divide || compute->op == Op::sqrt);
    cost += is<Call, Loop>(inner) || slow ? least_saving : (is<Constant, Note>(inner) ? 0 : 1);
  };
  walk_statement(statement, add);
  return cost;
}

void evaluate_conditionally(const Subject& subject) {
  Function& function = subject.function;
  // That leaves controllers. A function of values may run in vectors, and a plant keeps its
  // variables in memory, so that there is nothing to move.
  if (!function.exact || !function.parameters.empty()) {
    return;
  }

  // Outer selectors first, so that each takes the inner ones with it.
  std::size_t budget = 8 * weight_of(function.body);
  for (std::vector<Block*> level{&function.body}; !level.empty(); level = branches_in(level)) {
    const Analysis analysis = subject.analyse();
    UseCounts uses = count_uses(function);
    for (Block* block : level) {
      order_by_level(analysis, *block);
      sink_into_branches(analysis, uses, *block);
    }
    for (Block* block : level) {
      spread_over_branches(analysis, function, *block, uses, budget);
    }
  }
}

}  // namespace trimtab::kernel::passes
