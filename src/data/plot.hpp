// Draws signals over time as SVG, with one panel for each unit.
#pragma once

#include <string>
#include <vector>

#include "data/result.hpp"
#include "data/trace.hpp"

namespace trimtab::data {

struct Curve {
  Column column;
  std::vector<Point> points;
};

struct Plot {
  /// As many as there are distinct styles of line.
  static constexpr std::size_t most_curves = 24;

  std::string title;
  /// What the reader should know is missing.
  std::vector<std::string> remarks;
  double start = 0;
  double stop = 0;
  std::vector<Curve> curves;
  /// What runs from `start` to `stop`.
  std::string abscissa = "time [s]";
};

std::string draw_svg(const Plot& plot);

}  // namespace trimtab::data
