// Readies a copy of a law's program for hardware.
#pragma once

#include <set>

#include "backend/verilog/options.hpp"
#include "law/law.hpp"

namespace trimtab::verilog {

/// An array with more elements lies in block RAM, and a loop with more iterations stays a loop.
constexpr std::int64_t most_side_by_side = 16;

/// Whether such an array is more than a table of parameters.
bool has_large_signal(const law::Law& law);

struct Prepared {
  kernel::Program program;
  /// A store to one of these says only that a value has saturated.
  std::set<kernel::BufferId> alarms;
};

/// Joins the loops over large arrays, so that each element passes once through one datapath.
/// Throws at what hardware cannot do.
Prepared prepare(const law::Law& law, const Options& options);

}  // namespace trimtab::verilog
