// Type-checks Modelica expressions and turns them into the equation form.
#pragma once

#include "modelica/typing/context.hpp"

namespace trimtab::modelica {

// ---- expressions.cpp

Value translate(const Site& site, const syntax::Expression& expression);

/// `role` says what needs the scalar, such as "a size". An Integer does for a Real.
Expr translate_scalar(const Site& site, const syntax::Expression& expression, Kind kind,
                      std::string_view role);

/// The value in the given type. Throws unless it has that type and shape; `role` names the target.
Value conform(Value value, Type type, const dae::Shape& shape, std::string_view role, Span span);

/// Gives a call whose result has an unknown size the shape of what it is set equal to.
Expr assume_shape(const Expr& expr, const dae::Shape& shape);

// ---- references.cpp

/// Thrown for the name of a connector that is, or lies within, a component whose condition is
/// false.
struct Absent : std::exception {};

Value translate_name(const Site& site, const syntax::Name& name);

/// Applies written subscripts from dimension `first` on. `component`, if known, tells their types.
Value apply_subscripts(const Site& site, const Value& array, const syntax::Expressions& subscripts,
                       std::size_t first, const Component* component, Span span);

/// The class that a name stands for, which may be reached through components. Null if it stands for
/// something else, or if its first part is not declared.
Class* named_class(const Site& site, const syntax::Name& name);

/// The members along a name, as far as they exist, each in the first element of the one before.
std::vector<Component*> components_along(const Site& site, const syntax::Name& name);

/// The one instance that the first `count` parts of a name stand for.
Instance& named_instance(const Site& site, const syntax::Name& name, std::size_t count);

/// The type that the expression names, if it is the name of Boolean or of an enumeration.
std::optional<Type> enumerable_type(const Site& site, const syntax::Expression& expression);

}  // namespace trimtab::modelica
