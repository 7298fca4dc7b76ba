// Where one loop writes elements 1 to n of a buffer and another walks 0 to n, the second gives up
// its first iteration, and the two can fuse.
#include <algorithm>
#include <map>
#include <set>
#include <utility>

#include "kernel/passes/passes.hpp"
#include "kernel/passes/rewrite.hpp"
#include "kernel/traverse.hpp"

namespace trimtab::kernel::passes {
namespace {

constexpr std::int64_t most_peeled = 3;
constexpr std::size_t heaviest_body = 100;

class Peeler {
public:
  explicit Peeler(const Subject& subject)
      : function_(&subject.function), analysis_(subject.analyse()) {}

  bool peel_in(Block& block) {
    Edges edges;
    for (const Statement& statement : block) {
      for (const Access& sweep : sweeps_of(statement)) {
        if (sweep.writes) {
          edges[sweep.buffer].insert({sweep.range.low, sweep.range.high + 1});
        }
      }
    }

    bool changed = false;
    for (Statement& statement : std::exchange(block, {})) {
      for_each_block(statement, [&](Block& inner) { changed = peel_in(inner) || changed; });
      const Ends ends = ends_to_peel(statement, edges);
      if (ends.front + ends.back > 0 && weight_of(as<Loop>(statement)->body) <= heaviest_body) {
        peel(std::move(*as<Loop>(statement)), ends, block);
        changed = true;
      } else {
        block.push_back(std::move(statement));
      }
    }
    return changed;
  }

private:
  /// By buffer: the offsets at which some loop starts or stops writing.
  using Edges = std::map<BufferId, std::set<std::int64_t>>;

  struct Ends {
    std::int64_t front = 0;
    std::int64_t back = 0;
  };

  /// For a loop that might fuse: its accesses that go from each element to the next.
  [[nodiscard]] std::vector<Access> sweeps_of(const Statement& statement) const {
    const auto* loop = as<Loop>(statement);
    if (loop == nullptr || !loop->carried.empty() ||
        analysis_.offsets().trips(*loop).value_or(0) <= 2 * most_peeled) {
      return {};
    }

    Effects effects = analysis_.effects_of(loop->body);
    std::erase_if(effects.accesses, [&](const Access& access) {
      return effects.traps || effects.leaves || !access.offset ||
             analysis_.offsets().form(*access.offset).terms !=
                 std::vector<Affine::Term>{{loop->index, 1}};
    });
    return effects.accesses;
  }

  Ends ends_to_peel(const Statement& statement, Edges& edges) const {
    Ends ends;
    for (const Access& sweep : sweeps_of(statement)) {
      const std::set<std::int64_t>& offsets = edges[sweep.buffer];
      for (std::int64_t count = 1; count <= most_peeled; ++count) {
        if (offsets.contains(sweep.range.low + count)) {
          ends.front = std::max(ends.front, count);
        }
        if (offsets.contains(sweep.range.high + 1 - count)) {
          ends.back = std::max(ends.back, count);
        }
      }
    }
    return ends;
  }

  void peel(Loop loop, Ends ends, Block& out) {
    const Range indices = analysis_.offsets().range(loop.index);
    const std::int64_t begin = indices.low + ends.front;
    const std::int64_t end = indices.high + 1 - ends.back;

    append(out, iterations(loop, indices.low, begin));
    Block last = iterations(loop, end, indices.high + 1);
    loop.begin = append_constant(*function_, out, Type::i64, static_cast<Bits>(begin));
    loop.end = append_constant(*function_, out, Type::i64, static_cast<Bits>(end));
    out.push_back({std::move(loop)});
    append(out, std::move(last));
  }

  Block iterations(const Loop& loop, std::int64_t begin, std::int64_t end) {
    Block block;
    for (std::int64_t index = begin; index < end; ++index) {
      Replacements renamed;
      renamed.set(loop.index,
                  append_constant(*function_, block, Type::i64, static_cast<Bits>(index)));
      append(block, copy_block(loop.body, *function_, *function_, renamed));
    }
    return block;
  }

  Function* function_;
  Analysis analysis_;
};

}  // namespace

bool peel_loops(const Subject& subject) {
  return Peeler(subject).peel_in(subject.function.body);
}

}  // namespace trimtab::kernel::passes
