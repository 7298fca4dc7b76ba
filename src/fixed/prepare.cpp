#include "fixed/prepare.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <map>
#include <set>
#include <utility>

#include "kernel/passes/passes.hpp"
#include "kernel/passes/rewrite.hpp"
#include "kernel/scalar.hpp"
#include "kernel/traverse.hpp"

namespace trimtab::fixed {

using namespace kernel;
using passes::Replacements;

namespace {

constexpr std::int64_t longest_unrolled = 16;
constexpr std::size_t heaviest_unrolled = 4000;
constexpr std::size_t heaviest_function = 500'000;
constexpr double highest_power = 64;

/// Gives `change` each statement, after those inside it, and the block that is to take its place.
void rewrite(Block& block, const std::function<void(Statement&, Block&)>& change) {
  for (Statement& statement : std::exchange(block, {})) {
    for_each_block(statement, [&](Block& inner) { rewrite(inner, change); });
    change(statement, block);
  }
}

bool has_own_format(const law::Variable& variable) {
  const dae::Precision& precision = variable.precision;
  return precision.fraction_bits || precision.resolution || precision.wraps ||
         std::ranges::any_of(variable.ranges, [](law::Range range) {
           return std::isfinite(range.low) || std::isfinite(range.high);
         });
}

using Stored = std::map<std::pair<BufferId, std::int64_t>, Value>;

class Preparer {
public:
  Preparer(law::Law& law, FunctionId id, const Summaries& summaries)
      : law_(law),
        program_(law.program),
        function_(law.program.functions[index_of(id)]),
        calls_(passes::count_calls(program_)),
        subject_{program_, function_, summaries, calls_} {}

  void run() {
    inline_calls();
    find_mods();
    do {
      passes::simplify(subject_);
    } while (unroll_loops());
    passes::promote_locals(subject_);
    passes::simplify(subject_);
    avoid_dear_operations();
    Stored stored;
    let_clamps_read_ahead(function_.body, stored, Offsets(function_));
    passes::remove_dead_code(subject_);
  }

  /// Its callees have none left.
  void inline_calls() {
    Replacements results;
    rewrite(function_.body, [&](Statement& statement, Block& out) {
      const auto* call = as<Call>(statement);
      if (call == nullptr || program_[call->function].entry ||
          law_.elementary.contains(call->function)) {
        out.push_back(std::move(statement));
        return;
      }
      passes::append(out, copy_callee(*call, results));
      if (function_.values.size() > heaviest_function) {
        base::fail("limit",
                   "with its functions written out, the controller is too large for fixed point",
                   law_.span);
      }
    });
    results.apply(function_);
  }

private:
  Block copy_callee(Call call, Replacements& results) {
    const Function& callee = program_[call.function];
    Replacements renamed;
    results.apply(call.arguments);
    renamed.set(callee.parameters, call.arguments);
    Block body = passes::copy_block(callee.body, callee, function_, renamed);
    std::vector<Value> given = callee.results;
    renamed.apply(given);
    results.set(call.results, given);

    std::map<BufferId, BufferId> buffers;
    for (std::size_t position = 0; position < call.buffers.size(); ++position) {
      buffers[callee.buffers[position]] = call.buffers[position];
    }
    walk(body, [&](Statement& statement) {
      for_each_buffer(statement, [&](BufferId& id) {
        if (program_[id].storage == Storage::local && !buffers.contains(id)) {
          buffers[id] = program_.add(program_[id]);
        }
        id = buffers.contains(id) ? buffers[id] : id;
      });
    });
    return body;
  }

  /// Returns whether it wrote any out. Outer loops wait until their inner ones are.
  bool unroll_loops() {
    const Offsets offsets(function_);
    Replacements results;
    bool any = false;
    rewrite(function_.body, [&](Statement& statement, Block& out) {
      const auto* loop = as<Loop>(statement);
      const auto first = loop != nullptr ? offsets.constant(loop->begin) : std::nullopt;
      const std::int64_t trips =
          first && !has_break(loop->body) ? offsets.trips(*loop).value_or(-1) : -1;
      if (trips < 0 || trips > longest_unrolled ||
          trips * weight_of(loop->body) > heaviest_unrolled) {
        out.push_back(std::move(statement));
        return;
      }
      results.apply(statement);
      for_each_block(statement, [&](Block& body) { results.apply(body); });
      unroll(*loop, *first, trips, out, results);
      any = true;
    });
    results.apply(function_);
    return any;
  }

  void unroll(const Loop& loop, std::int64_t first, std::int64_t trips, Block& out,
              Replacements& results) {
    std::vector<Value> held;
    std::ranges::transform(loop.carried, std::back_inserter(held), &Loop::Carried::initial);
    for (std::int64_t index = first; index < first + trips; ++index) {
      Replacements renamed;
      renamed.set(loop.index,
                  passes::append_constant(function_, out, Type::i64, static_cast<Bits>(index)));
      for (std::size_t at = 0; at < held.size(); ++at) {
        renamed.set(loop.carried[at].current, held[at]);
      }
      passes::append(out, passes::copy_block(loop.body, function_, function_, renamed));
      for (std::size_t at = 0; at < held.size(); ++at) {
        held[at] = renamed[loop.carried[at].next];
      }
    }
    for (std::size_t at = 0; at < held.size(); ++at) {
      results.set(loop.carried[at].result, held[at]);
    }
  }

  /// Intervals would not see that x - floor(x / y) * y stays below y.
  void find_mods() {
    std::map<Value, Compute> definitions;
    const auto defined_as = [&](Value value, Op op) {
      const auto found = definitions.find(value);
      return found != definitions.end() && found->second.op == op ? found->second.operands
                                                                  : std::vector<Value>{};
    };
    rewrite(function_.body, [&](Statement& statement, Block& out) {
      auto* compute = as<Compute>(statement);
      if (compute != nullptr && compute->op == Op::subtract &&
          is_float(function_.type(compute->result))) {
        const Value x = compute->operands[0];
        const auto product = defined_as(compute->operands[1], Op::multiply);
        const auto floored =
            defined_as(product.empty() ? compute->operands[1] : product[0], Op::floor);
        if (!floored.empty() && product.empty() && floored[0] == x) {
          *compute = {compute->result, Op::remainder, {x, real(1, out)}};
        } else if (!floored.empty() && !product.empty() &&
                   defined_as(floored[0], Op::divide) == std::vector{x, product[1]}) {
          *compute = {compute->result, Op::remainder, {x, product[1]}};
        }
      }
      if (compute != nullptr) {
        definitions[compute->result] = *compute;
      }
      out.push_back(std::move(statement));
    });
  }

  Value real(double value, Block& out) {
    return passes::append_constant(function_, out, Type::f64, float_bits(Type::f64, value));
  }

  Value apply(Op op, Value left, Value right, Block& out) {
    const Value result = function_.add(Type::f64);
    out.push_back({Compute{result, op, {left, right}}});
    return result;
  }

  Value power(Value base, int exponent, Block& out) {
    if (exponent <= 0) {
      return exponent == 0 ? real(1, out)
                           : apply(Op::divide, real(1, out), power(base, -exponent, out), out);
    }
    if (exponent % 2 == 1) {
      return exponent == 1 ? base : apply(Op::multiply, power(base, exponent - 1, out), base, out);
    }
    const Value half = power(base, exponent / 2, out);
    return apply(Op::multiply, half, half, out);
  }

  /// A constant divisor becomes a factor, and a whole power a few products.
  void avoid_dear_operations() {
    std::map<Value, double> constants;
    Replacements results;
    rewrite(function_.body, [&](Statement& statement, Block& out) {
      results.apply(statement);
      const auto* constant = as<Constant>(statement);
      auto* compute = as<Compute>(statement);
      const auto* call = as<Call>(statement);
      if (constant != nullptr && is_float(function_.type(constant->result))) {
        constants[constant->result] = float_value(Type::f64, constant->bits);
      } else if (compute != nullptr && compute->op == Op::divide &&
                 constants.contains(compute->operands[1])) {
        *compute = {compute->result,
                    Op::multiply,
                    {compute->operands[0], real(1 / constants[compute->operands[1]], out)}};
      } else if (call != nullptr && call->arguments.size() == 2 &&
                 law_.elementary.at(call->function) == math::Function::pow &&
                 constants.contains(call->arguments[1])) {
        if (const double exponent = constants[call->arguments[1]];
            exponent == std::round(exponent) && std::abs(exponent) <= highest_power) {
          results.set(call->results[0], power(call->arguments[0], static_cast<int>(exponent), out));
          return;
        }
      }
      out.push_back(std::move(statement));
    });
    results.apply(function_);
  }

  /// A clamp takes its operand as it was before it was rounded to a variable's word. The demand of
  /// a controller has a far wider range than its limited output, and so a far coarser format.
  void let_clamps_read_ahead(Block& block, Stored& stored, const Offsets& offsets) {
    for (Statement& statement : block) {
      const auto forget = [&](const Statement& inner) {
        if (const auto* store = as<Store>(inner)) {
          const auto offset = offsets.constant(store->offset);
          std::erase_if(stored, [&](const auto& entry) {
            return entry.first.first == store->buffer &&
                   offset.value_or(entry.first.second) == entry.first.second;
          });
        }
      };
      walk_statement(statement, forget);
      for_each_block(statement, [&](Block& inner) {
        Stored own = stored;
        let_clamps_read_ahead(inner, own, offsets);
      });

      if (const auto* store = as<Store>(statement);
          store != nullptr && offsets.constant(store->offset) && is_plain_real(store->buffer)) {
        stored[{store->buffer, *offsets.constant(store->offset)}] = unrounded(store->value);
      } else if (const auto* load = as<Load>(statement)) {
        const auto found = stored.find({load->buffer, offsets.constant(load->offset).value_or(-1)});
        if (found != stored.end()) {
          unrounded_[load->result] = found->second;
        }
      } else if (auto* clamp = as<Compute>(statement);
                 clamp != nullptr && (clamp->op == Op::min || clamp->op == Op::max)) {
        std::ranges::for_each(clamp->operands,
                              [&](Value& operand) { operand = unrounded(operand); });
      }
    }
  }

  [[nodiscard]] Value unrounded(Value value) const {
    return unrounded_.contains(value) ? unrounded_.at(value) : value;
  }

  [[nodiscard]] bool is_plain_real(BufferId buffer) const {
    const auto variable = std::ranges::find(law_.variables, buffer, &law::Variable::buffer);
    return is_float(program_[buffer].type) &&
           (variable == law_.variables.end() || !has_own_format(*variable));
  }

  law::Law& law_;
  Program& program_;
  Function& function_;
  std::vector<std::size_t> calls_;
  passes::Subject subject_;
  std::map<Value, Value> unrounded_;
};

void refuse_real_hosts(const law::Law& law) {
  for (const law::HostFunction& host : law.hosts) {
    const auto is_real = [](const law::HostFunction::Slot& slot) {
      return slot.type == dae::Type::real;
    };
    if (std::ranges::any_of(host.inputs, is_real) || std::ranges::any_of(host.outputs, is_real)) {
      base::fail("unsupported",
                 fmt::format("{} has no form in fixed point, since it {}", host.function.name,
                             host.function.external
                                 ? "is external and passes Reals"
                                 : "is recursive, or works on strings or on sizes that vary"),
                 host.span);
    }
  }
}

/// The functions that entry points reach, callees first, without going into elementary ones.
void list_functions(const law::Law& law, FunctionId id, std::vector<FunctionId>& listed) {
  if (law.elementary.contains(id) || std::ranges::count(listed, id) > 0) {
    return;
  }
  walk(law.program[id].body, [&](const Statement& statement) {
    if (const auto* call = as<Call>(statement)) {
      list_functions(law, call->function, listed);
    }
  });
  listed.push_back(id);
}

}  // namespace

law::Law prepare(law::Law law) {
  refuse_real_hosts(law);
  // A variable of the model keeps its buffer, and so its name and its word. Helpers become values.
  std::vector<BufferId> pinned;
  for (const law::Variable& variable : law.variables) {
    Buffer& buffer = law.program.buffers[index_of(variable.buffer)];
    if (buffer.storage == Storage::local && (!variable.auxiliary || has_own_format(variable))) {
      buffer.storage = Storage::instance;
      pinned.push_back(variable.buffer);
    }
  }

  std::vector<FunctionId> functions;
  list_functions(law, law.step, functions);
  Summaries summaries(law.program);
  for (const FunctionId id : callees_first(law.program)) {
    if (std::ranges::count(functions, id) > 0) {
      Preparer preparer(law, id, summaries);
      law.program[id].entry ? preparer.run() : preparer.inline_calls();
    }
    summaries.summarise(law.program, id);
  }

  std::ranges::for_each(
      pinned, [&](BufferId id) { law.program.buffers[index_of(id)].storage = Storage::local; });
  std::set<BufferId> used;
  for (const FunctionId id : functions) {
    walk(law.program[id].body, [&](const Statement& statement) {
      for_each_buffer(statement, [&](BufferId buffer) { used.insert(buffer); });
    });
  }
  std::erase_if(law.variables, [&](const law::Variable& variable) {
    return variable.auxiliary && !used.contains(variable.buffer);
  });
  return law;
}

}  // namespace trimtab::fixed
