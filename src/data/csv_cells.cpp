#include "data/csv_cells.hpp"

#include <algorithm>
#include <cctype>
#include <charconv>
#include <cmath>

namespace trimtab::data {
namespace {

constexpr std::size_t nowhere = std::string_view::npos;

bool is_digit(char c) {
  return c >= '0' && c <= '9';
}

/// The position of the quote that closes the one at `open`. Inside, a quote is doubled.
std::size_t closing_quote(std::string_view text, std::size_t open) {
  std::size_t at = text.find('"', open + 1);
  while (at != nowhere && text.substr(at + 1).starts_with('"')) {
    at = text.find('"', at + 2);
  }
  return at;
}

std::size_t cell_length(std::string_view line, char separator) {
  const std::string_view blanks = separator == '\t' ? " " : " \t";
  std::size_t at = line.find_first_not_of(blanks);
  if (at != nowhere && line[at] == '"') {
    at = closing_quote(line, at) == nowhere ? at : closing_quote(line, at);
  }

  for (; at < line.size(); ++at) {
    if (line[at] == separator || (separator == ' ' && line[at] == '\t')) {
      return at;
    }
    if (line[at] == '[') {
      const std::size_t next = line.find_first_of("[]", at + 1);
      at = next != nowhere && line[next] == ']' ? next : at;
    }
  }
  return line.size();
}

std::string unquoted(std::string_view source) {
  if (!source.starts_with('"') || closing_quote(source, 0) != source.size() - 1) {
    return std::string(source);
  }
  const std::string_view inside = trim(source.substr(1, source.size() - 2));
  std::string text;
  for (std::size_t at = 0; at < inside.size(); at += inside[at] == '"' ? 2 : 1) {
    text += inside[at];
  }
  return text;
}

bool remove_prefix(std::string_view& text, std::string_view prefix) {
  const bool found = text.starts_with(prefix);
  text.remove_prefix(found ? prefix.size() : 0);
  return found;
}

bool remove_suffix(std::string_view& text, std::string_view suffix) {
  const bool found = text.ends_with(suffix);
  text.remove_suffix(found ? suffix.size() : 0);
  return found;
}

}  // namespace

std::string_view take_line(std::string_view& text) {
  const std::string_view line = text.substr(0, text.find_first_of("\r\n"));
  text.remove_prefix(line.size());
  remove_prefix(text, "\r");
  remove_prefix(text, "\n");
  return line;
}

std::string_view trim(std::string_view text) {
  for (std::size_t before = nowhere; before != text.size();) {
    before = text.size();
    for (const std::string_view blank : {" ", "\t", "\u00A0"}) {
      remove_prefix(text, blank);
      remove_suffix(text, blank);
    }
  }
  return text;
}

std::vector<Cell> split_cells(std::string_view line, char separator) {
  std::vector<Cell> cells;
  while (!line.empty()) {
    const std::size_t length = cell_length(line, separator);
    const std::string_view source = trim(line.substr(0, length));
    cells.push_back({source, unquoted(source)});
    line.remove_prefix(std::min(length + 1, line.size()));
  }
  while (!cells.empty() && cells.back().text.empty()) {
    cells.pop_back();
  }
  return cells;
}

std::optional<Number> parse_number(std::string_view text) {
  const bool negative = remove_prefix(text, "-") || remove_prefix(text, "−");
  if (!negative) {
    remove_prefix(text, "+");
  }
  if (text.empty() || text.front() == '-' || text.back() == ',') {
    return std::nullopt;
  }

  Number number;
  std::string digits(text);
  if (const std::size_t mark = digits.find_first_of(".,"); mark != nowhere) {
    number.mark = digits[mark] == '.' ? DecimalMark::point : DecimalMark::comma;
    number.may_be_grouped = mark >= 1 && mark <= 3 && digits[0] != '0' &&
                            digits.size() == mark + 4 &&
                            std::ranges::all_of(text.substr(mark + 1), is_digit);
    digits[mark] = '.';
  }

  const char* end = digits.data() + digits.size();
  const auto [stop, error] = std::from_chars(digits.data(), end, number.value);
  if (error != std::errc() || stop != end || !std::isfinite(number.value)) {
    return std::nullopt;
  }
  number.value = negative ? -number.value : number.value;
  return number;
}

std::string folded(std::string_view text) {
  std::string result;
  for (const unsigned char c : text) {
    if (std::isspace(c) == 0) {
      result += static_cast<char>(std::tolower(c));
    }
  }
  return result;
}

}  // namespace trimtab::data
