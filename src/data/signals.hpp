// Input signals from a table whose first column is time.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "base/diagnostic.hpp"
#include "base/sources.hpp"

namespace trimtab::data {

/// Two rows with one time make a jump, which has two sides.
enum class Side : std::uint8_t { before, after };

class Signals {
public:
  /// Throws a located `base::Error` at a cell that is no finite number (or true or false), a time
  /// that goes back, a row of the wrong length, or a form that could be read in two ways.
  static Signals read(base::FileId file, const base::Sources& sources);

  /// The columns after time.
  [[nodiscard]] const std::vector<std::string>& names() const { return names_; }
  [[nodiscard]] const std::vector<double>& times() const { return times_; }

  /// The column with this name, or else the only one that differs just in case or spaces.
  [[nodiscard]] std::optional<std::size_t> find(const std::string& name) const;

  [[nodiscard]] double cell(std::size_t row, std::size_t column) const;
  [[nodiscard]] base::Span cell_span(std::size_t row, std::size_t column) const;
  [[nodiscard]] base::Span name_span(std::size_t column) const;

  /// Both give a row's value exactly at a time within rounding of its own, and keep the first and
  /// last values outside the table. `held` on the side `before` gives the previous row's.
  [[nodiscard]] double interpolated(std::size_t column, double time, Side side) const;
  [[nodiscard]] double held(std::size_t column, double time, Side side) const;

  /// The time of the first row that is after `time` by more than rounding.
  [[nodiscard]] std::optional<double> next_time(double time) const;

private:
  /// The rows from `first` up to, and without, `last` are at a time. If there are none, both are
  /// the first row after it.
  struct Rows {
    std::size_t first = 0;
    std::size_t last = 0;
  };

  [[nodiscard]] Rows rows_at(double time) const;
  [[nodiscard]] double rounding_at(double time, std::size_t next_row) const;

  std::vector<std::string> names_;
  std::vector<base::Span> name_spans_;
  std::vector<double> times_;
  /// Row by row.
  std::vector<double> cells_;
  std::vector<base::Span> cell_spans_;
};

}  // namespace trimtab::data
