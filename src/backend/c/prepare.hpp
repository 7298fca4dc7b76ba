// Makes of a law the program that is printed: with its first values, and with nothing unused.
#pragma once

#include "backend/c/ranges.hpp"
#include "kernel/effects.hpp"

namespace trimtab::backend::c {

/// One element of a variable.
struct Origin {
  const law::Variable* variable = nullptr;
  std::int64_t element = 0;
};

struct Prepared {
  /// The law's buffers, functions and values keep their ids.
  kernel::Program program;
  kernel::FunctionId init{};
  /// With no tasks, the law's foreground.
  kernel::FunctionId step{};
  /// What the local buffers that `regroup_equations` has added stand for.
  std::map<kernel::BufferId, Origin> origins;
  Ranges ranges;
};

Prepared prepare(const law::Law& law);

/// Conditional evaluation that keeps each equation's note with its code: moves the equations that
/// only one side of a selector needs into that side.
void sink_equations(const kernel::Program& program, const kernel::Summaries& summaries,
                    kernel::Function& function);

/// Conditional evaluation that also joins selectors and copies shared work into their cases. It
/// changes the order of the equations, so it does nothing unless that saves much.
void regroup_equations(const law::Law& law, Prepared& prepared, kernel::FunctionId id);

}  // namespace trimtab::backend::c
