#include "base/diagnostic.hpp"

#include <algorithm>
#include <cctype>

namespace trimtab::base {
namespace {

constexpr std::size_t edit_cost = 4;
constexpr std::size_t case_cost = 1;

std::size_t substitution_cost(unsigned char left, unsigned char right) {
  if (left == right) {
    return 0;
  }
  return std::tolower(left) == std::tolower(right) ? case_cost : edit_cost;
}

/// The optimal string alignment distance (Damerau, 1964), with a change of case costing little.
std::size_t distance(const std::string& left, const std::string& right) {
  std::vector<std::size_t> older(right.size() + 1);
  std::vector<std::size_t> previous(right.size() + 1);
  std::vector<std::size_t> row(right.size() + 1);
  for (std::size_t j = 0; j <= right.size(); ++j) {
    row[j] = j * edit_cost;
  }

  for (std::size_t i = 1; i <= left.size(); ++i) {
    older.swap(previous);
    previous.swap(row);
    row[0] = i * edit_cost;
    for (std::size_t j = 1; j <= right.size(); ++j) {
      row[j] = std::min({previous[j] + edit_cost, row[j - 1] + edit_cost,
                         previous[j - 1] + substitution_cost(left[i - 1], right[j - 1])});
      if (i > 1 && j > 1 && left[i - 1] == right[j - 2] && left[i - 2] == right[j - 1]) {
        row[j] = std::min(row[j], older[j - 2] + edit_cost);
      }
    }
  }
  return row.back();
}

}  // namespace

Error::Error(Diagnostic diagnostic, Fault fault)
    : diagnostic_(std::move(diagnostic)), fault_(fault) {}

void fail(std::string code, std::string text, Span span, std::string help) {
  throw Error(
      {.code = std::move(code), .text = std::move(text), .span = span, .help = std::move(help)});
}

void internal_error(std::string text, Span span) {
  throw Error({.code = "internal",
               .text = std::move(text),
               .span = span,
               .help = "this is a fault in Trimtab, not in your model; please report it"},
              Fault::internal);
}

void Diagnostics::report(Diagnostic diagnostic) {
  const std::size_t hash = std::hash<std::string>()(diagnostic.text) + diagnostic.span.begin;
  const auto [first, last] = seen_.equal_range(hash);
  const bool repeats = std::any_of(first, last, [&](const auto& entry) {
    const Diagnostic& earlier = all_[entry.second];
    return earlier.code == diagnostic.code && earlier.text == diagnostic.text &&
           earlier.span == diagnostic.span && earlier.severity == diagnostic.severity;
  });
  if (repeats) {
    return;
  }

  has_errors_ = has_errors_ || diagnostic.severity == Severity::error;
  seen_.emplace(hash, all_.size());
  all_.push_back(std::move(diagnostic));
}

void Diagnostics::error(std::string code, std::string text, Span span, std::string help) {
  report({.code = std::move(code), .text = std::move(text), .span = span, .help = std::move(help)});
}

void Diagnostics::warning(std::string code, std::string text, Span span, std::string help) {
  report({.code = std::move(code),
          .text = std::move(text),
          .span = span,
          .help = std::move(help),
          .severity = Severity::warning});
}

bool Diagnostics::has_errors() const {
  return has_errors_;
}

std::string closest_name(const std::string& name, const std::vector<std::string>& candidates) {
  // Longer names are nobody's typing, and comparing them takes quadratic time.
  constexpr std::size_t longest_name = 256;
  if (name.size() > longest_name) {
    return {};
  }

  // One slip in three characters; in a shorter name, only the case may differ.
  const std::size_t edits = name.size() / 3;
  std::size_t best_distance = (edits + 1) * edit_cost;
  std::string best;
  for (const std::string& candidate : candidates) {
    if (candidate == name || candidate.size() > name.size() + edits) {
      continue;
    }
    if (const std::size_t found = distance(name, candidate); found < best_distance) {
      best_distance = found;
      best = candidate;
    }
  }
  return best;
}

}  // namespace trimtab::base
