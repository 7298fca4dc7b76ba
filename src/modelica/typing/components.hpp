// The sizes, conditions, bindings and values of components, each worked out when first needed.
#pragma once

#include "modelica/typing/context.hpp"

namespace trimtab::modelica {

/// False if its condition is, or if `break` has left it out.
bool is_present(Context& context, Component& component);

/// The type of the subscripts of a dimension: Integer, Boolean or an enumeration.
Type index_type(Context& context, const Component& component, std::size_t dimension);
/// A literal, except in a function. There it is null where it is written as `:`.
Expr size_of(Context& context, Component& component, std::size_t dimension);
Exprs sizes_of(Context& context, Component& component);
/// Of a component whose sizes are literals.
dae::Shape shape_of(Context& context, Component& component);
/// Of a function's variable: the sizes of the arrays of records that hold it, and then its own.
Exprs local_sizes(Context& context, Component& component);

/// The instances of a structured component, in row-major order. In a function one stands for all.
const std::vector<Instance*>& elements_of(Context& context, Component& component);
/// An instance that tells what the elements of an empty array would be like.
Instance& phantom_of(Context& context, Component& component);

/// What a reference to the whole of it means.
Value value_of(Context& context, Component& component, Span use);
Value value_of(Context& context, Instance& instance, Span use);

/// In the type and shape of the component, which is not structured.
const std::optional<Value>& binding_of(Context& context, Component& component);
/// An attribute such as `start`: a scalar, an array in the component's shape, or null.
Expr attribute_of(Context& context, Component& component, std::string_view name, Type type);
/// Whether a parameter lacks `fixed = false`.
bool is_fixed(Context& context, Component& parameter);
/// A parameter's binding, or else its start value. Null if initialisation has to solve for it.
Expr parameter_binding(Context& context, Component& parameter);

/// Whether it is a component of an expandable connector, or lies anywhere within one.
bool in_expandable(const Component& component);
bool within_expandable(const Component& component);
/// The function of an overdetermined type or record (section 9.4), or null for any other class.
Class* equality_constraint(Context& context, const Component& component);

/// Where the expressions of a component's declaration and modifiers stand.
Site site_of(Context& context, const Component& component, Scope* scope);

[[noreturn]] void fail_cycle(const Component& component, std::string_view what);

}  // namespace trimtab::modelica
