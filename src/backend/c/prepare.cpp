#include "backend/c/prepare.hpp"

#include <utility>

#include "kernel/builder.hpp"
#include "kernel/passes/passes.hpp"
#include "kernel/traverse.hpp"

namespace trimtab::backend::c {

using namespace kernel;

namespace {

void fill(Builder& builder, BufferId id, const std::vector<Bits>& elements) {
  constexpr std::size_t most_written_out = 8;
  const Buffer buffer = builder.program()[id];
  const bool is_even = std::ranges::count(elements, elements.front()) == buffer.size;
  if (elements.size() <= (is_even ? 2 : most_written_out)) {
    for (std::int64_t at = 0; at < buffer.size; ++at) {
      builder.store(id, builder.i64(at), builder.constant(buffer.type, elements[at]));
    }
    return;
  }

  builder.loop(builder.i64(0), builder.i64(buffer.size), [&](Value at) {
    const Buffer table{"first_" + buffer.name, buffer.type, buffer.size, Storage::constant,
                       elements};
    builder.store(id, at,
                  is_even ? builder.constant(buffer.type, elements.front())
                          : builder.load(builder.program().add(table), at));
  });
}

FunctionId add_init(const law::Law& law, Program& program) {
  std::map<BufferId, const law::Variable*> variables;
  for (const law::Variable& variable : law.variables) {
    variables[variable.buffer] = &variable;
  }

  Builder builder(program, "init");
  builder.function().entry = true;
  for (std::size_t index = 0; index < law.program.buffers.size(); ++index) {
    const auto id = static_cast<BufferId>(index);
    std::vector<Bits> elements(law.program[id].storage == Storage::instance ? law.program[id].size
                                                                            : 0);
    const law::Variable* variable = variables[id];
    for (std::size_t at = 0; variable != nullptr && at < variable->values.size(); ++at) {
      elements.at(at) = law::encode(law, *variable, std::int64_t(at), variable->values[at]);
    }
    if (!elements.empty()) {
      fill(builder, id, elements);
    }
  }
  return builder.finish();
}

void remove_warnings(const law::Law& law, Block& block) {
  std::erase_if(block, [&](const Statement& statement) {
    const auto* call = as<HostCall>(statement);
    return call != nullptr && law.hosts.at(index_of(call->host) - 1).warns;
  });
  for (Statement& statement : block) {
    for_each_block(statement, [&](Block& inner) { remove_warnings(law, inner); });
  }
}

/// Compilers warn of a comparison whose outcome they can see.
void fold_decided(Function& function, const std::vector<Ranges::Fact>& facts) {
  walk(function.body, [&](Statement& statement) {
    const auto* compute = as<Compute>(statement);
    if (compute != nullptr && function.type(compute->result) == Type::boolean &&
        facts[index_of(compute->result)].range.is_point()) {
      const auto bits = static_cast<Bits>(facts[index_of(compute->result)].range.low);
      statement = {Constant{compute->result, bits}};
    }
  });
}

/// Returns how many statements are left.
std::size_t tidy(Program& program) {
  const std::vector<std::size_t> calls;
  Summaries summaries(program);
  std::size_t total = 0;
  for (const FunctionId id : callees_first(program)) {
    const passes::Subject subject{program, program.functions[index_of(id)], summaries, calls};
    std::size_t weight = SIZE_MAX;
    do {
      passes::simplify(subject);
      passes::remove_dead_stores(subject);
      passes::remove_dead_code(subject);
    } while (std::exchange(weight, weight_of(subject.function.body)) !=
             weight_of(subject.function.body));
    summaries.summarise(program, id);
    total += weight;
  }
  return total;
}

}  // namespace

Prepared prepare(const law::Law& law) {
  Prepared prepared{.program = law.program, .step = law.tasks.empty() ? law.foreground : law.step};
  Program& program = prepared.program;
  for (Function& function : program.functions) {
    function.entry = false;
    remove_warnings(law, function.body);
  }
  prepared.init = add_init(law, program);
  for (const FunctionId id : {prepared.step, law.foreground}) {
    program.functions[index_of(id)].entry = true;
  }
  for (const law::Task& task : law.tasks) {
    program.functions[index_of(task.function)].entry = true;
  }

  for (std::size_t before = 0, weight = tidy(program); weight != before;) {
    const Ranges ranges = find_ranges(law, program);
    for (const FunctionId id : callees_first(program)) {
      fold_decided(program.functions[index_of(id)], ranges.values[index_of(id)]);
    }
    before = std::exchange(weight, tidy(program));
  }

  Summaries summaries(program);
  for (const FunctionId id : callees_first(program)) {
    sink_equations(program, summaries, program.functions[index_of(id)]);
    summaries.summarise(program, id);
  }
  prepared.ranges = find_ranges(law, program);
  return prepared;
}

}  // namespace trimtab::backend::c
