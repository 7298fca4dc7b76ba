#include "cli/session.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <sstream>

namespace trimtab::cli {

modelica::Setting setting_of(const std::string& text) {
  const std::size_t equals = text.find('=');
  if (equals == 0 || equals == std::string::npos || equals + 1 == text.size()) {
    fail_usage(fmt::format("--set needs NAME=VALUE, not {}", text));
  }
  return {text.substr(0, equals), text.substr(equals + 1)};
}

void add_modelica_path(std::vector<std::string>& folders) {
  const char* variable = std::getenv("MODELICAPATH");
  std::istringstream list(variable != nullptr ? variable : "");
  for (std::string folder; std::getline(list, folder, ':');) {
    if (!folder.empty()) {
      folders.push_back(folder);
    }
  }
}

void fail_usage(std::string text, std::string help) {
  throw base::Error({"usage", std::move(text), {}, {}, std::move(help)}, base::Fault::usage);
}

driver::Request Session::request() {
  driver::Request request = arguments.request;
  if (request.source.paths.empty() && request.source.model.empty()) {
    fail_usage("there is no model to work on",
               "name a .mo file, or a library's class with --model");
  }

  request.on_dump = [](const std::string& text) { fmt::print("{}", text); };
  add_modelica_path(request.source.library_path);
  for (const std::string& text : arguments.settings) {
    request.source.settings.push_back(setting_of(text));
  }
  if (!arguments.input.empty()) {
    request.input_file = sources.load(arguments.input);
  }

  return request;
}

std::unique_ptr<const driver::CompiledModel> Session::compile(driver::EngineKind engine) {
  driver::Request chosen = request();
  chosen.engine = engine;
  auto model = sim::compile(chosen, sources, diagnostics);
  std::fflush(stdout);
  show_new();
  return model;
}

std::optional<sim::Deployment> Session::deploy() {
  auto deployment = sim::deploy(request(), sources, diagnostics);
  std::fflush(stdout);
  show_new();
  return deployment;
}

void Session::show(const base::Diagnostic& diagnostic) const {
  std::string text = arguments.json_diagnostics ? base::render_json(diagnostic, sources)
                                                : base::render(diagnostic, sources);
  if (!text.ends_with('\n')) {
    text += '\n';
  }
  std::fputs(text.c_str(), stderr);
}

void Session::show_new() {
  while (shown_ < diagnostics.all().size()) {
    show(diagnostics.all()[shown_++]);
  }
}

sim::Observer Session::observer() const {
  // Standard output may be carrying the result.
  const bool is_taken = std::ranges::count(arguments.outputs, "-") > 0;
  return {.print =
              [is_taken](const std::string& line) {
                fmt::print(is_taken ? stderr : stdout, "{}\n", line);
              },
          .warn = [this](const base::Diagnostic& warning) { show(warning); }};
}

}  // namespace trimtab::cli
