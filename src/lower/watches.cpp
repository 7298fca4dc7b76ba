#include "lower/watches.hpp"

#include <algorithm>
#include <limits>

#include "analysis/variability.hpp"
#include "dae/build.hpp"
#include "dae/traverse.hpp"
#include "lower/arithmetic.hpp"

namespace trimtab::lower {

using dae::Expr;
using dae::Op;
using kernel::Builder;
using kernel::Type;

namespace {

/// An indicator crosses zero this far past its relation's boundary, so that it is never zero just
/// after an event, and rounding alone triggers none. The first is a share of the nominal value.
constexpr double absolute_hysteresis = 1e-11;
constexpr double relative_hysteresis = 1e-13;

Value sign_of(Builder& builder, Value positive) {
  return builder.select(positive, builder.f64(1), builder.f64(-1));
}

}  // namespace

Watches::Watches(Unit& unit, bool initial)
    : clocks(unit),
      changed(unit.field("changed", Type::boolean)),
      careful(unit.field("careful", Type::boolean)),
      shake(unit.field("shake", Type::i64)),
      simplified(unit.field("simplified", Type::f64)),
      unit_(unit),
      initial_(initial) {}

Watches::Watch& Watches::find(Emitter& emitter, const Expr& expr, Type type) {
  analysis::Ranges ranges = emitter.ranges();
  std::erase_if(ranges, [&](const analysis::Range& range) {
    return emitter.statement == nullptr && !dae::mentions(expr, range.iterator);
  });

  const auto [first, last] = watches_.equal_range(expr);
  const auto found = std::find_if(first, last, [&](const auto& entry) {
    return entry.second.statement == emitter.statement && entry.second.ranges == ranges;
  });
  if (found != last) {
    return found->second;
  }
  const BufferId held = unit_.field("held", type, analysis::iterations(ranges));
  return watches_.emplace(expr, Watch{emitter.statement, std::move(ranges), held})->second;
}

Value Watches::slot_of(Emitter& emitter, const Watch& watch) {
  Builder& builder = emitter.builder;
  Value slot = builder.i64(0);
  for (const analysis::Range& range : watch.ranges) {
    slot =
        builder.add(builder.multiply(slot, builder.i64(range.size())),
                    builder.subtract(emitter.value_of(range.iterator), builder.i64(range.first)));
  }
  return slot;
}

Value Watches::watch(Emitter& emitter, const Expr& expr) {
  if (!emitter.is_counted()) {
    base::fail("unsupported",
               "this triggers events inside a loop whose length is not known beforehand",
               emitter.span_of(expr), "wrap it in noEvent()");
  }
  return expr.type() == dae::Type::boolean ? relation(emitter, expr) : rounding(emitter, expr);
}

Value Watches::relation(Emitter& emitter, const Expr& expr) {
  Builder& builder = emitter.builder;
  Watch& watch = find(emitter, expr, Type::boolean);
  const bool timed = analysis::trigger_of(unit_.model, expr) == analysis::Trigger::time;
  if (emitter.mode == Mode::hold || (timed && emitter.mode == Mode::monitor)) {
    return builder.load(watch.held, slot_of(emitter, watch));
  }

  const base::Override ahead(emitter.ahead, !initial_);
  const Value left = emitter.scalar(expr.operand(0));
  const Value right = emitter.scalar(expr.operand(1));
  if (timed) {
    if (!watch.instant) {
      watch.instant = unit_.field("instant", Type::f64, analysis::iterations(watch.ranges));
      instants_.push_back(*watch.instant);
    }
    builder.store(*watch.instant, slot_of(emitter, watch),
                  expr.operand(0).is(Op::time) ? right : left);
  }

  return update(
      emitter, expr, watch, emit_arithmetic(emitter, expr, {left, right}), [&](Value held) {
        const bool rising = expr.is(Op::greater) || expr.is(Op::greater_equal);
        const Value lead = rising ? builder.subtract(left, right) : builder.subtract(right, left);
        return builder.add(
            builder.select(held, lead, builder.negate(lead)),
            hysteresis(emitter, expr, builder.max(builder.abs(left), builder.abs(right))));
      });
}

Value Watches::rounding(Emitter& emitter, const Expr& expr) {
  Builder& builder = emitter.builder;
  Watch& watch = find(emitter, expr, Type::f64);
  const bool divides = expr.operands().size() == 2;
  const auto operands = [&](bool ahead) {
    const base::Override looking(emitter.ahead, ahead);
    const Value first = emitter.scalar(expr.operand(0));
    return std::pair(first, divides ? emitter.scalar(expr.operand(1)) : builder.f64(1));
  };

  const auto [dividend, divisor] = operands(!initial_);
  const Value exact = builder.divide(dividend, divisor);
  const bool truncates = expr.is(Op::div) || expr.is(Op::rem);
  const kernel::Op round = expr.is(Op::ceil) ? kernel::Op::ceil : kernel::Op::floor;
  const Value fresh = builder.compute(truncates ? kernel::Op::trunc : round, {exact});

  const Value whole = update(emitter, expr, watch, fresh, [&](Value held) {
    // It stays what it is from `below` under it to `above` over it.
    const Value zero = builder.f64(0);
    const Value below =
        truncates ? builder.less_equal(held, zero) : builder.boolean(expr.is(Op::ceil));
    const Value above = truncates ? builder.less_equal(zero, held) : builder.bit_not(below);
    const Value excess = builder.subtract(exact, held);
    return builder.add(builder.min(builder.add(excess, builder.convert(below, Type::f64)),
                                   builder.subtract(builder.convert(above, Type::f64), excess)),
                       hysteresis(emitter, dae::real(0), builder.abs(exact)));
  });

  if (expr.is(Op::mod) || expr.is(Op::rem)) {
    const auto [left, right] = operands(emitter.ahead);
    return builder.subtract(left, builder.multiply(whole, right));
  }
  return expr.is(Op::to_integer) ? emit_integer(emitter, whole, emitter.span_of(expr)) : whole;
}

Value Watches::update(Emitter& emitter, const Expr& expr, Watch& watch, Value fresh,
                      const std::function<Value(Value)>& margin) {
  Builder& builder = emitter.builder;
  const Value slot = slot_of(emitter, watch);
  if (emitter.mode == Mode::renew) {
    builder.store(watch.held, slot, fresh);
    return fresh;
  }

  const Value held = builder.load(watch.held, slot);
  if (emitter.mode == Mode::monitor) {
    // A fixed step looks for no root, and so needs no hysteresis. A NaN is no crossing.
    const Value distance =
        unit_.options.fixed_step ? sign_of(builder, builder.equal(fresh, held)) : margin(held);
    set_indicator(emitter, expr, watch,
                  builder.select(builder.equal(distance, distance), distance, builder.f64(1)));
  }
  if (emitter.mode != Mode::settle) {
    return held;
  }

  const Value first_and_clear = builder.bit_and(builder.bit_not(builder.load(changed)),
                                                builder.less(margin(held), builder.f64(0)));
  const Value flips =
      builder.bit_and(builder.not_equal(fresh, held),
                      builder.bit_or(builder.bit_not(builder.load(careful)), first_and_clear));
  Value value = builder.select(flips, fresh, held);
  if (expr.type() == dae::Type::boolean) {
    const Value bits = builder.load(shake);
    const Value position = builder.add(slot, builder.i64(static_cast<std::int64_t>(watch.held)));
    const Value bit =
        builder.bit_and(builder.compute(kernel::Op::shift_right, {bits, position}), builder.i64(1));
    const bool is_timed = analysis::trigger_of(unit_.model, expr) == analysis::Trigger::time;
    value = builder.select(builder.not_equal(bits, builder.i64(0)),
                           is_timed ? fresh : builder.convert(bit, Type::boolean), value);
  }
  builder.store(watch.held, slot, value);
  builder.store(changed, builder.bit_or(builder.load(changed), flips));
  return value;
}

Value Watches::hysteresis(Emitter& emitter, const Expr& expr, Value size) {
  double nominal = 1;
  dae::walk(expr, [&](const Expr& node) {
    const auto element = analysis::element_of(unit_.model, node);
    if (const Expr given = element ? unit_.sorted.nominal_of(*element) : Expr{}) {
      nominal = std::min(nominal, std::abs(dae::as_real(given).value_or(1)));
    }
    return true;
  });
  Builder& builder = emitter.builder;
  return builder.add(builder.multiply(size, builder.f64(relative_hysteresis)),
                     builder.f64(absolute_hysteresis * nominal));
}

void Watches::set_indicator(Emitter& emitter, const Expr& expr, Watch& watch, Value indicator) {
  Lowered& result = unit_.result;
  if (!watch.indicator) {
    watch.indicator = result.indicator_count;
    result.relations.emplace_back(result.indicator_count, emitter.span_of(expr));
    result.indicator_count += analysis::iterations(watch.ranges);
    unit_.program.buffers[kernel::index_of(unit_.fields.indicators)].size = result.indicator_count;
  }
  Builder& builder = emitter.builder;
  builder.store(unit_.fields.indicators,
                builder.add(builder.i64(*watch.indicator), slot_of(emitter, watch)), indicator);
}

void Watches::poll(Emitter& emitter, const Expr& target, const Expr& value) {
  Builder& builder = emitter.builder;
  const Value fresh = emitter.scalar(value);
  set_indicator(emitter, value, find(emitter, target, Type::boolean),
                sign_of(builder, builder.equal(fresh, emitter.scalar(target))));
}

void Watches::look_ahead(Builder& builder) {
  // Those in branches that are not taken would otherwise keep an old sign.
  fill(builder, unit_.fields.indicators, builder.f64(1), unit_.result.indicator_count);

  const Value now = emit_just_after(builder, builder.load(unit_.fields.time));
  Value next = clocks.next_tick(builder);
  for (const BufferId instants : instants_) {
    next = builder.fold(builder.i64(0), builder.i64(unit_.program[instants].size), next,
                        [&](Value slot, Value earliest) {
                          const Value instant = builder.load(instants, slot);
                          const Value comes_first = builder.bit_and(
                              builder.less_equal(now, instant), builder.less(instant, earliest));
                          return builder.select(comes_first, instant, earliest);
                        });
  }
  builder.store(unit_.fields.next_event, next);
}

Value Watches::any_crossed(Builder& builder) {
  return builder.fold(builder.i64(0), builder.i64(unit_.result.indicator_count),
                      builder.boolean(false), [&](Value slot, Value any) {
                        const Value indicator = builder.load(unit_.fields.indicators, slot);
                        return builder.bit_or(any, builder.less(indicator, builder.f64(0)));
                      });
}

}  // namespace trimtab::lower
