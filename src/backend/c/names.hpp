// Turns the model's names into identifiers that are safe in C and C++, and all different.
#pragma once

#include <map>
#include <set>
#include <string>
#include <string_view>

namespace trimtab::backend::c {

/// Letters, digits and single underscores, with a letter first: "pi.y" gives "pi_y".
std::string identifier(std::string_view name);

/// The last part of a model's name, fit to name its files and to begin its exported names.
std::string prefix_of(std::string_view model);

/// One name space.
class Names {
public:
  /// The identifier, with an underscore after it if C or a header may have taken it, and with a
  /// number if it has been given out before.
  std::string take(std::string_view wanted);

private:
  std::set<std::string> taken_;
  std::map<std::string, int> repeats_;
};

}  // namespace trimtab::backend::c
