// Reads a table of numbers over time, in the forms in which programs and spreadsheets save one.
#pragma once

#include <string>
#include <vector>

#include "base/sources.hpp"

namespace trimtab::data {

struct Table {
  /// The columns after time.
  std::vector<std::string> names;
  std::vector<base::Span> name_spans;
  /// Never empty, and never going back.
  std::vector<double> times;
  /// Row by row, without time.
  std::vector<double> cells;
  std::vector<base::Span> cell_spans;
};

/// Throws a located `base::Error` rather than guess.
Table read_csv(base::FileId file, std::string_view text);

}  // namespace trimtab::data
