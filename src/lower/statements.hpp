// Writes the statements of functions and algorithms.
#pragma once

#include "lower/emitter.hpp"

namespace trimtab::lower {

/// Which assertions, `terminate`s and calls without results are carried out. Outside a `when` they
/// must not see the trial values of a solver or of an event that is still being iterated.
/// `none` is for the time between events, and leaves out when-clauses altogether.
enum class Checks : std::uint8_t { none, in_when, all };

/// The body of a function whose sizes are fixed. `emitter.locals` may have its first locals
/// already.
void emit_body(Emitter& emitter, const dae::Function& function, Checks checks);

/// A buffer for a local variable, filled with zeros.
BufferId new_local(Emitter& emitter, const dae::LocalVariable& local);

/// Whether `Checks::all` does anything more for these statements.
bool has_checks(const dae::Statements& statements);

}  // namespace trimtab::lower
