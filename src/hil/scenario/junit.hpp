// The outcome of a run as JUnit XML, which continuous integration servers read.
#pragma once

#include "hil/scenario/judge.hpp"

namespace trimtab::hil {

struct Report {
  std::string title;
  std::string model;
  double seconds = 0;
  /// What ended the run before its stop time.
  std::optional<base::Diagnostic> failure;
  std::vector<Verdict> verdicts;
};

/// One test case for the run itself, and one for each verdict.
std::string print_junit(const Report& report, const base::Sources& sources);

}  // namespace trimtab::hil
