// Event iteration, as section 8.6 of the Modelica specification lays it down.
#pragma once

#include "lower/watches.hpp"

namespace trimtab::lower {

constexpr std::int64_t most_event_iterations = 1000;

/// `pass` evaluates all equations once and renews their relations; `check` tests the assertions.

void emit_event(Emitter& emitter, kernel::FunctionId pass, kernel::FunctionId check);

/// Gives the states that `reinit` has set their new values. Returns whether there were any.
Value emit_reinits(Unit& unit, kernel::Builder& builder);

}  // namespace trimtab::lower
