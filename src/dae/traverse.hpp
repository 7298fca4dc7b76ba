// Walks and rewrites expressions and statements.
#pragma once

#include <functional>

#include "dae/model.hpp"

namespace trimtab::dae {

/// Visits a node before its operands, and skips those if `enter` returns false.
void walk(const Expr& expr, const std::function<bool(const Expr&)>& enter);

bool contains(const Expr& expr, const std::function<bool(const Expr&)>& wanted);

/// Applies `change` to each operand. Gives back the same node if none changed, else `rebuild`s.
Expr map_operands(const Expr& expr, const std::function<Expr(const Expr&)>& change);

/// From the top down: a node for which `replacement` is not null becomes that, and is not entered.
/// Of a `select` whose condition becomes a literal, only the chosen branch is visited.
Expr replace(const Expr& expr, const std::function<Expr(const Expr&)>& replacement);

/// Replaces the free occurrences of an iterator.
Expr substitute(const Expr& expr, IteratorId iterator, const Expr& value);

/// Whether the iterator occurs free.
bool mentions(const Expr& expr, IteratorId iterator);

/// Visits every statement, each before those inside it.
void walk(const Statements& statements, const std::function<void(const Statement&)>& visit);

/// Visits the root of every expression that is not null, targets too, in nested statements too.
void for_each_expression(const Statements& statements,
                         const std::function<void(const Expr&)>& visit);

/// Applies `change` to those same roots.
Statements map_expressions(const Statements& statements,
                           const std::function<Expr(const Expr&)>& change);

}  // namespace trimtab::dae
