// Finds what the names and patterns of --record mean.
#pragma once

#include <string>
#include <vector>

#include "analysis/schedule.hpp"

namespace trimtab::driver {

/// Some neighbouring columns of a result.
struct Channel {
  /// What the columns are called.
  analysis::Slice named;
  /// They show `sign` times this, which is another variable for the derivative of an alias.
  analysis::Slice source;
  int sign = 1;
};

/// In a pattern, `*` stands for any text.
bool matches(std::string_view pattern, std::string_view text);

/// Spaces count inside quoted names only.
std::string without_spaces(const std::string& pattern);

/// With no patterns, all public variables that are no parameters. A pattern names a variable, an
/// element, a component, or a derivative. `*` stands for any text; it picks parameters only where
/// nothing else matches. Throws a usage fault for a pattern that matches nothing.
std::vector<Channel> choose_channels(const analysis::SortedModel& sorted,
                                     const std::vector<std::string>& patterns);

}  // namespace trimtab::driver
