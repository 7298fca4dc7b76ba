#include "backend/c/prepare.hpp"

#include <set>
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

/// The parameters come first, as what a reader looks for.
FunctionId add_init(const law::Law& law, Program& program) {
  Builder builder(program, "init");
  builder.function().entry = true;
  std::set<BufferId> filled;
  const auto add = [&](BufferId id, const law::Variable* variable) {
    if (law.program[id].storage != Storage::instance || !filled.insert(id).second) {
      return;
    }
    std::vector<Bits> elements(law.program[id].size);
    for (std::int64_t at = 0; variable != nullptr && at < std::ssize(variable->values); ++at) {
      elements.at(at) = law::encode(law, *variable, at, variable->values[at]);
    }
    if (!elements.empty()) {
      fill(builder, id, elements);
    }
  };

  using law::Role;
  for (const Role role : {Role::parameter, Role::input, Role::output, Role::internal}) {
    for (const std::size_t position : law.with_role(role)) {
      add(law.variables[position].buffer, &law.variables[position]);
    }
  }
  for (std::size_t index = 0; index < law.program.buffers.size(); ++index) {
    add(static_cast<BufferId>(index), nullptr);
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

/// Says conditions as a person would, which also lets the range analysis see through them.
class ConditionTidier {
public:
  explicit ConditionTidier(Function& function) : function_(function) {}

  void run() {
    walk(function_.body, [&](Statement& statement) {
      if (const auto* constant = as<Constant>(statement);
          constant != nullptr && constant->bits == 0) {
        zeros_.insert(constant->result);
      } else if (auto* compute = as<Compute>(statement);
                 compute != nullptr && function_.type(compute->result) == Type::boolean) {
        const Value result = compute->result;
        *compute = plainer(*compute).value_or(*compute);
        compute->result = result;
        conditions_[result] = *compute;
      }
    });
  }

private:
  [[nodiscard]] std::optional<Compute> plainer(const Compute& compute) const {
    const auto first = conditions_.find(compute.operands.front());
    const auto last = conditions_.find(compute.operands.back());
    if (first == conditions_.end()) {
      return std::nullopt;
    }
    if (compute.op == Op::not_equal && zeros_.contains(compute.operands[1])) {
      return first->second;
    }
    if (compute.op == Op::bit_and && last != conditions_.end() &&
        first->second.op == Op::not_equal && last->second.op == Op::less &&
        first->second.operands == last->second.operands) {
      return last->second;
    }
    return compute.op == Op::bit_not ? opposite(first->second) : std::nullopt;
  }

  [[nodiscard]] std::optional<Compute> opposite(const Compute& test) const {
    if (test.op == Op::equal || test.op == Op::not_equal) {
      return Compute{{}, test.op == Op::equal ? Op::not_equal : Op::equal, test.operands};
    }
    // With a NaN, neither of two floats is below the other.
    if (!is_comparison(test.op) || is_float(function_.type(test.operands[0]))) {
      return std::nullopt;
    }
    return Compute{
        {}, test.op == Op::less ? Op::less_equal : Op::less, {test.operands[1], test.operands[0]}};
  }

  Function& function_;
  std::set<Value> zeros_;
  std::map<Value, Compute> conditions_;
};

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
      ConditionTidier(subject.function).run();
      passes::remove_dead_stores(subject);
      passes::remove_dead_code(subject);
    } while (std::exchange(weight, weight_of(subject.function.body)) !=
             weight_of(subject.function.body));
    summaries.summarise(program, id);
    total += weight;
  }
  return total;
}

void settle(const law::Law& law, Program& program) {
  for (std::size_t before = 0, weight = tidy(program); weight != before;) {
    const Ranges ranges = find_ranges(law, program);
    for (const FunctionId id : callees_first(program)) {
      fold_decided(program.functions[index_of(id)], ranges.values[index_of(id)]);
    }
    before = std::exchange(weight, tidy(program));
  }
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

  settle(law, program);
  Summaries summaries(program);
  for (const FunctionId id : callees_first(program)) {
    sink_equations(program, summaries, program.functions[index_of(id)]);
    regroup_equations(law, prepared, id);
    summaries.summarise(program, id);
  }
  if (!prepared.origins.empty()) {
    settle(law, program);
  }
  prepared.ranges = find_ranges(law, program);
  return prepared;
}

}  // namespace trimtab::backend::c
