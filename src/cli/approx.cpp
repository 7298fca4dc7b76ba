// trimtab approx
#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "approx/report.hpp"
#include "cli/commands.hpp"
#include "cli/session.hpp"
#include "data/output_file.hpp"
#include "driver/own_library.hpp"

namespace trimtab::cli {

namespace {

struct Choices {
  std::string expression;
  std::string range;
  law::Numeric numeric = law::Numeric::f64;
  approx::Options options;
};

void check_usage(const Choices& choices, const std::vector<std::string>& outputs) {
  if (choices.expression.empty()) {
    fail_usage("there is no expression to approximate", "put one that begins with - after --");
  }
  if (std::ranges::count(choices.range, ':') != 1 || choices.range.starts_with(':') ||
      choices.range.ends_with(':')) {
    fail_usage("--range needs A:B, such as -1:1 or 0:pi/2");
  }
  const double resolution = choices.options.resolution.value_or(1);
  if (!std::isfinite(resolution) || resolution <= 0) {
    fail_usage("--resolution needs a positive number");
  }
  for (const std::string& path : outputs) {
    if (path != "-" && !path.ends_with(".json") && !path.ends_with(".svg") &&
        !path.ends_with(".mo")) {
      fail_usage(fmt::format("approx cannot write {}", path),
                 "it writes .json, .svg and .mo, and JSON to standard output for -");
    }
  }
}

std::optional<approx::Formula> read_formula(Session& session, const std::string& name,
                                            const std::string& text) {
  modelica::Request libraries = session.arguments.request.source;
  add_modelica_path(libraries.library_path);
  libraries.library_path.push_back(driver::own_library_folder());

  auto formula = approx::Formula::read(name, text, libraries, session.sources, session.diagnostics);
  session.show_new();
  return formula;
}

double read_end(Session& session, const std::string& text) {
  const auto formula = read_formula(session, "--range", text);
  if (!formula || !formula->variable().empty()) {
    fail_usage(fmt::format("an end of --range needs a number, not {}", text));
  }
  try {
    return (*formula)(0);
  } catch (const base::Error& error) {
    throw base::Error(error.diagnostic(), base::Fault::usage);
  }
}

law::Range read_range(Session& session, const Choices& choices) {
  const std::size_t colon = choices.range.find(':');
  const double low = read_end(session, choices.range.substr(0, colon));
  const double high = read_end(session, choices.range.substr(colon + 1));
  if (low >= high) {
    fail_usage(fmt::format("--range has to rise, but goes from {} to {}", low, high));
  }

  const bool single = choices.numeric == law::Numeric::f32;
  const double size = std::max(-low, high);
  const double limit = single ? 1e30 : 1e150;
  if (size > limit || high - low < std::max(size * (single ? 1e-4 : 1e-10), 1 / limit)) {
    fail_usage(fmt::format("the range from {} to {} is too {} for {}", low, high,
                           size > limit ? "wide" : "narrow", single ? "f32" : "f64"),
               "shift or scale the variable");
  }
  return {low, high};
}

std::string text_for(const std::string& path, const approx::Problem& problem,
                     const approx::Comparison& comparison) {
  if (path.ends_with(".mo")) {
    const std::string file = path.substr(path.rfind('/') + 1);
    return approx::print_modelica(problem, *comparison.find(comparison.chosen),
                                  file.substr(0, file.size() - 3));
  }
  return path.ends_with(".svg") ? approx::draw_svg(problem, comparison)
                                : approx::print_json(problem, comparison);
}

int approximate(Session& session, const Choices& choices) {
  const std::vector<std::string>& outputs = session.arguments.outputs;
  check_usage(choices, outputs);
  const auto formula = read_formula(session, "expression", choices.expression);
  if (!formula) {
    return static_cast<int>(base::Fault::model);
  }

  const approx::Problem problem(*formula, read_range(session, choices), choices.numeric);
  const approx::Comparison comparison = approx::compare(problem, choices.options);
  std::vector<std::string> texts;
  for (const std::string& path : outputs) {
    texts.push_back(text_for(path, problem, comparison));
  }

  fmt::print(std::ranges::count(outputs, "-") > 0 ? stderr : stdout, "{}",
             approx::print_table(problem, comparison));
  std::fflush(stdout);
  if (const double error = comparison.find(comparison.chosen)->error();
      error > comparison.resolution) {
    session.diagnostics.warning(
        "resolution", fmt::format("the chosen approximation is out by up to {:.3g}", error), {},
        "split the range, or ask for less with --resolution");
    session.show_new();
  }

  for (std::size_t at = 0; at < outputs.size(); ++at) {
    data::OutputFile file(outputs[at]);
    file.write(texts[at]);
    file.commit();
  }
  return 0;
}

}  // namespace

Action declare_approx(Options& options, Arguments& arguments) {
  const auto choices = std::make_shared<Choices>();
  approx::Options& sizes = choices->options;
  options.text("expression", choices->expression, "EXPR", "A Modelica expression in x");
  options.list("files", arguments.request.source.paths, "FILE",
               "Files with functions that it calls");
  options.list("--path", arguments.request.source.library_path, "DIR", "A folder of libraries");
  options.text("--range", choices->range, "A:B", "The arguments, such as -1:1 or 0:pi/2");
  options.number("--resolution", sizes.resolution, "The largest error that is wanted");
  options.integer(
      "--degree", 0, approx::highest_degree,
      [&sizes](std::int64_t degree) { sizes.degree = degree; }, "Of the polynomials");
  options.integer(
      "--entries", 2, approx::most_entries,
      [&sizes](std::int64_t entries) { sizes.entries = entries; }, "Of the table");
  options.choice(
      "--numeric", law::numeric_names(),
      [choices](std::size_t chosen) {
        choices->numeric = static_cast<law::Numeric>(chosen);
        choices->options.for_numeric = true;
      },
      "The arithmetic to size for");
  options.choice(
      "--method", approx::method_names(),
      [&sizes](std::size_t chosen) { sizes.method = static_cast<approx::Method>(chosen); },
      "The one to choose, instead of the cheapest");
  options.list("-o,--output", arguments.outputs, "FILE",
               "The comparison as .json or .svg, or the chosen function as .mo; it repeats");
  return [choices](Session& session) { return approximate(session, *choices); };
}

}  // namespace trimtab::cli
