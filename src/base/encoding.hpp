// Converts between UTF-8, which is used throughout, and the encodings that users' files come in.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "base/sources.hpp"

namespace trimtab::base {

/// Reads the character at `offset`, and moves past it. At a byte that begins no valid character,
/// gives nothing and moves past that byte alone.
std::optional<char32_t> next_character(std::string_view utf8, std::size_t& offset);

void append_character(std::string& utf8, char32_t character);

/// Works out the encoding from the bytes. Throws `Error` ("not-text") if they are not text.
SourceFile decode(std::string name, std::string_view bytes);

/// Users' text with whatever could steer a terminal, tabs and line ends too, written as an escape.
std::string printable(std::string_view utf8);

}  // namespace trimtab::base
