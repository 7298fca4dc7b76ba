// Finds the firmware's signals by what the user writes.
#pragma once

#include "link/firmware.hpp"

namespace trimtab::cli {

/// A pattern names a variable, an element or a component, and `*` stands for any text. It picks
/// parameters only where nothing else matches. With no patterns, the inputs and the outputs.
link::Items match_items(const std::vector<link::Item>& items,
                        const std::vector<std::string>& patterns);

/// Reads `NAME > LEVEL`, or the same with `>=`, `<` or `<=`.
link::Burst parse_trigger(const std::vector<link::Item>& items, const std::string& text);

/// Null if the name is not that of an input. Throws a usage fault if the host cannot set it.
const link::Item* find_input(const std::vector<link::Item>& items, const std::string& name);

/// Throws a usage fault unless the input can have this value.
double parse_input(const link::Item& input, const std::string& text);

/// Throws a usage fault unless all of the text is a finite number.
double parse_number(const std::string& text);

}  // namespace trimtab::cli
