#include "lower/lower.hpp"
#include "lower/controller/embed.hpp"

#include <algorithm>

#include "base/overloaded.hpp"
#include "lower/arithmetic.hpp"
#include "lower/blocks.hpp"
#include "lower/demand.hpp"
#include "lower/event.hpp"
#include "lower/solvers.hpp"
#include "lower/start.hpp"

namespace trimtab::lower {

using kernel::Builder;
using kernel::FunctionId;

namespace {

class Lowering {
public:
  Lowering(const analysis::SortedModel& sorted, const Options& options, Lowered& result)
      : unit_(sorted, options, result),
        blocks_(sorted.equations),
        watches_(unit_, false),
        writer_(unit_, watches_, false) {
    if (sorted.controller) {
      controller_.emplace(unit_);
    }
    demand_ = find_demand(sorted, options.observed,
                          controller_ ? controller_->inputs() : std::vector<analysis::Slice>{});
  }

  void run() {
    std::ranges::for_each(unit_.options.observed,
                          [&](const auto& slice) { unit_.buffer_of(slice.reference); });
    std::ranges::for_each(unit_.sorted.states, [&](const auto& slice) {
      unit_.buffer_of(analysis::differentiated(slice.reference));
    });

    // The event code comes last, since it has to know all relations and clocks.
    derivatives_ = evaluation("evaluate_derivatives", Mode::monitor, demand_.derivatives, true);
    monitor_ = evaluation("evaluate_indicators", Mode::monitor, demand_.monitor, false);
    const FunctionId outputs =
        evaluation("evaluate_outputs", Mode::monitor, demand_.outputs, false);
    check_ = checks("check_varying", true);
    event_ = event();

    Entries& entries = unit_.result.entries;
    entries.event = entry("event", {event_});
    if (unit_.options.fixed_step) {
      entries.advance = advance();
      entries.outputs = !looks_at_each_step() && demand_.outputs_need_others
                            ? entry("outputs", {derivatives_, outputs})
                            : entry("outputs", {outputs});
      if (unit_.options.stepped_outside) {
        entries.check = entry("check", {check_});
      }
    } else {
      entries.derivatives = entry("derivatives", {derivatives_});
      entries.monitor = entry("monitor", {derivatives_, monitor_});
      entries.outputs = entry("outputs", {outputs});
      entries.check = entry("check", {check_});
    }
    entries.bind = emit_bind(unit_, watches_.clocks);
    entries.initialise = emit_initialise(unit_, watches_.clocks, [&](Emitter& emitter) {
      if (controller_) {
        controller_->start(emitter);
      }
    });

    // Optimising code of this length would take far longer than most runs of it.
    constexpr std::size_t longest_optimised = 100'000;
    for (kernel::Function& function : unit_.program.functions) {
      function.cold = function.cold || function.body.size() > longest_optimised;
    }
  }

private:
  FunctionId define(const char* name, Mode mode, const std::function<void(Emitter&)>& body) {
    Builder builder(unit_.program, name);
    Emitter emitter(unit_, builder, &watches_, mode);
    body(emitter);
    return builder.finish();
  }

  FunctionId entry(const char* name, const std::vector<FunctionId>& calls) {
    return define(name, Mode::literal, [&](Emitter& emitter) {
      emitter.builder.function().entry = true;
      emitter.builder.function().cold = unit_.program[calls.front()].cold;
      std::ranges::for_each(calls, [&](FunctionId function) { emitter.builder.call(function); });
    });
  }

  FunctionId evaluation(const char* name, Mode mode, const std::vector<bool>& chosen,
                        bool project) {
    return define(name, mode, [&](Emitter& emitter) {
      for (std::size_t index = 0; project && index < unit_.sorted.projections.size(); ++index) {
        writer_.write(emitter, unit_.sorted.projections[index]);
      }
      const auto write = [&](const analysis::Block& block) { writer_.write(emitter, block); };
      if (controller_ && mode == Mode::renew) {
        controller_->write_pass(emitter, chosen, write);
        return;
      }
      for (std::size_t index = 0; index < blocks_.size(); ++index) {
        if (chosen[index] && !blocks_[index].rate) {
          write(blocks_[index]);
        }
      }
    });
  }

  FunctionId checks(const char* name, bool varying_only) {
    return define(name, Mode::monitor, [&](Emitter& emitter) {
      for (const analysis::Block& block : blocks_) {
        if (!block.rate && (!varying_only || block.runs_between_events())) {
          writer_.write_checks(emitter, block);
        }
      }
    });
  }

  FunctionId event() {
    const FunctionId pass = evaluation("evaluate_all", Mode::renew, demand_.event, true);
    const FunctionId check = checks("check_all", false);
    const FunctionId event = define("iterate_event", Mode::literal,
                                    [&](Emitter& emitter) { emit_event(emitter, pass, check); });

    // A variable-step solver takes far longer to start again than any event does.
    const bool frequent = unit_.options.fixed_step && has_events();
    for (const FunctionId function : {pass, check, event}) {
      unit_.program.functions[kernel::index_of(function)].cold = !frequent;
    }
    return event;
  }

  [[nodiscard]] bool has_events() const {
    return unit_.result.indicator_count > 0 || watches_.has_time_events() ||
           !unit_.options.supplied.empty() || unit_.options.stepped_outside;
  }

  /// If so, a step ends with the model evaluated at its new point. If not, it begins with that.
  [[nodiscard]] bool looks_at_each_step() const {
    return has_events() || !unit_.sorted.projections.empty() ||
           !unit_.program[monitor_].body.empty() || !unit_.program[check_].body.empty();
  }

  std::optional<FunctionId> tangents() {
    if (!unit_.sorted.tangents) {
      return std::nullopt;
    }
    return define("evaluate_tangents", Mode::hold, [&](Emitter& emitter) {
      for (const analysis::Block& block : unit_.sorted.tangents->blocks) {
        std::visit(base::Overloaded{
                       [&](const analysis::Assignment& own) { writer_.write(emitter, own); },
                       [&](const analysis::AlgebraicLoop& own) { writer_.write(emitter, own); },
                       [](const auto&) {}},
                   block.kind);
      }
    });
  }

  FunctionId advance() {
    return define("advance", Mode::literal, [&](Emitter& emitter) {
      Builder& builder = emitter.builder;
      builder.function().entry = true;
      Stepper stepper(unit_, builder, derivatives_, tangents());
      builder.loop(builder.i64(0), builder.load(unit_.fields.steps), [&](Value) {
        if (!looks_at_each_step()) {
          builder.call(derivatives_);
        }
        stepper.step();
        if (looks_at_each_step()) {
          end_step(builder, stepper);
        }
      });
    });
  }

  /// An event is handled at the end of the step in which it falls.
  void end_step(Builder& builder, Stepper& stepper) {
    builder.call(derivatives_);
    builder.call(monitor_);
    const Value now = emit_just_after(builder, builder.load(unit_.fields.time));
    Value due = builder.bit_or(watches_.any_crossed(builder),
                               builder.less(builder.load(unit_.fields.next_event), now));
    due = builder.bit_or(due, stepper.read_inputs(true));
    if (unit_.options.stepped_outside) {
      unit_.result.fields.due = unit_.field("due", kernel::Type::boolean);
      unit_.result.fields.history = stepper.history();
      builder.store(unit_.result.fields.due, due);
      return;
    }

    const auto handle = [&] {
      builder.call(event_);
      stepper.restart();
    };
    builder.when(due, handle, [&] { builder.call(check_); });
    builder.when(builder.load(unit_.fields.terminated), [&] { builder.break_loop(); });
  }

  Unit unit_;
  const analysis::Schedule& blocks_;
  Watches watches_;
  BlockWriter writer_;
  Demand demand_;
  std::optional<EmbeddedController> controller_;
  FunctionId derivatives_{};
  FunctionId monitor_{};
  FunctionId check_{};
  FunctionId event_{};
};

}  // namespace

Lowered lower(const analysis::SortedModel& sorted, const Options& options) {
  Lowered result;
  Lowering(sorted, options, result).run();
  return result;
}

}  // namespace trimtab::lower
