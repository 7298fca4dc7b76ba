// The two run loops. Each takes an instance that is initialised, and writes every row.
#pragma once

#include "sim/instance.hpp"

namespace trimtab::sim {

/// Both return the number of steps.
std::int64_t run_fixed_step(Instance& instance);
std::int64_t run_variable_step(Instance& instance);

/// Warns if the controller has saturated, and returns in how many steps.
std::int64_t report_saturations(const Instance& instance);

}  // namespace trimtab::sim
