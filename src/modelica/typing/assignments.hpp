// Lowers assignments to records, slices and lists of outputs into those of variables and elements.
#pragma once

#include "modelica/typing/context.hpp"

namespace trimtab::modelica {

/// One side of an equation or assignment, with the value that it is given.
struct Pairing {
  Value left;
  Value right;
};

/// Appends to `site.checks`. All values are complete before any is stored.
void assign(const Site& site, const std::vector<Pairing>& pairings, bool initial, Span span);

/// Stores a value in a new temporary, and gives that.
Expr hold(const Site& site, const Expr& value, dae::Statements& statements, Span span);

}  // namespace trimtab::modelica
