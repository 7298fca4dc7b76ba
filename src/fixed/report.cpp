#include "fixed/report.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

namespace trimtab::fixed {

namespace {

using Row = std::array<std::string, 8>;

const Row headings{"variable", "role",     "format",      "min",
                   "max",      "range is", "error bound", "observed"};
constexpr const char* conditional_note =
    "A bound in brackets holds for as long as no exact value leaves its range.";

/// Upwards, so that what is shown is still a bound.
std::string bound_text(double bound) {
  const double unit = std::pow(10.0, std::floor(std::log10(bound)) - 2);
  return bound == 0 ? "0" : fmt::format("{:.2e}", std::ceil(bound / unit) * unit);
}

bool is_conditional(const Entry& entry) {
  return !entry.error_bound && entry.bound_in_range;
}

Row row_of(const Entry& entry) {
  std::string bound = entry.error_bound ? bound_text(*entry.error_bound) : "none";
  if (is_conditional(entry)) {
    bound = "(" + bound_text(*entry.bound_in_range) + ")";
  }
  const std::string observed =
      entry.observed_error == 0 ? "0" : fmt::format("{:.2e}", entry.observed_error.value_or(0));
  return {entry.name,
          entry.role,
          name_of(entry.format),
          fmt::format("{:.5g}", entry.range.low),
          fmt::format("{:.5g}", entry.range.high),
          entry.range_kind,
          bound,
          entry.observed_error ? observed : ""};
}

std::string title_of(const Report& report) {
  return report.model + " in " + law::numeric_names()[static_cast<std::size_t>(report.numeric)];
}

std::string trial_text(const Report& report) {
  return fmt::format("Errors were observed over {} steps of {}. Something saturated in {} of them.",
                     report.steps, report.trial,
                     report.saturations == 0 ? "none" : std::to_string(report.saturations));
}

std::string escaped_for_page(const std::string& text) {
  std::string result;
  for (const char character : text) {
    const bool is_markup =
        character == '<' || character == '>' || character == '&' || character == '"';
    result +=
        is_markup ? fmt::format("&#{};", static_cast<int>(character)) : std::string(1, character);
  }
  return result;
}

/// The word as a row of bits: the sign, the integer bits, and the fraction bits, with those that
/// the error can reach marked.
std::string bits_for_page(const Entry& entry) {
  const double error = entry.bound_in_range.value_or(entry.observed_error.value_or(0));
  std::string bits = R"(<i class="sign"></i>)";
  for (int bit = entry.format.word - 2; bit >= 0; --bit) {
    const int power = bit - entry.format.fraction_bits;
    bits +=
        fmt::format(R"(<i class="{}"></i>)",
                    std::ldexp(1.0, power) <= error ? "noise" : (power >= 0 ? "whole" : "part"));
  }
  return bits;
}

std::string sources_for_page(const Entry& entry) {
  std::string text = fmt::format("<h2>Largest sources of error in {}</h2>\n<table>\n",
                                 escaped_for_page(entry.name));
  for (const Entry::Source& source : entry.sources) {
    text += fmt::format(R"(<tr><td>{}</td><td>{}</td><td><b style="width:{:.0f}px"></b></td></tr>)"
                        "\n",
                        escaped_for_page(source.name), bound_text(source.bound),
                        240 * source.bound / entry.sources.front().bound);
  }
  return text + "</table>\n";
}

constexpr const char* style =
    R"(:root { color-scheme: light dark; font: 15px/1.5 system-ui, sans-serif }
body { max-width: 76rem; margin: 2rem auto; padding: 0 1rem }
h2 { font-size: 1.1rem; margin-top: 2rem }
table { border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { padding: .2rem .7rem; text-align: left; white-space: nowrap; border-bottom: 1px solid #8884 }
tr.output { font-weight: 600 }
i, b { display: inline-block; width: 6px; height: 12px; margin-right: 1px; background: #2b6cb0 }
.sign { background: #777 } .part { background: #8fbce6 } .noise { background: #e08a1e })";

}  // namespace

std::string as_table(const Report& report) {
  std::vector<Row> rows{headings};
  std::ranges::transform(report.entries, std::back_inserter(rows), row_of);
  std::array<std::size_t, std::tuple_size_v<Row>> widths{};
  for (const Row& row : rows) {
    std::ranges::transform(
        row, widths, widths.begin(),
        [](const std::string& cell, std::size_t width) { return std::max(cell.size(), width); });
  }

  std::string text = title_of(report) + "\n\n";
  for (const Row& row : rows) {
    for (std::size_t column = 0; column < row.size(); ++column) {
      const std::string padding(widths[column] - row[column].size(), ' ');
      text += (column < 3 || column == 5 ? row[column] + padding : padding + row[column]) + "  ";
    }
    text.erase(text.find_last_not_of(' ') + 1);
    text += '\n';
  }
  text += "\n" + trial_text(report) + "\n";
  if (std::ranges::any_of(report.entries, is_conditional)) {
    text += std::string(conditional_note) + "\n";
  }
  for (const Entry& entry : report.entries) {
    text +=
        entry.sources.empty() ? "" : fmt::format("\nLargest sources of error in {}:\n", entry.name);
    std::ranges::for_each(entry.sources, [&](const Entry::Source& source) {
      text += fmt::format("  {}  {}\n", bound_text(source.bound), source.name);
    });
  }
  return text;
}

std::string as_page(const Report& report) {
  const std::string title = escaped_for_page(title_of(report));
  std::string text = fmt::format(
      "<!doctype html>\n<html lang=\"en\">\n<meta "
      "charset=\"utf-8\">\n<title>{0}</title>\n<style>\n{1}\n</style>\n"
      "<h1>{0}</h1>\n<p>{2}</p>\n<table>\n<tr>",
      title, style, trial_text(report));
  std::ranges::for_each(headings,
                        [&](const std::string& heading) { text += "<th>" + heading + "</th>"; });
  text += "<th>bits</th></tr>\n";
  for (const Entry& entry : report.entries) {
    text += fmt::format(R"(<tr class="{}">)", entry.role);
    std::ranges::for_each(row_of(entry), [&](const std::string& cell) {
      text += "<td>" + escaped_for_page(cell) + "</td>";
    });
    text += "<td>" + bits_for_page(entry) + "</td></tr>\n";
  }
  text += R"(</table>
<p><i class="sign"></i> sign &nbsp; <i></i> integer bit &nbsp; <i class="part"></i> fraction bit &nbsp; <i class="noise"></i> within the error</p>
)";
  if (std::ranges::any_of(report.entries, is_conditional)) {
    text += fmt::format("<p>{}</p>\n", conditional_note);
  }
  for (const Entry& entry : report.entries) {
    text += entry.sources.empty() ? "" : sources_for_page(entry);
  }
  return text + "</html>\n";
}

}  // namespace trimtab::fixed
