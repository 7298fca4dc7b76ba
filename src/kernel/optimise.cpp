#include "kernel/optimise.hpp"

#include <vector>

#include "kernel/passes/passes.hpp"
#include "kernel/traverse.hpp"

namespace trimtab::kernel {
namespace {

using namespace passes;

void clean_up(const Subject& subject) {
  forward_stores(subject);
  simplify(subject);
  remove_dead_stores(subject);
  remove_dead_code(subject);
}

/// Every pass is correct in any order. This one lets each prepare for the next.
void run_passes(const Subject& subject, const OptimiseOptions& options) {
  simplify(subject);
  remove_dead_code(subject);
  // Before inlining, so that all copies of a function round alike.
  if (options.contract) {
    contract(subject);
  }
  if (subject.function.cold) {
    return;
  }

  inline_calls(subject);
  simplify(subject);
  promote_locals(subject);
  clean_up(subject);
  if (merge_ifs(subject)) {
    clean_up(subject);
  }

  if (peel_loops(subject)) {
    simplify(subject);
  }
  // A loop that no longer loads what its neighbours store is free to move past them.
  hoist_invariants(subject);
  if (fuse_loops(subject)) {
    simplify(subject);
    clean_up(subject);
    merge_ifs(subject);
    hoist_invariants(subject);
  }
  clean_up(subject);
  if (options.conditional_evaluation) {
    evaluate_conditionally(subject);
  }
}

}  // namespace

void optimise(Program& program, const OptimiseOptions& options) {
  const std::vector<std::size_t> calls = count_calls(program);
  Summaries summaries(program);
  for (const FunctionId id : callees_first(program)) {
    run_passes({program, program.functions[index_of(id)], summaries, calls}, options);
    summaries.summarise(program, id);
  }
  remove_unused(program);
}

}  // namespace trimtab::kernel
