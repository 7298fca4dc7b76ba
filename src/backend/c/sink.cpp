#include <set>

#include "backend/c/prepare.hpp"
#include "kernel/passes/branches.hpp"

namespace trimtab::backend::c {

using namespace kernel;

namespace {

/// How often values are used, and buffers named.
struct Counts {
  std::map<Value, std::size_t> values;
  std::map<BufferId, std::size_t> buffers;

  void add(const Statement& statement) {
    const auto count = [&](const Statement& inner) {
      for_each_use(inner, [&](Value used) { ++values[used]; });
      for_each_buffer(inner, [&](BufferId named) { ++buffers[named]; });
    };
    walk_statement(statement, count);
  }

  void add(const Block& block, const std::vector<Value>& yields) {
    std::ranges::for_each(block, [&](const Statement& statement) { add(statement); });
    std::ranges::for_each(yields, [&](Value yield) { ++values[yield]; });
  }
};

If as_branch(const Statement& selector) {
  if (const auto* branch = as<If>(selector)) {
    return *branch;
  }
  const Compute& select = *as<Compute>(selector);
  return {select.operands[0], {}, {}, {select.result}, {select.operands[1]}, {select.operands[2]}};
}

class Sinker {
public:
  Sinker(const Analysis& analysis, Function& function) : analysis_(analysis) {
    all_.add(function.body, function.results);
  }

  /// Outer and later selectors come first, so that each takes the others with it.
  void sink(Block& block) {
    std::vector<Effects> effects;
    for (const Statement& statement : block) {
      effects.push_back(analysis_.effects_of(statement));
    }
    std::vector<bool> gone(block.size());
    for (std::size_t at = block.size(); at-- > 0;) {
      if (!gone[at] && passes::condition_of(block[at])) {
        sink_into(at, block, effects, gone);
      }
    }

    std::erase_if(block, [&, at = std::size_t{0}](const Statement&) mutable { return gone[at++]; });
    for (Statement& statement : block) {
      for_each_block(statement, [&](Block& inner) { sink(inner); });
    }
  }

private:
  /// Whether all that it sets, and each local that it writes, is used only `inside`.
  bool serves_only(const Statement& statement, const Effects& effects, Counts& inside) {
    bool serves = false;
    bool only = !effects.traps && !effects.leaves && !is<Constant>(statement);
    for_each_result(statement, [&](Value result) {
      serves = true;
      only = only && inside.values[result] == all_.values[result];
    });
    for (const Access& access : effects.accesses) {
      if (only && access.writes) {
        Counts own;
        own.add(statement);
        serves = true;
        only = analysis_.program()[access.buffer].storage == Storage::local &&
               own.buffers[access.buffer] + inside.buffers[access.buffer] ==
                   all_.buffers[access.buffer];
      }
    }
    return serves && only;
  }

  /// The positions, from the last, of what can move into one side of the selector at `target`.
  std::vector<std::size_t> choose(std::size_t target, Counts inside, const Block& block,
                                  const std::vector<Effects>& effects,
                                  const std::vector<bool>& gone) {
    constexpr std::size_t farthest = 2000;
    std::vector<std::size_t> chosen;
    std::set<BufferId> written;
    // Whether the last statement of the present equation moves, and so its note.
    std::optional<bool> note_moves = false;
    for (std::size_t at = target; at-- > target - std::min(target, farthest);) {
      if (gone[at]) {
        continue;
      }
      if (is<Note>(block[at])) {
        chosen.insert(chosen.end(), note_moves.value_or(false) ? 1 : 0, at);
        note_moves.reset();
        continue;
      }

      const std::vector<Access>& accesses = effects[at].accesses;
      const bool moves = serves_only(block[at], effects[at], inside) &&
                         std::ranges::none_of(accesses, [&](const Access& access) {
                           return written.contains(access.buffer);
                         });
      note_moves = note_moves.value_or(moves);
      if (moves) {
        chosen.push_back(at);
        inside.add(block[at]);
      }
      for (const Access& access : accesses) {
        if (access.writes && !moves) {
          written.insert(access.buffer);
        }
      }
    }
    return chosen;
  }

  void sink_into(std::size_t target, Block& block, std::vector<Effects>& effects,
                 std::vector<bool>& gone) {
    If branch = as_branch(block[target]);
    bool changed = false;
    for (const bool holds : {true, false}) {
      Block& side = holds ? branch.then : branch.otherwise;
      Counts inside;
      inside.add(side, holds ? branch.then_yields : branch.otherwise_yields);
      const std::vector<std::size_t> chosen = choose(target, inside, block, effects, gone);

      // What has no variable of its own ends up in the side's expression anyway.
      if (std::ranges::any_of(chosen, [&](std::size_t at) { return effects[at].writes(); })) {
        for (const std::size_t at : chosen) {
          side.insert(side.begin(), std::move(block[at]));
          gone[at] = true;
        }
        changed = true;
      }
    }
    if (changed) {
      block[target] = {std::move(branch)};
      effects[target] = analysis_.effects_of(block[target]);
    }
  }

  const Analysis& analysis_;
  Counts all_;
};

}  // namespace

void sink_equations(const Program& program, const Summaries& summaries, Function& function) {
  const Analysis analysis(program, summaries, function);
  Sinker(analysis, function).sink(function.body);
}

}  // namespace trimtab::backend::c
