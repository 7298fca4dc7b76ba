#include "kernel/effects.hpp"

#include <algorithm>
#include <map>
#include <utility>

#include "kernel/traverse.hpp"

namespace trimtab::kernel {

bool Effects::writes() const {
  return std::any_of(accesses.begin(), accesses.end(),
                     [](const Access& access) { return access.writes; });
}

bool never_ends(const Block& block) {
  return !block.empty() && is<Break, Return, Trap>(block.back());
}

void Summaries::summarise(const Program& program, FunctionId id) {
  const Effects body = Analysis(program, *this, program[id]).effects_of(program[id].body);

  std::map<std::pair<BufferId, bool>, Range> ranges;
  for (const Access& access : body.accesses) {
    if (program[access.buffer].storage != Storage::local) {
      Range& range = ranges.try_emplace({access.buffer, access.writes}, access.range).first->second;
      range = hull(range, access.range);
    }
  }

  Effects& summary = effects_[index_of(id)];
  summary = {.traps = body.traps, .guarded = body.guarded};
  for (const auto& [use, range] : ranges) {
    summary.accesses.push_back({use.first, use.second, range});
  }
}

Effects Analysis::effects_of(const Statement& statement) const {
  Effects effects;
  bool returns = false;
  add(statement, effects, returns);
  return effects;
}

Effects Analysis::effects_of(const Block& block) const {
  Effects effects;
  bool returns = false;
  for (const Statement& statement : block) {
    add(statement, effects, returns);
  }
  return effects;
}

Range Analysis::whole(BufferId buffer) const {
  return {0, program()[buffer].size - 1};
}

Range Analysis::reach(BufferId buffer, Value offset) const {
  const Range range = offsets_.range(offset);
  const Range all = whole(buffer);
  return range.overlaps(all) ? Range{std::max(range.low, all.low), std::min(range.high, all.high)}
                             : all;
}

bool Analysis::is_in_range(BufferId buffer, Value offset) const {
  return whole(buffer).contains(offsets_.range(offset));
}

void Analysis::add(const Statement& statement, Effects& effects, bool& returns) const {
  if (const auto* load = as<Load>(statement)) {
    add_access(load->buffer, load->offset, false, effects);
  } else if (const auto* store = as<Store>(statement)) {
    add_access(store->buffer, store->offset, true, effects);
  } else if (const auto* branch = as<If>(statement)) {
    add_branch(branch->then, effects, returns);
    add_branch(branch->otherwise, effects, returns);
  } else if (const auto* loop = as<Loop>(statement)) {
    add_loop(*loop, effects, returns);
  } else if (const auto* call = as<Call>(statement)) {
    add_call(*call, effects);
  } else if (const auto* host_call = as<HostCall>(statement)) {
    for (const BufferId buffer : host_call->buffers) {
      record({buffer, false, whole(buffer)}, effects);
      record({buffer, true, whole(buffer)}, effects);
    }
  }

  effects.traps = effects.traps || is<Trap, HostCall>(statement);
  effects.leaves = effects.leaves || is<Break, Return>(statement);
  returns = returns || is<Return>(statement);
}

void Analysis::add_branch(const Block& block, Effects& effects, bool& returns) const {
  std::vector<Access>& accesses = effects.accesses;
  const auto before = std::ssize(accesses);
  const bool left_before = std::exchange(effects.leaves, false);
  for (const Statement& statement : block) {
    add(statement, effects, returns);
  }

  if (!effects.leaves && !block.empty() && is<Trap>(block.back())) {
    accesses.erase(std::remove_if(accesses.begin() + before, accesses.end(),
                                  [](const Access& access) { return access.writes; }),
                   accesses.end());
  }
  effects.leaves = effects.leaves || left_before;
}

void Analysis::add_loop(const Loop& loop, Effects& effects, bool& returns) const {
  const bool left_before = effects.leaves;
  for (const Statement& statement : loop.body) {
    add(statement, effects, returns);
  }
  effects.leaves = left_before || returns;
  effects.guarded = effects.guarded || !offsets_.trips(loop);
}

void Analysis::add_call(const Call& call, Effects& effects) const {
  const Effects& summary = summaries()[call.function];
  const std::vector<BufferId>& formals = program()[call.function].buffers;

  for (Access access : summary.accesses) {
    const auto formal = std::find(formals.begin(), formals.end(), access.buffer);
    if (formal != formals.end()) {
      access.buffer = call.buffers[static_cast<std::size_t>(formal - formals.begin())];
    }
    record(access, effects);
  }
  effects.traps = effects.traps || summary.traps;
  effects.guarded = effects.guarded || summary.guarded;
}

void Analysis::add_access(BufferId buffer, Value offset, bool writes, Effects& effects) const {
  record({buffer, writes, reach(buffer, offset), offset}, effects);
  effects.guarded = effects.guarded || !is_in_range(buffer, offset);
}

void Analysis::record(const Access& access, Effects& effects) const {
  if (program()[access.buffer].storage != Storage::constant) {
    effects.accesses.push_back(access);
  }
}

}  // namespace trimtab::kernel
