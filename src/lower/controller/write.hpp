// From an isolated controller to its law, in floating point.
#pragma once

#include "lower/controller/isolate.hpp"

namespace trimtab::lower {

/// A law with what ties it to its model.
struct WrittenLaw {
  struct Tie {
    /// An input's value, or the first value of another variable.
    dae::Expr source;
    /// The model's variable that it stands for.
    std::optional<dae::Reference> shown;
    /// The continuous state whose next value it is.
    std::optional<dae::Reference> follows;
  };

  /// It watches all of the model's variables that it computes, and has no `values` yet.
  law::Law law;
  /// By the names of its variables.
  std::map<std::string, Tie> ties;
  /// Its traps, with more than `Law::faults` says, and the strings that it has handles of.
  std::vector<Site> sites;
  std::vector<std::string> strings;
};

/// With `checked`, it traps at the first value that is not finite.
WrittenLaw write_law(const Isolated& isolated, bool checked);

}  // namespace trimtab::lower
