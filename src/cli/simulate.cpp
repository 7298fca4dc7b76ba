// trimtab simulate
#include <fmt/core.h>
#include <unistd.h>

#include <utility>

#include "base/stopwatch.hpp"
#include "cli/commands.hpp"
#include "cli/results.hpp"
#include "cli/session.hpp"

namespace trimtab::cli {

namespace {

/// Shows how far a long run is, on a terminal only.
class Progress {
public:
  explicit Progress(const driver::Timing& timing) : timing_(timing) {}
  ~Progress() { clear(); }
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;

  void update(double time) {
    constexpr double seconds_between = 0.25;
    waited_ += on_terminal_ ? stopwatch_.lap() : 0;
    if (waited_ < seconds_between) {
      return;
    }
    waited_ = 0;
    shown_ = true;
    fmt::print(stderr, "\r\033[Ktime {:.6g} of {:.6g} ({:.0f} %)\r", time, timing_.stop,
               100 * (time - timing_.start) / (timing_.stop - timing_.start));
  }

  void clear() {
    if (std::exchange(shown_, false)) {
      std::fputs("\033[K", stderr);
    }
  }

private:
  const driver::Timing& timing_;
  bool on_terminal_ = isatty(STDERR_FILENO) == 1;
  bool shown_ = false;
  double waited_ = 0;
  base::Stopwatch stopwatch_;
};

sim::Statistics simulate_or_keep_rows(const Session& session, const driver::CompiledModel& model,
                                      const sim::Comparison& comparison, Results& results) {
  Progress progress(model.timing);
  sim::Observer observer = session.observer();
  observer.row = [&](double time, std::span<const double> values) { results.write(time, values); };
  observer.go_on = [&](double time) {
    progress.update(time);
    return !is_interrupted();
  };

  try {
    return sim::simulate(model, observer, comparison);
  } catch (const base::Error& error) {
    throw results.abandon(error);
  }
}

struct Wishes {
  bool float_drives = false;
  std::optional<double> max_deviation;
};

sim::Comparison comparison_for(const driver::Request& request, const Wishes& wishes) {
  if (request.compare && !law::is_fixed(request.numeric)) {
    fail_usage("--compare needs a fixed-point word, such as --numeric fixed16");
  }
  if (!request.compare && (wishes.float_drives || wishes.max_deviation)) {
    fail_usage("--drive and --max-deviation need --compare");
  }
  sim::Comparison comparison{wishes.float_drives};
  comparison.tolerance = wishes.max_deviation.value_or(comparison.tolerance);
  if (!(comparison.tolerance >= 0)) {
    fail_usage("--max-deviation cannot be negative");
  }
  return comparison;
}

int simulate(Session& session, const Wishes& wishes) {
  const sim::Comparison comparison = comparison_for(session.arguments.request, wishes);
  check_outputs(session.arguments.outputs);
  const auto model = session.compile(session.arguments.request.engine);
  if (!model) {
    return static_cast<int>(base::Fault::model);
  }
  driver::warn_of_gaps(model->sorted.model, model->inputs, model->timing, session.diagnostics);
  session.show_new();

  catch_interrupts();
  StatisticsFile statistics_file(session.arguments.statistics);
  Results results(session.arguments.outputs, sim::header_of(*model));
  base::Stopwatch stopwatch;
  const sim::Statistics statistics = simulate_or_keep_rows(session, *model, comparison, results);
  results.finish();
  statistics_file.write(*model, statistics, stopwatch.lap());
  return 0;
}

}  // namespace

Action declare_simulate(Options& options, Arguments& arguments) {
  add_model_options(options, arguments);
  add_run_options(options, arguments);
  add_result_options(options, arguments);
  const auto wishes = std::make_shared<Wishes>();
  options.flag("--compare", arguments.request.compare,
               "Run the controller in f64 beside fixed point, and record both");
  options.choice_of("--drive", {"fixed", "float"}, wishes->float_drives,
                    "Which of the two drives the plant");
  options.number("--max-deviation", wishes->max_deviation,
                 "Fail once an output differs by more than this share of |original| + nominal");
  return [wishes](Session& session) { return simulate(session, *wishes); };
}

}  // namespace trimtab::cli
