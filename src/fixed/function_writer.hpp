// Writes one function of a law in integers. It follows the analysis step by step, and rounds and
// saturates just where arithmetic.cpp and memory.cpp say that it does.
#pragma once

#include <map>

#include "fixed/integers.hpp"
#include "fixed/plan.hpp"
#include "math/fixed_library.hpp"

namespace trimtab::fixed {

/// What the functions of one law share.
struct Rewriting {
  const Subject& subject;
  const Plan& plan;
  /// Its buffers are those of the subject, with their new types.
  law::Law& law;
  math::FixedLibrary library;
  std::map<kernel::FunctionId, kernel::FunctionId> written;
  /// The cell whose equation is at hand.
  std::size_t cell = 0;
};

/// What it calls has been written. It counts its saturations at this place of the law's counts.
kernel::FunctionId write_function(Rewriting& rewriting, kernel::FunctionId id,
                                  std::int64_t counter);

}  // namespace trimtab::fixed
