// The file formats of a result. Each turns rows into text, and knows nothing of where it goes.
#pragma once

#include "data/output_file.hpp"
#include "data/result.hpp"

namespace trimtab::data {

class Format {
public:
  virtual ~Format() = default;

  virtual void add_row(double time, std::span<const double> values) = 0;

  /// Writes whatever had to wait for the last row.
  virtual void close(bool whole) = 0;
};

std::unique_ptr<Format> make_csv(const ResultHeader& header, OutputFile& file);
std::unique_ptr<Format> make_svg(const ResultHeader& header, OutputFile& file);

}  // namespace trimtab::data
