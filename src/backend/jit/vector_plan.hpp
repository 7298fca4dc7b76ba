// Decides whether a loop can run in vectors, and which of its parts are left to scalar code.
//
// The loop runs in batches of iterations, one to a lane, with branches turned into masks as in
// Karrenberg and Hack's whole-function vectorisation (2011). A branch that cannot run that way is
// taken to be rare. When a lane takes one in an inlined function, that lane calls the function's
// scalar code. When a lane takes one in the loop itself, the batch starts again in scalar code.
#pragma once

#include <optional>
#include <unordered_set>

#include "kernel/effects.hpp"

namespace trimtab::backend::jit {

struct VectorPlan {
  std::unordered_set<const kernel::Block*> rare;
  /// Other calls are made lane by lane.
  std::unordered_set<const kernel::Call*> inlined;
  /// The values that depend on what the loop carries. They are computed last, lane after lane, so a
  /// sum keeps its order.
  std::unordered_set<kernel::Value> serial;
  /// How many vectors go side by side in a batch, to keep the processor busy along slow chains.
  unsigned interleave = 1;
};

/// Nothing if vectors would be wrong or no faster.
std::optional<VectorPlan> plan_vectors(const kernel::Analysis& analysis, const kernel::Loop& loop);

/// Whether a block is so short and harmless that running it costs less than branching round it.
bool is_cheap(const kernel::Block& block);

}  // namespace trimtab::backend::jit
