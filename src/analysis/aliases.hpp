// Replaces Reals that are equal, opposite or constant by one of them.
#pragma once

#include "analysis/context.hpp"

namespace trimtab::analysis {

/// Each replaced element keeps one row, `alias = ±representative`, which nothing else needs. The
/// representative takes over the best start and nominal value of its set. `initial` is rewritten
/// along with `system`.
void eliminate_aliases(Context& context, System& system, System& initial);

}  // namespace trimtab::analysis
