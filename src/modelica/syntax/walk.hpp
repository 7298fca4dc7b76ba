// Walks a syntax tree without regard to the kinds of its nodes, and prints it.
#pragma once

#include <functional>
#include <string>
#include <variant>
#include <vector>

#include "modelica/syntax/tree.hpp"

namespace trimtab::modelica::syntax {

using Node =
    std::variant<const Expression*, const Name*, const Modification*, const Argument*,
                 const Clause*, const Section*, const Declaration*, const Element*, const Class*>;

Span span_of(Node node);

/// In the order of the text.
std::vector<Node> children(Node node);

/// Visits a node before its children, and skips those if `enter` returns false.
void walk(Node node, const std::function<bool(Node)>& enter);

/// The text of the file, put together from the tokens that each node owns.
std::string print(const File& file);

}  // namespace trimtab::modelica::syntax
