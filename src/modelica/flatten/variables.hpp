// Turns components of predefined types into variables of the model.
#pragma once

#include "modelica/typing/context.hpp"

namespace trimtab::modelica {

/// Appends the equation that a binding makes, if it makes one. Gives nothing for a constant that
/// need not be a variable.
std::optional<dae::Variable> make_variable(Context& context, Component& component,
                                           dae::Equations& equations);

/// The rules that hold for a component of the model itself, and not for one that is only declared.
void check_in_model(Tree& tree, const Component& component);

/// A connector needs as many flows as potentials (section 9.3.1), and one flow for its streams.
void check_connector(Context& context, Instance& connector);

}  // namespace trimtab::modelica
