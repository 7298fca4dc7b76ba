#include <charconv>
#include <cmath>

#include "data/format.hpp"

namespace trimtab::data {
namespace {

/// "-2.2250738585072014e-308" and a separator.
constexpr std::size_t cell_bytes = 25;

/// The shortest text that reads back to `value`, but that whole numbers have no exponent or "-0".
char* put_number(char* at, double value) {
  if (std::abs(value) <= 0x1p53) {
    if (const auto whole = static_cast<std::int64_t>(value); static_cast<double>(whole) == value) {
      return std::to_chars(at, at + cell_bytes, whole).ptr;
    }
  }
  return std::to_chars(at, at + cell_bytes, value).ptr;
}

std::string header_line(const ResultHeader& header) {
  std::string line = "\"time\"";
  for (const Column& column : header.columns) {
    line += ",\"";
    for (const char c : column.name) {
      line.append(c == '"' ? 2 : 1, c);
    }
    line += '"';
  }
  return line + '\n';
}

class Csv final : public Format {
public:
  Csv(const ResultHeader& header, OutputFile& file)
      : file_(&file), line_((header.columns.size() + 1) * cell_bytes, '\0') {
    file.write(header_line(header));
  }

  void add_row(double time, std::span<const double> values) override {
    char* end = put_number(line_.data(), time);
    for (const double value : values) {
      *end++ = ',';
      end = put_number(end, value);
    }
    *end++ = '\n';
    file_->write({line_.data(), end});
  }

  void close(bool /*whole*/) override {}

private:
  OutputFile* file_;
  std::string line_;
};

}  // namespace

std::unique_ptr<Format> make_csv(const ResultHeader& header, OutputFile& file) {
  return std::make_unique<Csv>(header, file);
}

}  // namespace trimtab::data
