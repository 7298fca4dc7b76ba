#include "data/result.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cctype>

#include "base/diagnostic.hpp"
#include "data/format.hpp"

namespace trimtab::data {
namespace {

using MakeFormat = std::unique_ptr<Format> (*)(const ResultHeader&, OutputFile&);

constexpr std::array<std::pair<std::string_view, MakeFormat>, 2> formats{
    {{".csv", make_csv}, {".svg", make_svg}}};

MakeFormat format_of(const std::string& path) {
  if (path == "-") {
    return make_csv;
  }

  std::string lower = path;
  std::ranges::transform(lower, lower.begin(), [](unsigned char c) { return std::tolower(c); });
  for (const auto& [extension, make] : formats) {
    if (lower.ends_with(extension)) {
      return make;
    }
  }
  throw base::Error({.code = "unknown-format",
                     .text = fmt::format("'{}' names no format that Trimtab writes", path),
                     .help = "end the name in .csv or .svg, or give - for CSV on standard output"},
                    base::Fault::usage);
}

class FileWriter final : public ResultWriter {
public:
  FileWriter(const std::string& path, ResultHeader header, MakeFormat make)
      : header_(std::move(header)), file_(path), format_(make(header_, file_)) {}

  ~FileWriter() override {
    try {
      abandon();
    } catch (const base::Error&) {  // NOLINT(bugprone-empty-catch): nobody is left to tell.
    }
  }

  void write(double time, std::span<const double> values) override {
    if (!format_ || values.size() != header_.columns.size()) {
      base::internal_error("a row does not fit its result");
    }
    has_rows_ = true;
    format_->add_row(time, values);
  }

  void finish() override {
    close(true);
    file_.commit();
  }

  std::string abandon() override {
    if (!has_rows_) {
      return "";
    }
    close(false);
    return file_.keep_partial();
  }

private:
  void close(bool whole) {
    if (const std::unique_ptr<Format> format = std::move(format_)) {
      format->close(whole);
    }
  }

  ResultHeader header_;
  OutputFile file_;
  /// Null once closed.
  std::unique_ptr<Format> format_;
  bool has_rows_ = false;
};

}  // namespace

void check_result_path(const std::string& path) {
  format_of(path);
}

std::unique_ptr<ResultWriter> open_result(const std::string& path, ResultHeader header) {
  return std::make_unique<FileWriter>(path, std::move(header), format_of(path));
}

}  // namespace trimtab::data
