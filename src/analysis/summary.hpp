// A few lines on the size and structure of a sorted model.
#pragma once

#include <string>

#include "analysis/schedule.hpp"

namespace trimtab::analysis {

std::string summarise(const SortedModel& sorted);

}  // namespace trimtab::analysis
