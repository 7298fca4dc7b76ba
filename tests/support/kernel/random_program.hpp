// Valid kernels from a seed, made to reach the corners of the optimiser and the vectoriser.
#pragma once

#include <cstdint>

#include "kernel/program.hpp"

namespace trimtab::kernel::testing {

/// Its last function is its entry point. Its offsets are in range, and no result depends on which
/// NaN an operation gives. `scale` multiplies the length of its procedures.
Program random_program(std::uint64_t seed, std::int64_t scale = 1);

/// A row of short loops over a few arrays, each of which is independent, or can fuse, or only just
/// fails to. In `random_program`, one obstacle tends to hide another.
Program random_loops(std::uint64_t seed);

}  // namespace trimtab::kernel::testing
