// Writes nested equations as rows. Large loops and array equations stay loops.
#pragma once

#include "analysis/context.hpp"

namespace trimtab::analysis {

/// The procedures that come with the rows have no outputs yet; see procedures.hpp.
System write_rows(Context& context, const dae::Equations& equations);

}  // namespace trimtab::analysis
