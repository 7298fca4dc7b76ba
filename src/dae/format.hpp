// Turns a value into text by a format that a user wrote.
#pragma once

#include <string>

#include "base/span.hpp"
#include "dae/value.hpp"

namespace trimtab::dae {

/// `format` is one conversion of C's printf without the '%', such as "-8.3f". Booleans and strings
/// take "s". Throws `base::Error` ("invalid-format") if it is anything else, or unfit for the type.
std::string format_scalar(const Scalar& value, const std::string& format, base::Span span);

}  // namespace trimtab::dae
