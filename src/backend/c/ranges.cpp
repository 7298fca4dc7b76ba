// Abstract interpretation over intervals, with widening to thresholds (Cousot and Cousot, 1977).
#include "backend/c/ranges.hpp"

#include <cmath>
#include <numeric>
#include <set>
#include <utility>

#include "backend/c/c.hpp"
#include "kernel/passes/passes.hpp"
#include "kernel/scalar.hpp"
#include "kernel/traverse.hpp"

namespace trimtab::backend::c {

using namespace kernel;

namespace {

/// What the caller may write.
Interval given_range(const law::Variable& variable) {
  const Interval whole = interval_of(given_type(variable, Type::i64));
  if (variable.role == law::Role::input || variable.ranges.empty()) {
    return whole;
  }
  const auto end = [&](double value) {
    return static_cast<Wide>(std::clamp(value, -0x1p64, 0x1p64));
  };
  Interval declared;
  for (const law::Range& range : variable.ranges) {
    declared = hull(declared, {end(range.low), end(range.high)});
  }
  return meet(whole, declared);
}

bool is_given(const law::Variable& variable) {
  return variable.role == law::Role::input || variable.role == law::Role::parameter;
}

/// Only an i64 is followed through buffers, loops and calls. Each such place has a cell, which
/// grows from zero until it holds all that flows into it.
class Finder {
public:
  Finder(const law::Law& law, const Program& program)
      : law_(law), program_(program), groups_(program.buffers.size()), cells_(groups_.size()) {
    std::iota(groups_.begin(), groups_.end(), 0);
    for (const Function& function : program.functions) {
      facts_.emplace_back(function.values.size());
      definitions_.emplace_back(function.values.size());
      walk(function.body, [&](const Statement& statement) { survey(statement); });
    }
    for (const law::Variable& variable : law.variables) {
      if (is_given(variable)) {
        cell(variable.buffer) = hull(cell(variable.buffer), given_range(variable));
      }
    }
    for (std::size_t at = 0; at < groups_.size(); ++at) {
      for (const Bits bits : program.buffers[at].data) {
        grow(cell(static_cast<BufferId>(at)), {integer_value(bits), integer_value(bits)});
      }
    }
  }

  Ranges find(const Program& original) && {
    const std::vector<FunctionId> order = callees_first(program_);
    for (changed_ = true; std::exchange(changed_, false); ++round_) {
      std::ranges::for_each(order, [&](FunctionId id) { visit(id); });
    }

    for (const FunctionId id : order) {
      id_ = id;
      walk(original[id].body, [&](const Statement& statement) {
        if (const auto* load = as<Load>(statement)) {
          visit(*load);
        }
      });
    }
    return {std::move(facts_), types()};
  }

private:
  using Fact = Ranges::Fact;
  /// What the branches taken so far show.
  using Known = std::map<Value, Interval>;

  void survey(const Statement& statement) {
    if (const auto* constant = as<Constant>(statement)) {
      if (program_.functions[facts_.size() - 1].type(constant->result) == Type::i64) {
        const Wide value = integer_value(constant->bits);
        thresholds_.insert({value - 1, value});
      }
    } else if (const auto* compute = as<Compute>(statement)) {
      definitions_.back()[index_of(compute->result)] = compute;
    } else if (const auto* call = as<Call>(statement)) {
      share(call->buffers, program_[call->function].buffers);
    } else if (const auto* host_call = as<HostCall>(statement)) {
      share(host_call->buffers,
            host_buffers_.try_emplace(host_call->host, host_call->buffers).first->second);
    }
  }

  void share(const std::vector<BufferId>& passed, const std::vector<BufferId>& arguments) {
    for (std::size_t at = 0; at < passed.size(); ++at) {
      groups_[group(passed[at])] = group(arguments[at]);
    }
  }

  [[nodiscard]] std::size_t group(BufferId buffer) const {
    std::size_t at = index_of(buffer);
    while (groups_[at] != at) {
      at = groups_[at];
    }
    return at;
  }

  Interval& cell(BufferId buffer) { return cells_[group(buffer)]; }
  Interval& cell(FunctionId function, Value value) { return value_cells_[{function, value}]; }

  std::vector<Type> types() {
    for (const law::Variable& variable : law_.variables) {
      if (is_given(variable)) {
        grow(cell(variable.buffer), interval_of(given_type(variable, Type::i64)), false);
      }
    }
    std::vector<Type> types;
    for (const Buffer& buffer : program_.buffers) {
      const Interval range = cell(static_cast<BufferId>(types.size()));
      types.push_back(buffer.type == Type::i64 ? type_for(range) : buffer.type);
    }
    return types;
  }

  /// The nearest threshold at or beyond `end`. In time only the ends of the types are left.
  [[nodiscard]] Wide widened(Wide end, bool upwards) const {
    constexpr int patient_rounds = 40;
    const Interval type = interval_of(type_for({end, end}));
    const auto next = upwards ? thresholds_.lower_bound(end) : thresholds_.upper_bound(end);
    if (round_ > patient_rounds || next == (upwards ? thresholds_.end() : thresholds_.begin())) {
      return upwards ? type.high : type.low;
    }
    return upwards ? std::min(*next, type.high) : std::max(*std::prev(next), type.low);
  }

  void grow(Interval& cell, Interval range, bool may_widen = true) {
    constexpr int exact_rounds = 4;
    if (cell.holds(range)) {
      return;
    }
    const bool widens = may_widen && round_ > exact_rounds;
    cell = hull(cell, {widens && range.low < cell.low ? widened(range.low, false) : range.low,
                       widens && range.high > cell.high ? widened(range.high, true) : range.high});
    changed_ = true;
  }

  [[nodiscard]] Type type(Value value) const { return program_[id_].type(value); }
  [[nodiscard]] const Compute* definition(Value value) const {
    return definitions_[index_of(id_)][index_of(value)];
  }

  [[nodiscard]] Interval range(Value value) const {
    const auto known = known_.find(value);
    return known != known_.end() ? known->second : facts_[index_of(id_)][index_of(value)].range;
  }

  /// All that its type holds, or the fewer bits that fixed point has found.
  [[nodiscard]] Interval bound(Value value) const {
    const auto& formats = law_.value_formats;
    const bool has_format = index_of(id_) < formats.size() &&
                            index_of(value) < formats[index_of(id_)].size() &&
                            is_integer(type(value));
    const int word = has_format ? formats[index_of(id_)][index_of(value)].word : 0;
    return word > 0 && word < bits_of(type(value)) ? signed_interval(word)
                                                   : interval_of(type(value));
  }

  [[nodiscard]] Fact fitted(Value value, Interval exact) const {
    if (law::is_fixed(law_.numeric) || interval_of(type(value)).holds(exact)) {
      return {meet(bound(value), exact)};
    }
    return {bound(value), true};
  }

  void set(Value value, Interval range) {
    facts_[index_of(id_)][index_of(value)] = {meet(bound(value), range)};
  }

  void set_from_cell(Value value, Interval cell) {
    set(value, type(value) == Type::i64 ? cell : bound(value));
  }

  void assume(Value condition, bool holds, int depth = 0) {
    const Compute* test = definition(condition);
    if (test == nullptr || is_float(type(test->operands[0])) || depth > 4) {
      return;
    }
    if (test->op == Op::bit_not) {
      assume(test->operands[0], !holds, depth + 1);
    } else if (test->op == (holds ? Op::bit_and : Op::bit_or)) {
      assume(test->operands[0], holds, depth + 1);
      assume(test->operands[1], holds, depth + 1);
    } else if (test->op == Op::less || test->op == Op::less_equal) {
      assume_below(test->operands[holds ? 0 : 1], test->operands[holds ? 1 : 0],
                   (test->op == Op::less) == holds ? 1 : 0);
    } else if (test->op == (holds ? Op::equal : Op::not_equal)) {
      assume_below(test->operands[0], test->operands[1], 0);
      assume_below(test->operands[1], test->operands[0], 0);
    } else if (is_comparison(test->op)) {
      assume_different(test->operands[0], range(test->operands[1]));
      assume_different(test->operands[1], range(test->operands[0]));
    }
  }

  void assume_below(Value lower, Value higher, int gap) {
    const Interval low = range(lower);
    const Interval high = range(higher);
    known_[lower] = meet(low, {low.low, high.high - gap});
    known_[higher] = meet(high, {low.low + gap, high.high});
  }

  void assume_different(Value value, Interval other) {
    const Interval own = range(value);
    if (other.is_point()) {
      known_[value] = meet(own, {own.low + (own.low == other.low ? 1 : 0),
                                 own.high - (own.high == other.low ? 1 : 0)});
    }
  }

  /// What a select's operand is when it is chosen, though it was computed before the choice.
  Interval range_if(Value condition, bool holds, Value value, int depth) {
    const Known before = known_;
    assume(condition, holds);
    const Interval result = recomputed(value, depth);
    known_ = before;
    return result;
  }

  Interval recomputed(Value value, int depth) {
    const Compute* compute = depth > 0 ? definition(value) : nullptr;
    return compute != nullptr ? meet(range(value), evaluate(*compute, depth - 1).range)
                              : range(value);
  }

  [[nodiscard]] std::optional<double> float_constant(Value value) const {
    const auto found = float_constants_.find({id_, value});
    return found == float_constants_.end() ? std::nullopt : std::optional(found->second);
  }

  /// Above that of a float that is made of integers, as in a test for overflow. Else infinite.
  [[nodiscard]] double magnitude(Value value, int depth = 3) const {
    const Compute* compute = depth > 0 ? definition(value) : nullptr;
    if (compute == nullptr) {
      return std::abs(float_constant(value).value_or(HUGE_VAL));
    }
    const Value first = compute->operands.front();
    if (compute->op == Op::convert && is_integer(type(first))) {
      return 2 * static_cast<double>(std::max(-range(first).low, range(first).high));
    }
    if (compute->op > Op::multiply) {
      return HUGE_VAL;
    }
    const double left = magnitude(first, depth - 1);
    const double right = magnitude(compute->operands.back(), depth - 1);
    const double size = 2 * (compute->op == Op::multiply ? left * right : left + right);
    return std::max({size, left, right}) < 1e30 ? size : HUGE_VAL;
  }

  Fact evaluate(const Compute& compute, int depth) {
    const std::vector<Value>& operands = compute.operands;
    const Value result = compute.result;
    if (compute.op == Op::less && is_float(type(operands[0])) &&
        magnitude(operands[0]) < float_constant(operands[1]).value_or(0)) {
      return {{1, 1}};
    }
    if (is_float(type(result)) || is_float(type(operands[0]))) {
      return {bound(result)};
    }
    if (compute.op == Op::select) {
      return fitted(result, hull(range_if(operands[0], true, operands[1], depth),
                                 range_if(operands[0], false, operands[2], depth)));
    }

    std::vector<Interval> ranges;
    for (const Value operand : operands) {
      ranges.push_back(recomputed(operand, depth));
    }
    if (compute.op == Op::convert && type(result) == Type::boolean) {
      ranges.emplace_back();
      return {exact_result(Op::not_equal, type(operands[0]), ranges)};
    }
    return fitted(result, exact_result(compute.op, type(operands[0]), ranges));
  }

  void visit(FunctionId id) {
    id_ = id;
    known_.clear();
    for (const Value parameter : program_[id].parameters) {
      set_from_cell(parameter, cell(id, parameter));
    }
    visit(program_[id].body);
  }

  void visit(const Block& block) {
    for (const Statement& statement : block) {
      std::visit([&](const auto& kind) { visit(kind); }, statement.kind);
    }
  }

  template <class Kind>
  void visit(const Kind& /*unused*/) {}

  void visit(const Constant& constant) {
    if (is_float(type(constant.result))) {
      float_constants_[{id_, constant.result}] = float_value(type(constant.result), constant.bits);
    }
    const Wide value = integer_value(constant.bits);
    facts_[index_of(id_)][index_of(constant.result)] = {{value, value}};
  }

  void visit(const Compute& compute) {
    facts_[index_of(id_)][index_of(compute.result)] =
        evaluate(compute, compute.op == Op::select ? 2 : 0);
  }

  void visit(const Load& load) { set_from_cell(load.result, cell(load.buffer)); }

  void visit(const Store& store) { flow(store.value, cell(store.buffer)); }

  void flow(Value value, Interval& cell) {
    if (type(value) == Type::i64) {
      grow(cell, range(value));
    }
  }

  std::vector<Interval> visit_side(const If& branch, bool holds) {
    const Known before = known_;
    assume(branch.condition, holds);
    visit(holds ? branch.then : branch.otherwise);
    std::vector<Interval> yields;
    for (const Value yield : holds ? branch.then_yields : branch.otherwise_yields) {
      yields.push_back(recomputed(yield, 1));
    }
    known_ = before;
    return yields;
  }

  void visit(const If& branch) {
    const std::vector<Interval> then = visit_side(branch, true);
    const std::vector<Interval> otherwise = visit_side(branch, false);
    for (std::size_t at = 0; at < branch.results.size(); ++at) {
      set(branch.results[at], hull(then[at], otherwise[at]));
    }
    if (never_ends(branch.then) || never_ends(branch.otherwise)) {
      assume(branch.condition, !never_ends(branch.then));
    }
  }

  void visit(const Loop& loop) {
    const Interval begin = range(loop.begin);
    set(loop.index, {begin.low, std::max(begin.high, range(loop.end).high - 1)});
    for (const Loop::Carried& carried : loop.carried) {
      flow(carried.initial, cell(id_, carried.current));
      set_from_cell(carried.current, cell(id_, carried.current));
      set_from_cell(carried.result, cell(id_, carried.current));
    }

    const Known before = known_;
    visit(loop.body);
    for (const Loop::Carried& carried : loop.carried) {
      flow(carried.next, cell(id_, carried.current));
    }
    known_ = before;
  }

  void visit(const Call& call) {
    const Function& callee = program_[call.function];
    for (std::size_t at = 0; at < call.arguments.size(); ++at) {
      flow(call.arguments[at], cell(call.function, callee.parameters[at]));
    }
    for (std::size_t at = 0; at < call.results.size(); ++at) {
      set(call.results[at], facts_[index_of(call.function)][index_of(callee.results[at])].range);
    }
  }

  /// To a user's function, an Integer is an int.
  void visit(const HostCall& call) {
    for (const BufferId buffer : call.buffers) {
      grow(cell(buffer), interval_of(Type::i32), false);
    }
  }

  const law::Law& law_;
  const Program& program_;
  std::vector<std::vector<Fact>> facts_;
  std::vector<std::vector<const Compute*>> definitions_;
  /// Buffers that are passed to one argument share a cell, since they have to share a type.
  std::vector<std::size_t> groups_;
  std::map<HostId, std::vector<BufferId>> host_buffers_;
  std::vector<Interval> cells_;
  std::map<std::pair<FunctionId, Value>, Interval> value_cells_;
  std::map<std::pair<FunctionId, Value>, double> float_constants_;
  std::set<Wide> thresholds_;

  FunctionId id_{};
  Known known_;
  int round_ = 0;
  bool changed_ = false;
};

}  // namespace

Ranges find_ranges(const law::Law& law, const Program& program) {
  // A test of a variable then speaks of the same value as the code that it guards.
  Program forwarded = program;
  const std::vector<std::size_t> calls;
  Summaries summaries(forwarded);
  for (const FunctionId id : callees_first(forwarded)) {
    passes::forward_stores({forwarded, forwarded.functions[index_of(id)], summaries, calls});
    summaries.summarise(forwarded, id);
  }
  return Finder(law, forwarded).find(program);
}

}  // namespace trimtab::backend::c
