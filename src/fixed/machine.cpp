#include "fixed/machine.hpp"

#include "base/override.hpp"
#include "kernel/scalar.hpp"
#include "kernel/traverse.hpp"

namespace trimtab::fixed {

using kernel::Block;
using kernel::Op;
using kernel::Value;
using Changes = Memory::Changes;

namespace {

/// So many turns of a loop are followed one by one. The rest are taken together.
constexpr double most_counted_turns = 8192;
constexpr double most_open_turns = 40;
constexpr int rounds_before_widening = 4;
constexpr std::size_t most_facts = 4'000'000;
/// A branch up to this size is analysed once more, just where its condition changes.
constexpr std::size_t heaviest_crossing = 60;

class Machine {
public:
  Machine(const Subject& subject, Plan& plan, const Premise& premise)
      : subject_(subject),
        program_(subject.law.program),
        premise_(premise),
        facts_(Memory::value_symbol(subject.cells.size()), premise.mode == Mode::errors),
        arithmetic_(facts_, plan, premise.mode),
        memory_(subject, plan, premise, facts_, arithmetic_),
        plan_(plan),
        values_(subject.owners.size()) {}

  Outcome run() {
    enter(subject_.law.step);
    return std::move(memory_.outcome);
  }

private:
  /// How one way through some code ends. Nothing if it does not.
  struct Path {
    Changes changes;
    std::vector<FactId> yields;
  };
  using MaybePath = std::optional<Path>;

  struct OpenLoop {
    std::size_t mark = 0;
    std::vector<Changes> exits;
    /// Fixed point may leave it in another turn than exact arithmetic does.
    bool is_unsure = false;
  };

  [[nodiscard]] std::size_t key(Value value) const { return subject_.key_of(function_, value); }
  Operand& at(Value value) { return values_[key(value)]; }
  [[nodiscard]] bool is_real(Value value) const {
    return kernel::is_float(program_[function_].type(value));
  }

  void work_for(Value value) {
    // Exact arithmetic may come where fixed point never does.
    const bool is_planned =
        premise_.mode != Mode::errors || !plan_.steps[key(value)].range.is_empty();
    arithmetic_.rounds = is_planned && (!premise_.only_source ||
                                        premise_.only_source == subject_.owners[key(value)]);
  }

  void enter(kernel::FunctionId function) {
    const base::Override inside(function_, function);
    run(program_[function].body);
  }

  void run(const Block& block) {
    for (auto statement = block.begin(); is_reached_ && statement != block.end(); ++statement) {
      std::visit([&](const auto& kind) { run(kind); }, statement->kind);
    }
    if (facts_.size() > most_facts) {
      base::fail("limit", "the controller's loops are too long for fixed point to analyse",
                 subject_.law.span);
    }
  }

  static void run(const kernel::Note& /*note*/) {}
  void run(const kernel::Trap& /*trap*/) { is_reached_ = false; }
  [[noreturn]] static void run(const kernel::Return& /*statement*/) {
    base::internal_error("a law returns early");
  }

  void run(const kernel::Constant& constant) {
    const kernel::Type type = program_[function_].type(constant.result);
    const double value = kernel::is_float(type)
                             ? kernel::float_value(type, constant.bits)
                             : static_cast<double>(kernel::integer_value(constant.bits));
    at(constant.result) = arithmetic_.constant(value, !kernel::is_float(type));
  }

  void run(const kernel::Compute& compute) {
    const std::vector<Value>& operands = compute.operands;
    if (compute.op == Op::select) {
      run(kernel::If{operands[0], {}, {}, {compute.result}, {operands[1]}, {operands[2]}});
      return;
    }
    work_for(compute.result);
    at(compute.result) = arithmetic_.compute(
        key(compute.result), compute.op, program_[function_].type(compute.result),
        is_real(operands[0]), at(operands[0]), operands.size() > 1 ? at(operands[1]) : Operand{});
  }

  void run(const kernel::Load& load) {
    const Operand loaded = memory_.load(load.buffer, at(load.offset).fact);
    if (premise_.mode == Mode::planning) {
      plan_.steps[key(load.result)].fraction = loaded.fraction;
    }
    at(load.result) = arithmetic_.finish(key(load.result), loaded.fact);
  }

  void run(const kernel::Store& store) {
    memory_.store(store.buffer, at(store.offset).fact, at(store.value));
  }

  void run(const kernel::Call& call) {
    const auto elementary = subject_.law.elementary.find(call.function);
    if (elementary == subject_.law.elementary.end()) {
      enter(call.function);
      return;
    }
    work_for(call.results[0]);
    at(call.results[0]) =
        arithmetic_.call(key(call.results[0]), elementary->second, at(call.arguments[0]),
                         call.arguments.size() > 1 ? at(call.arguments[1]) : Operand{});
  }

  /// It is a C function of Integers and Booleans, about which nothing is known.
  void run(const kernel::HostCall& call) {
    const law::HostFunction& host = subject_.law.hosts[kernel::index_of(call.host) - 1];
    for (std::size_t position = host.inputs.size(); position < call.buffers.size(); ++position) {
      const kernel::Buffer& buffer = program_[call.buffers[position]];
      const Interval range =
          buffer.type == kernel::Type::boolean ? Interval{0, 1} : Interval::within(0x1p31);
      for (std::int64_t element = 0; element < buffer.size; ++element) {
        const Quantity error = premise_.mode == Mode::errors ? Quantity::unknown() : Quantity{};
        memory_.store(call.buffers[position], facts_.point(static_cast<double>(element), true),
                      {facts_.add({facts_.algebra.any_in(range), error, true})});
      }
    }
  }

  // ---- Branches

  /// With `at_boundary`, only where fixed point may take the other side.
  MaybePath follow(const kernel::If& branch, bool side, bool at_boundary) {
    const FactId condition = at(branch.condition).fact;
    const std::size_t mark = memory_.mark();
    const base::Override certain(memory_.is_certain, false);
    Facts::Undo outer = std::exchange(lasting_, {});
    is_reached_ = facts_.assume(condition, side, lasting_) &&
                  (!at_boundary || facts_.assume(condition, !side, lasting_));
    run(side ? branch.then : branch.otherwise);

    MaybePath path;
    if (is_reached_) {
      path = Path{memory_.changes_since(mark)};
      for (std::size_t position = 0; position < branch.results.size(); ++position) {
        const Value result = branch.results[position];
        work_for(result);
        path->yields.push_back(
            arithmetic_.yield(key(result), side ? 0 : 1, is_real(result),
                              at((side ? branch.then_yields : branch.otherwise_yields)[position])));
      }
    }
    memory_.undo(mark);
    facts_.restore(lasting_);
    lasting_ = std::move(outer);
    return path;
  }

  FactId held(const Path& path, Memory::Slot slot) {
    const auto found = path.changes.find(slot);
    return found != path.changes.end() ? found->second : memory_.read(slot);
  }

  void run(const kernel::If& branch) {
    const FactId condition = at(branch.condition).fact;
    const Fact& test = facts_[condition];
    if (test.value.range.is_point() && test.error.is_zero()) {
      take(branch, test.value.range.low != 0);
      return;
    }

    const bool is_unsure = !test.error.is_zero();
    const base::Override doubt(in_doubt_, in_doubt_ || is_unsure);
    const MaybePath then = follow(branch, true, false);
    const MaybePath otherwise = follow(branch, false, false);
    if (then && otherwise) {
      join(branch, *then, *otherwise, is_unsure);
    } else if (!then && !otherwise) {
      is_reached_ = false;
    } else {
      const Path& only = then ? *then : *otherwise;
      join(branch, only, only, false);
      // What follows is reached by this side alone, as after a check of a subscript.
      facts_.assume(condition, then.has_value(), lasting_);
    }
  }

  /// The condition is decided, so facts keep their identity.
  void take(const kernel::If& branch, bool side) {
    run(side ? branch.then : branch.otherwise);
    for (std::size_t position = 0; is_reached_ && position < branch.results.size(); ++position) {
      const Value result = branch.results[position];
      const Value given = (side ? branch.then_yields : branch.otherwise_yields)[position];
      work_for(result);
      at(result) = arithmetic_.finish(
          key(result), arithmetic_.yield(key(result), side ? 0 : 1, is_real(result), at(given)));
    }
  }

  void join(const kernel::If& branch, const Path& then, const Path& otherwise, bool is_unsure) {
    const FactId condition = at(branch.condition).fact;
    MaybePath near_then = then;
    MaybePath near_otherwise = otherwise;
    const std::size_t weight = kernel::weight_of(branch.then) + kernel::weight_of(branch.otherwise);
    if (is_unsure && !at_boundary_ && weight <= heaviest_crossing &&
        !kernel::has_break(branch.then) && !kernel::has_break(branch.otherwise)) {
      const base::Override again(at_boundary_, true);
      near_then = follow(branch, true, true);
      near_otherwise = follow(branch, false, true);
    }
    is_reached_ = true;

    const bool may_cross = is_unsure && near_then && near_otherwise;
    const bool is_bounded = is_boundedly_wrong(condition);
    const auto jump = [&](FactId left, FactId right) {
      if (left == right || left == no_fact || right == no_fact) {
        return 0.0;
      }
      return is_bounded ? facts_.distance(left, right, condition) : infinity;
    };
    for (std::size_t position = 0; position < branch.results.size(); ++position) {
      const double apart =
          may_cross ? jump(near_then->yields[position], near_otherwise->yields[position]) : 0;
      at(branch.results[position]) =
          arithmetic_.finish(key(branch.results[position]),
                             facts_.join(then.yields[position], otherwise.yields[position], apart));
    }
    Changes joined = then.changes;
    joined.insert(otherwise.changes.begin(), otherwise.changes.end());
    for (auto& [slot, fact] : joined) {
      fact = facts_.join(held(then, slot), held(otherwise, slot),
                         may_cross ? jump(held(*near_then, slot), held(*near_otherwise, slot)) : 0);
    }
    std::ranges::for_each(joined,
                          [&](const auto& change) { memory_.write(change.first, change.second); });
  }

  /// A bound that rests on no bound of the condition's operands would only say how wide a range is.
  bool is_boundedly_wrong(FactId id) {
    const Fact& fact = facts_[id];
    const auto holds = [&](FactId operand) {
      return operand == no_fact ||
             (kernel::is_comparison(fact.op) ? facts_[operand].error.range.is_finite()
                                             : is_boundedly_wrong(operand));
    };
    return fact.error.range.is_finite() && holds(fact.left) && holds(fact.right);
  }

  // ---- Loops

  void run(const kernel::Break& /*statement*/) {
    leave();
    loop_->is_unsure = loop_->is_unsure || in_doubt_;
    is_reached_ = false;
  }

  void leave() { loop_->exits.push_back(memory_.changes_since(loop_->mark)); }

  void turn(const kernel::Loop& loop, const std::vector<Memory::Slot>& slots, Interval index) {
    Facts::Undo outer = std::exchange(lasting_, {});
    at(loop.index) =
        arithmetic_.finish(key(loop.index), facts_.add({facts_.algebra.any_in(index), {}, true}));
    for (std::size_t position = 0; position < slots.size(); ++position) {
      const Value current = loop.carried[position].current;
      at(current) = {memory_.read(slots[position]), plan_.steps[key(current)].fraction};
    }
    run(loop.body);
    for (std::size_t position = 0; is_reached_ && position < slots.size(); ++position) {
      carry(loop.carried[position], loop.carried[position].next, slots[position]);
    }
    facts_.restore(lasting_);
    lasting_ = std::move(outer);
  }

  void carry(const kernel::Loop::Carried& carried, Value given, Memory::Slot slot) {
    work_for(carried.current);
    memory_.write(slot,
                  arithmetic_.carry(key(carried.current), is_real(carried.current), at(given)));
  }

  /// Whether the last turn left the same ranges as the one before it, which `earlier` has.
  bool has_settled(Changes& earlier, std::size_t mark) {
    const Changes before = std::exchange(earlier, memory_.changes_since(mark));
    return std::ranges::all_of(earlier, [&](const auto& change) {
      const auto found = before.find(change.first);
      return found != before.end() &&
             facts_[found->second].value.range == facts_[change.second].value.range;
    });
  }

  /// Runs the body for all these turns at once, until what it leaves is no more than it found.
  void take_together(const kernel::Loop& loop, const std::vector<Memory::Slot>& slots,
                     Interval index) {
    for (int round = 0, grown = 1; grown > 0; ++round) {
      const std::size_t mark = memory_.mark();
      turn(loop, slots, index);
      const Changes changes = is_reached_ ? memory_.changes_since(mark) : Changes{};
      memory_.undo(mark);
      is_reached_ = true;

      grown = round == 0 ? 1 : 0;
      for (const auto& [slot, fact] : changes) {
        const FactId before = memory_.read(slot);
        const Fact old = facts_[before == no_fact ? fact : before];
        const auto widened = [&](Interval was, Interval now) {
          grown += was.contains(now) ? 0 : 1;
          const bool gives_up = round >= rounds_before_widening;
          return facts_.algebra.any_in(
              {now.low < was.low ? (gives_up ? -infinity : now.low) : was.low,
               now.high > was.high ? (gives_up ? infinity : now.high) : was.high});
        };
        memory_.write(slot, facts_.add({widened(old.value.range, facts_[fact].value.range),
                                        widened(old.error.range, facts_[fact].error.range),
                                        old.is_whole && facts_[fact].is_whole}));
      }
    }
  }

  void run(const kernel::Loop& loop) {
    std::vector<Memory::Slot> slots;
    for (const kernel::Loop::Carried& carried : loop.carried) {
      const auto [slot, is_new] = slots_.try_emplace(key(carried.current));
      slots.push_back(is_new ? slot->second = memory_.add_slot() : slot->second);
      carry(carried, carried.initial, slots.back());
    }
    const Fact first = facts_[at(loop.begin).fact];
    const Fact end = facts_[at(loop.end).fact];
    const Interval ends = hull(end.value.range, end.computed());
    OpenLoop open{memory_.mark(), {}, !first.error.is_zero() || !end.error.is_zero()};
    const base::Override inside(loop_, &open);
    const base::Override doubt(in_doubt_, false);

    const bool is_counted = ends.is_point() && !kernel::has_break(loop.body);
    double index = first.computed().low;
    const double last_alone = first.computed().is_point()
                                  ? index + (is_counted ? most_counted_turns : most_open_turns)
                                  : index;
    Changes earlier;
    for (bool is_settled = false;
         is_reached_ && !is_settled && index < std::min(ends.high, last_alone); ++index) {
      if (index >= ends.low) {
        leave();
      }
      turn(loop, slots, Interval::point(index));
      is_settled = !is_counted && is_reached_ && has_settled(earlier, open.mark);
    }
    if (is_reached_ && index < ends.high) {
      take_together(loop, slots, {index, ends.high - 1});
    }
    close(open);

    for (std::size_t position = 0; is_reached_ && position < slots.size(); ++position) {
      const kernel::Loop::Carried& carried = loop.carried[position];
      at(carried.result) = {memory_.read(slots[position]),
                            plan_.steps[key(carried.current)].fraction};
    }
  }

  /// Joins all the ways out of a loop.
  void close(OpenLoop& open) {
    if (open.exits.empty()) {
      return;
    }
    if (is_reached_) {
      leave();
    }
    memory_.undo(open.mark);
    Changes joined;
    std::ranges::for_each(open.exits,
                          [&](const Changes& exit) { joined.insert(exit.begin(), exit.end()); });
    for (auto& [slot, fact] : joined) {
      for (const Changes& exit : open.exits) {
        const auto found = exit.find(slot);
        fact = facts_.join(fact, found != exit.end() ? found->second : memory_.read(slot), 0);
      }
      if (const Fact all = facts_[fact]; open.is_unsure) {
        fact = facts_.add(
            {all.value,
             facts_.algebra.any_in(all.error.range + (all.value.range - all.value.range)),
             all.is_whole});
      }
    }
    std::ranges::for_each(joined,
                          [&](const auto& change) { memory_.write(change.first, change.second); });
    is_reached_ = true;
  }

  const Subject& subject_;
  const kernel::Program& program_;
  const Premise& premise_;
  Facts facts_;
  Arithmetic arithmetic_;
  Memory memory_;
  Plan& plan_;
  /// By key.
  std::vector<Operand> values_;
  /// By the key of a value that a loop carries.
  std::map<std::size_t, Memory::Slot> slots_;
  kernel::FunctionId function_{};
  OpenLoop* loop_ = nullptr;
  /// What is known for the rest of the enclosing branch or turn.
  Facts::Undo lasting_;
  bool is_reached_ = true;
  bool in_doubt_ = false;
  bool at_boundary_ = false;
};

void analyse_boxes(const Subject& subject, Plan& plan, Premise& premise, const Grid& grid,
                   std::size_t depth, Outcome& all) {
  if (depth == grid.size()) {
    const Outcome outcome = analyse_step(subject, plan, premise);
    for (std::size_t cell = 0; cell < subject.cells.size(); ++cell) {
      all.values[cell] = hull(all.values[cell], outcome.values[cell]);
      all.errors[cell] = hull(all.errors[cell], outcome.errors[cell]);
    }
    return;
  }
  const auto [cell, parts] = grid[depth];
  const Interval whole = premise.values[cell];
  const auto edge = [&, count = parts](int part) {
    return part == count ? whole.high : whole.low + ((whole.high - whole.low) * part / count);
  };
  for (int part = 0; part < parts; ++part) {
    premise.values[cell] = {edge(part), edge(part + 1)};
    analyse_boxes(subject, plan, premise, grid, depth + 1, all);
  }
  premise.values[cell] = whole;
}

}  // namespace

Outcome analyse_step(const Subject& subject, Plan& plan, const Premise& premise) {
  return Machine(subject, plan, premise).run();
}

Outcome analyse_step(const Subject& subject, Plan& plan, const Premise& premise, const Grid& grid) {
  const Bounds nothing(subject.cells.size(), Interval::empty());
  Outcome all{nothing, nothing};
  Premise box = premise;
  analyse_boxes(subject, plan, box, grid, 0, all);
  return all;
}

}  // namespace trimtab::fixed
