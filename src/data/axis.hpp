// A plot's axis: a range with round, labelled ticks.
#pragma once

#include <string>
#include <vector>

namespace trimtab::data {

struct Tick {
  /// From 0 at the low end of the axis to 1 at the high end.
  double position = 0;
  std::string label;
};

struct AxisOptions {
  /// The most gaps between ticks.
  int gaps = 6;
  /// Room to leave at each end, as a share of the range.
  double margin = 0;
  /// Put ticks at whole numbers only.
  bool whole = false;
};

/// Ticks are 1, 2 or 5 times a power of ten apart. A range that is empty, or within rounding of
/// it, is widened.
class Axis {
public:
  Axis(double low, double high, const AxisOptions& options);

  [[nodiscard]] double position(long double value) const {
    return static_cast<double>((value - low_) / (high_ - low_));
  }
  [[nodiscard]] const std::vector<Tick>& ticks() const { return ticks_; }

private:
  // Wider than double, in which the range itself may overflow or underflow.
  long double low_;
  long double high_;
  std::vector<Tick> ticks_;
};

}  // namespace trimtab::data
