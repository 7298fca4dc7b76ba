// What Integer expressions, and so subscripts, can be while iterators run over their ranges.
#pragma once

#include <optional>
#include <vector>

#include "analysis/elements.hpp"

namespace trimtab::analysis {

struct Range {
  dae::IteratorId iterator{};
  std::int64_t first = 1;
  std::int64_t last = 0;
  /// A recurrence needs it to run from `last` down to `first`.
  bool backwards = false;

  [[nodiscard]] std::int64_t size() const { return last < first ? 0 : last - first + 1; }
  bool operator==(const Range&) const = default;
};

/// The outermost comes first.
using Ranges = std::vector<Range>;

/// Stops at the largest `std::int64_t`.
std::int64_t iterations(const Ranges& ranges);

/// The innermost range of an iterator, or null.
const Range* find_range(const Ranges& ranges, dae::IteratorId iterator);

/// The range over which a `Generate` or `Reduce` of known size runs its iterator.
std::optional<Range> bound_range(const dae::Expr& expr);

/// slope * iterator + offset. A constant has slope 0.
struct Affine {
  dae::IteratorId iterator{};
  std::int64_t slope = 0;
  std::int64_t offset = 0;
};

std::optional<Affine> affine_of(const dae::Expr& expr);

struct Bounds {
  std::int64_t low = 0;
  std::int64_t high = 0;
};

/// Bounds that hold in every iteration, if any are known. They are tight for an affine expression.
std::optional<Bounds> bounds_of(const dae::Expr& expr, const Ranges& ranges);

/// The elements that a reference reaches.
struct Footprint {
  std::vector<Slice> slices;
  /// Otherwise it may reach fewer.
  bool exact = true;
};

Footprint footprint_of(const dae::Model& model, const dae::Expr& reference, const Ranges& ranges);

/// Whether a reference names another element in every iteration.
bool is_one_to_one(const dae::Expr& reference, const Ranges& ranges);

}  // namespace trimtab::analysis
