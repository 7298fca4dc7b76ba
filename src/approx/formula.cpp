#include "approx/formula.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "dae/operation.hpp"
#include "externals/library.hpp"
#include "modelica/syntax/parse.hpp"
#include "modelica/syntax/walk.hpp"

namespace trimtab::approx {
namespace {

namespace syntax = modelica::syntax;

constexpr std::string_view model_name = "'the formula'";
constexpr std::string_view result_name = "the_expression";

std::set<std::string> free_names(const syntax::Expression& whole) {
  std::set<std::string> names;
  std::vector<std::string_view> bound{"pi", "e", "time"};
  const auto bind = [&](const auto* loop) {
    for (std::size_t at = 0; loop != nullptr && at < loop->indices.size(); ++at) {
      bound.push_back(loop->indices[at].name);
    }
  };

  syntax::walk(&whole, [&](syntax::Node node) {
    if (const auto* part = std::get_if<const syntax::Expression*>(&node)) {
      const auto* call = (*part)->as<syntax::Call>();
      if (call != nullptr && syntax::dotted(call->function) == "der") {
        base::fail("unsupported", "der has no meaning in a function of one number", (*part)->span);
      }
      bind(call);
      bind((*part)->as<syntax::Array>());
      const auto* name = (*part)->as<syntax::Name>();
      if (name != nullptr && name->parts.size() == 1 &&
          std::ranges::count(bound, name->parts[0].text) == 0) {
        names.emplace(name->parts[0].text);
      }
    }
    return true;
  });
  return names;
}

std::string choose_variable(const std::set<std::string>& names, base::Span span) {
  if (names.size() > 1 && !names.contains("x")) {
    base::fail("which-variable",
               fmt::format("both {} and {} could be the variable", *names.begin(), *names.rbegin()),
               span, "call the variable x, and give the others as numbers");
  }
  return names.empty() ? "" : names.contains("x") ? "x" : *names.begin();
}

/// What comes before the text, in a model that makes it the value of a parameter.
std::string preamble(const std::string& variable) {
  return fmt::format(
      "model {} import Trimtab.Math.*; import Trimtab.Constants.{{pi, e}}; "
      "parameter Real {} = 1; parameter Real {} =\n",
      model_name, variable.empty() ? "x" : variable, result_name);
}

}  // namespace

struct Formula::Translated : dae::Environment {
  std::string text;
  std::string variable;
  base::Span span;
  /// Where the text lies in the model that was made round it.
  base::Span embedded;

  std::unique_ptr<dae::Externals> library = externals::make_library({});
  dae::Model model;
  dae::Expr expression;
  double x = 0;

  [[nodiscard]] bool is_variable(const dae::Reference& reference) const {
    return model[reference.variable].name == variable;
  }

  dae::Value value(const dae::Reference& reference, base::Span /*use*/) override {
    return is_variable(reference) ? dae::Value(x)
                                  : dae::evaluate(model[reference.variable].binding, *this);
  }
  const dae::Function& function(dae::FunctionId id) override { return model[id]; }
  dae::Externals& externals() override { return *library; }

  /// Points at the user's own text.
  [[nodiscard]] base::Diagnostic relocated(base::Diagnostic diagnostic) const {
    base::Span& place = diagnostic.span;
    if (place.file == embedded.file) {
      const bool inside = embedded.begin <= place.begin && place.end <= embedded.end;
      place = inside
                  ? base::Span{span.file, place.begin - embedded.begin, place.end - embedded.begin}
                  : span;
    }
    std::erase_if(diagnostic.notes,
                  [&](const base::Note& note) { return note.span.file == embedded.file; });
    return diagnostic;
  }

  bool translate(modelica::Request request, base::Sources& sources,
                 base::Diagnostics& diagnostics) {
    const std::string before = preamble(variable);
    const base::FileId file = sources.add(sources.file(span.file).name,
                                          fmt::format("{}{}\n; end {};", before, text, model_name));
    const auto begin = static_cast<std::uint32_t>(before.size());
    embedded = {file, begin, begin + span.end};
    request.loaded.push_back(file);
    request.model = model_name;

    base::Diagnostics found;
    auto flat = modelica::translate(request, sources, *library, found);
    for (const base::Diagnostic& diagnostic : found.all()) {
      diagnostics.report(relocated(diagnostic));
    }
    if (!flat) {
      return false;
    }
    model = std::move(*flat);
    expression = std::ranges::find(model.variables, result_name, &dae::Variable::name)->binding;
    return true;
  }
};

std::optional<Formula> Formula::read(const std::string& name, const std::string& text,
                                     modelica::Request libraries, base::Sources& sources,
                                     base::Diagnostics& diagnostics) {
  const base::FileId file = sources.add(name, text);
  const syntax::Parsed parsed = syntax::parse_expression(file, sources);
  for (const base::Diagnostic& error : parsed.errors) {
    diagnostics.report(error);
  }
  if (!parsed.errors.empty()) {
    return std::nullopt;
  }

  Formula formula;
  formula.translated_ = std::make_shared<Translated>();
  Translated& own = *formula.translated_;
  own.text = sources.file(file).text;
  own.span = {file, 0, static_cast<std::uint32_t>(own.text.size())};
  own.variable = choose_variable(free_names(*parsed.expression), own.span);
  return own.translate(std::move(libraries), sources, diagnostics) ? std::optional(formula)
                                                                   : std::nullopt;
}

const std::string& Formula::text() const {
  return translated_->text;
}

base::Span Formula::span() const {
  return translated_->span;
}

const std::string& Formula::variable() const {
  return translated_->variable;
}

const dae::Expr& Formula::expression() const {
  return translated_->expression;
}

bool Formula::is_variable(const dae::Expr& part) const {
  const auto* reference = part.as<dae::Reference>();
  return reference != nullptr && translated_->is_variable(*reference);
}

std::optional<math::Function> Formula::elementary() const {
  const dae::Expr& whole = expression();
  std::string name;
  if (const auto* operation = whole.as<dae::Operation>()) {
    name = dae::name_of(operation->op);
  } else if (const auto* call = whole.as<dae::Call>()) {
    name = translated_->model[call->function].name;
  }

  for (int at = 0; at <= static_cast<int>(math::Function::sqrt); ++at) {
    const auto function = static_cast<math::Function>(at);
    const std::string own = name_of(function);
    if ((name == own || name == "Trimtab.Math." + own) && whole.operands().size() == 1 &&
        is_variable(whole.operand(0))) {
      return function;
    }
  }
  return std::nullopt;
}

dae::Value Formula::value_of(const dae::Expr& part, double x) const {
  translated_->x = x;
  return dae::evaluate(part, *translated_);
}

double Formula::operator()(double x) const {
  try {
    const double value = value_of(expression(), x).real();
    if (!std::isfinite(value)) {
      base::fail("not-finite",
                 std::isnan(value) ? "the value is not a number" : "the value is infinite", span());
    }
    return value;
  } catch (const base::Error& error) {
    base::Diagnostic diagnostic = translated_->relocated(error.diagnostic());
    if (!variable().empty()) {
      diagnostic.text = fmt::format("at {} = {:.9g}, {}", variable(), x, diagnostic.text);
      diagnostic.help = "narrow --range, or give the value there with an if-expression";
    }
    throw base::Error(diagnostic);
  }
}

}  // namespace trimtab::approx
