#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "sim/chatter.hpp"
#include "sim/cvode.hpp"
#include "sim/failure.hpp"
#include "sim/guesses.hpp"
#include "sim/recorder.hpp"
#include "sim/runs.hpp"

namespace trimtab::sim {

namespace {

using lower::just_after;

/// No step is longer than this share of the run, or a slow start could skip what comes later.
constexpr double longest_step = 1.0 / 100;
/// Errors below the tolerance times this share of a state's nominal value do not count.
constexpr double negligible = 1e-2;

class VariableStepRun {
public:
  explicit VariableStepRun(Instance& instance)
      : instance_(instance),
        model_(instance.model),
        timing_(instance.model.timing),
        entries_(instance.entries),
        rows_(lower::TimeGrid::make(timing_.start, timing_.interval, timing_.stop)),
        indicators_(instance.memory.at<double>(instance.fields.indicators),
                    model_.lowered.indicator_count),
        recorder_(instance),
        chatter_(instance),
        guesses_(instance),
        solver_(problem()),
        mark_{0, timing_.start} {
    for (const analysis::Slice& slice : model_.sorted.states) {
      const analysis::Slice rates{analysis::differentiated(slice.reference), slice.first,
                                  slice.count};
      states_.push_back({instance.reals(slice), instance.reals(rates), slice.count});
    }
  }

  std::int64_t run() {
    handle_event();
    restart();
    while (instance_.time() < timing_.stop && !instance_.terminated()) {
      advance();
      instance_.report_progress();
    }
    if (model_.lowered.uses_terminal) {
      *instance_.memory.at<bool>(instance_.fields.terminal) = true;
      handle_event();
    }
    return solver_.steps();
  }

private:
  struct StateRun {
    double* values = nullptr;
    const double* rates = nullptr;
    std::int64_t count = 0;
  };

  /// The last evaluation that had no result.
  struct Setback {
    Memory before;
    std::int32_t code = 0;
    std::int64_t step = 0;
    std::optional<base::Error> error;
  };

  struct Mark {
    std::int64_t steps = 0;
    double time = 0;
  };

  // ---- The model as the solver sees it

  Cvode::Problem problem() {
    Cvode::Problem problem{[this](double time, const double* states, double* rates) {
                             return derivatives(time, states, rates);
                           },
                           [this](double time, const double* states, double* values) {
                             const bool good = evaluate(entries_.monitor, time, states);
                             std::ranges::copy(indicators_, values);
                             return good;
                           },
                           model_.lowered.indicator_count,
                           timing_.tolerance,
                           {},
                           longest_step * (timing_.stop - timing_.start)};
    const double* nominals = instance_.memory.at<double>(instance_.fields.nominals);
    for (const analysis::Slice& slice : model_.sorted.states) {
      for (std::int64_t offset = 0; offset < slice.count; ++offset) {
        const double nominal = std::abs(*nominals++);
        problem.absolute_tolerances.push_back(negligible * timing_.tolerance *
                                              (nominal > 0 ? nominal : 1));
      }
    }
    // CVODE needs a state even to find roots.
    problem.absolute_tolerances.resize(std::max<std::size_t>(problem.absolute_tolerances.size(), 1),
                                       1);
    return problem;
  }

  void set_point(double time, const double* states) {
    instance_.time() = time;
    for (const StateRun& run : states_) {
      std::copy_n(std::exchange(states, states + run.count), run.count, run.values);
    }
    instance_.read_inputs(time > just_after(last_event_) ? data::Side::before : data::Side::after);
  }

  bool evaluate(kernel::FunctionId entry, double time, const double* states) {
    set_point(time, states);
    guesses_.recall(time);
    const std::int32_t code = instance_.try_run(entry);
    if (code != 0) {
      note_setback(code);
    }
    return code == 0;
  }

  bool derivatives(double time, const double* states, double* rates) {
    if (!evaluate(entries_.derivatives, time, states)) {
      return false;
    }
    double sum = 0;
    *rates = 0;
    for (const StateRun& run : states_) {
      for (std::int64_t offset = 0; offset < run.count; ++offset) {
        sum += 0 * run.rates[offset];
        *rates++ = run.rates[offset];
      }
    }
    if (sum != 0) {
      note_setback(0);
    } else {
      guesses_.keep(time);
    }
    return sum == 0;
  }

  void note_setback(std::int32_t code) {
    setback_ = {instance_.snapshot(), code, solver_.steps()};
    if (code != 0) {
      setback_->error = failure_of(model_, model_.lowered, instance_.memory, instance_.host, code);
    }
  }

  // ---- The run

  void restart() {
    double* next = solver_.states().data();
    for (const StateRun& run : states_) {
      next = std::copy_n(run.values, run.count, next);
    }
    last_event_ = instance_.time();
    solver_.restart(last_event_);
    guesses_.restart(last_event_);
  }

  /// A time that is within rounding of a row's, or past the stop time, becomes that.
  [[nodiscard]] double snapped(double time) const {
    if (just_after(time) >= timing_.stop) {
      return timing_.stop;
    }
    const double row = rows_.at(std::llround((time - timing_.start) / timing_.interval));
    return just_after(row) > time && just_after(time) > row ? row : time;
  }

  [[nodiscard]] double next_row() {
    while (rows_.at(row_) <= just_after(instance_.time())) {
      ++row_;
    }
    const double time = rows_.at(row_);
    return time > timing_.stop - (lower::whole_step_tolerance * timing_.interval) ? timing_.stop
                                                                                  : time;
  }

  /// The solver stops at each row of the input file, so that it steps over no pulse.
  [[nodiscard]] double next_barrier() const {
    double barrier = *instance_.memory.at<double>(instance_.fields.next_event);
    if (!model_.inputs.supplies.empty()) {
      barrier =
          std::min(barrier, model_.inputs.signals->next_time(instance_.time()).value_or(barrier));
    }
    return snapped(barrier);
  }

  void advance() {
    const double row = next_row();
    const double barrier = next_barrier();
    const double reached = integrate(std::min(row, barrier), barrier);
    if (!evaluate(entries_.monitor, reached, solver_.states().data())) {
      fail();
    }

    const auto crossed = std::ranges::find_if(indicators_, [](double value) { return value <= 0; });
    const bool due =
        crossed != indicators_.end() ||
        *instance_.memory.at<double>(instance_.fields.next_event) < just_after(reached);
    if (due || inputs_jump()) {
      write_row();
      chatter_.note(crossed == indicators_.end() ? std::nullopt
                                                 : std::optional(crossed - indicators_.begin()));
      instance_.read_inputs(data::Side::after);
      handle_event();
      restart();
    } else if (reached == row) {
      instance_.run(entries_.check);
      write_row();
      guesses_.keep(reached);
    }
  }

  /// Leaves the inputs as they are.
  [[nodiscard]] bool inputs_jump() const {
    for (const driver::Inputs::Supply& supply : model_.inputs.supplies) {
      const auto read = supply.interpolated ? &data::Signals::interpolated : &data::Signals::held;
      const data::Signals& signals = *model_.inputs.signals;
      for (const std::size_t column : supply.columns) {
        if ((signals.*read)(column, instance_.time(), data::Side::before) !=
            (signals.*read)(column, instance_.time(), data::Side::after)) {
          return instance_.time() > just_after(last_event_);
        }
      }
    }
    return false;
  }

  /// Returns the time reached.
  double integrate(double target, double barrier) {
    // CVODE refuses to start with a step that is lost in rounding.
    if (target - last_event_ < 4 * lower::time_resolution * std::abs(target) + 1e-100) {
      return target;
    }
    for (double before = instance_.time();; before = solver_.time()) {
      const Cvode::Outcome outcome = solver_.advance(target, barrier);
      if (outcome == Cvode::Outcome::failed ||
          (outcome == Cvode::Outcome::paused && has_stalled(before))) {
        fail();
      }
      if (outcome != Cvode::Outcome::paused) {
        return solver_.time();
      }
      instance_.report_progress();
    }
  }

  bool has_stalled(double before) {
    constexpr std::int64_t many_steps = 1'000'000;
    const double now = solver_.time();
    if (now - before <= 1e-11 * std::abs(now)) {
      return true;
    }
    if (solver_.steps() - mark_.steps < many_steps) {
      return false;
    }
    const double progress = now - std::exchange(mark_, {solver_.steps(), now}).time;
    return progress < 1e-3 * (timing_.stop - timing_.start);
  }

  void handle_event() {
    instance_.handle_event();
    write_row();
  }

  void gather() {
    const std::int32_t code = instance_.try_run(entries_.outputs);
    if (code != 0 || !recorder_.gather() || !instance_.is_finite()) {
      instance_.fail(instance_.memory, {entries_.monitor, entries_.outputs}, code);
    }
  }

  void write_row() {
    gather();
    recorder_.write();
  }

  /// Blames the model if it has lately had no value, and otherwise the state that is hardest to
  /// follow.
  [[noreturn]] void fail() {
    constexpr std::int64_t lately = 100;
    if (setback_ && solver_.steps() - setback_->step < lately) {
      const auto cause =
          repeat_with_checks(model_, instance_.host, setback_->before, {entries_.monitor});
      if (cause || setback_->error) {
        throw base::Error(cause ? *cause : *setback_->error);
      }
    }

    base::Diagnostic diagnostic{"solver", solver_.failure(), model_.sorted.model.span};
    auto position = static_cast<std::int64_t>(solver_.least_accurate_state());
    const double value = solver_.states()[position];
    for (const analysis::Slice& slice : model_.sorted.states) {
      if (position >= 0 && position < slice.count) {
        const dae::Model& flat = model_.sorted.model;
        diagnostic.span = flat[slice.reference.variable].span;
        diagnostic.notes = {{fmt::format(
            "the state that it cannot follow is {}, now {:.6g}",
            analysis::name_of(flat, {slice.reference, slice.first + position}), value)}};
      }
      position -= slice.count;
    }
    throw base::Error(at_time(diagnostic, solver_.time()), base::Fault::run);
  }

  Instance& instance_;
  const driver::CompiledModel& model_;
  const driver::Timing& timing_;
  const lower::Entries& entries_;
  lower::TimeGrid rows_;
  std::span<const double> indicators_;
  Recorder recorder_;
  ChatterGuard chatter_;
  Guesses guesses_;
  Cvode solver_;
  std::vector<StateRun> states_;
  std::optional<Setback> setback_;
  Mark mark_;
  std::int64_t row_ = 1;
  double last_event_ = 0;
};

}  // namespace

std::int64_t run_variable_step(Instance& instance) {
  return VariableStepRun(instance).run();
}

}  // namespace trimtab::sim
