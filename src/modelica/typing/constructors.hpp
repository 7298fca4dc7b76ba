// Calls of classes that are no functions: records and enumerations.
#pragma once

#include "modelica/typing/calls.hpp"

namespace trimtab::modelica {

/// By an overloaded constructor if one takes the arguments, and otherwise field by field.
Value construct(const Site& site, Class& record, const Arguments& arguments, Span span);

/// The literal with a given number.
Value to_enumeration(const Site& site, Type type, const Arguments& arguments, Span span);

}  // namespace trimtab::modelica
