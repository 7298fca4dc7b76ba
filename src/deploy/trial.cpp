#include "deploy/trial.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "deploy/corners.hpp"
#include "kernel/offsets.hpp"
#include "kernel/scalar.hpp"
#include "kernel/traverse.hpp"
#include "sim/host.hpp"

namespace trimtab::deploy {

namespace {

using kernel::Bits;
using Reach = Corners::Reach;
using Row = std::vector<Bits>;

Row row_of(const law::View& view, const std::vector<Signal>& signals) {
  Row row;
  for (const Signal& signal : signals) {
    row.push_back(view.bits(signal.variable->buffer, signal.element));
  }
  return row;
}

void set_row(const law::View& view, const std::vector<Signal>& signals, const Row& row) {
  for (std::size_t at = 0; at < signals.size(); ++at) {
    view.set_bits(signals[at].variable->buffer, signals[at].element, row[at]);
  }
}

std::vector<Signal> kept_signals(const law::Law& law) {
  std::vector<Signal> kept = signals_of(law, law::Role::internal);
  std::ranges::copy(signals_of(law, law::Role::output), std::back_inserter(kept));
  std::erase_if(kept, [](const Signal& signal) { return !signal.variable->kept; });
  return kept;
}

/// Adds steps to a trial, as the interpreter takes them.
class Stepper {
public:
  Stepper(const sim::Deployment& deployment, Trial& trial)
      : law_(deployment.law),
        trial_(trial),
        host_(*deployment.model, silent_),
        runner_(law_, nullptr, &host_),
        inputs_(signals_of(law_, law::Role::input)),
        outputs_(signals_of(law_, law::Role::output)),
        kept_(kept_signals(law_)) {}

  /// A user's C may have a state of its own, which cannot be set or taken back.
  [[nodiscard]] bool calls_out() const {
    return !std::ranges::all_of(law_.hosts, &law::HostFunction::warns);
  }

  void step(const Row& inputs) { record(inputs, run(inputs)); }

  /// Leaves out a step that fails or overflows, after which the rest would show nothing.
  bool step_if_sound(const Row& inputs) {
    if (calls_out()) {
      step(inputs);
      return true;
    }
    const Row before = state();
    const std::size_t spoilt = count_spoilt();
    if (run(inputs) != 0 || count_spoilt() > spoilt) {
      restore(before);
      return false;
    }
    record(inputs, 0);
    return true;
  }

  /// Goes on from the end of the steps so far, after which a simulation had this state.
  void catch_up(const Row& state) {
    for (std::size_t step = 0; calls_out() && step < trial_.inputs.size(); ++step) {
      run(trial_.inputs[step]);
    }
    restore(state);
  }

  [[nodiscard]] bool has_ended() const { return trial_.fault || failure_; }

  /// Throws if a user's C has reported an error, where generated code has no way to go on.
  void require_no_failure() const {
    if (failure_) {
      std::rethrow_exception(failure_);
    }
  }

private:
  [[nodiscard]] Row state() const { return row_of(runner_.view(), kept_); }
  void restore(const Row& state) { set_row(runner_.view(), kept_, state); }

  std::int32_t run(const Row& inputs) {
    set_row(runner_.view(), inputs_, inputs);
    return runner_.step();
  }

  void record(const Row& inputs, std::int32_t fault) {
    if (fault == sim::Host::failed) {
      failure_ = host_.take_failure();
      return;
    }
    trial_.inputs.push_back(inputs);
    if (fault != 0) {
      trial_.fault = fault;
    } else {
      trial_.outputs.push_back(row_of(runner_.view(), outputs_));
    }
  }

  [[nodiscard]] std::size_t count_spoilt() const {
    return std::ranges::count_if(kept_, [&](const Signal& signal) {
      return !std::isfinite(runner_.view().value(*signal.variable, signal.element));
    });
  }

  const law::Law& law_;
  Trial& trial_;
  sim::Observer silent_;
  sim::Host host_;
  std::exception_ptr failure_;
  law::Runner runner_;
  std::vector<Signal> inputs_;
  std::vector<Signal> outputs_;
  std::vector<Signal> kept_;
};

/// One with no small bound, which a huge input might keep going for minutes in each step.
bool has_open_loop(const law::Law& law) {
  constexpr std::int64_t many = 1000000;
  bool found = false;
  for (const kernel::Function& function : law.program.functions) {
    const kernel::Offsets offsets(function);
    kernel::walk(function.body, [&](const kernel::Statement& statement) {
      const auto* loop = kernel::as<kernel::Loop>(statement);
      found = found || (loop != nullptr && offsets.range(loop->end).high > many);
    });
  }
  return found;
}

/// Wild values come last, since they leave little of the state's own detail. Only the very
/// last step may overflow or fail, unless no other can be found.
void add_corners(const law::Law& law, Trial& trial, Stepper& stepper, std::size_t count,
                 std::uint64_t seed) {
  constexpr int most_attempts = 200;
  const Reach farthest = stepper.calls_out()  ? Reach::within
                         : has_open_loop(law) ? Reach::beyond
                                              : Reach::extreme;
  Corners corners(law, trial.inputs, seed);
  std::optional<Row> refused;
  for (std::size_t done = 0; done < count && !stepper.has_ended(); ++done) {
    const std::size_t tenths = done * 10 / count;
    const Reach reach = std::min(farthest, tenths < 6   ? Reach::within
                                           : tenths < 9 ? Reach::beyond
                                                        : Reach::extreme);
    Row row = corners.next(reach);
    if (done + 1 == count) {
      stepper.step(refused.value_or(row));
      return;
    }
    for (int attempt = 1; !stepper.step_if_sound(row); ++attempt) {
      if (attempt == most_attempts) {
        stepper.step(row);
        break;
      }
      refused = row;
      corners.change();
      row = attempt % 20 == 0 && !trial.inputs.empty() ? trial.inputs.back()
                                                       : corners.next(Reach::within);
    }
  }
}

/// Returns the controller's state after the last step that it adds.
std::optional<Row> add_loop(const sim::Deployment& deployment, Trial& trial, std::size_t most,
                            sim::Observer& observer) {
  const std::vector<Signal> inputs = signals_of(deployment.law, law::Role::input);
  const std::vector<Signal> outputs = signals_of(deployment.law, law::Role::output);
  const std::vector<Signal> kept = kept_signals(deployment.law);
  std::optional<Row> state;
  observer.row = [](double, std::span<const double>) {};
  observer.go_on = [&](double) { return trial.inputs.size() < most; };
  observer.tick = [&](double, const law::View& controller) {
    if (trial.inputs.size() < most) {
      trial.inputs.push_back(row_of(controller, inputs));
      trial.outputs.push_back(row_of(controller, outputs));
      state = row_of(controller, kept);
    }
  };

  try {
    sim::simulate(*deployment.model, observer);
  } catch (const base::Error& error) {
    if (error.fault() == base::Fault::internal || error.diagnostic().code == "external-code") {
      throw;
    }
    if (trial.inputs.size() < most && observer.warn) {
      base::Diagnostic warning = error.diagnostic();
      warning.severity = base::Severity::warning;
      warning.notes.push_back({"the simulation ends here, and corner values follow"});
      observer.warn(warning);
    }
  }
  return state;
}

bool is_same(kernel::Type type, Bits left, Bits right) {
  return left == right || (kernel::is_float(type) && std::isnan(kernel::float_value(type, left)) &&
                           std::isnan(kernel::float_value(type, right)));
}

std::string shown(const law::Law& law, const Signal& signal, Bits bits) {
  const std::size_t digits = 2 * kernel::size_of(signal.type);
  return fmt::format("{} (0x{:0{}x})", law::decode(law, *signal.variable, signal.element, bits),
                     bits & (~Bits{0} >> (64 - (4 * digits))), digits);
}

std::string ending(const law::Law& law, std::optional<std::int32_t> fault) {
  if (!fault) {
    return "goes on";
  }
  const bool is_known = *fault >= 1 && *fault <= std::ssize(law.faults);
  return fmt::format("fails with code {}{}", *fault,
                     is_known ? " (" + law.faults[*fault - 1].text + ")" : "");
}

[[noreturn]] void fail_at(const law::Law& law, const Trial& trial, std::size_t step,
                          const std::string& text, base::Span span) {
  const double time = law.start + (static_cast<double>(step) * law.period);
  base::Diagnostic diagnostic{"mismatch",
                              fmt::format("at step {} (time {:.9g}), {}", step, time, text), span};
  const std::vector<Signal> inputs = signals_of(law, law::Role::input);
  for (std::size_t at = 0; at < inputs.size() && at < 12 && step < trial.inputs.size(); ++at) {
    diagnostic.notes.push_back({fmt::format("the input {} is {}", inputs[at].name(),
                                            shown(law, inputs[at], trial.inputs[step][at]))});
  }
  throw base::Error(std::move(diagnostic), base::Fault::run);
}

}  // namespace

bool feeds_law(const law::Law& law, const data::Signals& table) {
  return std::ranges::all_of(signals_of(law, law::Role::input), [&](const Signal& signal) {
    return table.find(signal.name()).has_value();
  });
}

Trial trial_of_table(const sim::Deployment& deployment, const data::Signals& table,
                     const TrialOptions& options) {
  const law::Law& law = deployment.law;
  const std::size_t rows = std::min(table.times().size(), options.steps.value_or(SIZE_MAX));
  Rows inputs(rows);
  for (const Signal& signal : signals_of(law, law::Role::input)) {
    const std::size_t column = *table.find(signal.name());
    for (std::size_t row = 0; row < rows; ++row) {
      inputs[row].push_back(
          law::encode(law, *signal.variable, signal.element, table.cell(row, column)));
    }
  }

  Trial trial;
  Stepper stepper(deployment, trial);
  for (std::size_t row = 0; row < rows && !stepper.has_ended(); ++row) {
    stepper.step(inputs[row]);
  }
  stepper.require_no_failure();
  trial.given = trial.inputs.size();
  return trial;
}

Trial trial_of_loop(const sim::Deployment& deployment, const TrialOptions& options,
                    sim::Observer observer) {
  constexpr std::size_t usual_steps = 10000;
  constexpr std::size_t longest_loop = 1000000;
  const std::size_t steps = options.steps.value_or(usual_steps);
  const std::size_t fewest_corners = steps / 5;

  Trial trial;
  Stepper stepper(deployment, trial);
  if (const auto state = add_loop(
          deployment, trial, options.steps ? steps - fewest_corners : longest_loop, observer)) {
    stepper.catch_up(*state);
  }
  trial.given = trial.inputs.size();
  add_corners(deployment.law, trial, stepper,
              std::max(fewest_corners, steps - std::min(steps, trial.given)), options.seed);
  if (trial.inputs.empty()) {
    stepper.require_no_failure();
  }
  return trial;
}

void compare(const law::Law& law, const Trial& trial, const Replay& replay) {
  const std::vector<Signal> outputs = signals_of(law, law::Role::output);
  const std::size_t both = std::min(trial.outputs.size(), replay.outputs.size());
  for (std::size_t step = 0; step < both; ++step) {
    for (std::size_t at = 0; at < outputs.size(); ++at) {
      const Signal& signal = outputs[at];
      const Bits expected = trial.outputs[step][at];
      const Bits found = replay.outputs[step].at(at);
      if (!is_same(signal.type, expected, found)) {
        fail_at(law, trial, step,
                fmt::format("{} is {} on the target, but {} in the simulation", signal.name(),
                            shown(law, signal, found), shown(law, signal, expected)),
                signal.variable->span);
      }
    }
  }

  if (trial.outputs.size() != replay.outputs.size() || trial.fault != replay.fault) {
    const bool target_ends = replay.outputs.size() == both;
    fail_at(law, trial, both,
            fmt::format("the target {}, but the simulation {}",
                        target_ends && !replay.fault
                            ? "stops"
                            : ending(law, target_ends ? replay.fault : std::nullopt),
                        ending(law, trial.outputs.size() == both ? trial.fault : std::nullopt)),
            law.span);
  }
}

}  // namespace trimtab::deploy
