#include <algorithm>
#include <optional>
#include <utility>

#include "kernel/passes/passes.hpp"
#include "kernel/passes/rewrite.hpp"
#include "kernel/traverse.hpp"

namespace trimtab::kernel::passes {
namespace {

/// Where the first branch's results are not yet set, its yields stand for them.
void continue_branch(const std::vector<Value>& results, Block& block, std::vector<Value>& yields,
                     Block more, std::vector<Value> more_yields) {
  Replacements inside;
  inside.set(results, yields);
  inside.apply(more);
  inside.apply(more_yields);

  append(block, std::move(more));
  yields.insert(yields.end(), more_yields.begin(), more_yields.end());
}

void merge(If& first, If second) {
  continue_branch(first.results, first.then, first.then_yields, std::move(second.then),
                  std::move(second.then_yields));
  continue_branch(first.results, first.otherwise, first.otherwise_yields,
                  std::move(second.otherwise), std::move(second.otherwise_yields));
  first.results.insert(first.results.end(), second.results.begin(), second.results.end());
}

bool can_go_before(const Statement& statement, const If& branch) {
  bool uses_result = false;
  for_each_operand(statement, [&](Value operand) {
    uses_result =
        uses_result || std::count(branch.results.begin(), branch.results.end(), operand) > 0;
  });
  return is<Constant, Compute>(statement) && !uses_result;
}

/// The cost of a merge grows with the results so far.
constexpr std::size_t most_results = 64;

bool merge_in(Block& block) {
  bool changed = false;
  // The latest branch is held back for as long as another might join it.
  std::optional<If> held;
  const auto release = [&] {
    if (held) {
      block.push_back({std::move(*held)});
      held.reset();
    }
  };

  for (Statement& statement : std::exchange(block, {})) {
    auto* branch = as<If>(statement);
    if (branch != nullptr && held && held->condition == branch->condition &&
        held->results.size() < most_results) {
      merge(*held, std::move(*branch));
      changed = true;
    } else if (branch != nullptr) {
      release();
      held = std::move(*branch);
    } else {
      if (held && !is<Note>(statement) && !can_go_before(statement, *held)) {
        release();
      }
      block.push_back(std::move(statement));
    }
  }
  release();

  for (Statement& statement : block) {
    for_each_block(statement, [&](Block& inner) { changed = merge_in(inner) || changed; });
  }
  return changed;
}

}  // namespace

bool merge_ifs(const Subject& subject) {
  return merge_in(subject.function.body);
}

}  // namespace trimtab::kernel::passes
