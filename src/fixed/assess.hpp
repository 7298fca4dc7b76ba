// What is known of each variable of a law in fixed point: its format, its range and its error.
#pragma once

#include "fixed/convert.hpp"

namespace trimtab::fixed {

/// One element of one variable.
struct Entry {
  struct Source {
    /// Of the input or parameter that is quantised, or the variable whose equation is rounded.
    std::string name;
    /// The bound that it would cause alone.
    double bound = 0;
  };

  std::string name;
  /// Its variable's name in the law, and its place there.
  std::string variable;
  std::int64_t element = 0;
  std::string unit;
  /// "input", "parameter", "output", "state" or "signal".
  std::string role;
  law::Range range;
  /// "proved", "stable", "declared", "tunable", "assumed" or "observed".
  std::string range_kind;
  law::Format format;

  /// On its distance from exact arithmetic, for any inputs within their ranges over any number of
  /// steps, with the parameters as they are.
  std::optional<double> error_bound;
  /// The same for as long as no exact value leaves its range.
  std::optional<double> bound_in_range;
  /// Of an output, the largest first.
  std::vector<Source> sources;
  /// For whoever runs the law to fill in.
  std::optional<double> observed_error;
};

/// Of all Reals and Integers that the model names, and of the parameters that stand for
/// expressions. Finding the sources of errors takes much longer than the rest.
std::vector<Entry> assess(const Conversion& conversion, bool with_sources);

}  // namespace trimtab::fixed
