#include "backend/jit/vector_plan.hpp"

#include <algorithm>
#include <utility>

#include "kernel/dependence.hpp"
#include "kernel/traverse.hpp"

namespace trimtab::backend::jit {
namespace {

using namespace kernel;

constexpr std::int64_t fewest_trips = 4;
/// A shorter loop does not repay the time it takes to compile the widest batches.
constexpr std::int64_t long_loop = 128;
constexpr std::size_t cheap_weight = 12;
/// In an inlined function, a heavier branch is not worth a copy at each call.
constexpr std::size_t heaviest_inlined_branch = 60;
constexpr std::size_t heaviest_inlined_function = 400;
/// A heavier body has enough work of its own to overlap, and more would only be spilled.
constexpr std::size_t heaviest_interleaved_twice = 600;
constexpr std::size_t heaviest_interleaved_four_times = 100;

/// What the statements so far amount to in vector code.
struct Tally {
  std::size_t weight = 0;
  /// It has long chains of latency.
  bool slow = false;
  /// It has changed something that it read, so it cannot start again.
  bool committed = false;
};

/// Checks the loop's own code, or that of a function inlined there.
class Planner {
public:
  Planner(const Analysis& analysis, VectorPlan& plan, bool inlined, const std::vector<Value>& given)
      : analysis_(&analysis),
        plan_(&plan),
        inlined_(inlined),
        varying_(given.begin(), given.end()) {}

  bool check(const Block& block) {
    return std::all_of(block.begin(), block.end(), [&](const Statement& statement) {
      note_varying(statement);
      tally_.weight += is<Constant, Note>(statement) ? 0 : 1;
      return std::visit([&](const auto& kind) { return check(kind); }, statement.kind);
    });
  }

  [[nodiscard]] const Tally& tally() const { return tally_; }

private:
  /// The emitter follows the same rule, so a value that is uniform here is a scalar there.
  void note_varying(const Statement& statement) {
    bool varies = is<If, Loop, Call>(statement);
    for_each_operand(statement, [&](Value value) { varies = varies || varying_.contains(value); });
    if (varies) {
      for_each_result(statement, [&](Value value) { varying_.insert(value); });
    }
  }

  static bool check(const Constant& /*unused*/) { return true; }
  static bool check(const Note& /*unused*/) { return true; }

  template <class Kind>
  static bool check(const Kind& /*leaves_or_calls_out*/) {
    return false;
  }

  bool check(const Compute& compute) {
    tally_.slow = tally_.slow || compute.op == Op::divide || compute.op == Op::sqrt;
    return true;
  }

  bool check(const Load& load) {
    if (inlined_ && analysis_->program()[load.buffer].storage == Storage::local) {
      return false;
    }
    read_.insert(load.buffer);
    return true;
  }

  bool check(const Store& store) {
    tally_.committed = tally_.committed || read_.contains(store.buffer);
    return !inlined_;
  }

  bool check(const If& branch) {
    const bool could_restart = !tally_.committed;
    const bool then = check_branch(branch.then);
    const bool otherwise = check_branch(branch.otherwise);
    if (then && otherwise) {
      return true;
    }
    return could_restart && (then || otherwise);
  }

  bool check_branch(const Block& block) {
    const Tally before = tally_;
    if (check(block) && (!inlined_ || tally_.weight - before.weight <= heaviest_inlined_branch)) {
      return true;
    }
    tally_ = before;
    plan_->rare.insert(&block);
    return false;
  }

  bool check(const Loop& loop) {
    for (const Loop::Carried& carried : loop.carried) {
      varying_.insert(carried.current);
    }
    tally_.slow = tally_.slow || !loop.carried.empty();
    if (inlined_ || varying_.contains(loop.begin) || varying_.contains(loop.end)) {
      return false;
    }

    // A later iteration of the inner loop comes after all that an earlier one did.
    const Effects effects = analysis_->effects_of(loop.body);
    for (const Access& access : effects.accesses) {
      if (!access.writes) {
        read_.insert(access.buffer);
      }
    }
    for (const Access& access : effects.accesses) {
      tally_.committed = tally_.committed || (access.writes && read_.contains(access.buffer));
    }
    return check(loop.body);
  }

  bool check(const Call& call) {
    const Effects& effects = analysis_->summaries()[call.function];
    const Function& callee = analysis_->program()[call.function];
    if (!effects.is_pure() || !call.buffers.empty() || callee.cold) {
      return false;
    }
    for (const Access& access : effects.accesses) {
      read_.insert(access.buffer);
    }
    tally_.slow = true;

    Planner inner(*analysis_, *plan_, true, callee.parameters);
    if (!inner.check(callee.body) || inner.tally_.weight > heaviest_inlined_function) {
      return !inlined_;
    }
    plan_->inlined.insert(&call);
    tally_.weight += inner.tally_.weight;
    return true;
  }

  const Analysis* analysis_;
  VectorPlan* plan_;
  bool inlined_;
  std::unordered_set<Value> varying_;
  std::unordered_set<BufferId> read_;
  Tally tally_;
};

/// Fails if anything but arithmetic in the body's own block needs a carried value.
bool find_serial(const Loop& loop, std::unordered_set<Value>& serial) {
  for (const Loop::Carried& carried : loop.carried) {
    serial.insert(carried.current);
  }

  for (const Statement& statement : loop.body) {
    bool needs_serial = false;
    const auto look = [&](const Statement& inner) {
      for_each_use(inner,
                   [&](Value used) { needs_serial = needs_serial || serial.contains(used); });
    };
    walk_statement(statement, look);

    if (needs_serial) {
      const auto* compute = as<Compute>(statement);
      if (compute == nullptr) {
        return false;
      }
      serial.insert(compute->result);
    }
  }
  return true;
}

bool is_independent(const Analysis& analysis, const Loop& loop) {
  const Effects effects = analysis.effects_of(loop.body);
  const Footprint footprint(analysis, loop, effects);
  return !effects.leaves && !footprint.crosses(footprint);
}

/// An inner loop over neighbouring elements makes better vectors than the loop around it.
bool has_better_inner_loop(const Analysis& analysis, const Loop& loop) {
  bool found = false;
  walk(loop.body, [&](const Statement& statement) {
    const auto* inner = as<Loop>(statement);
    found =
        found || (inner != nullptr && inner->carried.empty() &&
                  analysis.offsets().trips(*inner).value_or(2 * fewest_trips) >= 2 * fewest_trips &&
                  is_independent(analysis, *inner));
  });
  return found;
}

unsigned interleave_for(const Tally& tally, std::optional<std::int64_t> trips) {
  if (tally.slow && trips.value_or(long_loop) >= long_loop &&
      tally.weight <= heaviest_interleaved_four_times) {
    return 4;
  }
  return tally.weight <= heaviest_interleaved_twice ? 2 : 1;
}

}  // namespace

std::optional<VectorPlan> plan_vectors(const Analysis& analysis, const Loop& loop) {
  VectorPlan plan;
  if (analysis.offsets().trips(loop).value_or(fewest_trips) < fewest_trips ||
      !is_independent(analysis, loop) || !find_serial(loop, plan.serial) ||
      has_better_inner_loop(analysis, loop)) {
    return std::nullopt;
  }

  Planner planner(analysis, plan, false, {loop.index});
  // A plain sum is bound by the latency of its additions, with or without vectors.
  if (!planner.check(loop.body) || (!loop.carried.empty() && !planner.tally().slow)) {
    return std::nullopt;
  }
  plan.interleave = interleave_for(planner.tally(), analysis.offsets().trips(loop));
  return plan;
}

bool is_cheap(const Block& block) {
  return weight_of(block) <= cheap_weight &&
         std::all_of(block.begin(), block.end(), [](const Statement& statement) {
           return is<Constant, Compute, Note>(statement);
         });
}

}  // namespace trimtab::backend::jit
