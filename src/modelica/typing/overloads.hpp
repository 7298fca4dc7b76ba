// Finds and calls the operators of operator records (chapter 14 of the specification).
#pragma once

#include "modelica/typing/calls.hpp"

namespace trimtab::modelica {

/// Calls the one function of the record's operator `name`, such as "-" or "String", that takes the
/// arguments. Nothing if there is none.
std::optional<Value> overloaded_call(const Site& site, Type record, std::string_view name,
                                     const Arguments& arguments, Span span);

/// Tries the operators of both operands, and then again with one operand converted by a
/// constructor.
std::optional<Value> overloaded_binary(const Site& site, syntax::TokenKind op, const Value& left,
                                       const Value& right, Span span);

/// Throws unless the record has the operator '0'.
Value overloaded_zero(const Site& site, Type record, Span span);

}  // namespace trimtab::modelica
