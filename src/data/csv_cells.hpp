// Splits separated text into lines and cells, and reads the numbers in them.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace trimtab::data {

/// Removes the first line from `text` and returns it. A line ends in LF, CR or both.
std::string_view take_line(std::string_view& text);

/// Without spaces, tabs and no-break spaces at either end.
std::string_view trim(std::string_view text);

struct Cell {
  /// As it stands in the line, with its quotes.
  std::string_view source;
  /// Without padding and outer quotes.
  std::string text;
};

/// A separator inside quotes or square brackets is text. If the separator is a space, so is any run
/// of blanks. Empty cells at the end are dropped.
std::vector<Cell> split_cells(std::string_view line, char separator);

enum class DecimalMark : std::uint8_t { none, point, comma };

struct Number {
  double value = 0;
  DecimalMark mark = DecimalMark::none;
  /// As in "1,250", where the mark might separate thousands instead.
  bool may_be_grouped = false;
};

/// A finite decimal number, with either mark.
std::optional<Number> parse_number(std::string_view text);

/// In lower case and without blanks, for comparing names loosely.
std::string folded(std::string_view text);

}  // namespace trimtab::data
