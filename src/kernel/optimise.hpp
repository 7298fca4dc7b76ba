// Kernel-to-kernel passes that make a program faster.
#pragma once

#include "kernel/program.hpp"

namespace trimtab::kernel {

struct OptimiseOptions {
  /// Turn f64 a * b + c into `fma`. Nothing else here changes a single bit of any result.
  bool contract = false;
  /// Compute what only one branch of a selector needs in that branch alone.
  bool conditional_evaluation = true;
};

/// Keeps the ids of entry points, hosts and instance buffers.
void optimise(Program& program, const OptimiseOptions& options);

}  // namespace trimtab::kernel
