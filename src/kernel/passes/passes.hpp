// The optimiser's passes, one to a file. optimise.cpp lists their order.
#pragma once

#include <vector>

#include "kernel/effects.hpp"
#include "kernel/program.hpp"

namespace trimtab::kernel::passes {

/// The function that a pass works on. All that it calls has been optimised and summarised.
struct Subject {
  Program& program;
  Function& function;
  const Summaries& summaries;
  /// From `count_calls`.
  const std::vector<std::size_t>& calls;

  [[nodiscard]] Analysis analyse() const { return {program, summaries, function}; }
};

/// By `FunctionId`: the number of places, outside cold functions, that call it.
std::vector<std::size_t> count_calls(const Program& program);

// Passes that return a Boolean tell whether they changed anything.

/// Folds constants, branches and trivial loops, and computes equal values once.
void simplify(const Subject& subject);
/// Turns f64 a * b + c into `fma`, unless the function is exact.
void contract(const Subject& subject);
void inline_calls(const Subject& subject);
/// Keeps elements of local buffers in values, where all offsets are constant.
void promote_locals(const Subject& subject);
/// Replaces a load by the value last stored there or loaded from there.
void forward_stores(const Subject& subject);
/// Removes stores that are overwritten unread, and those to local elements that nothing reads.
void remove_dead_stores(const Subject& subject);
void remove_dead_code(const Subject& subject);
/// Joins neighbouring branches on one condition.
bool merge_ifs(const Subject& subject);
/// Conditional evaluation: moves what only one branch of a selector needs into that branch.
void evaluate_conditionally(const Subject& subject);
/// Moves out of each loop what is the same in all of its iterations.
void hoist_invariants(const Subject& subject);
/// Takes a few iterations off the ends of loops, so that those over nearly the same elements match.
bool peel_loops(const Subject& subject);
/// Joins loops of equal length whose iterations stay independent.
bool fuse_loops(const Subject& subject);

/// Empties the functions that no entry point reaches, and the local buffers that nothing names.
void remove_unused(Program& program);

}  // namespace trimtab::kernel::passes
