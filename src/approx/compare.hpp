// Builds an approximation by each method, measures them and chooses one.
#pragma once

#include "approx/forms.hpp"

namespace trimtab::approx {

enum class Method : std::uint8_t { table, cordic, taylor, chebyshev, minimax };

/// In the order of `Method`.
const std::vector<std::string>& method_names();

constexpr int highest_degree = 24;
constexpr int most_entries = 16385;

/// What has no size of its own is sized for `resolution`. That defaults to the error of what has
/// one, and then to what suits the arithmetic.
struct Options {
  std::optional<int> degree;
  /// Of the table.
  std::optional<int> entries;
  std::optional<double> resolution;
  /// Whether the user named the arithmetic.
  bool for_numeric = false;
  std::optional<Method> method;
};

struct Approximation {
  Method method = Method::table;
  Form form;
  Cost cost;
  /// The approximation less the formula, at each argument that was tried.
  std::vector<Sample> errors;
  Sample worst;

  [[nodiscard]] double error() const;
};

struct Comparison {
  double resolution = 0;
  /// In the order of `Method`, without those that do not apply.
  std::vector<Approximation> approximations;
  Method chosen = Method::minimax;

  [[nodiscard]] const Approximation* find(Method method) const;
};

/// Throws `base::Error` if the method that is asked for does not apply.
Comparison compare(const Problem& problem, const Options& options);

/// Why a method may be missing from a comparison.
const char* why_not(Method method);

}  // namespace trimtab::approx
