// Reads and rewrites all the expressions of a block.
#pragma once

#include <functional>

#include "analysis/schedule.hpp"

namespace trimtab::lower {

/// Applies `change` to the root of each expression, targets too.
void map_expressions(analysis::Block& block,
                     const std::function<dae::Expr(const dae::Expr&)>& change);

/// Visits each node of each expression, other than the target of an assignment itself.
void walk_reads(const analysis::Block& block, const std::function<void(const dae::Expr&)>& visit);

/// With repeats. What an algorithm or a loop defines is among them.
std::vector<dae::Reference> references_read(const analysis::Block& block);

bool is_loop(const analysis::Block& block);

}  // namespace trimtab::lower
