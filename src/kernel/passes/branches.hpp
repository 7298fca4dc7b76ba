// The steps of conditional evaluation, each on the statements of one block.
#pragma once

#include <optional>
#include <unordered_map>

#include "kernel/effects.hpp"
#include "kernel/traverse.hpp"

namespace trimtab::kernel::passes {

/// In the whole function.
using UseCounts = std::unordered_map<Value, std::size_t>;

/// A `select` becomes a branch only if that saves about as much as a mispredicted one costs.
constexpr std::size_t least_saving = 12;

template <class Visit>
void for_each_use_within(const Statement& statement, Visit visit) {
  const auto each = [&](const Statement& inner) { for_each_use(inner, visit); };
  walk_statement(statement, each);
}

/// Of an `If` or a `select`, which are both selectors.
std::optional<Value> condition_of(const Statement& statement);

/// Roughly in simple operations.
std::size_t cost_of(const Statement& statement);

/// Joins selectors on one condition, and moves into their branches what only one side needs.
void sink_into_branches(const Analysis& analysis, UseCounts& uses, Block& block);

/// Copies what several branches need, and nothing else does, into each, if at most one of them can
/// run. The copies' cost comes out of `budget`.
void spread_over_branches(const Analysis& analysis, Function& function, Block& block,
                          const UseCounts& uses, std::size_t& budget);

}  // namespace trimtab::kernel::passes
