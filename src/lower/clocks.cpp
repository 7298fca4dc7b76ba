#include "lower/clocks.hpp"

#include <algorithm>
#include <limits>

#include "analysis/variability.hpp"
#include "dae/build.hpp"
#include "lower/arithmetic.hpp"

namespace trimtab::lower {

using dae::Expr;
using kernel::Builder;
using kernel::Type;

Value emit_grid_time(Builder& builder, const TimeGrid& grid, Value steps) {
  const Value scaled =
      builder.add(builder.f64(grid.origin), builder.multiply(steps, builder.f64(grid.stride)));
  return builder.divide(scaled, builder.f64(grid.scale));
}

BufferId Clocks::add(const Expr& sample) {
  auto clock = std::ranges::find(clocks_, sample, &Clock::sample);
  if (clock == clocks_.end()) {
    for (const Expr& operand : sample.operands()) {
      if (!analysis::is_parameter_expression(unit_.model, operand)) {
        base::fail("variability", "the start and period of a sample must be parameter expressions",
                   sample.span());
      }
    }
    clock = clocks_.insert(clocks_.end(),
                           {sample, unit_.field("ticking", Type::boolean),
                            unit_.field("first", Type::f64), unit_.field("period", Type::f64),
                            unit_.field("divisor", Type::f64), unit_.field("count", Type::f64)});
  }
  return clock->ticking;
}

Value Clocks::in_steps(Emitter& emitter, const Clock& clock, Value length,
                       const std::string& text) {
  Builder& builder = emitter.builder;
  const Value step = builder.f64(unit_.options.fixed_step->grid.step());
  const Value ratio = builder.divide(length, step);
  const Value whole = builder.compute(kernel::Op::round, {ratio});
  const Value tolerance =
      builder.min(builder.multiply(builder.abs(ratio), builder.f64(0.5)),
                  builder.add(builder.f64(whole_step_tolerance),
                              builder.multiply(builder.abs(whole), builder.f64(time_resolution))));

  const Value fitting =
      builder.divide(builder.abs(length), builder.compute(kernel::Op::ceil, {builder.abs(ratio)}));
  emitter.require(builder.less_equal(builder.abs(builder.subtract(ratio, whole)), tolerance),
                  {{"sample-period", text, clock.sample.span(), {}, "--step {2} fits"},
                   Site::Subject::numbers,
                   {},
                   base::Fault::model},
                  {length, step, fitting});
  return whole;
}

void Clocks::start(Emitter& emitter, const std::function<bool(const Expr&)>& chosen) {
  Builder& builder = emitter.builder;
  for (const Clock& clock : clocks_) {
    if (!chosen(clock.sample)) {
      continue;
    }
    Value first = emitter.scalar(dae::convert(clock.sample.operand(0), dae::Type::real));
    Value period = emitter.scalar(dae::convert(clock.sample.operand(1), dae::Type::real));
    emitter.require(
        builder.less(builder.f64(0), period),
        {{"sample-period", "the sample period is {0}, but must be positive", clock.sample.span()},
         Site::Subject::numbers,
         {},
         base::Fault::model},
        {period});

    Value lead = builder.subtract(first, builder.load(unit_.fields.time));
    if (unit_.options.fixed_step) {
      period =
          in_steps(emitter, clock, period, "the sample period {0} is no multiple of the step {1}");
      lead =
          in_steps(emitter, clock, lead,
                   "the first sample is {0} from the start, which is no multiple of the step {1}");
      first = lead;
    }

    // Ticks before the start of the run are passed over.
    const Value missed =
        builder.subtract(builder.divide(builder.negate(lead), period), builder.f64(1e-9));
    builder.store(clock.count,
                  builder.max(builder.f64(0), builder.compute(kernel::Op::ceil, {missed})));
    builder.store(clock.first, first);
    // Dividing by a whole frequency gives 0.3 where 3 * 0.1 would not.
    const Value one = builder.f64(1);
    const Value frequency = builder.compute(kernel::Op::round, {builder.divide(one, period)});
    const Value is_whole = builder.equal(builder.divide(one, frequency), period);
    builder.store(clock.period, builder.select(is_whole, one, period));
    builder.store(clock.divisor, builder.select(is_whole, frequency, one));
  }
}

Value Clocks::due_time(Builder& builder, const Clock& clock) {
  const Value elapsed = builder.multiply(builder.load(clock.count), builder.load(clock.period));
  if (const auto& fixed_step = unit_.options.fixed_step) {
    return emit_grid_time(builder, fixed_step->grid,
                          builder.add(builder.load(clock.first), elapsed));
  }
  return builder.add(builder.load(clock.first),
                     builder.divide(elapsed, builder.load(clock.divisor)));
}

Value Clocks::begin_event(Builder& builder) {
  const Value now = emit_just_after(builder, builder.load(unit_.fields.time));
  Value any = builder.boolean(false);
  for (const Clock& clock : clocks_) {
    const Value due = builder.less(due_time(builder, clock), now);
    builder.store(clock.ticking, due);
    builder.store(clock.count,
                  builder.add(builder.load(clock.count), builder.convert(due, Type::f64)));
    any = builder.bit_or(any, due);
  }
  return any;
}

void Clocks::end_ticks(Builder& builder) {
  for (const Clock& clock : clocks_) {
    builder.store(clock.ticking, builder.boolean(false));
  }
}

Value Clocks::next_tick(Builder& builder) {
  Value next = builder.f64(std::numeric_limits<double>::infinity());
  for (const Clock& clock : clocks_) {
    next = builder.min(next, due_time(builder, clock));
  }
  return next;
}

}  // namespace trimtab::lower
