// Prints an approximation as a Modelica function that does the arithmetic which was measured.

#include <fmt/core.h>

#include <cmath>

#include "approx/report.hpp"
#include "modelica/syntax/token.hpp"

namespace trimtab::approx {
namespace {

[[noreturn]] void refuse(std::string text, std::string help) {
  throw base::Error({"usage", std::move(text), {}, {}, std::move(help)}, base::Fault::usage);
}

void check_name(const std::string& name) {
  namespace syntax = modelica::syntax;
  std::vector<base::Diagnostic> errors;
  const syntax::Token first = syntax::tokenise(0, name, errors).front();
  if (first.kind != syntax::TokenKind::identifier || first.end - first.begin != name.size()) {
    refuse(fmt::format("'{}' cannot name a Modelica function", name),
           "the function is named after its file: use letters, digits and underscores");
  }
}

std::string quoted(const std::string& text) {
  std::string result = "\"";
  for (const char each : text) {
    result += each == '"' || each == '\\' ? std::string{'\\', each} : std::string{each};
  }
  return result + '"';
}

/// A Real, even if it is whole.
std::string number(double value) {
  const std::string text = fmt::format("{}", value);
  return text.find_first_of(".e") == std::string::npos ? text + ".0" : text;
}

/// (x - origin) * scale, with x held within the range.
std::string mapped(const Problem& problem, double origin, double scale) {
  std::string text =
      fmt::format("min(max(x, {}), {})", number(problem.range.low), number(problem.range.high));
  if (origin != 0) {
    text = fmt::format("{} {} {}", text, origin < 0 ? '+' : '-', number(std::abs(origin)));
    text = scale != 1 ? "(" + text + ")" : text;
  }
  return scale != 1 ? text + " * " + number(scale) : text;
}

std::string body_of(const Problem& problem, const Polynomial& polynomial) {
  const int stride = polynomial.stride();
  std::string text = fmt::format("  Real u = {};\n{}algorithm\n  y := {};\n",
                                 mapped(problem, polynomial.centre, polynomial.scale),
                                 stride == 2 ? "  Real square = u * u;\n" : "",
                                 number(polynomial.coefficients.back()));
  for (int power = polynomial.degree(); power > 0; power -= stride) {
    const double next = polynomial.coefficients[std::max(power - stride, 0)];
    text += fmt::format("  y := {}{} * y;\n", next == 0 ? "" : number(next) + " + ",
                        std::min(power, stride) == 2 ? "square" : "u");
  }
  return text;
}

std::string body_of(const Problem& problem, const Table& table) {
  std::string values;
  for (std::size_t at = 0; at < table.values.size(); ++at) {
    values += (at == 0 ? "\n    " : at % 4 == 0 ? ",\n    " : ", ") + number(table.values[at]);
  }
  return fmt::format(R"(  constant Real values[{}] = {{{}}};
  Real position = {};
  Integer below = max(min(integer(position), {}), 0);
algorithm
  y := values[below + 1] + (position - below) * (values[below + 2] - values[below + 1]);
)",
                     table.values.size(), values, mapped(problem, table.low, table.scale),
                     table.steps() - 1);
}

std::string body_of(const Problem& /*problem*/, const Cordic& /*cordic*/) {
  refuse("CORDIC needs no Modelica function, since fixed point has it built in",
         "call the function itself, with --numeric fixed16 --functions cordic");
}

}  // namespace

std::string print_modelica(const Problem& problem, const Approximation& approximation,
                           const std::string& name) {
  check_name(name);
  const std::string description = fmt::format(
      "{}, to within {:.2e} ({}, {})", describe(problem), approximation.error() * 1.005,
      method_names()[static_cast<int>(approximation.method)], describe(approximation.form));
  return fmt::format(
      R"(function {0} {1}
  input Real x "Beyond an end of the range, it counts as that end";
  output Real y;
protected
{2}end {0};
)",
      name, quoted(description),
      std::visit([&](const auto& form) { return body_of(problem, form); }, approximation.form));
}

}  // namespace trimtab::approx
