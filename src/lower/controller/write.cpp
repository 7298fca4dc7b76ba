#include "lower/controller/write.hpp"
#include "lower/functions.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>

#include "base/override.hpp"
#include "lower/blocks.hpp"
#include "lower/controller/describe.hpp"
#include "lower/controller/discretise.hpp"
#include "lower/controller/expressions.hpp"
#include "lower/event.hpp"
#include "lower/watches.hpp"
#include "math/fixed_library.hpp"

namespace trimtab::lower {

using analysis::Block;
using kernel::Builder;
using kernel::FunctionId;

using kernel::Type;
using Steps = Isolated::Steps;
using Variables = std::set<dae::VariableId>;

namespace {

void add_recalled(const Isolated::Step& step, Variables& recalled) {
  for (const dae::Reference& read : references_read(step.block)) {
    if (read.pre) {
      recalled.insert(read.variable);
    }
  }
}

class LawWriter {
public:
  LawWriter(const Isolated& isolated, bool checked)
      : isolated_(isolated),
        options_{.checked = checked},
        unit_(isolated.sorted, options_, lowered_,
              {.real = isolated.options.numeric == law::Numeric::f32 ? Type::f32 : Type::f64,
               .is_law = true,
               .plain_messages = isolated.options.plain_messages}),
        watches_(unit_, false),
        writer_(unit_, watches_, false) {}

  WrittenLaw run() {
    narrow_counts();
    for (int rate = 0; rate < std::ssize(isolated_.rates); ++rate) {
      const auto& counter = isolated_.rates[rate].counter;
      law_.rates.push_back({isolated_.controller().rates[rate].multiple});
      if (counter) {
        law_.rates.back().countdown = buffer_of(isolated_.counters[*counter].countdown);
      }
      if (!isolated_.rates[rate].deferred.empty()) {
        add_task(rate);
      }
    }
    law_.foreground = define("foreground", [&](Emitter& emitter) { write_foreground(emitter); });
    law_.step = define("step", [&](Emitter& emitter) {
      Builder& builder = emitter.builder;
      builder.call(law_.foreground);
      for (const law::Task& task : law_.tasks) {
        builder.when(builder.load(task.due), [&] { builder.call(task.function); });
      }
    });

    unit_.program.buffers[kernel::index_of(unit_.fields.indicators)].size =
        lowered_.indicator_count + 1;
    std::ranges::for_each(unit_.program.functions, [](kernel::Function& own) { own.exact = true; });
    return describe_law(isolated_, unit_, std::move(law_));
  }

private:
  BufferId buffer_of(dae::VariableId variable) { return unit_.buffer_of({variable}); }

  [[nodiscard]] std::int64_t size_of(dae::VariableId variable) const {
    return dae::element_count(unit_.model[variable].shape);
  }

  /// The law's own counts of steps take no more bits than they need.
  void narrow_counts() {
    for (const auto& [id, source] : isolated_.sources) {
      const auto range = isolated_.ranges.find({id});
      if (source.type() == dae::Type::integer && source.is_scalar() &&
          range != isolated_.ranges.end() && range->second[0].low == 0 &&
          range->second[0].high < 0x1p31) {
        const auto highest = static_cast<std::uint64_t>(range->second[0].high);
        unit_.program.buffers[kernel::index_of(buffer_of(id))].type =
            math::integer_type(static_cast<int>(std::bit_width(highest)) + 1);
      }
    }
  }

  FunctionId define(const std::string& name, const std::function<void(Emitter&)>& body) {
    Builder builder(unit_.program, name);
    builder.function().entry = true;
    Emitter emitter(unit_, builder, &watches_);
    body(emitter);
    return builder.finish();
  }

  void add_task(int rate) {
    const Isolated::Rate& own = isolated_.rates[rate];
    const std::string name = fmt::format("every{}", isolated_.controller().rates[rate].multiple);
    const FunctionId function = define(name, [&](Emitter& emitter) {
      Variables recalled;
      std::ranges::for_each(own.deferred, [&](const auto& step) { add_recalled(step, recalled); });
      remember(emitter, recalled);
      std::ranges::for_each(own.deferred, [&](const auto& step) { write_step(emitter, step); });
    });
    law_.tasks.push_back({rate, unit_.field(name + ".due", Type::boolean), function});
  }

  void write_foreground(Emitter& emitter) {
    std::ranges::for_each(isolated_.counters,
                          [&](const auto& counter) { count(emitter.builder, counter); });
    const Variables recalled = recalled_in_foreground();
    if (isolated_.started) {
      write_start(emitter);
    }
    remember(emitter, recalled);
    for_each_rate_with_states(emitter,
                              [&](int rate) { take_next_states(emitter, isolated_, rate); });

    write_steps(emitter, isolated_.foreground);
    if (!isolated_.repeated.empty()) {
      iterate(emitter, recalled);
    }
    for_each_rate_with_states(emitter, [&](int rate) {
      discretise(emitter, isolated_, rate,
                 [&](const Isolated::Step& step) { write_step(emitter, step); });
    });

    std::ranges::for_each(law_.tasks, [&](const law::Task& task) { release(emitter, task); });
    for (const dae::VariableId variable : recalled) {
      if (is_input(variable)) {
        copy(emitter.builder, unit_.buffer_of({variable, 0, true}), buffer_of(variable),
             size_of(variable));
      }
    }
    if (isolated_.tick) {
      advance_tick(emitter.builder);
    }
  }

  void write_start(Emitter& emitter) {
    Builder& builder = emitter.builder;
    const BufferId started = buffer_of(*isolated_.started);
    builder.note("the first values that depend on the inputs");
    emitter.when(builder.bit_not(builder.load(started)), [&] {
      // Only the states last, so that no other variable is stored twice in a step.
      const base::Override kept(emitter.private_buffers, emitter.private_buffers);
      for (const Isolated::Step& step : isolated_.starting) {
        for (const analysis::Slice& slice : step.block.defines) {
          const kernel::Buffer like = unit_.program[unit_.buffer_of(slice.reference)];
          emitter.private_buffers.try_emplace(slice.reference,
                                              builder.local(like.name, like.type, like.size));
        }
        write_step(emitter, step);
      }
      for (const Isolated::Step& step : isolated_.starting) {
        std::ranges::for_each(step.block.defines, [&](const analysis::Slice& slice) {
          keep_first_value(emitter, slice);
        });
      }
      builder.store(started, builder.boolean(true));
    });
    emitter.forget();
  }

  void keep_first_value(Emitter& emitter, const analysis::Slice& slice) {
    const dae::VariableId state = slice.reference.variable;
    if (slice.reference != dae::Reference{state} ||
        std::ranges::count(isolated_.solved, state) == 0) {
      return;
    }
    const auto next = isolated_.next.find({state});
    const BufferId holder = buffer_of(next != isolated_.next.end() ? next->second : state);
    for_each_offset(emitter.builder, slice.first, slice.count, [&](Value offset) {
      emitter.builder.store(holder, offset,
                            emitter.builder.load(emitter.buffer_of(slice.reference), offset));
    });
  }

  [[nodiscard]] bool is_input(dae::VariableId variable) const {
    return std::ranges::count(isolated_.controller().inputs, variable) > 0;
  }

  [[nodiscard]] Variables recalled_in_foreground() const {
    Variables recalled;
    for (const Steps* steps : {&isolated_.foreground, &isolated_.repeated}) {
      std::ranges::for_each(*steps, [&](const auto& step) { add_recalled(step, recalled); });
    }
    for (const Isolated::Rate& rate : isolated_.rates) {
      for (const auto& latch : rate.latches) {
        if (latch.second.pre) {
          recalled.insert(latch.second.variable);
        }
      }
    }
    return recalled;
  }

  /// The `pre` of an input is kept from the step before. Any other is a copy that the function
  /// makes.
  void remember(Emitter& emitter, const Variables& recalled) {
    for (const dae::VariableId variable : recalled) {
      if (is_input(variable)) {
        continue;
      }
      const dae::Reference before{variable, 0, true};
      const kernel::Buffer like = unit_.program[unit_.buffer_of(before)];
      // The functions of an algebraic loop read it too.
      if (!has_loops() && !emitter.private_buffers.contains(before)) {
        emitter.private_buffers[before] = emitter.builder.local(like.name, like.type, like.size);
      }
      copy(emitter.builder, emitter.buffer_of(before), buffer_of(variable), size_of(variable));
    }
    emitter.forget();
  }

  [[nodiscard]] bool has_loops() const {
    return std::ranges::any_of(isolated_.foreground, is_loop, &Isolated::Step::block);
  }

  void count(Builder& builder, const Isolated::Counter& counter) {
    builder.note(
        fmt::format("{} once in {} steps", unit_.model[counter.ticking].name, counter.period));
    const BufferId countdown = buffer_of(counter.countdown);
    const auto number = [&](std::int64_t value) {
      return builder.constant(unit_.program[countdown].type, value);
    };
    const Value left = builder.load(countdown);
    const Value waits = builder.less(number(0), left);
    builder.store(buffer_of(counter.ticking), builder.bit_not(waits));
    builder.store(countdown, builder.choose(
                                 waits, [&] { return builder.subtract(left, number(1)); },
                                 [&] { return number(counter.period - 1); }));
  }

  void advance_tick(Builder& builder) {
    builder.note("one more step");
    const BufferId tick = buffer_of(*isolated_.tick);
    const Type type = unit_.program[tick].type;
    const Value limited =
        builder.min(builder.load(tick), builder.constant(type, isolated_.last_tick() - 1));
    builder.store(tick, builder.add(limited, builder.constant(type, 1)));
  }

  Value ticking(Builder& builder, std::optional<int> rate) {
    const auto counter = rate ? isolated_.rates[*rate].counter : std::nullopt;
    return counter ? builder.load(buffer_of(isolated_.counters[*counter].ticking))
                   : builder.boolean(true);
  }

  void for_each_rate_with_states(Emitter& emitter, const std::function<void(int)>& body) {
    for (int rate = 0; rate < std::ssize(isolated_.rates); ++rate) {
      if (!isolated_.controller().rates[rate].states.empty()) {
        emitter.when(ticking(emitter.builder, rate), [&] { body(rate); });
        emitter.forget();
      }
    }
  }

  void release(Emitter& emitter, const law::Task& task) {
    Builder& builder = emitter.builder;
    builder.note(fmt::format("hand over to {}", unit_.program[task.function].name));
    const Value due = ticking(builder, task.rate);
    builder.store(task.due, due);
    builder.when(due, [&] {
      for (const auto& [latch, source] : isolated_.rates[task.rate].latches) {
        copy(builder, buffer_of(latch), emitter.buffer_of(source), size_of(latch));
      }
    });
  }

  void write_steps(Emitter& emitter, const Steps& steps) {
    for (auto first = steps.begin(); first != steps.end();) {
      const auto end = std::find_if(first, steps.end(), [&](const auto& step) {
        return step.block.rate != first->block.rate;
      });
      emitter.when(ticking(emitter.builder, first->block.rate), [&] {
        std::for_each(first, end, [&](const Isolated::Step& step) { write_step(emitter, step); });
      });
      first = end;
    }
  }

  void write_step(Emitter& emitter, const Isolated::Step& step) {
    emitter.builder.note(step.note);
    if (std::holds_alternative<analysis::Procedure>(step.block.kind)) {
      write_procedure(emitter, step.block);
    } else {
      writer_.write(emitter, step.block);
    }
  }

  /// An algorithm works on copies, so that a variable is stored once, and fixed point holds only
  /// its last value to its range. A controller has no trial values, so assertions are tested as
  /// they come.
  void write_procedure(Emitter& emitter, const Block& block) {
    constexpr std::int64_t largest_copy = 16;
    Builder& builder = emitter.builder;
    auto copies = emitter.private_buffers;
    std::vector<std::pair<BufferId, BufferId>> results;
    for (const analysis::Slice& slice : block.defines) {
      const BufferId own = emitter.buffer_of(slice.reference);
      const kernel::Buffer like = unit_.program[own];
      if (slice.count == like.size && like.size <= largest_copy) {
        copies[slice.reference] = builder.local(like.name, like.type, like.size);
        results.emplace_back(own, copies[slice.reference]);
      }
    }
    {
      const base::Override redirected(emitter.private_buffers, copies);
      const auto& procedure = std::get<analysis::Procedure>(block.kind);
      emitter.place = span_of(block);
      emit_body(emitter, unit_.functions->with_fixed_sizes(procedure.algorithm), Checks::all);
    }
    for (const auto& [own, result] : results) {
      copy(builder, own, result, unit_.program[own].size);
    }
    std::ranges::for_each(block.defines, [&](const auto& slice) {
      unit_.check_finite(builder, slice, span_of(block));
    });
    emitter.forget();
  }

  Value any_changed(Emitter& emitter, const Variables& recalled) {
    Builder& builder = emitter.builder;
    Value changed = builder.boolean(false);
    for (const dae::VariableId variable : isolated_.iterated) {
      if (!recalled.contains(variable)) {
        continue;
      }
      changed = builder.fold(
          builder.i64(0), builder.i64(size_of(variable)), changed, [&](Value offset, Value any) {
            return builder.bit_or(
                any,
                builder.not_equal(builder.load(buffer_of(variable), offset),
                                  builder.load(emitter.buffer_of({variable, 0, true}), offset)));
          });
    }
    return changed;
  }

  void iterate(Emitter& emitter, const Variables& recalled) {
    Builder& builder = emitter.builder;
    builder.note("again, until nothing changes");
    builder.loop(builder.i64(0), builder.i64(most_event_iterations), [&](Value pass) {
      emitter.scoped([&] {
        emit_reinits(unit_, builder);
        remember(emitter, recalled);
        write_steps(emitter, isolated_.repeated);
        const Value unsettled =
            builder.bit_or(any_changed(emitter, recalled), emit_reinits(unit_, builder));
        builder.when(builder.bit_not(unsettled), [&] { builder.break_loop(); });
        emitter.require(
            builder.less(pass, builder.i64(most_event_iterations - 1)),
            {{"event-iteration",
              fmt::format("the controller still changes after {} iterations of one step",
                          most_event_iterations),
              span_of(isolated_.repeated.front().block)}});
      });
    });
    emitter.forget();
  }

  const Isolated& isolated_;
  Options options_;
  Lowered lowered_;
  Unit unit_;
  Watches watches_;
  BlockWriter writer_;
  law::Law law_;
};

}  // namespace

WrittenLaw write_law(const Isolated& isolated, bool checked) {
  return LawWriter(isolated, checked).run();
}

}  // namespace trimtab::lower
