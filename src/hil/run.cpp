#include "hil/run.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "hil/plant.hpp"
#include "hil/privileges.hpp"
#include "hil/scenario/script.hpp"
#include "sim/failure.hpp"

namespace trimtab::hil {

using link::Nanoseconds;

namespace {

/// So that an interruption is seen however slow the clock is.
constexpr Nanoseconds longest_sleep = 100 * link::millisecond;

std::size_t widest_row(const Rig& rig) {
  return std::max(sim::header_of(*rig.model).columns.size(), rig.inputs.size());
}

std::int64_t steps_between_rows(const Rig& rig) {
  const auto whole = lower::whole_steps(rig.model->timing.interval, rig.grid().step());
  return std::max<std::int64_t>(whole.value_or(rig.steps), 1);
}

class Loop {
public:
  Loop(const Rig& rig, const Setup& setup, Measures& measures)
      : relay_(setup.observer, setup.journal, widest_row(rig)),
        rig_(rig),
        setup_(setup),
        measures_(measures),
        relayed_{.print = [this](const std::string& line) { relay_.print(line); },
                 .warn = [this](const base::Diagnostic& warning) { relay_.warn(warning); }},
        plant_(rig, relayed_),
        commanded_(plant_.inputs().begin(), plant_.inputs().end()),
        applied_(commanded_),
        shown_(rig.outputs.size()),
        row_steps_(steps_between_rows(rig)) {
    if (setup.script != nullptr) {
      setup.script->attach(plant_);
    }
  }

  void run() {
    std::optional<Privileges> privileges;
    if (setup_.clock == Clock::realtime) {
      privileges.emplace(setup_.priority, setup_.core);
    }
    look();
    if (setup_.ready) {
      setup_.ready(privileges ? privileges->notes() : std::vector<std::string>{});
    }
    if (setup_.clock == Clock::realtime) {
      start_clock();
    }

    while (take_period()) {
    }
    privileges.reset();

    measures_.counts.saturations = plant_.report_saturations();
    if (plant_.terminated()) {
      relay_.print(fmt::format("terminated at time {:.12g}: {}", plant_.time(), plant_.farewell()));
    }
    relay_.finish();
  }

private:
  void start_clock() {
    if (setup_.peer != nullptr) {
      setup_.peer->await_start({.time = plant_.time()}, shown_, commanded_);
    }
    const double period =
        1e9 * static_cast<double>(setup_.period) * rig_.grid().step() / setup_.speed;
    // Linux stops a real-time thread that never sleeps.
    constexpr double longest_spin = 200'000;
    spin_ = setup_.spin.value_or(static_cast<Nanoseconds>(std::min(period / 2, longest_spin)));
    pacer_.emplace(link::now() + link::millisecond, period, setup_.overrun);
  }

  /// One exchange, and the steps up to the next. Returns whether there is one.
  bool take_period() {
    require_going_on();
    exchange();
    const Nanoseconds woke = pacer_ ? wait_for_deadline() : link::now();
    started_ = plant_.step() == 0 ? woke : started_;

    bool goes_on = true;
    for (std::int64_t step = 0; goes_on && step < setup_.period; ++step) {
      goes_on = take_step();
    }

    const Nanoseconds now = link::now();
    measures_.step.add(now - woke);
    // In lockstep, the last exchange only waits for the controller to leave.
    if (goes_on || pacer_) {
      measures_.seconds = static_cast<double>(now - started_) / 1e9;
    }
    if (pacer_ && goes_on) {
      count_overruns(now);
    }
    return goes_on;
  }

  void require_going_on() const {
    if (setup_.observer.go_on && !setup_.observer.go_on(plant_.time())) {
      fail({"interrupted", "the run was interrupted"});
    }
  }

  [[noreturn]] void fail(base::Diagnostic diagnostic) const {
    throw base::Error(sim::at_time(std::move(diagnostic), plant_.time()), base::Fault::run);
  }

  void exchange() {
    if (setup_.peer != nullptr) {
      setup_.peer->exchange(
          {plant_.step(), plant_.time(), plant_.step() + setup_.period > rig_.steps,
           pacer_ ? std::optional(pacer_->deadline() - spin_) : std::nullopt},
          shown_, commanded_);
    }
  }

  Nanoseconds wait_for_deadline() {
    const Nanoseconds deadline = pacer_->deadline();
    for (Nanoseconds now = link::now(); now < deadline - spin_; now = link::now()) {
      require_going_on();
      sleep_until(std::min(deadline - spin_, now + longest_sleep));
    }
    const Nanoseconds woke = spin_until(deadline);
    measures_.wake.add(woke - deadline);
    return woke;
  }

  void count_overruns(Nanoseconds now) {
    const std::int64_t missed = pacer_->end_step(now);
    measures_.overruns += missed;
    if (missed > 0 && setup_.overrun == Overrun::stop) {
      fail({.code = "overrun",
            .text = fmt::format("a step missed its deadline by {:.0f} microseconds",
                                static_cast<double>(now - pacer_->deadline()) / 1e3),
            .help = "choose a longer --step, a lower --speed, or --overrun catch-up"});
    }
  }

  /// Ends this instant, and begins the next if there is one.
  bool take_step() {
    settle();
    const bool is_last = plant_.step() == rig_.steps || plant_.terminated();
    if (is_last || plant_.step() % row_steps_ == 0) {
      relay_.row(plant_.time(), plant_.row());
    }
    if (setup_.journal) {
      relay_.journal(plant_.time(), plant_.inputs());
    }
    measures_.counts.steps = plant_.step();
    measures_.counts.events = plant_.events();
    if (is_last) {
      return false;
    }

    plant_.advance();
    look();
    return true;
  }

  [[nodiscard]] bool is_exchange() const { return plant_.step() % setup_.period == 0; }

  void look() {
    if (setup_.script != nullptr) {
      setup_.script->act(plant_, commanded_);
    }
    const std::span<const double> outputs = plant_.look();
    if (!is_exchange()) {
      return;
    }
    std::ranges::copy(outputs, shown_.begin());
    if (setup_.script != nullptr) {
      setup_.script->disturb_outputs(plant_.step(), shown_);
    }
  }

  void settle() {
    if (is_exchange()) {
      std::ranges::copy(commanded_, applied_.begin());
    }
    if (is_exchange() && setup_.script != nullptr) {
      setup_.script->disturb_inputs(plant_.step(), applied_);
    }
    plant_.settle(applied_);
    if (setup_.script != nullptr) {
      setup_.script->judge(plant_);
    }
  }

  Relay relay_;
  const Rig& rig_;
  const Setup& setup_;
  Measures& measures_;
  sim::Observer relayed_;
  Plant plant_;
  /// The inputs as the controller wrote them, and the inputs and outputs after any faults.
  std::vector<double> commanded_;
  std::vector<double> applied_;
  std::vector<double> shown_;
  std::int64_t row_steps_;
  std::optional<Pacer> pacer_;
  Nanoseconds spin_ = 0;
  Nanoseconds started_ = 0;
};

}  // namespace

void run(const Rig& rig, const Setup& setup, Measures& measures) {
  measures.counts.states = analysis::count_elements(rig.model->sorted.states);
  Loop(rig, setup, measures).run();
}

}  // namespace trimtab::hil
