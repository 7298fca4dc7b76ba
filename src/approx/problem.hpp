// A formula on a range, with the samples by which its approximations are measured.
#pragma once

#include <vector>

#include "approx/formula.hpp"
#include "law/law.hpp"

namespace trimtab::approx {

struct Sample {
  double x = 0;
  double y = 0;
};

struct Problem {
  /// Throws `base::Error` if the formula has a pole in the range, or no value somewhere.
  Problem(Formula given, law::Range given_range, law::Numeric given_numeric);

  Formula formula;
  law::Range range;
  law::Numeric numeric;
  /// In rising order: evenly spread, crowded towards both ends, and at the sharpest bends.
  std::vector<Sample> samples;
  /// The largest size of a value.
  double magnitude = 0;

  [[nodiscard]] double centre() const { return range.low / 2 + range.high / 2; }
  [[nodiscard]] double radius() const { return range.high / 2 - range.low / 2; }
  /// The argument for a `position` from -1 to 1.
  [[nodiscard]] double argument(double position) const;
  /// At the nearest argument that `numeric` has.
  [[nodiscard]] Sample sample(double x) const;
};

}  // namespace trimtab::approx
