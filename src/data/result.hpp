// Writes the rows of a run as they come, in memory that does not grow with their number.
#pragma once

#include <memory>
#include <span>
#include <string>
#include <vector>

namespace trimtab::data {

struct Column {
  std::string name;
  std::string unit;
  /// It changes in steps, so a plot does not slope between its rows.
  bool discrete = false;
};

struct ResultHeader {
  std::string title;
  /// Without time.
  std::vector<Column> columns;
  double start = 0;
  double stop = 0;
};

/// Each method throws `base::Error` (`Fault::run`) if writing fails.
class ResultWriter {
public:
  /// Keeps the rows so far as `abandon` does, unless the result was finished.
  virtual ~ResultWriter() = default;

  virtual void write(double time, std::span<const double> values) = 0;

  /// Replaces the file with the whole result.
  virtual void finish() = 0;

  /// Leaves the file as it was, and keeps the rows so far in NAME.partial.EXT. Returns that path,
  /// or "" for a stream or if there are no rows to keep.
  virtual std::string abandon() = 0;
};

/// Throws `base::Error` (`Fault::usage`) unless `open_result` knows the path's format.
void check_result_path(const std::string& path);

/// By extension: `.csv` or `.svg`. "-" is CSV on standard output.
std::unique_ptr<ResultWriter> open_result(const std::string& path, ResultHeader header);

}  // namespace trimtab::data
