// The code that runs once: parameters, start values and initialisation.
#pragma once

#include "lower/watches.hpp"

namespace trimtab::lower {

/// `clocks` are those of the run, which must all be known by now. `finish` adds to the end.
kernel::FunctionId emit_bind(Unit& unit, Clocks& clocks);
kernel::FunctionId emit_initialise(Unit& unit, Clocks& clocks,
                                   const std::function<void(Emitter&)>& finish);

}  // namespace trimtab::lower
