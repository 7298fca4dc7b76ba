#include "lower/event.hpp"

#include <fmt/core.h>

namespace trimtab::lower {

using kernel::Builder;

namespace {

std::int64_t count_of(const Unit& unit, dae::VariableId variable) {
  return dae::element_count(unit.model[variable].shape);
}

/// Whether `holds` is true at some offset of a variable.
Value any_element(Builder& builder, std::int64_t count, const std::function<Value(Value)>& holds) {
  if (count == 1) {
    return holds(builder.i64(0));
  }
  return builder.fold(builder.i64(0), builder.i64(count), builder.boolean(false),
                      [&](Value offset, Value any) { return builder.bit_or(any, holds(offset)); });
}

void remember(Unit& unit, Builder& builder) {
  for (const dae::VariableId variable : unit.sorted.remembered) {
    copy(builder, unit.buffer_of({variable, 0, true}), unit.buffer_of({variable}),
         count_of(unit, variable));
  }
}

/// The id of a variable that differs from its `pre`, or -1.
Value any_changed(Unit& unit, Builder& builder) {
  Value changed = builder.i64(-1);
  for (const dae::VariableId variable : unit.sorted.iterated) {
    const Value differs = any_element(builder, count_of(unit, variable), [&](Value offset) {
      return builder.not_equal(builder.load(unit.buffer_of({variable}), offset),
                               builder.load(unit.buffer_of({variable, 0, true}), offset));
    });
    changed = builder.select(differs, builder.i64(static_cast<std::int64_t>(variable)), changed);
  }
  return changed;
}

}  // namespace

Value emit_reinits(Unit& unit, Builder& builder) {
  Value any = builder.boolean(false);
  for (const auto& entry : unit.pending) {
    const BufferId state = unit.buffer_of({entry.first});
    const Unit::Pending pending = entry.second;
    const Value set = any_element(builder, count_of(unit, entry.first), [&](Value offset) {
      const Value flag = builder.load(pending.flags, offset);
      builder.store(
          state, offset,
          builder.select(flag, builder.load(pending.values, offset), builder.load(state, offset)));
      builder.store(pending.flags, offset, builder.boolean(false));
      return flag;
    });
    unit.check_finite(builder, analysis::whole(unit.model, {entry.first}),
                      unit.model[entry.first].span);
    any = builder.bit_or(any, set);
  }
  return any;
}

void emit_event(Emitter& emitter, kernel::FunctionId pass, kernel::FunctionId check) {
  Unit& unit = emitter.unit;
  Builder& builder = emitter.builder;
  Watches& watches = *emitter.watches;
  const Value ticked = builder.bit_and(watches.clocks.begin_event(builder),
                                       builder.boolean(unit.sorted.reads_samples));

  remember(unit, builder);

  builder.loop(builder.i64(0), builder.i64(most_event_iterations + 1), [&](Value iteration) {
    builder.call(pass);
    watches.clocks.end_ticks(builder);

    const Value changed = any_changed(unit, builder);
    const Value unsettled = builder.bit_or(
        builder.bit_or(builder.less_equal(builder.i64(0), changed), emit_reinits(unit, builder)),
        builder.bit_and(ticked, builder.equal(iteration, builder.i64(0))));
    remember(unit, builder);
    builder.when(builder.bit_not(unsettled), [&] { builder.break_loop(); });

    builder.when(builder.equal(iteration, builder.i64(most_event_iterations)), [&] {
      const std::string text = fmt::format("{{0}} still changes after {} iterations of one event",
                                           most_event_iterations);
      unit.trap(builder, {{"event-iteration", text}, Site::Subject::variable}, {changed});
    });
  });

  watches.look_ahead(builder);
  builder.store(unit.fields.events, builder.add(builder.load(unit.fields.events), builder.i64(1)));
  builder.call(check);
}

}  // namespace trimtab::lower
