#include "analysis/ranges.hpp"

#include <algorithm>
#include <array>
#include <limits>

#include "dae/build.hpp"

namespace trimtab::analysis {

using dae::Expr;
using dae::Op;

namespace {

/// Below this size no sum or product of two numbers overflows.
constexpr std::int64_t safe = std::int64_t{1} << 31;

bool is_safe(std::int64_t value) {
  return value > -safe && value < safe;
}

std::optional<Affine> combine(Op op, const Affine& left, const Affine& right) {
  const dae::IteratorId iterator = left.slope != 0 ? left.iterator : right.iterator;
  const bool both_vary = left.slope != 0 && right.slope != 0;
  if (both_vary && (op == Op::multiply || left.iterator != right.iterator)) {
    return std::nullopt;
  }

  if (op == Op::multiply) {
    return Affine{iterator, (left.slope * right.offset) + (right.slope * left.offset),
                  left.offset * right.offset};
  }
  const std::int64_t sign = op == Op::add ? 1 : -1;
  return Affine{iterator, left.slope + (sign * right.slope), left.offset + (sign * right.offset)};
}

std::optional<Affine> affine_operation(const Expr& expr) {
  if (expr.is(Op::negate)) {
    const auto operand = affine_of(expr.operand(0));
    return operand ? combine(Op::subtract, {}, *operand) : std::nullopt;
  }
  if (!expr.is(Op::add) && !expr.is(Op::subtract) && !expr.is(Op::multiply)) {
    return std::nullopt;
  }
  const auto left = affine_of(expr.operand(0));
  const auto right = left ? affine_of(expr.operand(1)) : std::nullopt;
  return right ? combine(expr.as<dae::Operation>()->op, *left, *right) : std::nullopt;
}

std::optional<Bounds> combine(Op op, Bounds left, Bounds right) {
  switch (op) {
    case Op::add:
      return Bounds{left.low + right.low, left.high + right.high};
    case Op::subtract:
      return Bounds{left.low - right.high, left.high - right.low};
    case Op::multiply: {
      const auto [low, high] = std::minmax({left.low * right.low, left.low * right.high,
                                            left.high * right.low, left.high * right.high});
      return Bounds{low, high};
    }
    case Op::div:
      if (right.low != right.high || right.low <= 0) {
        return std::nullopt;
      }
      return Bounds{left.low / right.low, left.high / right.low};
    case Op::min:
      return Bounds{std::min(left.low, right.low), std::min(left.high, right.high)};
    case Op::max:
      return Bounds{std::max(left.low, right.low), std::max(left.high, right.high)};
    case Op::select:
      return Bounds{std::min(left.low, right.low), std::max(left.high, right.high)};
    default:
      return std::nullopt;
  }
}

std::optional<Bounds> operation_bounds(const Expr& expr, const Ranges& ranges) {
  const auto* operation = expr.as<dae::Operation>();
  if (operation == nullptr || expr.operands().empty()) {
    return std::nullopt;
  }

  const auto right = bounds_of(expr.operands().back(), ranges);
  if (!right || operation->op == Op::no_event) {
    return right;
  }
  if (operation->op == Op::negate) {
    return Bounds{-right->high, -right->low};
  }
  if (operation->op == Op::mod && right->low > 0) {
    return Bounds{0, right->high - 1};
  }
  if (expr.operands().size() < 2) {
    return std::nullopt;
  }
  const auto left = bounds_of(expr.operand(expr.operands().size() - 2), ranges);
  return left ? combine(operation->op, *left, *right) : std::nullopt;
}

std::optional<Bounds> literal_bounds(const dae::Value& value) {
  if (value.size() == 0) {
    return std::nullopt;
  }
  Bounds bounds{value.integer(0), value.integer(0)};
  for (std::int64_t offset = 1; offset < value.size(); ++offset) {
    bounds = {std::min(bounds.low, value.integer(offset)),
              std::max(bounds.high, value.integer(offset))};
  }
  return bounds;
}

/// The subscripts that a reference takes in one dimension.
struct Stripe {
  std::int64_t first = 1;
  std::int64_t last = 0;
  std::int64_t step = 1;
};

Stripe stripe_of(const Expr& subscript, std::int64_t size, const Ranges& ranges, bool& exact) {
  const auto bounds = bounds_of(subscript, ranges);
  const auto affine = affine_of(subscript);
  if (bounds && affine && bounds->low >= 1 && bounds->high <= size) {
    return {bounds->low, bounds->high, std::max<std::int64_t>(std::abs(affine->slope), 1)};
  }

  exact = false;
  if (!bounds) {
    return {1, size};
  }
  return {std::max<std::int64_t>(bounds->low, 1), std::min(bounds->high, size)};
}

class SliceCollector {
public:
  SliceCollector(dae::Reference reference, const dae::Shape& shape, std::vector<Stripe> stripes)
      : reference_(reference), shape_(shape), stripes_(std::move(stripes)) {}

  std::vector<Slice> collect() {
    // Trailing dimensions that are taken whole join into one run.
    while (!stripes_.empty() && is_whole(stripes_.size() - 1)) {
      block_ *= shape_[stripes_.size() - 1];
      stripes_.pop_back();
    }
    descend(0, 0);
    return std::move(slices_);
  }

private:
  [[nodiscard]] bool is_whole(std::size_t dimension) const {
    const Stripe& stripe = stripes_[dimension];
    return stripe.first == 1 && stripe.last == shape_[dimension] && stripe.step == 1;
  }

  void descend(std::size_t dimension, std::int64_t offset) {
    if (dimension == stripes_.size()) {
      add(offset, 1);
      return;
    }

    const Stripe& stripe = stripes_[dimension];
    const std::int64_t line = offset * shape_[dimension];
    if (dimension + 1 == stripes_.size() && stripe.step == 1) {
      add(line + stripe.first - 1, stripe.last - stripe.first + 1);
      return;
    }
    for (std::int64_t index = stripe.first; index <= stripe.last; index += stripe.step) {
      descend(dimension + 1, line + index - 1);
    }
  }

  void add(std::int64_t first, std::int64_t count) {
    if (count > 0 && block_ > 0) {
      slices_.push_back({reference_, first * block_, count * block_});
    }
  }

  dae::Reference reference_;
  const dae::Shape& shape_;
  std::vector<Stripe> stripes_;
  std::int64_t block_ = 1;
  std::vector<Slice> slices_;
};

/// How many subscripts run with an iterator.
int uses_of(const Expr& reference, dae::IteratorId iterator) {
  return static_cast<int>(std::ranges::count_if(reference.operands(), [&](const Expr& subscript) {
    const auto affine = affine_of(subscript);
    return affine && affine->slope != 0 && affine->iterator == iterator;
  }));
}

}  // namespace

std::int64_t iterations(const Ranges& ranges) {
  std::int64_t product = 1;
  for (const Range& range : ranges) {
    if (__builtin_mul_overflow(product, range.size(), &product)) {
      return std::numeric_limits<std::int64_t>::max();
    }
  }
  return product;
}

const Range* find_range(const Ranges& ranges, dae::IteratorId iterator) {
  const auto found = std::find_if(ranges.rbegin(), ranges.rend(),
                                  [&](const Range& range) { return range.iterator == iterator; });
  return found == ranges.rend() ? nullptr : &*found;
}

std::optional<Range> bound_range(const Expr& expr) {
  const auto* generate = expr.as<dae::Generate>();
  const auto* reduce = expr.as<dae::Reduce>();
  if (generate == nullptr && reduce == nullptr) {
    return std::nullopt;
  }
  const auto size = dae::as_integer(expr.operand(0));
  if (!size) {
    return std::nullopt;
  }
  return Range{generate != nullptr ? generate->iterator : reduce->iterator, 1, *size};
}

std::optional<Affine> affine_of(const Expr& expr) {
  if (expr.type() != dae::Type::integer || !expr.is_scalar()) {
    return std::nullopt;
  }
  if (const auto* iterator = expr.as<dae::Iterator>()) {
    return Affine{iterator->iterator, 1, 0};
  }
  const auto constant = dae::as_integer(expr);
  const auto affine = constant ? Affine{{}, 0, *constant} : affine_operation(expr);
  return affine && is_safe(affine->slope) && is_safe(affine->offset) ? affine : std::nullopt;
}

std::optional<Bounds> bounds_of(const Expr& expr, const Ranges& ranges) {
  if (expr.type() != dae::Type::integer) {
    return std::nullopt;
  }

  std::optional<Bounds> bounds;
  if (const auto* literal = expr.as<dae::Literal>()) {
    bounds = literal_bounds(literal->value);
  } else if (expr.as<dae::Index>() != nullptr) {
    bounds = bounds_of(expr.operand(0), ranges);
  } else if (const auto affine = affine_of(expr)) {
    const Range* range = find_range(ranges, affine->iterator);
    if (affine->slope == 0) {
      bounds = Bounds{affine->offset, affine->offset};
    } else if (range != nullptr && is_safe(range->first) && is_safe(range->last)) {
      const auto [low, high] =
          std::minmax({affine->slope * range->first, affine->slope * range->last});
      bounds = Bounds{low + affine->offset, high + affine->offset};
    }
  } else {
    bounds = operation_bounds(expr, ranges);
  }
  return bounds && is_safe(bounds->low) && is_safe(bounds->high) ? bounds : std::nullopt;
}

Footprint footprint_of(const dae::Model& model, const Expr& reference, const Ranges& ranges) {
  const dae::Reference named = *reference.as<dae::Reference>();
  if (const auto element = element_of(model, reference)) {
    return {{slice_of(*element)}};
  }

  const dae::Shape& shape = model[named.variable].shape;
  Footprint footprint;
  std::vector<Stripe> stripes;
  for (std::size_t dimension = 0; dimension < shape.size(); ++dimension) {
    stripes.push_back(reference.is_scalar() ? stripe_of(reference.operand(dimension),
                                                        shape[dimension], ranges, footprint.exact)
                                            : Stripe{1, shape[dimension]});
  }
  for (const Range& range : ranges) {
    footprint.exact = footprint.exact && uses_of(reference, range.iterator) <= 1;
  }
  footprint.slices = SliceCollector(named, shape, std::move(stripes)).collect();
  return footprint;
}

bool is_one_to_one(const Expr& reference, const Ranges& ranges) {
  return std::ranges::all_of(
      ranges, [&](const Range& range) { return uses_of(reference, range.iterator) == 1; });
}

}  // namespace trimtab::analysis
