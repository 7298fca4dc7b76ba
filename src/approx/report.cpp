#include "approx/report.hpp"

#include <fmt/core.h>

#include <cmath>
#include <nlohmann/json.hpp>

#include "base/overloaded.hpp"
#include "data/plot.hpp"

namespace trimtab::approx {
namespace {

using Json = nlohmann::ordered_json;

const std::string& name_of(Method method) {
  return method_names()[static_cast<int>(method)];
}

const std::string& name_of(law::Numeric numeric) {
  return law::numeric_names()[static_cast<int>(numeric)];
}

std::string row_of(const Approximation& each, const Comparison& comparison) {
  const Cost& cost = each.cost;
  const bool misses = each.error() > comparison.resolution;
  return fmt::format("{:<10} {:<14} {:>9.2e} {:>10.4g} {:>5} {:>9} {:>6} {:>7}{}{}\n",
                     name_of(each.method), describe(each.form), each.error(), each.worst.x,
                     cost.additions, cost.multiplications, cost.others, cost.bytes,
                     each.method == comparison.chosen ? "  chosen" : "",
                     misses ? "  misses the resolution" : "");
}

Json json_of(const Form& form) {
  return std::visit(
      base::Overloaded{
          [](const Polynomial& polynomial) {
            return Json{{"degree", polynomial.degree()},
                        {"centre", polynomial.centre},
                        {"scale", polynomial.scale},
                        {"coefficients", polynomial.coefficients}};
          },
          [](const Table& table) {
            return Json{{"entries", table.values.size()}, {"values", table.values}};
          },
          [](const Cordic& cordic) { return Json{{"iterations", cordic.iterations()}}; },
      },
      form);
}

Json json_of(const Approximation& each, double resolution) {
  Json json{{"method", name_of(each.method)},
            {"max_error", each.error()},
            {"at", each.worst.x},
            {"meets_resolution", each.error() <= resolution},
            {"operations", each.cost.operations()},
            {"additions", each.cost.additions},
            {"multiplications", each.cost.multiplications},
            {"bytes", each.cost.bytes}};
  json.update(json_of(each.form));
  return json;
}

/// The label gives it a panel of its own.
data::Curve curve_of(const std::string& name, const std::string& label,
                     const std::vector<Sample>& samples) {
  data::Trace trace;
  for (const auto [x, y] : samples) {
    if (std::isfinite(y)) {
      trace.add({x, y});
    }
  }
  return {{name, label}, trace.take_points()};
}

}  // namespace

std::string describe(const Problem& problem) {
  std::string text = problem.formula.text();
  std::ranges::replace_if(text, [](unsigned char each) { return each < ' '; }, ' ');
  const std::string& variable = problem.formula.variable();
  return fmt::format("{} for {} from {:.9g} to {:.9g}", text, variable.empty() ? "x" : variable,
                     problem.range.low, problem.range.high);
}

std::string describe(const Form& form) {
  return std::visit(
      base::Overloaded{
          [](const Polynomial& polynomial) {
            return fmt::format("degree {}", polynomial.degree());
          },
          [](const Table& table) { return fmt::format("{} entries", table.values.size()); },
          [](const Cordic& cordic) { return fmt::format("{} iterations", cordic.iterations()); }},
      form);
}

std::string print_table(const Problem& problem, const Comparison& comparison) {
  std::string text = fmt::format("{}, in {}, to a resolution of {:.3g}\n\n", describe(problem),
                                 name_of(problem.numeric), comparison.resolution);
  text += fmt::format("{:<10} {:<14} {:>9} {:>10} {:>5} {:>9} {:>6} {:>7}\n", "method", "size",
                      "error", "at", "adds", "products", "other", "bytes");
  for (std::size_t at = 0; at < method_names().size(); ++at) {
    const auto method = static_cast<Method>(at);
    const Approximation* found = comparison.find(method);
    text += found != nullptr ? row_of(*found, comparison)
                             : fmt::format("{:<10} {}\n", name_of(method), why_not(method));
  }
  if (law::is_fixed(problem.numeric)) {
    text += "\nTables and polynomials are measured before rounding, which trimtab fix bounds.\n";
  }
  return text;
}

std::string print_json(const Problem& problem, const Comparison& comparison) {
  Json methods = Json::array();
  for (const Approximation& each : comparison.approximations) {
    methods.push_back(json_of(each, comparison.resolution));
  }
  const Json json{{"version", 1},
                  {"expression", problem.formula.text()},
                  {"variable", problem.formula.variable()},
                  {"range", {problem.range.low, problem.range.high}},
                  {"numeric", name_of(problem.numeric)},
                  {"resolution", comparison.resolution},
                  {"chosen", name_of(comparison.chosen)},
                  {"methods", methods}};
  return json.dump(2) + "\n";
}

std::string draw_svg(const Problem& problem, const Comparison& comparison) {
  data::Plot plot{.title = describe(problem),
                  .start = problem.range.low,
                  .stop = problem.range.high,
                  .abscissa = problem.formula.variable()};
  plot.curves.push_back(curve_of(problem.formula.text(), "", problem.samples));
  for (const Approximation& each : comparison.approximations) {
    const std::string& name = name_of(each.method);
    plot.curves.push_back(
        curve_of(name + ", " + describe(each.form), name + " error", each.errors));
  }
  return data::draw_svg(plot);
}

}  // namespace trimtab::approx
