// Algorithm sections, and what equations share with them.
#pragma once

#include "modelica/typing/assignments.hpp"

namespace trimtab::modelica {

/// Appends to `statements`. Reports each faulty statement and goes on; returns whether all were
/// sound.
bool translate_statements(const Site& site, const syntax::Section& section,
                          dae::Statements& statements);

/// A call that stands on its own: `assert`, `terminate`, `reinit`, or a function run for its
/// effects.
dae::Statements translate_invocation(const Site& site, const syntax::Expression& call,
                                     bool in_when);

/// The scalars of the condition of a `when`.
Exprs when_conditions(const Site& site, const syntax::Expression& condition);

/// The pairs of `(a, , c) = f(x)`, or the one pair of anything else. Their types and ranks fit.
std::vector<Pairing> translate_sides(const Site& site, const syntax::Equality& equality, Span span);

}  // namespace trimtab::modelica
