#include "backend/jit/split.hpp"

#include <set>
#include <unordered_map>
#include <unordered_set>
#include <utility>

#include "kernel/effects.hpp"
#include "kernel/passes/rewrite.hpp"
#include "kernel/traverse.hpp"

namespace trimtab::backend::jit {
namespace {

using namespace kernel;

constexpr std::size_t longest_function = 2000;
constexpr std::size_t longest_part = 800;
constexpr std::size_t shortest_part = 50;
/// A loop may be written out several times over, for its vectors.
constexpr std::size_t loop_cost = 100;

std::size_t statement_cost(const Statement& statement) {
  std::size_t cost = is<Loop>(statement) ? loop_cost : 0;
  for_each_block(statement, [&](const Block& inner) { cost += cost_of(inner); });
  return cost + (is<Constant, Note>(statement) ? 0 : 1);
}

class Splitter {
public:
  Splitter(Program& program, Function& function, std::set<BufferId>& shared)
      : program_(&program),
        function_(&function),
        shared_(&shared),
        summaries_(program),
        analysis_(program, summaries_, function),
        uses_(function.values.size()) {
    const auto count = [&](Value value) { ++uses_[index_of(value)]; };
    for_each(function.results, count);
    walk(function.body, [&](const Statement& statement) {
      for_each_use(statement, count);
      for_each_buffer(statement, [&](BufferId id) {
        if (program[id].storage == Storage::local) {
          shared.insert(id);
        }
      });
      if (const auto* constant = as<Constant>(statement)) {
        constants_[constant->result] = constant->bits;
      }
    });
  }

  void run() {
    Block body;
    zero_ = passes::append_constant(*function_, body, Type::i64, 0);
    constants_[zero_] = 0;
    split(function_->body);
    passes::append(body, std::move(function_->body));
    function_->body = std::move(body);
  }

private:
  void split(Block& block) {
    Block run;
    std::size_t run_cost = 0;
    const auto end_run = [&] {
      const bool is_short = std::exchange(run_cost, 0) < shortest_part;
      passes::append(block, is_short ? std::exchange(run, {}) : outline(std::exchange(run, {})));
    };

    for (Statement& statement : std::exchange(block, {})) {
      const std::size_t cost = statement_cost(statement);
      if (is<Constant>(statement)) {
        block.push_back(std::move(statement));
      } else if (cost > longest_part || analysis_.effects_of(statement).leaves) {
        end_run();
        split_inside(statement);
        block.push_back(std::move(statement));
      } else {
        run.push_back(std::move(statement));
        run_cost += cost;
      }
      if (run_cost >= longest_part) {
        end_run();
      }
    }
    end_run();
  }

  /// A loop over an array stays whole, so that it can run in vectors.
  void split_inside(Statement& statement) {
    const auto* loop = as<Loop>(statement);
    if (loop != nullptr && analysis_.offsets().trips(*loop) && !has_break(loop->body) &&
        weight_of(loop->body) <= 4 * longest_function) {
      return;
    }
    for_each_block(statement, [&](Block& inner) {
      if (cost_of(inner) > longest_part) {
        split(inner);
      }
    });
  }

  /// Returns what takes the statements' place: stores of their inputs, a call, loads of their
  /// outputs.
  Block outline(Block run) {
    std::unordered_map<Value, std::size_t> uses_inside;
    std::unordered_set<Value> present;
    walk(run, [&](const Statement& statement) {
      for_each_use(statement, [&](Value used) { ++uses_inside[used]; });
      for_each_definition(statement, [&](Value defined) { present.insert(defined); });
    });

    Block part{{Constant{zero_, 0}}};
    Block before;
    Block after;
    for (Statement& statement : run) {
      const auto fetch_inputs = [&](const Statement& inner) {
        for_each_use(inner, [&](Value used) {
          if (present.insert(used).second) {
            fetch(used, before, part);
          }
        });
      };
      walk_statement(statement, fetch_inputs);

      Block stores;
      for_each_result(statement, [&](Value result) {
        if (uses_inside[result] < uses_[index_of(result)]) {
          outputs_.insert(result);
          stores.push_back({Store{home_of(result), zero_, result}});
          after.push_back({Load{result, home_of(result), zero_}});
        }
      });
      part.push_back(std::move(statement));
      passes::append(part, std::move(stores));
    }

    before.push_back({Call{add_function(part)}});
    passes::append(before, std::move(after));
    return before;
  }

  void fetch(Value input, Block& caller, Block& part) {
    if (const auto constant = constants_.find(input); constant != constants_.end()) {
      part.push_back({Constant{input, constant->second}});
      return;
    }
    if (!outputs_.contains(input)) {
      caller.push_back({Store{home_of(input), zero_, input}});
    }
    part.push_back({Load{input, home_of(input), zero_}});
  }

  BufferId home_of(Value value) {
    const auto [entry, is_new] = homes_.try_emplace(value);
    if (is_new) {
      entry->second = program_->add({"home", function_->type(value), 1, Storage::local});
      shared_->insert(entry->second);
    }
    return entry->second;
  }

  FunctionId add_function(const Block& body) {
    Function part{.name = function_->name, .cold = function_->cold};
    passes::Replacements renamed;
    part.body = passes::copy_block(body, *function_, part, renamed);
    program_->functions.push_back(std::move(part));
    return static_cast<FunctionId>(program_->functions.size() - 1);
  }

  Program* program_;
  Function* function_;
  std::set<BufferId>* shared_;
  /// Left empty: only `Effects::leaves` is asked for, which no call affects.
  Summaries summaries_;
  Analysis analysis_;
  std::vector<std::size_t> uses_;
  std::unordered_map<Value, Bits> constants_;
  std::unordered_map<Value, BufferId> homes_;
  /// The values that a part stores in their homes as it sets them.
  std::unordered_set<Value> outputs_;
  Value zero_{};
};

}  // namespace

std::size_t cost_of(const Block& block) {
  std::size_t cost = 0;
  for (const Statement& statement : block) {
    cost += statement_cost(statement);
  }
  return cost;
}

std::vector<BufferId> split_long_functions(Program& program) {
  std::set<BufferId> shared;
  for (const FunctionId id : callees_first(program)) {
    if (program[id].buffers.empty() && cost_of(program[id].body) > longest_function) {
      // The list of functions grows meanwhile.
      Function function = std::move(program.functions[index_of(id)]);
      Splitter(program, function, shared).run();
      program.functions[index_of(id)] = std::move(function);
    }
  }
  return {shared.begin(), shared.end()};
}

}  // namespace trimtab::backend::jit
