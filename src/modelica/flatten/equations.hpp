// The equation sections of an instance.
#pragma once

#include "modelica/typing/context.hpp"

namespace trimtab::modelica {

/// Appends the equations of a section, but for those that `find_connects` finds.
void translate_equations(const Site& site, const syntax::Section& section,
                         dae::Equations& equations);

/// Visits each `connect`, and each call such as `Connections.branch`, that is in force.
void find_connects(const Site& site, const syntax::Section& section,
                   const std::function<void(const Site&, const syntax::Clause&)>& visit);

}  // namespace trimtab::modelica
