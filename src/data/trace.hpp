// Thins a signal of any length to the points that its plot needs, in bounded memory.
#pragma once

#include <vector>

namespace trimtab::data {

struct Point {
  double time = 0;
  double value = 0;
};

/// Keeps the first, least, greatest and last point of each bucket of time (the M4 aggregation of
/// Jugel, Jerzak, Hackenbroich and Markl), so no spike is lost.
class Trace {
public:
  /// There are at most this many buckets, and at least half as many once thinning begins.
  static constexpr std::size_t buckets = 1536;

  /// Both numbers are finite, and time does not go back.
  void add(Point point);

  /// At most four for each bucket.
  std::vector<Point> take_points();

private:
  void thin();

  std::vector<Point> points_;
};

}  // namespace trimtab::data
