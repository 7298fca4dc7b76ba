// Translates function classes: first the signature, and the body once it is called.
#pragma once

#include "modelica/typing/context.hpp"

namespace trimtab::modelica {

/// The function with its inputs and outputs. `passed` holds the values of its functional inputs,
/// named as those are; without them it serves only to match arguments.
Routine& signature_of(Context& context, Class& function, const Values& passed, Span use);

/// Translates the body, unless that has begun already. Throws if it has errors.
void complete(Context& context, Routine& routine);

/// Fills in what an `external` clause says. A function of C's library may become an assignment.
void translate_external(Context& context, Routine& routine, Scope& scope);

/// Whether the node is a relation or rounding of Reals, whose change is an event.
bool triggers_events(const Expr& node);

/// Replaces the locals of a function by what `value_of` gives for each whole one.
Expr bind_locals(const Site& site, const Expr& expr,
                 const std::function<Expr(dae::LocalId)>& value_of);

/// The values of all the function's locals after a call, if it is to be inlined. Else nothing.
std::optional<Exprs> inline_call(const Site& site, const Routine& routine, const Exprs& arguments);

}  // namespace trimtab::modelica
