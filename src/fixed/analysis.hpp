// All that a conversion has found out, for the bounds of errors to build on.
#pragma once

#include "fixed/ranges.hpp"

namespace trimtab::fixed {

struct Analysis {
  Analysis(const law::Law& law, int word, const Options& options)
      : subject(law), plan(subject, word, options) {}

  Subject subject;
  Plan plan;
  Ranges ranges;
};

}  // namespace trimtab::fixed
