#include "law/copy.hpp"

#include <algorithm>
#include <set>
#include <utility>

#include "kernel/passes/passes.hpp"
#include "kernel/traverse.hpp"

namespace trimtab::law {

using kernel::BufferId;
using kernel::FunctionId;
using kernel::Statement;

namespace {

/// For each buffer, the functions that name it.
using Users = std::map<BufferId, std::set<FunctionId>>;

Users find_users(const kernel::Program& program, bool readers_only) {
  Users users;
  for (const FunctionId id : kernel::callees_first(program)) {
    std::ranges::for_each(program[id].buffers, [&](BufferId buffer) { users[buffer].insert(id); });
    kernel::walk(program[id].body, [&](const Statement& statement) {
      if (!readers_only || !kernel::is<kernel::Store>(statement)) {
        kernel::for_each_buffer(statement, [&](BufferId buffer) { users[buffer].insert(id); });
      }
    });
  }
  return users;
}

bool is_visible(const Variable& variable) {
  return variable.watched || variable.role == Role::input || variable.role == Role::output;
}

/// Takes out the stores to these buffers, and the notes that then stand before nothing.
void drop_stores(kernel::Block& block, const std::set<BufferId>& unread) {
  std::erase_if(block, [&](const Statement& statement) {
    const auto* store = kernel::as<kernel::Store>(statement);
    return store != nullptr && unread.contains(store->buffer);
  });
  kernel::Block kept;
  for (Statement& statement : block) {
    kernel::for_each_block(statement, [&](kernel::Block& inner) { drop_stores(inner, unread); });
    if (!kept.empty() && kernel::is<kernel::Note>(kept.back()) &&
        kernel::is<kernel::Note>(statement)) {
      kept.pop_back();
    }
    kept.push_back(std::move(statement));
  }
  if (!kept.empty() && kernel::is<kernel::Note>(kept.back())) {
    kept.pop_back();
  }
  block = std::move(kept);
}

/// Returns the weight of what is left.
std::size_t remove_unread(Law& law) {
  const Users readers = find_users(law.program, true);
  std::set<BufferId> unread;
  for (const Variable& variable : law.variables) {
    if (!is_visible(variable) && !readers.contains(variable.buffer)) {
      unread.insert(variable.buffer);
    }
  }

  std::size_t weight = 0;
  const std::vector<std::size_t> calls = kernel::passes::count_calls(law.program);
  kernel::Summaries summaries(law.program);
  for (const FunctionId id : kernel::callees_first(law.program)) {
    kernel::Function& function = law.program.functions[kernel::index_of(id)];
    drop_stores(function.body, unread);
    const kernel::passes::Subject subject{law.program, function, summaries, calls};
    kernel::passes::remove_dead_stores(subject);
    kernel::passes::remove_dead_code(subject);
    drop_stores(function.body, {});
    summaries.summarise(law.program, id);
    weight += kernel::weight_of(function.body);
  }
  return weight;
}

/// Takes out the buffers and functions that nothing uses.
void compact(Law& law) {
  kernel::Program program;
  program.hosts = law.program.hosts;
  const Copies copies = copy_into(program, law);
  const auto renumber = [&](BufferId& buffer) { buffer = copies.buffers.at(buffer); };

  std::ranges::for_each(law.variables, renumber, &Variable::buffer);
  for (Rate& rate : law.rates) {
    if (rate.countdown) {
      renumber(*rate.countdown);
    }
  }
  for (Task& task : law.tasks) {
    renumber(task.due);
    task.function = copies.functions.at(task.function);
  }
  if (law.saturations) {
    renumber(law.saturations->counts);
    renumber(law.saturations->last);
  }
  law.step = copies.functions.at(law.step);
  law.foreground = copies.functions.at(law.foreground);

  std::map<FunctionId, math::Function> elementary;
  std::vector<std::vector<Format>> formats(law.value_formats.empty() ? 0
                                                                     : program.functions.size());
  for (const auto& [before, after] : copies.functions) {
    if (const auto found = law.elementary.find(before); found != law.elementary.end()) {
      elementary[after] = found->second;
    }
    if (kernel::index_of(before) < law.value_formats.size()) {
      formats[kernel::index_of(after)] = std::move(law.value_formats[kernel::index_of(before)]);
    }
  }
  law.elementary = std::move(elementary);
  law.value_formats = std::move(formats);
  law.program = std::move(program);
}

}  // namespace

Copies copy_into(kernel::Program& program, const Law& law, Copies shared) {
  std::set<BufferId> needed;
  for (const auto& entry : find_users(law.program, false)) {
    needed.insert(entry.first);
  }
  std::ranges::for_each(law.variables, [&](const Variable& own) { needed.insert(own.buffer); });
  if (law.saturations) {
    needed.insert({law.saturations->counts, law.saturations->last});
  }
  for (const BufferId buffer : needed) {
    if (!shared.buffers.contains(buffer)) {
      shared.buffers[buffer] = program.add(law.program[buffer]);
    }
  }

  const auto renumber = [&](BufferId& buffer) { buffer = shared.buffers.at(buffer); };
  for (const FunctionId id : kernel::callees_first(law.program)) {
    kernel::Function function = law.program[id];
    std::ranges::for_each(function.buffers, renumber);
    kernel::walk(function.body, [&](Statement& statement) {
      kernel::for_each_buffer(statement, renumber);
      if (auto* call = kernel::as<kernel::Call>(statement)) {
        call->function = shared.functions.at(call->function);
      }
    });
    shared.functions[id] = static_cast<FunctionId>(program.functions.size());
    program.functions.push_back(std::move(function));
  }
  return shared;
}

void watch_only(Law& law, const std::function<bool(const Variable&)>& wanted) {
  for (Variable& variable : law.variables) {
    variable.watched = variable.watched && wanted(variable);
  }
  for (std::size_t weight = remove_unread(law);
       std::exchange(weight, remove_unread(law)) != weight;) {
  }

  Users users = find_users(law.program, false);

  for (Variable& variable : law.variables) {
    const std::size_t count = users[variable.buffer].size();

    if (variable.role == Role::internal && !variable.kept && !variable.watched && count == 1) {
      law.program.buffers[kernel::index_of(variable.buffer)].storage = kernel::Storage::local;
    }
  }
  for (Rate& rate : law.rates) {
    rate.countdown =
        rate.countdown && !users[*rate.countdown].empty() ? rate.countdown : std::nullopt;
  }

  std::erase_if(law.variables, [&](const Variable& variable) {
    return !is_visible(variable) && users[variable.buffer].empty();
  });
  compact(law);
}

}  // namespace trimtab::law
