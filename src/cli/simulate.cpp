// trimtab simulate
#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <nlohmann/json.hpp>
#include <utility>

#include "base/stopwatch.hpp"
#include "cli/commands.hpp"
#include "cli/session.hpp"
#include "data/output_file.hpp"

namespace trimtab::cli {

namespace {

volatile std::sig_atomic_t interrupted = 0;

/// The first signal ends the run in good order. A second one ends the process.
void catch_interrupts() {
  struct sigaction action = {};
  action.sa_handler = [](int) { interrupted = 1; };
  action.sa_flags = SA_RESETHAND | SA_RESTART;
  for (const int signal : {SIGINT, SIGTERM, SIGHUP}) {
    struct sigaction inherited = {};
    sigaction(signal, nullptr, &inherited);
    // Under nohup, or in the background of a script, the signal is meant to be ignored.
    if (inherited.sa_handler != SIG_IGN) {
      sigaction(signal, &action, nullptr);
    }
  }
}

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

/// The last part of the model's name, in characters that any file system takes.
std::string default_output(const dae::Model& model) {
  std::string name = model.name.substr(model.name.rfind('.') + 1);
  std::ranges::replace_if(
      name, [](unsigned char character) { return std::isalnum(character) == 0; }, '_');
  return name + ".csv";
}

void check_outputs(const Arguments& arguments) {
  for (const std::string& path : arguments.outputs) {
    data::check_result_path(path);
    if (std::ranges::count(arguments.outputs, path) > 1) {
      fail_usage(fmt::format("the output {} is named twice", path));
    }
  }
}

std::string statistics_text(const driver::CompiledModel& model, const sim::Statistics& statistics,
                            double run_seconds) {
  const nlohmann::ordered_json object{{"version", 1},
                                      {"translate_seconds", model.translate_seconds},
                                      {"compile_seconds", model.compile_seconds},
                                      {"run_seconds", run_seconds},
                                      {"steps", statistics.steps},
                                      {"states", statistics.states},
                                      {"events", statistics.events},
                                      {"saturations", statistics.saturations}};
  return object.dump(2) + "\n";
}

class Run {
public:
  Run(Session& session, const driver::CompiledModel& model)
      : session_(session), model_(model), paths_(session.arguments.outputs) {
    if (paths_.empty()) {
      paths_.push_back(default_output(model.sorted.model));
    }
    // Opening the files first finds a wrong path before the run instead of after it.
    if (!session.arguments.statistics.empty()) {
      statistics_.emplace(session.arguments.statistics);
    }
    for (const std::string& path : paths_) {
      writers_.push_back(data::open_result(path, sim::header_of(model)));
    }
  }

  void run(const sim::Comparison& comparison) {
    base::Stopwatch stopwatch;
    const sim::Statistics statistics = simulate_or_keep_rows(comparison);
    std::ranges::for_each(writers_, [](const auto& writer) { writer->finish(); });
    if (statistics_) {
      statistics_->write(statistics_text(model_, statistics, stopwatch.lap()));
      statistics_->commit();
    }
    if (session_.arguments.outputs.empty()) {
      fmt::print("wrote {}\n", paths_.front());
    }
  }

private:
  sim::Statistics simulate_or_keep_rows(const sim::Comparison& comparison) {
    Progress progress(model_.timing);
    sim::Observer observer = session_.observer();
    observer.row = [&](double time, std::span<const double> values) {
      std::ranges::for_each(writers_, [&](const auto& writer) { writer->write(time, values); });
    };
    observer.go_on = [&](double time) {
      progress.update(time);
      return interrupted == 0;
    };

    try {
      return sim::simulate(model_, observer, comparison);
    } catch (const base::Error& error) {
      base::Diagnostic diagnostic = error.diagnostic();
      for (const auto& writer : writers_) {
        keep_rows(*writer, diagnostic);
      }
      throw base::Error(std::move(diagnostic), error.fault());
    }
  }

  static void keep_rows(data::ResultWriter& writer, base::Diagnostic& diagnostic) {
    try {
      if (const std::string path = writer.abandon(); !path.empty()) {
        diagnostic.notes.push_back({"the rows so far are in " + path});
      }
    } catch (const base::Error& error) {
      diagnostic.notes.push_back({"the rows so far are lost: " + error.diagnostic().text});
    }
  }

  Session& session_;
  const driver::CompiledModel& model_;
  std::vector<std::string> paths_;
  std::optional<data::OutputFile> statistics_;
  std::vector<std::unique_ptr<data::ResultWriter>> writers_;
};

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
  check_outputs(session.arguments);
  const auto model = session.compile(session.arguments.request.engine);
  if (!model) {
    return static_cast<int>(base::Fault::model);
  }
  driver::warn_of_gaps(model->sorted.model, model->inputs, model->timing, session.diagnostics);
  session.show_new();

  catch_interrupts();
  Run(session, *model).run(comparison);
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
