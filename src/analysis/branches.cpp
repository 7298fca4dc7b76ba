#include "analysis/branches.hpp"

#include <algorithm>

#include "dae/build.hpp"
#include "dae/traverse.hpp"

namespace trimtab::analysis {

using dae::Expr;

namespace {

/// `row` over the iterators of `like`, if their ranges are the same.
std::optional<Row> aligned(Row row, const Row& like) {
  if (row.ranges.size() != like.ranges.size() || row.left.type() != like.left.type()) {
    return std::nullopt;
  }
  for (std::size_t depth = 0; depth < row.ranges.size(); ++depth) {
    const Range& own = row.ranges[depth];
    const Range& other = like.ranges[depth];
    if (own.first != other.first || own.last != other.last) {
      return std::nullopt;
    }
    row.left = dae::substitute(row.left, own.iterator, dae::iterator(other.iterator));
    row.right = dae::substitute(row.right, own.iterator, dae::iterator(other.iterator));
  }
  return row;
}

/// Turns the sides so that the two rows share their left one, if they can.
bool share_left_side(Row& first, Row& second, bool may_turn) {
  for (int turn = 0; turn < (may_turn ? 4 : 1); ++turn) {
    if (first.left == second.left && first.left.as<dae::Reference>() != nullptr) {
      return true;
    }
    if (may_turn) {
      Row& turned = turn % 2 == 0 ? first : second;
      std::swap(turned.left, turned.right);
    }
  }
  return false;
}

void join_residuals(const Expr& condition, Row& row, const Row& other) {
  row.right = dae::select(condition, row.left - row.right, other.left - other.right, row.span);
  row.left = dae::zero(row.right.type());
}

}  // namespace

std::optional<std::vector<Row>> join_branches(const Expr& condition, std::vector<Row> then,
                                              const std::vector<Row>& otherwise,
                                              bool same_targets) {
  if (then.size() != otherwise.size()) {
    return std::nullopt;
  }

  std::vector<bool> joined(then.size(), false);
  std::vector<bool> taken(then.size(), false);
  const auto pair_up = [&](const auto& join) {
    for (std::size_t own = 0; own < then.size(); ++own) {
      // Branches are mostly written in the same order, so the search starts at the same place.
      for (std::size_t step = 0; step < then.size() && !joined[own]; ++step) {
        const std::size_t other = (own + step) % then.size();
        auto partner = taken[other] ? std::nullopt : aligned(otherwise[other], then[own]);
        if (partner && join(then[own], *partner)) {
          joined[own] = true;
          taken[other] = true;
        }
      }
    }
  };

  pair_up([&](Row& row, Row& partner) {
    if (!share_left_side(row, partner, !same_targets && !row.in_when)) {
      return false;
    }
    row.right = dae::select(condition, row.right, partner.right, row.span);
    return true;
  });
  pair_up([&](Row& row, const Row& partner) {
    if (same_targets || row.in_when || row.left.type() != dae::Type::real) {
      return false;
    }
    join_residuals(condition, row, partner);
    return true;
  });

  if (std::ranges::find(joined, false) != joined.end()) {
    return std::nullopt;
  }
  return then;
}

}  // namespace trimtab::analysis
