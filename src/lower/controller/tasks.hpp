// Finds the work of a controller's slow rates that can run at a lower priority.
#pragma once

#include "lower/controller/isolate.hpp"

namespace trimtab::lower {

/// Moves out of the foreground what no output and no other rate reads. So no result depends on when
/// it runs, as long as it ends before its rate next ticks.
void defer_slow_work(Isolated& isolated);

}  // namespace trimtab::lower
