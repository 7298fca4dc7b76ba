#include "cli/results.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <atomic>
#include <csignal>
#include <nlohmann/json.hpp>

#include "cli/session.hpp"

namespace trimtab::cli {

namespace {

std::atomic<bool> interrupted = false;

}  // namespace

void catch_interrupts() {
  struct sigaction action = {};
  action.sa_handler = [](int) { interrupted = true; };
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

bool is_interrupted() {
  return interrupted;
}

std::string default_output(const std::string& model) {
  std::string name = model.substr(model.rfind('.') + 1);
  std::ranges::replace_if(
      name, [](unsigned char character) { return std::isalnum(character) == 0; }, '_');
  return name + ".csv";
}

void check_outputs(const std::vector<std::string>& paths) {
  for (const std::string& path : paths) {
    data::check_result_path(path);
    if (std::ranges::count(paths, path) > 1) {
      fail_usage(fmt::format("the output {} is named twice", path));
    }
  }
}

Results::Results(const std::vector<std::string>& paths, const data::ResultHeader& header) {
  if (paths.empty()) {
    default_path_ = default_output(header.title);
    writers_.push_back(data::open_result(default_path_, header));
  }
  for (const std::string& path : paths) {
    writers_.push_back(data::open_result(path, header));
  }
}

void Results::write(double time, std::span<const double> values) {
  std::ranges::for_each(writers_, [&](const auto& writer) { writer->write(time, values); });
}

void Results::finish() {
  std::ranges::for_each(writers_, [](const auto& writer) { writer->finish(); });
  if (!default_path_.empty()) {
    fmt::print("wrote {}\n", default_path_);
  }
}

base::Error Results::abandon(const base::Error& error) {
  base::Diagnostic diagnostic = error.diagnostic();
  for (const auto& writer : writers_) {
    try {
      if (const std::string path = writer->abandon(); !path.empty()) {
        diagnostic.notes.push_back({"the rows so far are in " + path});
      }
    } catch (const base::Error& lost) {
      diagnostic.notes.push_back({"the rows so far are lost: " + lost.diagnostic().text});
    }
  }
  return base::Error(std::move(diagnostic), error.fault());
}

StatisticsFile::StatisticsFile(const std::string& path) {
  if (!path.empty()) {
    file_.emplace(path);
  }
}

void StatisticsFile::write(const driver::CompiledModel& model, const sim::Statistics& statistics,
                           double run_seconds, const std::vector<Extra>& extras) {
  if (!file_) {
    return;
  }
  using Json = nlohmann::ordered_json;
  Json object{{"version", 1},
              {"translate_seconds", model.translate_seconds},
              {"compile_seconds", model.compile_seconds},
              {"run_seconds", run_seconds},
              {"steps", statistics.steps},
              {"states", statistics.states},
              {"events", statistics.events},
              {"saturations", statistics.saturations}};
  for (const Extra& extra : extras) {
    std::visit([&](auto value) { object[Json::json_pointer(extra.pointer)] = value; }, extra.value);
  }
  file_->write(object.dump(2) + "\n");
  file_->commit();
}

}  // namespace trimtab::cli
