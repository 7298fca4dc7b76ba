// Event iteration, as section 8.6 of the Modelica specification lays it down.
#pragma once

#include "lower/controller.hpp"
#include "lower/watches.hpp"

namespace trimtab::lower {

/// `pass` evaluates all equations once and renews their relations; `check` tests the assertions.
/// `controller` is null where there is none.
void emit_event(Emitter& emitter, ControllerWriter* controller, kernel::FunctionId pass,
                kernel::FunctionId check);

/// Gives the states that `reinit` has set their new values. Returns whether there were any.
Value emit_reinits(Unit& unit, kernel::Builder& builder);

}  // namespace trimtab::lower
