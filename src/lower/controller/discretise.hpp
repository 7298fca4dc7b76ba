// The continuous states of a controller, stepped by a Runge-Kutta method with the inputs held.
#pragma once

#include "lower/controller/isolate.hpp"
#include "lower/emitter.hpp"

namespace trimtab::lower {

/// At the beginning of a tick.
void take_next_states(Emitter& emitter, const Isolated& isolated, int rate);

/// At its end, with the derivatives computed. The states and all that follows from them keep their
/// values until the next tick.
void discretise(Emitter& emitter, const Isolated& isolated, int rate,
                const std::function<void(const Isolated::Step&)>& write_step);

}  // namespace trimtab::lower
