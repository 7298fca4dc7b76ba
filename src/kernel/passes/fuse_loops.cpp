// Greedy fusion in one pass over a block, after Kennedy and McKinley's typed fusion (1993).
//
// The block is rebuilt as a row of stages: other statements in the even ones, one fused loop in
// each odd one. Every statement goes to the earliest stage that its dependences allow, which clears
// the way between loops.
#include <algorithm>
#include <map>
#include <optional>
#include <unordered_map>
#include <utility>

#include "kernel/dependence.hpp"
#include "kernel/passes/passes.hpp"
#include "kernel/passes/rewrite.hpp"
#include "kernel/traverse.hpp"

namespace trimtab::kernel::passes {
namespace {

/// A heavier loop gains little more, and runs out of registers.
constexpr std::size_t heaviest_loop = 500;
/// How many of the latest loops a loop may join.
constexpr std::size_t reach = 32;

/// The latest stages that read and wrote each part of each buffer.
class History {
public:
  /// The latest stage that an access must not go before.
  std::size_t latest_conflict(const Access& access) {
    std::size_t latest = 0;
    const auto meet = [&](const Stages& stages) {
      latest = std::max({latest, stages.written, access.writes ? stages.read : 0});
    };

    const auto& [elements, ranges] = buffers_[access.buffer];
    for (auto element = elements.lower_bound(access.range.low);
         element != elements.end() && element->first <= access.range.high; ++element) {
      meet(element->second);
    }
    for (const auto& [range, stages] : ranges) {
      if (range.overlaps(access.range)) {
        meet(stages);
      }
    }
    return latest;
  }

  void record(const Access& access, std::size_t stage) {
    Stages& stages = stages_of(access);
    std::size_t& latest = access.writes ? stages.written : stages.read;
    latest = std::max(latest, stage);
  }

private:
  static constexpr std::size_t most_ranges = 64;

  struct Stages {
    std::size_t read = 0;
    std::size_t written = 0;
  };

  struct Parts {
    std::map<std::int64_t, Stages> elements;
    std::vector<std::pair<Range, Stages>> ranges;
  };

  Stages& stages_of(const Access& access) {
    auto& [elements, ranges] = buffers_[access.buffer];
    if (access.range.is_point()) {
      return elements[access.range.low];
    }
    for (auto& [range, stages] : ranges) {
      if (range == access.range) {
        return stages;
      }
    }

    if (ranges.size() < most_ranges) {
      ranges.emplace_back(access.range, Stages{});
    }
    ranges.back().first = hull(ranges.back().first, access.range);
    return ranges.back().second;
  }

  std::unordered_map<BufferId, Parts> buffers_;
};

class Fuser {
public:
  Fuser(Function& function, const Analysis& analysis)
      : function_(&function), analysis_(&analysis) {}

  /// Leaves the block as it is unless some loops fuse.
  bool fuse(Block& block) {
    std::vector<std::size_t> stages;
    stages.reserve(block.size());
    for (const Statement& statement : block) {
      stages.push_back(place(statement));
    }
    if (fused_) {
      rebuild(block, stages);
    }
    return fused_;
  }

private:
  struct Group {
    const Loop* first;
    Footprint footprint;
    std::size_t weight;
  };

  [[nodiscard]] std::size_t last_stage() const { return 2 * groups_.size(); }

  std::size_t place(const Statement& statement) {
    const Effects effects = analysis_->effects_of(statement);
    const std::size_t earliest = earliest_stage(statement, effects);
    std::optional<Group> group = as_group(statement, effects);
    const std::size_t stage = group ? join(std::move(*group), earliest) : earliest + (earliest % 2);

    for_each_result(statement, [&](Value result) { value_stages_[result] = stage; });
    for (const Access& access : effects.accesses) {
      history_.record(access, stage);
    }
    last_exit_ = effects.leaves || is<Trap>(statement) ? stage : last_exit_;
    last_trap_ = effects.traps ? stage : last_trap_;
    last_store_ = std::max(last_store_, is<Store>(statement) ? stage : 0);
    return stage;
  }

  std::size_t earliest_stage(const Statement& statement, const Effects& effects) {
    if (effects.leaves || is<Trap>(statement)) {
      return last_stage();
    }

    std::size_t earliest = std::max({last_exit_, effects.traps || effects.guarded ? last_trap_ : 0,
                                     is<HostCall>(statement) ? last_store_ : 0});
    for (const Access& access : effects.accesses) {
      earliest = std::max(earliest, history_.latest_conflict(access));
    }
    const auto wait_for_uses = [&](const Statement& inner) {
      for_each_use(inner, [&](Value used) { earliest = std::max(earliest, value_stages_[used]); });
    };
    walk_statement(statement, wait_for_uses);
    return earliest;
  }

  /// A loop that cannot run in vectors would hold back those that join it.
  [[nodiscard]] std::optional<Group> as_group(const Statement& statement,
                                              const Effects& effects) const {
    const auto* loop = as<Loop>(statement);
    if (loop == nullptr || !loop->carried.empty() || effects.traps || effects.leaves ||
        has_break(loop->body)) {
      return std::nullopt;
    }
    Group group{loop, Footprint(*analysis_, *loop, effects), weight_of(loop->body)};
    return group.footprint.crosses(group.footprint) ? std::nullopt
                                                    : std::optional(std::move(group));
  }

  std::size_t join(Group loop, std::size_t earliest) {
    const std::size_t oldest = groups_.size() - std::min(groups_.size(), reach);
    for (std::size_t number = std::max(earliest / 2, oldest); number < groups_.size(); ++number) {
      Group& group = groups_[number];
      if (have_one_length(*group.first, *loop.first) &&
          group.weight + loop.weight <= heaviest_loop && !group.footprint.crosses(loop.footprint)) {
        group.footprint.absorb(loop.footprint);
        group.weight += loop.weight;
        fused_ = true;
        return (2 * number) + 1;
      }
    }

    groups_.push_back(std::move(loop));
    return last_stage() - 1;
  }

  [[nodiscard]] bool have_one_length(const Loop& first, const Loop& second) const {
    const std::optional<std::int64_t> trips = analysis_->offsets().trips(first);
    return (first.begin == second.begin && first.end == second.end) ||
           (trips && trips == analysis_->offsets().trips(second));
  }

  void rebuild(Block& block, std::vector<std::size_t> stages) {
    // A note stays with the statement after it.
    for (std::size_t position = block.size() - 1; position-- > 0;) {
      if (is<Note>(block[position])) {
        stages[position] = stages[position + 1] - (stages[position + 1] % 2);
      }
    }

    std::vector<Block> row(last_stage() + 1);
    for (std::size_t position = 0; position < block.size(); ++position) {
      Block& stage = row[stages[position]];
      if (stages[position] % 2 == 1 && !stage.empty()) {
        absorb(*as<Loop>(stage.front()), std::move(*as<Loop>(block[position])));
      } else {
        stage.push_back(std::move(block[position]));
      }
    }

    block.clear();
    for (Block& stage : row) {
      append(block, std::move(stage));
    }
  }

  void absorb(Loop& first, Loop second) {
    const Offsets& offsets = analysis_->offsets();
    const std::int64_t shift =
        offsets.constant(second.begin).value_or(0) - offsets.constant(first.begin).value_or(0);
    const Value distance =
        append_constant(*function_, first.body, Type::i64, static_cast<Bits>(shift));
    first.body.push_back({Compute{second.index, Op::add, {first.index, distance}}});
    append(first.body, std::move(second.body));
  }

  Function* function_;
  const Analysis* analysis_;
  std::vector<Group> groups_;
  History history_;
  std::unordered_map<Value, std::size_t> value_stages_;
  std::size_t last_exit_ = 0;
  std::size_t last_trap_ = 0;
  std::size_t last_store_ = 0;
  bool fused_ = false;
};

/// Outer loops go first, since fusing them makes neighbours of the loops inside.
bool fuse_in(Function& function, Analysis& analysis, Block& block) {
  bool changed = std::count_if(block.begin(), block.end(), is<Loop>) > 1 &&
                 Fuser(function, analysis).fuse(block);
  if (changed) {
    walk(block, [&](const Statement& statement) { analysis.learn(statement); });
  }

  for (Statement& statement : block) {
    for_each_block(statement,
                   [&](Block& inner) { changed = fuse_in(function, analysis, inner) || changed; });
  }
  return changed;
}

}  // namespace

bool fuse_loops(const Subject& subject) {
  Analysis analysis = subject.analyse();
  return fuse_in(subject.function, analysis, subject.function.body);
}

}  // namespace trimtab::kernel::passes
