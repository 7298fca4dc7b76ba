#include "backend/c/plan.hpp"

#include <algorithm>

#include "kernel/traverse.hpp"

namespace trimtab::backend::c {

using namespace kernel;

namespace {

/// In operations. C89 promises only 32 levels of brackets, and readers want fewer.
constexpr std::size_t largest_expression = 20;

/// Statements, and the ends of blocks, are numbered in the order of the text.
class Planner {
public:
  explicit Planner(const Analysis& analysis)
      : analysis_(analysis), function_(analysis.function()), facts_(function_.values.size()) {
    plan_.values.resize(facts_.size());
  }

  Plan make() && {
    survey(function_.body);
    std::ranges::for_each(function_.results, [&](Value result) { use(result, nullptr); });
    std::ranges::for_each(order_, [&](const Place& place) { propose(place); });
    std::for_each(order_.rbegin(), order_.rend(), [&](const Place& place) { confirm(place); });
    return std::move(plan_);
  }

private:
  struct Use {
    const Statement* user = nullptr;
    /// If that is in a loop that the definition is outside, the end of the loop.
    std::size_t position = 0;
  };

  struct Fact {
    std::vector<Use> uses;
    std::size_t loop_depth = 0;
    bool enters_loop = false;
    /// The operations in its expression. None are in a name, an element, or a mere conversion.
    std::size_t size = 0;
    /// Where it is last evaluated, once those that use it are inlined.
    std::size_t last = 0;
  };

  struct Place {
    const Statement* statement = nullptr;
    const Statement* next = nullptr;
    std::size_t end = 0;
  };

  struct Write {
    BufferId buffer{};
    Range range;
  };

  Fact& fact(Value value) { return facts_[index_of(value)]; }
  Plan::Entry& entry(Value value) { return plan_.values[index_of(value)]; }

  // ---- Uses and writes

  void use(Value value, const Statement* user) {
    Fact& own = fact(value);
    ++entry(value).uses;
    own.uses.push_back({user, now_});
    if (own.loop_depth < loops_.size()) {
      own.enters_loop = true;
      loops_[own.loop_depth].push_back(value);
    }
  }

  void define(Value value, const Statement& statement) {
    entry(value).definition = &statement;
    fact(value).loop_depth = loops_.size();
  }

  void survey(const Block& block) {
    for (const Statement& statement : block) {
      ++now_;
      for_each_operand(statement, [&](Value operand) { use(operand, &statement); });
      if (const auto* branch = as<If>(statement)) {
        survey_side(branch->then, branch->then_yields, statement);
        survey_side(branch->otherwise, branch->otherwise_yields, statement);
      } else if (const auto* loop = as<Loop>(statement)) {
        survey_loop(*loop, statement);
      } else if (is<Store, Call, HostCall>(statement)) {
        note_writes(statement);
      }
      for_each_result(statement, [&](Value result) { define(result, statement); });
      order_.push_back({&statement, &statement == &block.back() ? nullptr : &statement + 1, now_});
    }
    ++now_;
  }

  void survey_side(const Block& block, const std::vector<Value>& yields, const Statement& owner) {
    survey(block);
    std::ranges::for_each(yields, [&](Value yield) { use(yield, &owner); });
  }

  void survey_loop(const Loop& loop, const Statement& statement) {
    loops_.emplace_back();
    // C tests the end in each iteration.
    use(loop.end, nullptr);
    for_each_definition(statement, [&](Value value) { define(value, statement); });
    survey(loop.body);
    for (const Loop::Carried& carried : loop.carried) {
      use(carried.next, nullptr);
    }
    for (const Value entered : loops_.back()) {
      fact(entered).uses.push_back({nullptr, now_});
    }
    loops_.pop_back();
  }

  void note_writes(const Statement& statement) {
    for (const Access& access : analysis_.effects_of(statement).accesses) {
      if (access.writes) {
        writes_.emplace(now_, Write{access.buffer, access.range});
      }
    }
  }

  /// Between two positions, and without either.
  template <class Matters>
  [[nodiscard]] bool is_written(std::size_t from, std::size_t to, Matters matters) const {
    return from < to && std::any_of(
                            writes_.upper_bound(from), writes_.lower_bound(to),
                            [&](const auto& write) { return matters(write.second); });
  }

  [[nodiscard]] bool is_written(std::size_t from, std::size_t to, BufferId buffer,
                                Value offset) const {
    return is_written(from, to, [&](const Write& write) {
      return write.buffer == buffer && write.range.overlaps(analysis_.reach(buffer, offset));
    });
  }

  // ---- Inlining

  /// Of a statement that C can write as an expression.
  [[nodiscard]] std::optional<Value> sole_result(const Statement& statement) const {
    std::vector<Value> results;
    for_each_result(statement, [&](Value result) { results.push_back(result); });
    const auto* branch = as<If>(statement);
    const bool is_expression = is<Constant, Compute, Load>(statement) ||
                               plan_.choices.contains(branch) ||
                               (is<Call>(statement) && analysis_.effects_of(statement).is_pure());
    return is_expression && results.size() == 1 ? std::optional(results[0]) : std::nullopt;
  }

  [[nodiscard]] bool is_inlined(const Statement& statement) const {
    const std::optional<Value> result = sole_result(statement);
    return result && plan_[*result].inlined;
  }

  [[nodiscard]] bool is_free(const Statement& statement) const {
    const auto* compute = as<Compute>(statement);
    if (compute == nullptr || compute->op != Op::convert) {
      return is<Constant, Load>(statement);
    }
    const Type from = function_.type(compute->operands[0]);
    const Type to = function_.type(compute->result);
    return is_integer(from) && is_integer(to) && from <= to;
  }

  /// A reader is helped by a name for a long limited value, or for a long factor in fixed point.
  [[nodiscard]] bool deserves_name(const Statement& statement, const Fact& own) const {
    const auto* compute = as<Compute>(statement);
    const auto* user = own.uses[0].user != nullptr ? as<Compute>(*own.uses[0].user) : nullptr;
    if (compute == nullptr || user == nullptr || own.size < 4) {
      return false;
    }
    const auto limits = [](Op op) { return op == Op::min || op == Op::max; };
    return (limits(compute->op) && !limits(user->op) && user->op != Op::convert) ||
           (user->op == Op::multiply && is_integer(function_.type(user->result)));
  }

  void propose(const Place& place) {
    const Statement& statement = *place.statement;
    std::size_t size = is_free(statement) ? 0 : 1;
    for_each_use(statement, [&](Value used) { size += entry(used).inlined ? fact(used).size : 0; });

    const auto all_inlined = [&](const Block& block) {
      return std::ranges::all_of(block, [&](const Statement& inner) { return is_inlined(inner); });
    };
    if (const auto* branch = as<If>(statement);
        branch != nullptr && branch->results.size() == 1 && size <= largest_expression / 2 &&
        all_inlined(branch->then) && all_inlined(branch->otherwise)) {
      plan_.choices.insert(branch);
    }

    if (const std::optional<Value> result = sole_result(statement)) {
      Fact& own = fact(*result);
      own.size = size;
      entry(*result).inlined =
          size == 0 || (own.uses.size() == 1 && !own.enters_loop && size <= largest_expression &&
                        !deserves_name(statement, own));
    }
  }

  /// Takes back the inlining of what would then read memory too late.
  void confirm(const Place& place) {
    std::vector<Value> results;
    for_each_result(*place.statement, [&](Value result) { results.push_back(result); });
    if (results.size() != 1 || is<Loop, Constant>(*place.statement)) {
      return;
    }

    Fact& own = fact(results[0]);
    for (const Use& use : own.uses) {
      const bool moves = use.user != nullptr && is_inlined(*use.user);
      own.last = std::max({own.last, use.position, moves ? fact(*sole_result(*use.user)).last : 0});
    }

    Plan::Entry& planned = entry(results[0]);
    if (const auto* load = as<Load>(*place.statement)) {
      planned.inlined =
          planned.inlined && !is_written(place.end, own.last, load->buffer, load->offset);
    } else if (planned.inlined && !analysis_.effects_of(*place.statement).accesses.empty()) {
      planned.inlined = !is_written(place.end, own.last, [](const Write&) { return true; });
    }

    const auto* store = place.next != nullptr ? as<Store>(*place.next) : nullptr;
    if (!planned.inlined && store != nullptr && store->value == results[0] &&
        plan_[store->offset].definition != nullptr &&
        is<Constant>(*plan_[store->offset].definition) &&
        !is_written(place.end + 1, own.last, store->buffer, store->offset)) {
      planned.home = store;
    }
  }

  const Analysis& analysis_;
  const Function& function_;
  Plan plan_;
  std::vector<Fact> facts_;
  /// Each statement comes after those inside it.
  std::vector<Place> order_;
  std::multimap<std::size_t, Write> writes_;
  /// For each open loop, the values from just outside it that it uses.
  std::vector<std::vector<Value>> loops_;
  std::size_t now_ = 0;
};

// ---- Local variables

bool names(const Statement& statement, BufferId buffer) {
  bool found = false;
  const auto look = [&](const Statement& inner) {
    for_each_buffer(inner, [&](BufferId named) { found = found || named == buffer; });
  };
  walk_statement(statement, look);
  return found;
}

/// Whether the first statement that names it writes it on each path that goes on.
bool is_plainly_written(const Block& block, BufferId buffer, bool is_array) {
  const auto first =
      std::ranges::find_if(block, [&](const Statement& inner) { return names(inner, buffer); });
  if (first == block.end()) {
    return never_ends(block);
  }
  if (const auto* branch = as<If>(*first)) {
    return is_plainly_written(branch->then, buffer, is_array) &&
           is_plainly_written(branch->otherwise, buffer, is_array);
  }
  const auto* loop = as<Loop>(*first);
  return loop != nullptr ? is_array && is_plainly_written(loop->body, buffer, true)
                         : is<Store, HostCall>(*first);
}

/// The blocks round a statement, from the outermost. A null stands before the body of a loop.
using Path = std::vector<const Block*>;

void find_common_paths(const Block& block, Path& path, std::map<BufferId, Path>& paths) {
  path.push_back(&block);
  for (const Statement& statement : block) {
    for_each_buffer(statement, [&](BufferId buffer) {
      Path& common = paths.try_emplace(buffer, path).first->second;
      common.erase(std::ranges::mismatch(common, path).in1, common.end());
    });
    for_each_block(statement, [&](const Block& inner) {
      const std::size_t depth = path.size();
      path.resize(depth + (is<Loop>(statement) ? 1 : 0));
      find_common_paths(inner, path, paths);
      path.resize(depth);
    });
  }
}

void place_locals(const Analysis& analysis, Plan& plan) {
  Path path;
  std::map<BufferId, Path> paths;
  find_common_paths(analysis.function().body, path, paths);
  for (auto& [id, common] : paths) {
    const Buffer& buffer = analysis.program()[id];
    if (buffer.storage != Storage::local) {
      continue;
    }
    const bool is_array = buffer.size > 1;
    // An iteration may read what an earlier one wrote.
    if (is_array || common.back() == nullptr || !is_plainly_written(*common.back(), id, false)) {
      common.erase(std::ranges::find(common, nullptr), common.end());
    }
    plan.locals[common.back()].push_back({id, !is_plainly_written(*common.back(), id, is_array)});
  }
}

}  // namespace

Plan make_plan(const Analysis& analysis) {
  Plan plan = Planner(analysis).make();
  place_locals(analysis, plan);
  return plan;
}

}  // namespace trimtab::backend::c
