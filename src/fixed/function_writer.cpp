#include "fixed/function_writer.hpp"

#include "fixed/arithmetic.hpp"
#include "fixed/ranges.hpp"
#include "kernel/scalar.hpp"
#include "kernel/traverse.hpp"

namespace trimtab::fixed {

using kernel::Block;
using kernel::BufferId;
using kernel::Op;
using kernel::Type;
using kernel::Value;

namespace {

/// A range in units, as far as integers go.
std::pair<std::int64_t, std::int64_t> in_units(Interval range, int fraction) {
  constexpr double most = 0x1p63 - 1024;
  const Raw raw = shaped(
      clamped(outwards(range, fraction), Interval::within(std::ldexp(most, -fraction))), fraction);
  return {raw.low, raw.high};
}

class FunctionWriter {
public:
  FunctionWriter(Rewriting& rewriting, kernel::FunctionId id)
      : shared_(rewriting),
        subject_(rewriting.subject),
        plan_(rewriting.plan),
        id_(id),
        source_(subject_.law.program[id]),
        builder_(rewriting.law.program, source_.name),
        integers_(builder_, plan_.word),
        raws_(source_.values.size()),
        constants_(source_.values.size()) {
    builder_.function().entry = true;
    builder_.function().exact = true;
  }

  kernel::FunctionId run(std::int64_t counter) {
    hold_inputs();
    write(source_.body);
    if (flag_) {
      count_saturation(counter);
    }
    const kernel::FunctionId result = builder_.finish();
    shared_.law.value_formats.resize(kernel::index_of(result) + 1);
    shared_.law.value_formats.back() = std::move(integers_.formats);
    return shared_.written[id_] = result;
  }

private:
  [[nodiscard]] const Step& step_of(Value value) const {
    return plan_.steps[subject_.key_of(id_, value)];
  }
  [[nodiscard]] bool is_real(Value value) const { return kernel::is_float(source_.type(value)); }
  [[nodiscard]] bool is_boolean(Value value) const { return source_.type(value) == Type::boolean; }
  Raw& raw(Value value) { return raws_[kernel::index_of(value)]; }
  Value offset(Value value) { return integers_.as(raw(value), Type::i64); }
  [[nodiscard]] Type type_of(BufferId buffer) const { return shared_.law.program[buffer].type; }

  // ---- Saturation

  void report() {
    auto& names = shared_.law.saturations->names;
    const Cell& cell = subject_.cells[shared_.cell];
    const std::pair name(shown_name(cell), cell.span);
    const auto position = std::ranges::find(names, name) - names.begin();
    if (position == std::ssize(names)) {
      names.push_back(name);
    }
    flag_ = flag_ ? flag_ : builder_.local("saturated", Type::i16);
    builder_.store(*flag_,
                   builder_.constant(Type::i16, std::min<std::int64_t>(position + 1, INT16_MAX)));
  }

  Raw saturate(const Raw& value, Interval limit, double slack) {
    const auto [low, high] = in_units(limit, value.fraction);
    return integers_.saturate(value, low, high, std::llround(std::ldexp(slack, value.fraction)),
                              [&] { report(); });
  }

  void count_saturation(std::int64_t counter) {
    const Value none = builder_.constant(Type::i16, 0);
    Block& body = builder_.function().body;
    body.insert(body.begin(), {kernel::Store{*flag_, builder_.i64(0), none}});

    const law::Saturations& saturations = *shared_.law.saturations;
    builder_.note("count the step if anything saturated");
    const Value last = builder_.load(*flag_);
    builder_.when(builder_.not_equal(last, none), [&] {
      const Value place = builder_.i64(counter);
      const Value count = builder_.min(builder_.load(saturations.counts, place),
                                       builder_.constant(Type::i32, INT32_MAX - 1));
      builder_.store(saturations.counts, place,
                     builder_.add(count, builder_.constant(Type::i32, 1)));
      builder_.store(saturations.last, place, last);
    });
  }

  /// All that follows relies on the inputs' ranges, so it reads copies that are held to them.
  void hold_inputs() {
    kernel::walk(source_.body, [&](const kernel::Statement& statement) {
      const auto* load = kernel::as<kernel::Load>(statement);
      if (load != nullptr && !held_.contains(load->buffer) &&
          type_of(load->buffer) != Type::boolean &&
          subject_.cells[subject_.cell_of(load->buffer, 0)].has(law::Role::input)) {
        hold_input(load->buffer);
      }
    });
  }

  void hold_input(BufferId input) {
    const kernel::Buffer like = shared_.law.program[input];
    const BufferId copy = held_[input] = builder_.local(like.name, like.type, like.size);
    const auto top =
        static_cast<std::int64_t>((std::uint64_t{1} << ((8 * kernel::size_of(like.type)) - 1)) - 1);
    const auto hold = [&](Value at) {
      const CellPlan& planned = plan_.cells[shared_.cell];
      const Raw given =
          integers_.noted({builder_.load(input, at), planned.fraction, -top - 1, top});
      builder_.store(copy, at, integers_.as(saturate(given, planned.limit, 0), like.type));
    };

    builder_.note("hold " + like.name + " to its range");
    for (std::int64_t element = 0; element < like.size;
         element += subject_.cells[shared_.cell].count) {
      shared_.cell = subject_.cell_of(input, element);
      if (subject_.cells[shared_.cell].count == 1) {
        hold(builder_.i64(element));
      } else {
        builder_.loop(builder_.i64(0), builder_.i64(like.size), hold);
      }
    }
  }

  // ---- Values

  /// With so many fraction bits. `known` is its range at this place.
  Raw take(Value value, int fraction, Interval known, Rounding rounding, bool is_compared = false) {
    if (const auto& constant = constants_[kernel::index_of(value)]) {
      return integers_.literal(
          shaped(Interval::point(quantise(*constant, fraction, is_compared)), fraction).low,
          fraction);
    }
    return integers_.rescale(Integers::within(raw(value), known), fraction, rounding);
  }

  Raw take(const Step& step, std::size_t position, Value value, bool is_compared = false) {
    const Step::Operand& operand = step.operands[position];
    return take(value, operand.taken, operand.range, rounding_for(step, plan_), is_compared);
  }

  /// Gives a result its value if the analysis has found that there is only one, or none.
  bool is_decided(Value result) {
    const Step& step = step_of(result);
    shared_.cell = subject_.owners[subject_.key_of(id_, result)];
    if (!step.range.is_empty() &&
        !(step.range.is_point() && (is_real(result) || step.range.magnitude() < 0x1p53))) {
      return false;
    }
    const std::int64_t only = shaped(step.range, step.fraction).low;
    raw(result) = is_boolean(result) ? Raw{builder_.boolean(only != 0), 0, only, only}
                                     : integers_.literal(only, step.fraction);
    return true;
  }

  void write(const Block& block) {
    for (const kernel::Statement& statement : block) {
      std::visit([&](const auto& kind) { write(kind); }, statement.kind);
    }
  }

  void write(const kernel::Note& note) { builder_.note(note.text); }
  void write(const kernel::Trap& trap) { builder_.trap(trap.code); }
  void write(const kernel::Break& /*statement*/) { builder_.break_loop(); }
  void write(const kernel::Return& /*statement*/) { builder_.return_early(); }
  void write(const kernel::HostCall& call) { builder_.host_call(call.host, call.buffers); }

  /// A Real is written where it is used, in the format that is needed there.
  void write(const kernel::Constant& constant) {
    const std::int64_t number = kernel::integer_value(constant.bits);
    if (is_real(constant.result)) {
      constants_[kernel::index_of(constant.result)] = kernel::float_value(Type::f64, constant.bits);
    } else {
      raw(constant.result) = is_boolean(constant.result)
                                 ? Raw{builder_.boolean(number != 0), 0, number, number}
                                 : integers_.literal(number, 0);
    }
  }

  void write(const kernel::Compute& compute) {
    const std::vector<Value>& operands = compute.operands;
    if (is_decided(compute.result)) {
      return;
    }
    if (compute.op == Op::select) {
      write(kernel::If{operands[0], {}, {}, {compute.result}, {operands[1]}, {operands[2]}});
    } else if (compute.op == Op::sqrt) {
      write_call(math::Function::sqrt, operands, compute.result);
    } else if (is_boolean(operands[0])) {
      raw(compute.result) = of_booleans(compute);
    } else {
      raw(compute.result) = operands.size() == 1 ? unary(compute) : binary(compute);
    }
  }

  Raw of_booleans(const kernel::Compute& compute) {
    std::vector<Value> operands;
    std::ranges::transform(compute.operands, std::back_inserter(operands),
                           [&](Value operand) { return raw(operand).value; });
    if (compute.op != Op::convert) {
      return {builder_.compute(compute.op, std::move(operands)), 0, 0, 1};
    }
    return {builder_.convert(operands[0], integers_.type_for({{}, 0, 0, 1})), 0, 0, 1};
  }

  Raw unary(const kernel::Compute& compute) {
    const Step& step = step_of(compute.result);
    const Raw operand = Integers::within(raw(compute.operands[0]), step.operands[0].range);
    switch (compute.op) {
      case Op::negate:
      case Op::abs:
        return integers_.apply(compute.op, operand, shaped(step.range, step.fraction));
      case Op::ceil:
        return integers_.ceiling(operand);
      case Op::floor:
      case Op::round:
        return integers_.rescale(operand, step.fraction,
                                 compute.op == Op::floor ? Rounding::down : Rounding::even);
      default:
        return is_boolean(compute.result)
                   ? Raw{builder_.convert(operand.value, Type::boolean), 0, 0, 1}
                   : integers_.rescale(operand, step.fraction, Rounding::zero);
    }
  }

  Raw binary(const kernel::Compute& compute) {
    const Step& step = step_of(compute.result);
    const Op op = compute.op;
    if (step.winner && !constants_[kernel::index_of(compute.operands[*step.winner])]) {
      return raw(compute.operands[*step.winner]);
    }
    const bool is_compared = kernel::is_comparison(op) || op == Op::min || op == Op::max;
    const Raw left = take(step, 0, compute.operands[0], is_compared);
    Raw right = take(step, 1, compute.operands[1], is_compared);
    if (kernel::is_comparison(op)) {
      return {integers_.compare(op, left, right), 0, 0, 1};
    }

    const bool divides = is_real(compute.result) && (op == Op::divide || op == Op::remainder);
    right = divides ? not_zero(right) : right;
    if (divides && op == Op::remainder) {
      return integers_.modulo(left, right);
    }
    const Raw result = shaped(step.range, step.fraction);
    return integers_.apply(op, left, right, result);
  }

  /// A divisor of zero becomes one unit, and counts as a saturation.
  Raw not_zero(Raw divisor) {
    if (divisor.low > 0 || divisor.high < 0) {
      return divisor;
    }
    const Value value = divisor.value;
    const auto instead = [&] {
      report();
      return builder_.constant(builder_.type(value), 1);
    };
    divisor.value =
        builder_.choose(builder_.equal(value, builder_.constant(builder_.type(value), 0)), instead,
                        [&] { return value; });
    divisor.low = divisor.low == 0 ? 1 : divisor.low;
    divisor.high = std::max<std::int64_t>(divisor.high, 1);
    return integers_.noted(divisor);
  }

  void write(const kernel::Call& call) {
    const auto elementary = subject_.law.elementary.find(call.function);
    if (elementary == subject_.law.elementary.end()) {
      builder_.call(shared_.written.at(call.function));
    } else if (!is_decided(call.results[0])) {
      write_call(elementary->second, call.arguments, call.results[0]);
    }
  }

  void write_call(math::Function function, const std::vector<Value>& arguments, Value result) {
    const Step& step = step_of(result);
    math::FixedRequest request{function,
                               {},
                               step.fraction,
                               plan_.word,
                               plan_.options.double_width,
                               plan_.options.functions};
    std::vector<Value> values;
    for (std::size_t position = 0; position < arguments.size(); ++position) {
      Raw argument = take(step, position, arguments[position]);
      if (position == 0) {
        const Interval allowed = inwards(allowed_for(function, step), argument.fraction);
        argument =
            saturate(argument, allowed,
                     allowed.low > 0 ? 0 : Plan::slack_in_units * unit_of(argument.fraction));
      }
      request.arguments.push_back({argument.low, argument.high, argument.fraction});
      values.push_back(integers_.as(argument, math::integer_type(plan_.word)));
    }
    raw(result) = shaped(step.range, step.fraction);
    raw(result).value = shared_.library.call(builder_, request, values);
    integers_.noted(raw(result));
  }

  // ---- Memory

  std::size_t cell_at(BufferId buffer, Value at) { return subject_.cell_of(buffer, raw(at).low); }

  void write(const kernel::Load& load) {
    const CellPlan& planned = plan_.cells[cell_at(load.buffer, load.offset)];
    if (step_of(load.result).range.is_empty() && is_decided(load.result)) {
      return;
    }
    raw(load.result) =
        shaped(hull(outwards(planned.range, planned.fraction), step_of(load.result).range),
               planned.fraction);
    raw(load.result).value = builder_.load(
        held_.contains(load.buffer) ? held_[load.buffer] : load.buffer, offset(load.offset));
    integers_.noted(raw(load.result));
  }

  void write(const kernel::Store& store) {
    shared_.cell = cell_at(store.buffer, store.offset);
    const Type type = type_of(store.buffer);
    if (!plan_.cells[shared_.cell].arriving.is_empty()) {
      const Value value =
          type == Type::boolean ? raw(store.value).value : integers_.as(to_cell(store.value), type);
      builder_.store(store.buffer, offset(store.offset), value);
    }
  }

  Raw to_cell(Value value) {
    const Cell& cell = subject_.cells[shared_.cell];
    const CellPlan& planned = plan_.cells[shared_.cell];
    const double unit = unit_of(planned.fraction);
    const double slack = cell.is_real() ? Plan::slack_in_units * unit : 0;
    const Raw before = raw(value);
    // What is far too large would not survive being given more fraction bits.
    if (!constants_[kernel::index_of(value)] && before.fraction < planned.fraction &&
        !cell.wraps()) {
      const auto [low, high] =
          in_units(planned.limit + Interval::within(slack + unit), before.fraction);
      raw(value) = integers_.saturate(Integers::within(before, planned.arriving), low, high, 0, {});
    }
    Raw rounded = take(value, planned.fraction, planned.arriving + Interval::within(unit),
                       plan_.options.rounding);
    raw(value) = before;

    rounded = Integers::within(rounded, planned.arriving);
    const auto [low, high] = in_units(planned.limit, planned.fraction);
    return cell.wraps() && (rounded.low < low || rounded.high > high)
               ? wrapped(rounded, planned.limit)
               : saturate(rounded, planned.limit, slack);
  }

  Raw wrapped(const Raw& value, Interval limit) {
    const auto units = [&](double number) {
      return integers_.literal(std::llrint(std::ldexp(number, value.fraction)), value.fraction);
    };
    const Raw low = units(limit.low);
    const Raw above = integers_.apply(
        Op::subtract, value, low, {{}, value.fraction, value.low - low.low, value.high - low.low});
    const Raw turn = integers_.modulo(above, units(limit.high - limit.low));
    return integers_.apply(Op::add, turn, low, {{}, value.fraction, low.low, turn.high + low.low});
  }

  // ---- Branches and loops

  Block nested(const std::function<void()>& body) {
    Block outer = std::exchange(builder_.function().body, {});
    body();
    return std::exchange(builder_.function().body, std::move(outer));
  }

  /// A value with no statement yet, in the format of a step.
  Raw fresh(Value like) {
    Raw result = shaped(step_of(like).range, step_of(like).fraction);
    result.value =
        builder_.function().add(is_boolean(like) ? Type::boolean : integers_.type_for(result));
    return result;
  }

  Value in_format(Value value, const Raw& format, Interval known) {
    const Type type = builder_.type(format.value);
    if (known.is_empty() || type == Type::boolean) {
      return known.is_empty() ? builder_.constant(type, 0) : raw(value).value;
    }
    return integers_.as(take(value, format.fraction, known, plan_.options.rounding), type);
  }

  void write(const kernel::If& branch) {
    kernel::If result{raw(branch.condition).value};
    std::vector<Raw> results;
    std::ranges::transform(branch.results, std::back_inserter(results),
                           [&](Value own) { return fresh(own); });
    const auto side = [&](bool then) {
      write(then ? branch.then : branch.otherwise);
      for (std::size_t at = 0; at < results.size(); ++at) {
        const Value given = (then ? branch.then_yields : branch.otherwise_yields)[at];
        const Interval known = step_of(branch.results[at]).operands[then ? 0 : 1].range;
        (then ? result.then_yields : result.otherwise_yields)
            .push_back(in_format(given, results[at], known));
      }
    };

    const std::optional<kernel::Bits> decided = builder_.known(result.condition);
    if (decided) {
      side(*decided != 0);
    } else {
      result.then = nested([&] { side(true); });
      result.otherwise = nested([&] { side(false); });
    }
    for (std::size_t at = 0; at < results.size(); ++at) {
      result.results.push_back(results[at].value);
      results[at].value = decided
                              ? (*decided != 0 ? result.then_yields : result.otherwise_yields)[at]
                              : results[at].value;
      raw(branch.results[at]) = results[at];
      if (!decided) {
        integers_.note(results[at]);
      }
    }
    if (!decided) {
      builder_.function().body.push_back({std::move(result)});
    }
  }

  void write(const kernel::Loop& loop) {
    kernel::Loop result{builder_.function().add(Type::i64), offset(loop.begin), offset(loop.end)};
    raw(loop.index) = shaped(step_of(loop.index).range, 0);
    raw(loop.index).value = result.index;
    raw(loop.index).is_index = true;
    integers_.note(raw(loop.index));
    for (const kernel::Loop::Carried& carried : loop.carried) {
      raw(carried.current) = fresh(carried.current);
      raw(carried.result) = fresh(carried.current);
      integers_.note(raw(carried.current));
      integers_.note(raw(carried.result));
      result.carried.push_back({in_format(carried.initial, raw(carried.current), known_to(carried)),
                                raw(carried.current).value,
                                {},
                                raw(carried.result).value});
    }
    result.body = nested([&] {
      write(loop.body);
      for (std::size_t at = 0; at < loop.carried.size(); ++at) {
        const kernel::Loop::Carried& carried = loop.carried[at];
        result.carried[at].next = in_format(carried.next, raw(carried.current), known_to(carried));
      }
    });
    builder_.function().body.push_back({std::move(result)});
  }

  [[nodiscard]] Interval known_to(const kernel::Loop::Carried& carried) const {
    return step_of(carried.current).range;
  }

  Rewriting& shared_;
  const Subject& subject_;
  const Plan& plan_;
  kernel::FunctionId id_;
  const kernel::Function& source_;
  kernel::Builder builder_;
  Integers integers_;
  /// By the source's values.
  std::vector<Raw> raws_;
  std::vector<std::optional<double>> constants_;
  /// The copy of each input.
  std::map<BufferId, BufferId> held_;
  /// Zero, or the number of the name of what has saturated.
  std::optional<BufferId> flag_;
};

}  // namespace

kernel::FunctionId write_function(Rewriting& rewriting, kernel::FunctionId id,
                                  std::int64_t counter) {
  return FunctionWriter(rewriting, id).run(counter);
}

}  // namespace trimtab::fixed
