// The specification's restrictions on classes and components. Those that take the tree report what
// they find and go on; the others throw.
#pragma once

#include "modelica/instance/tree.hpp"

namespace trimtab::modelica {

/// What each kind of class may hold (section 4.6).
void check_instance(Tree& tree, const Instance& instance);
void check_enumeration(Tree& tree, const syntax::Class& definition);
/// Which kinds of class may extend which (section 7.1.3).
void check_base(Tree& tree, const Class& derived, const Class& base, Span use);
/// Two elements of one name must be inherited copies of one another.
void check_duplicate(Tree& tree, const Member& first, const Member& second);

/// The prefixes that a component's class allows.
void check_component(const Component& component);
void check_prefix_conflict(const Component& component, const Component& owner);
/// Components may not nest without end.
void check_containment(const Instance& instance);

/// Throws unless `type` has all of the public interface of `constraint` (section 6.4).
void check_subtype(Tree& tree, Class& type, Class& constraint, Span use);
/// Throws unless the inner can stand for the outer.
void check_inner(Tree& tree, Member& outer, Member& inner);

bool same_literals(const Class& left, const Class& right);

}  // namespace trimtab::modelica
