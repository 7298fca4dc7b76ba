// A scenario as its file has it: what to set, which faults to inject, and what to expect.
#pragma once

#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "base/diagnostic.hpp"
#include "base/sources.hpp"

namespace trimtab::hil {

struct Name {
  std::string text;
  base::Span span;
};

/// An end that is absent is that of the run.
struct Times {
  std::optional<double> from;
  std::optional<double> to;
};

struct Setting {
  Times times;
  Name target;
  double value = 0;
  base::Span span;
};

struct Fault {
  enum class Kind : std::uint8_t { stuck, noisy, delayed, lost, dropping };

  Times times;
  Name signal;
  Kind kind = Kind::stuck;
  /// The value at which it sticks, the standard deviation, the delay, or the share that is dropped.
  std::optional<double> amount;
  std::uint64_t seed = 0;
  base::Span span;
};

struct Criterion {
  /// Of which values within its times it speaks.
  enum class Measure : std::uint8_t { every, some, mean, rms };
  enum class Relation : std::uint8_t { less, less_equal, greater, greater_equal, equal };

  Times times;
  Measure measure = Measure::every;
  Name signal;
  /// Is subtracted from the signal.
  std::optional<Name> less;
  Relation relation = Relation::equal;
  std::variant<double, Name> bound;
  double tolerance = 0;
  /// Its label, or else its own text.
  std::string title;
  base::Span span;
};

struct Scenario {
  /// By default the file's name.
  std::string title;
  std::vector<Setting> settings;
  std::vector<Fault> faults;
  std::vector<Criterion> criteria;

  /// Of the variables that the criteria read.
  [[nodiscard]] std::vector<std::string> observed() const;
};

/// Reports each line that is wrong, and then gives nothing.
std::optional<Scenario> parse_scenario(base::FileId file, const base::Sources& sources,
                                       base::Diagnostics& diagnostics);

}  // namespace trimtab::hil
