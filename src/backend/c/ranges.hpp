// Bounds each integer of a program, so that C can hold it in the narrowest type.
#pragma once

#include <vector>

#include "backend/c/interval.hpp"
#include "law/law.hpp"

namespace trimtab::backend::c {

struct Ranges {
  struct Fact {
    Interval range;
    /// Its operation may overflow, or its conversion change the value.
    bool wraps = false;
  };

  /// By `FunctionId`, then by `Value`. Those of floats mean nothing.
  std::vector<std::vector<Fact>> values;
  /// By `BufferId`: the type of its elements in C. An argument has that of what is passed to it.
  std::vector<kernel::Type> types;
};

/// `program` has the law's buffers and values, and stores the first values itself.
Ranges find_ranges(const law::Law& law, const kernel::Program& program);

}  // namespace trimtab::backend::c
