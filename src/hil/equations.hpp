// Walks a flat model's equations.
#pragma once

#include <algorithm>

#include "base/overloaded.hpp"
#include "dae/traverse.hpp"

namespace trimtab::hil {

/// Visits the root of every expression, in nested equations too.
inline void for_each_expression(const dae::Equation& equation,
                                const std::function<void(const dae::Expr&)>& visit) {
  const auto visit_all = [&](const dae::Equations& body) {
    std::ranges::for_each(body, [&](const auto& inner) { for_each_expression(inner, visit); });
  };
  std::visit(base::Overloaded{
                 [&](const dae::Equality& own) {
                   visit(own.left);
                   visit(own.right);
                 },
                 [&](const dae::ForEquation& own) { visit_all(own.body); },
                 [&](const dae::IfEquation& own) {
                   visit(own.condition);
                   visit_all(own.then);
                   visit_all(own.otherwise);
                 },
                 [&](const dae::WhenEquation& own) {
                   for (const dae::WhenEquation::Branch& branch : own.branches) {
                     std::ranges::for_each(branch.conditions, visit);
                     visit_all(branch.body);
                   }
                 },
                 [&](const dae::Action& own) { dae::for_each_expression({own.statement}, visit); }},
             equation.kind);
}

}  // namespace trimtab::hil
