// Finds how often a loop with a `break` can run, such as a search in a table.
#pragma once

#include <functional>
#include <optional>

#include "kernel/program.hpp"

namespace trimtab::verilog {

/// What is constant as the loop begins.
struct Constants {
  std::function<std::optional<kernel::Bits>(kernel::Value)> value;
  std::function<std::optional<kernel::Bits>(kernel::BufferId, std::int64_t)> element;
};

/// The iterations that begin, whatever the data. Nothing if it finds no bound.
std::optional<std::int64_t> most_trips(const kernel::Function& function, const kernel::Loop& loop,
                                       const Constants& constants);

}  // namespace trimtab::verilog
