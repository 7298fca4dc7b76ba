#include "data/trace.hpp"

#include <algorithm>
#include <cmath>

namespace trimtab::data {

void Trace::add(Point point) {
  points_.push_back(point);
  if (points_.size() >= 16 * buckets) {
    thin();
  }
}

std::vector<Point> Trace::take_points() {
  if (points_.size() > 4 * buckets) {
    thin();
  }
  return std::move(points_);
}

void Trace::thin() {
  // Widths are powers of two, so each bucket is made of whole earlier ones however the run goes on.
  const double start = points_.front().time;
  int exponent = 0;
  std::frexp((points_.back().time - start) / buckets, &exponent);
  const double width = std::ldexp(1.0, exponent);
  const auto bucket_of = [&](const Point& point) {
    return std::floor((point.time - start) / width);
  };

  std::vector<Point> kept;
  for (auto first = points_.begin(); first != points_.end();) {
    const double bucket = bucket_of(*first);
    const auto end = std::find_if(first + 1, points_.end(),
                                  [&](const Point& point) { return bucket_of(point) > bucket; });
    const auto [least, greatest] = std::ranges::minmax_element(first, end, {}, &Point::value);
    for (auto point = first; point != end; ++point) {
      if (point == first || point == least || point == greatest || point + 1 == end) {
        kept.push_back(*point);
      }
    }
    first = end;
  }
  points_ = std::move(kept);
}

}  // namespace trimtab::data
