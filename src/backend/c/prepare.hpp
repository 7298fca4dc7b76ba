// Makes of a law the program that is printed: with its first values, and with nothing unused.
#pragma once

#include "backend/c/ranges.hpp"
#include "kernel/effects.hpp"

namespace trimtab::backend::c {

struct Prepared {
  /// The law's buffers, functions and values keep their ids.
  kernel::Program program;
  kernel::FunctionId init{};
  /// With no tasks, the law's foreground.
  kernel::FunctionId step{};
  Ranges ranges;
};

Prepared prepare(const law::Law& law);

/// Conditional evaluation that keeps each equation's note with its code: moves the equations that
/// only one side of a selector needs into that side.
void sink_equations(const kernel::Program& program, const kernel::Summaries& summaries,
                    kernel::Function& function);

}  // namespace trimtab::backend::c
