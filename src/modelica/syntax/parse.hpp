// Text to syntax trees, by the grammar of Modelica 3.6.
#pragma once

#include <memory>
#include <vector>

#include "base/diagnostic.hpp"
#include "base/sources.hpp"
#include "modelica/syntax/tree.hpp"

namespace trimtab::modelica::syntax {

/// After any error the tree has holes, and must not be used.
struct Parsed {
  std::unique_ptr<File> file;
  /// Set by `parse_expression` alone.
  const Expression* expression = nullptr;
  /// In the order of the text.
  std::vector<base::Diagnostic> errors;
};

Parsed parse_file(base::FileId file, const base::Sources& sources);

/// The whole text is one expression.
Parsed parse_expression(base::FileId file, const base::Sources& sources);

}  // namespace trimtab::modelica::syntax
