// Modifiers: unevaluated trees, each with the scope in which its names are to be looked up. Those
// that reach one element are kept as a list and never merged, so each keeps its own scope.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "modelica/syntax/tree.hpp"

namespace trimtab::modelica {

struct Scope;

/// A modification with its dotted names nested: `a.b = 1, a.c = 2` is `a(b = 1, c = 2)`.
struct ModifierTree {
  std::string_view name;
  const syntax::Expression* value = nullptr;
  bool removes_value = false;
  bool each = false;
  bool final = false;
  /// A new class or, with `declaration`, a new component.
  const syntax::Element* redeclaration = nullptr;
  const syntax::Declaration* declaration = nullptr;
  const syntax::Description* description = nullptr;
  std::vector<ModifierTree> fields;
  base::Span span;

  [[nodiscard]] const ModifierTree* field(std::string_view wanted) const;
};

/// One step from a value to a part of it: a record's field or, if that is empty, element `index`
/// of a dimension that must have `size` elements.
struct Selection {
  std::string_view field;
  std::int64_t index = 0;
  std::int64_t size = 0;
};

struct Modifier {
  const ModifierTree* tree = nullptr;
  Scope* scope = nullptr;
  /// The part of the value that is meant, when it was written for a whole array or record.
  std::vector<Selection> path;
  /// The leading dimensions of the component that it knows nothing of, being part of its type.
  std::size_t skipped_dimensions = 0;
  /// Only the value counts: it is the binding of an enclosing record.
  bool value_only = false;
  /// It stands in an extends clause or a class definition, and so may reach protected elements.
  bool privileged = false;
};

/// The outermost, which wins, comes first.
using Modifiers = std::vector<Modifier>;

/// Throws if it modifies one element twice.
ModifierTree make_modifier_tree(const syntax::Modification& modification);
void add_redeclaration(ModifierTree& tree, const syntax::Element& element, bool each = false);

/// Those that reach the element called `name`. With `share_value`, a binding of the whole does too.
Modifiers descend(const Modifiers& modifiers, std::string_view name, bool share_value);

/// Those that reach one element of an array of components.
Modifiers select_element(Modifiers modifiers, const std::vector<Selection>& subscripts);

/// The one whose value holds, or null. A value for the elements of an empty array holds for none.
const Modifier* binding_of(const Modifiers& modifiers);

/// Throws if one overrides a final one. `declared_final` is known if the element itself is final,
/// in which case only the last `own` may stand.
void check_final(const Modifiers& modifiers, std::string_view name, base::Span declared_final = {},
                 std::size_t own = 0);

Modifiers joined(Modifiers outer, const Modifiers& inner);

}  // namespace trimtab::modelica
