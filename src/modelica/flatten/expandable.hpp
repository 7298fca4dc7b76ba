// Gives expandable connectors the components that their connections call for (section 9.1.3).
#pragma once

#include "modelica/typing/context.hpp"

namespace trimtab::modelica {

/// A connect equation in force, with the values of the iterators around it.
struct PendingConnect {
  Scope* scope = nullptr;
  const syntax::Clause* clause = nullptr;
  const Binder* binders = nullptr;

  [[nodiscard]] Site site(Context& context) const {
    return {.context = &context, .scope = scope, .binders = binders, .connects = true};
  }
};

/// Afterwards the declared components that no connection reaches are absent. Returns false if there
/// are no expandable connectors.
bool elaborate_expandable(Context& context, const std::vector<PendingConnect>& connects,
                          const std::vector<Instance*>& instances);

}  // namespace trimtab::modelica
