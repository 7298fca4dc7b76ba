// Gathers the recorded values of an instance into rows.
#pragma once

#include "sim/instance.hpp"

namespace trimtab::sim {

class Recorder {
public:
  explicit Recorder(Instance& instance);

  /// Reads the values as they are in memory. Returns whether they are all finite.
  bool gather();

  /// Hands the gathered values to the observer.
  void write() const { instance_.observer.row(instance_.time(), row_); }

  [[nodiscard]] const std::vector<double>& row() const { return row_; }

private:
  struct Source {
    const void* buffer = nullptr;
    dae::Type type = dae::Type::real;
    std::int64_t first = 0;
    std::int64_t end = 0;
    double sign = 1;
  };

  Instance& instance_;
  std::vector<Source> sources_;
  std::vector<double> row_;
};

}  // namespace trimtab::sim
