#include "data/signals.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "data/csv_cells.hpp"
#include "data/csv_reader.hpp"

namespace trimtab::data {

Signals Signals::read(base::FileId file, const base::Sources& sources) {
  Table table = read_csv(file, sources.file(file).text);
  Signals signals;
  signals.names_ = std::move(table.names);
  signals.name_spans_ = std::move(table.name_spans);
  signals.times_ = std::move(table.times);
  signals.cells_ = std::move(table.cells);
  signals.cell_spans_ = std::move(table.cell_spans);
  return signals;
}

std::optional<std::size_t> Signals::find(const std::string& name) const {
  if (const auto exact = std::ranges::find(names_, name); exact != names_.end()) {
    return exact - names_.begin();
  }
  const std::string wanted = folded(name);
  if (std::ranges::count(names_, wanted, folded) != 1) {
    return std::nullopt;
  }
  return std::ranges::find(names_, wanted, folded) - names_.begin();
}

double Signals::cell(std::size_t row, std::size_t column) const {
  return cells_[row * names_.size() + column];
}

base::Span Signals::cell_span(std::size_t row, std::size_t column) const {
  return cell_spans_[row * names_.size() + column];
}

base::Span Signals::name_span(std::size_t column) const {
  return name_spans_[column];
}

double Signals::interpolated(std::size_t column, double time, Side side) const {
  const auto [first, last] = rows_at(time);
  if (first != last) {
    return cell(side == Side::before ? first : last - 1, column);
  }
  if (first == 0 || first == times_.size()) {
    return held(column, time, side);
  }
  const double share = (time - times_[first - 1]) / (times_[first] - times_[first - 1]);
  return std::lerp(cell(first - 1, column), cell(first, column), share);
}

double Signals::held(std::size_t column, double time, Side side) const {
  const auto [first, last] = rows_at(time);
  const std::size_t passed = side == Side::before ? first : last;
  return cell(passed == 0 ? 0 : passed - 1, column);
}

std::optional<double> Signals::next_time(double time) const {
  const std::size_t next = rows_at(time).last;
  return next < times_.size() ? std::optional(times_[next]) : std::nullopt;
}

Signals::Rows Signals::rows_at(double time) const {
  const auto row_of = [&](auto found) { return static_cast<std::size_t>(found - times_.begin()); };
  const double rounding = rounding_at(time, row_of(std::ranges::upper_bound(times_, time)));
  return {row_of(std::ranges::lower_bound(times_, time - rounding)),
          row_of(std::ranges::upper_bound(times_, time + rounding))};
}

double Signals::rounding_at(double time, std::size_t next_row) const {
  constexpr double relative = 4 * std::numeric_limits<double>::epsilon();
  if (next_row == 0 || next_row == times_.size()) {
    return relative * std::max(std::abs(time), std::abs(times_.front()));
  }

  // A time near zero that was counted up from a negative start has the start's rounding error. The
  // gap bounds that, since the first row may stand for the distant past.
  const double gap = times_[next_row] - times_[next_row - 1];
  return std::max(relative * std::abs(time), std::min(-relative * times_.front(), 1e-9 * gap));
}

}  // namespace trimtab::data
