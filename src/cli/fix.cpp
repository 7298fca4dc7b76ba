// trimtab fix
#include <fmt/core.h>

#include <algorithm>
#include <cstdlib>

#include "cli/commands.hpp"
#include "cli/session.hpp"
#include "data/output_file.hpp"
#include "sim/fixing.hpp"

namespace trimtab::cli {

namespace {

using law::Numeric;

struct Wishes {
  std::vector<std::string> reports;
  std::vector<std::string> max_errors;
};

struct Goal {
  std::string name;
  double error = 0;
};

Goal goal_of(const std::string& text) {
  const std::size_t equals = text.rfind('=');
  char* end = nullptr;
  const double error =
      equals == std::string::npos ? 0 : std::strtod(text.c_str() + equals + 1, &end);
  if (equals == 0 || !(error > 0) || *end != '\0') {
    fail_usage(fmt::format("--max-error needs NAME=ERROR with an error above 0, not {}", text));
  }
  return {text.substr(0, equals), error};
}

bool is_meant(const Goal& goal, const fixed::Entry& entry) {
  return entry.name == goal.name || entry.variable == goal.name;
}

void require_known(const Goal& goal, const fixed::Report& report) {
  if (std::ranges::none_of(report.entries,
                           [&](const fixed::Entry& entry) { return is_meant(goal, entry); })) {
    std::vector<std::string> names;
    std::ranges::transform(report.entries, std::back_inserter(names), &fixed::Entry::name);
    const std::string closest = base::closest_name(goal.name, names);
    fail_usage(fmt::format("the controller has no variable {}", goal.name),
               closest.empty() ? "" : fmt::format("did you mean {}?", closest));
  }
}

class Fixer {
public:
  Fixer(Session& session, const driver::CompiledModel& reference, driver::Request request)
      : session_(session), reference_(reference), request_(std::move(request)) {}

  fixed::Report report() {
    return sim::report_on(reference_,
                          sim::to_fixed_point(reference_, request_, session_.diagnostics), true);
  }

  /// Makes the shortest word that meets all goals the one to report on.
  void choose_word(const std::vector<Goal>& goals) {
    std::vector<base::Note> misses;
    for (const Numeric numeric :
         {Numeric::fixed8, Numeric::fixed16, Numeric::fixed24, Numeric::fixed32}) {
      request_.numeric = numeric;
      const std::string miss = try_word(goals);
      if (miss.empty()) {
        return;
      }
      misses.push_back({fmt::format("with {} bits, {}", law::word_of(numeric), miss)});
    }
    throw base::Error({"precision", "no word is long enough for that error",
                       reference_.sorted.model.span, misses});
  }

  /// Where no bound is proved, a goal is met only as far as was seen.
  void warn_of_unproved(const std::vector<Goal>& goals, const fixed::Report& report) {
    for (const fixed::Entry& entry : report.entries) {
      if (!entry.error_bound &&
          std::ranges::any_of(goals, [&](const Goal& goal) { return is_meant(goal, entry); })) {
        session_.diagnostics.warning(
            "unproved",
            entry.bound_in_range
                ? fmt::format("the bound on {} holds only while no exact value leaves its range",
                              entry.name)
                : fmt::format("no bound on {} is proved, so the word rests on its observed error",
                              entry.name),
            {});
      }
    }
  }

private:
  /// What is wrong with it, if anything.
  std::string try_word(const std::vector<Goal>& goals) {
    base::Diagnostics ignored;
    std::optional<fixed::Conversion> conversion;
    try {
      conversion = sim::to_fixed_point(reference_, request_, ignored);
    } catch (const base::Error& error) {
      if (request_.numeric == Numeric::fixed32 || error.fault() != base::Fault::model) {
        throw;
      }
      return error.diagnostic().text;
    }

    const fixed::Report tried = sim::report_on(reference_, *conversion, false);
    std::ranges::for_each(goals, [&](const Goal& goal) { require_known(goal, tried); });
    for (const Goal& goal : goals) {
      for (const fixed::Entry& entry : tried.entries) {
        const auto bound = entry.error_bound ? entry.error_bound : entry.bound_in_range;
        const auto error = bound ? bound : entry.observed_error;
        if (is_meant(goal, entry) && !(error && *error <= goal.error)) {
          return error ? fmt::format("{} {} off by {:.3g}", entry.name, bound ? "may be" : "was",
                                     *error)
                       : fmt::format("nothing is known of the error of {}", entry.name);
        }
      }
    }
    return {};
  }

  Session& session_;
  const driver::CompiledModel& reference_;
  driver::Request request_;
};

void write_reports(const std::vector<std::string>& paths, const fixed::Report& report) {
  for (const std::string& path : paths) {
    data::OutputFile file(path);
    file.write(path.ends_with(".html") ? fixed::as_page(report) : fixed::as_json(report));
    file.commit();
  }
  if (std::ranges::count(paths, "-") == 0) {
    fmt::print("{}", fixed::as_table(report));
  }
}

int fix(Session& session, const Wishes& wishes) {
  std::vector<Goal> goals;
  std::ranges::transform(wishes.max_errors, std::back_inserter(goals), goal_of);
  for (const std::string& path : wishes.reports) {
    if (path != "-" && !path.ends_with(".json") && !path.ends_with(".html")) {
      fail_usage(fmt::format("a report is a .json or .html file, not {}", path));
    }
  }
  driver::Request request = session.request();
  if (request.numeric == Numeric::f32) {
    fail_usage("fix needs a fixed-point word, such as --numeric fixed16");
  }
  request.numeric = request.numeric == Numeric::f64 ? Numeric::fixed16 : request.numeric;
  request.tapped = true;

  const auto reference = sim::compile_reference(request, session.sources, session.diagnostics);
  if (!reference) {
    session.show_new();
    return static_cast<int>(base::Fault::model);
  }
  Fixer fixer(session, *reference, request);
  if (!goals.empty()) {
    fixer.choose_word(goals);
  }
  const fixed::Report report = fixer.report();
  fixer.warn_of_unproved(goals, report);
  session.show_new();
  write_reports(wishes.reports, report);
  return 0;
}

}  // namespace

Action declare_fix(Options& options, Arguments& arguments) {
  add_model_options(options, arguments);
  add_run_options(options, arguments);
  const auto wishes = std::make_shared<Wishes>();
  options.list("-o,--report", wishes->reports, "FILE",
               "A .json or .html file, or - for JSON on standard output");
  options.list("--max-error", wishes->max_errors, "NAME=ERROR",
               "Take the shortest word that keeps a variable within this error");
  return [wishes](Session& session) { return fix(session, *wishes); };
}

}  // namespace trimtab::cli
