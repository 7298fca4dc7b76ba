// Joins the rows of the branches of an if-equation or when-equation into one set of rows.
#pragma once

#include <optional>

#include "analysis/system.hpp"

namespace trimtab::analysis {

/// Rows that say `then` while the condition holds, and `otherwise` while it does not. Rows with the
/// same left side are paired; unless `same_targets` demands that of all, the rest pair in order.
/// Nothing if the branches do not pair up.
std::optional<std::vector<Row>> join_branches(const dae::Expr& condition, std::vector<Row> then,
                                              const std::vector<Row>& otherwise, bool same_targets);

}  // namespace trimtab::analysis
