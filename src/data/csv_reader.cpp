#include "data/csv_reader.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "base/diagnostic.hpp"
#include "data/csv_cells.hpp"

namespace trimtab::data {
namespace {

using Row = std::vector<Cell>;

/// In order of preference: a comma is also a decimal mark, and a space is also padding.
constexpr std::string_view usual_separators = "\t;|, ";

bool is_blank(const Cell& cell) {
  return cell.text.empty();
}

bool is_number(const Cell& cell) {
  return parse_number(cell.text).has_value();
}

bool is_comment(std::string_view line) {
  return line.starts_with("# ");
}

/// Empty for a row with no cells.
std::string first_text(const Row& row) {
  const auto first = std::ranges::find_if_not(row, is_blank);
  return first == row.end() ? "" : first->text;
}

bool begins_data(const Row& row) {
  return std::ranges::count_if(row, is_blank) + 2 <= std::ssize(row) &&
         parse_number(first_text(row));
}

/// Splits "Time [s]" or "time (s)" into "time" and "s".
std::pair<std::string, std::string> name_and_unit(std::string_view heading) {
  const std::string text = folded(heading.substr(heading.starts_with('#') ? 1 : 0));
  const std::size_t open = text.find_first_of("[(");
  if (open == std::string::npos) {
    return {text, ""};
  }
  return {text.substr(0, open), text.substr(open + 1, text.size() - open - 2)};
}

bool names_time(std::string_view heading) {
  const std::string name = name_and_unit(heading).first;
  return name == "time" || name == "t";
}

/// Enough of a cell to recognise it in a message.
std::string shown(const Cell& cell) {
  return fmt::format("'{:.40}'", cell.text);
}

class Reader {
public:
  Reader(base::FileId file, std::string_view text) : file_(file), text_(text), rest_(text) {
    if (rest_.ends_with('\x1A')) {  // The end-of-file mark of DOS.
      rest_.remove_suffix(1);
    }
  }

  Table read() && {
    refuse_modelica_table();
    read_header(find_header(find_first_data(possible_separators())));
    while (!rest_.empty()) {
      const std::string_view line = take_line(rest_);
      if (const Row row = split_cells(line, separator_); !row.empty() && !is_comment(line)) {
        read_row(row, line);
      }
    }
    refuse_doubtful_mark();
    return std::move(table_);
  }

private:
  [[nodiscard]] base::Span span_of(std::string_view part) const {
    const auto begin = static_cast<std::uint32_t>(part.data() - text_.data());
    return {file_, begin, begin + static_cast<std::uint32_t>(part.size())};
  }

  [[noreturn]] void fail(std::string_view where, std::string text, std::string help = {}) const {
    base::fail("bad-table", std::move(text), span_of(where), std::move(help));
  }

  void refuse_modelica_table() const {
    std::string_view rest = rest_;
    if (const std::string_view line = take_line(rest); trim(line) == "#1") {
      fail(line, "this is a Modelica text table, whose columns have no names",
           "replace the lines above the numbers with a header such as: time u1 u2");
    }
  }

  /// Takes Excel's `sep=;` line, if there is one.
  std::string_view possible_separators() {
    std::string_view rest = rest_;
    std::string_view line = take_line(rest);
    line.remove_prefix(line.starts_with('"') ? 1 : 0);
    if (line.size() < 5 || folded(line.substr(0, 4)) != "sep=") {
      return usual_separators;
    }
    rest_ = rest;
    return line.substr(4, 1);
  }

  /// The first line of numbers settles the separator.
  std::string_view find_first_data(std::string_view separators) {
    for (std::string_view rest = rest_; !rest.empty();) {
      const std::string_view line = take_line(rest);
      for (const char separator : separators) {
        const Row row = split_cells(line, separator);
        // A title such as "3 steps" is no row, so spaces separate only a line full of numbers.
        if (begins_data(row) && (separator != ' ' || std::ranges::all_of(row, is_number))) {
          separator_ = separator;
          return line;
        }
      }
    }
    std::string_view rest = rest_;
    fail(take_line(rest), "this table has no row that begins with a time in seconds",
         "write a header such as time,u and below it rows such as 0.5,1");
  }

  /// The last line above the data that begins with "time", or else the last of all. Those above it
  /// are a title, and reading goes on below it.
  Row find_header(std::string_view first_data) {
    Row header;
    for (std::string_view rest = rest_; rest.data() != first_data.data();) {
      const std::string_view line = take_line(rest);
      // NumPy writes its header as a comment.
      Row row = split_cells(line.substr(is_comment(line) ? 2 : 0), separator_);
      if (!row.empty() && (names_time(first_text(row)) || !names_time(first_text(header)))) {
        header = std::move(row);
        rest_ = rest;
      }
    }
    if (header.empty()) {
      fail(first_data, "this table has no header",
           "name the columns in a first row, such as time,u");
    }
    return header;
  }

  void read_header(Row header) {
    header_ = std::move(header);
    time_column_ = std::ranges::find_if_not(header_, is_blank) - header_.begin();
    check_time_heading(header_[time_column_]);

    std::set<std::string_view> seen;
    for (std::size_t column = time_column_ + 1; column < header_.size(); ++column) {
      const Cell& cell = header_[column];
      if (is_blank(cell)) {
        continue;
      }
      check_heading(cell);
      if (!seen.insert(cell.text).second) {
        fail(cell.source, fmt::format("two columns are called {}", shown(cell)));
      }
      table_.names.push_back(cell.text);
      table_.name_spans.push_back(span_of(cell.source));
    }
  }

  void check_time_heading(const Cell& cell) const {
    const std::string unit = name_and_unit(cell.text).second;
    if (!unit.empty() && unit != "s" && !unit.starts_with("sec")) {
      fail(cell.source, fmt::format("the first column, {}, is not time in seconds", shown(cell)),
           "convert it to seconds and call it time");
    }
  }

  void check_heading(const Cell& cell) const {
    if (is_number(cell)) {
      fail(cell.source,
           fmt::format("this row should be the header, but {} is a number", shown(cell)),
           "name the columns in a row above the numbers, such as time,u");
    }
    if (cell.text.starts_with('"')) {
      fail(cell.source, "this name's quotes do not enclose it");
    }
    if (name_and_unit(cell.text).first == "time" && !names_time(header_[time_column_].text)) {
      fail(cell.source, "time is not the first column", "move it to the front");
    }
  }

  void read_row(const Row& row, std::string_view line) {
    if (row.size() != header_.size()) {
      const bool split_number = separator_ == ',' && row.size() > header_.size();
      fail(line,
           fmt::format("this row has {} {}, but the header has {}", row.size(),
                       row.size() == 1 ? "cell" : "cells", header_.size()),
           split_number ? "where commas separate the cells, write decimals with a point" : "");
    }

    for (std::size_t column = 0; column < row.size(); ++column) {
      const Cell& cell = row[column];
      if (column == time_column_) {
        read_time(cell);
      } else if (!is_blank(header_[column])) {
        table_.cells.push_back(read_value(cell, header_[column]));
        table_.cell_spans.push_back(span_of(cell.source));
      } else if (!is_blank(cell)) {
        fail(cell.source, "this cell's column has no name in the header");
      }
    }
  }

  void read_time(const Cell& cell) {
    const double time = read_number(cell, header_[time_column_]);
    if (!table_.times.empty() && time < table_.times.back()) {
      fail(cell.source, fmt::format("time goes back from {} to {}", table_.times.back(), time),
           "sort the rows by time");
    }
    table_.times.push_back(time);
  }

  double read_value(const Cell& cell, const Cell& heading) {
    if (const std::string word = folded(cell.text); word == "true" || word == "false") {
      return word == "true" ? 1 : 0;
    }
    return read_number(cell, heading);
  }

  double read_number(const Cell& cell, const Cell& heading) {
    if (is_blank(cell)) {
      fail(cell.source, fmt::format("this row has no value for {}", shown(heading)));
    }
    const std::optional<Number> number = parse_number(cell.text);
    if (!number) {
      fail(cell.source,
           fmt::format("{} in the column {} is not a finite number", shown(cell), shown(heading)),
           "write numbers such as 1250.5 or 1.2e-3, with no units or separators of thousands");
    }
    if (number->mark != DecimalMark::none) {
      note_mark(*number, cell);
    }
    return number->value;
  }

  void note_mark(const Number& number, const Cell& cell) {
    if (mark_ == DecimalMark::none) {
      mark_ = number.mark;
      first_marked_ = cell;
    }
    if (number.mark != mark_) {
      fail(cell.source,
           fmt::format("{} and the earlier {} have different decimal marks", shown(cell),
                       shown(first_marked_)),
           "use one decimal mark throughout, and no separators of thousands");
    }
    mark_is_decimal_ = mark_is_decimal_ || !number.may_be_grouped;
  }

  /// A point is taken on trust, except among the semicolons of those who group thousands with it.
  void refuse_doubtful_mark() const {
    const bool doubtful =
        mark_ == DecimalMark::comma || (mark_ == DecimalMark::point && separator_ == ';');
    if (doubtful && !mark_is_decimal_) {
      fail(first_marked_.source,
           fmt::format("the mark in {} could begin decimals or separate thousands",
                       shown(first_marked_)),
           "add a 0 after the decimals of one number, or remove the separators of thousands");
    }
  }

  base::FileId file_;
  std::string_view text_;
  std::string_view rest_;
  char separator_ = ',';
  Row header_;
  std::size_t time_column_ = 0;
  DecimalMark mark_ = DecimalMark::none;
  Cell first_marked_;
  bool mark_is_decimal_ = false;
  Table table_;
};

}  // namespace

Table read_csv(base::FileId file, std::string_view text) {
  return Reader(file, text).read();
}

}  // namespace trimtab::data
