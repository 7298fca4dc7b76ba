#include "kernel/offsets.hpp"

#include <algorithm>

#include "kernel/scalar.hpp"
#include "kernel/traverse.hpp"

namespace trimtab::kernel {
namespace {

/// Larger forms are given up, which bounds their cost and keeps sums of a few from overflowing.
constexpr std::size_t most_terms = 6;
constexpr Range small{-(std::int64_t{1} << 40), std::int64_t{1} << 40};

Range point(std::int64_t value) {
  return {value, value};
}

/// `left + factor * right`.
std::optional<Affine> combine(Affine left, std::int64_t factor, const Affine& right) {
  bool fits = true;
  const auto accumulate = [&](std::int64_t& sum, std::int64_t addend) {
    const Range result = point(sum) + point(factor) * point(addend);
    fits = fits && small.contains(result);
    sum = result.low;
  };

  accumulate(left.constant, right.constant);
  for (const Affine::Term& term : right.terms) {
    auto place = std::find_if(left.terms.begin(), left.terms.end(),
                              [&](const Affine::Term& other) { return other.value >= term.value; });
    if (place == left.terms.end() || place->value != term.value) {
      place = left.terms.insert(place, {term.value, 0});
    }
    accumulate(place->factor, term.factor);
  }

  std::erase_if(left.terms, [](const Affine::Term& term) { return term.factor == 0; });
  return fits && left.terms.size() <= most_terms ? std::optional(left) : std::nullopt;
}

Range range_of_type(Type type) {
  if (type == Type::boolean) {
    return {0, 1};
  }
  if (is_float(type) || type == Type::i64) {
    return {};
  }
  const std::int64_t limit = std::int64_t{1} << (8 * size_of(type) - 1);
  return {-limit, limit - 1};
}

Range range_of_binary(Op op, Range left, Range right) {
  const bool natural = left.low >= 0;
  switch (op) {
    case Op::add:
      return left + right;
    case Op::subtract:
      return left - right;
    case Op::multiply:
      return left * right;
    case Op::min:
      return {std::min(left.low, right.low), std::min(left.high, right.high)};
    case Op::max:
      return {std::max(left.low, right.low), std::max(left.high, right.high)};
    case Op::divide:
      return natural && right.low > 0 ? Range{left.low / right.high, left.high / right.low}
                                      : Range{};
    case Op::remainder:
      return right.low > 0 ? Range{natural ? 0 : 1 - right.high, right.high - 1} : Range{};
    case Op::bit_and:
      if (right.low >= 0) {
        return {0, right.high};
      }
      return natural ? Range{0, left.high} : Range{};
    default:
      return {};
  }
}

}  // namespace

Range operator+(Range left, Range right) {
  Range sum;
  const bool wraps = __builtin_add_overflow(left.low, right.low, &sum.low) ||
                     __builtin_add_overflow(left.high, right.high, &sum.high);
  return wraps ? Range{} : sum;
}

Range operator*(Range left, Range right) {
  Range product{Range{}.high, Range{}.low};
  for (const std::int64_t a : {left.low, left.high}) {
    for (const std::int64_t b : {right.low, right.high}) {
      std::int64_t corner = 0;
      if (__builtin_mul_overflow(a, b, &corner)) {
        return {};
      }
      product = hull(product, point(corner));
    }
  }
  return product;
}

Range operator-(Range left, Range right) {
  return left + right * point(-1);
}

Range hull(Range left, Range right) {
  return {std::min(left.low, right.low), std::max(left.high, right.high)};
}

std::int64_t Affine::factor_of(Value value) const {
  for (const Term& term : terms) {
    if (term.value == value) {
      return term.factor;
    }
  }
  return 0;
}

Offsets::Offsets(const Function& function) {
  walk(function.body, [&](const Statement& statement) { learn(function, statement); });
}

void Offsets::learn(const Function& function, const Statement& statement) {
  if (const auto* known = as<Constant>(statement)) {
    if (function.type(known->result) == Type::i64) {
      const Range value = point(integer_value(known->bits));
      facts_[known->result] = {small.contains(value) ? Affine{value.low} : form(known->result),
                               value};
    }
  } else if (const auto* compute = as<Compute>(statement)) {
    if (function.type(compute->result) == Type::i64) {
      learn(function, *compute);
    }
  } else if (const auto* loop = as<Loop>(statement)) {
    const std::int64_t first = range(loop->begin).low;
    const std::int64_t end = range(loop->end).high;
    facts_[loop->index] = {form(loop->index), {first, end > first ? end - 1 : first}};
  }
}

void Offsets::learn(const Function& function, const Compute& compute) {
  Fact fact{form(compute.result)};
  if (compute.op == Op::convert) {
    fact.range = range_of_type(function.type(compute.operands[0]));
  } else if (auto sum = form_of(compute)) {
    fact = {std::move(*sum)};
    fact.range = point(fact.form.constant);
    for (const Affine::Term& term : fact.form.terms) {
      fact.range = fact.range + point(term.factor) * range(term.value);
    }
  } else {
    fact.range = range_of(compute);
  }
  facts_[compute.result] = std::move(fact);
}

std::optional<Affine> Offsets::form_of(const Compute& compute) const {
  const Value left = compute.operands.front();
  const Value right = compute.operands.back();
  switch (compute.op) {
    case Op::negate:
      return combine({}, -1, form(left));
    case Op::add:
      return combine(form(left), 1, form(right));
    case Op::subtract:
      return combine(form(left), -1, form(right));
    case Op::multiply:
      if (const auto factor = constant(left)) {
        return combine({}, *factor, form(right));
      }
      if (const auto factor = constant(right)) {
        return combine({}, *factor, form(left));
      }
      return std::nullopt;
    default:
      return std::nullopt;
  }
}

Range Offsets::range_of(const Compute& compute) const {
  const std::vector<Value>& operands = compute.operands;
  if (compute.op == Op::select) {
    return hull(range(operands[1]), range(operands[2]));
  }
  return operands.size() == 2 ? range_of_binary(compute.op, range(operands[0]), range(operands[1]))
                              : Range{};
}

Affine Offsets::form(Value value) const {
  const auto found = facts_.find(value);
  return found != facts_.end() ? found->second.form : Affine{0, {{value, 1}}};
}

Range Offsets::range(Value value) const {
  const auto found = facts_.find(value);
  return found != facts_.end() ? found->second.range : Range{};
}

std::optional<std::int64_t> Offsets::constant(Value value) const {
  const Range known = range(value);
  return known.is_point() ? std::optional(known.low) : std::nullopt;
}

std::optional<std::int64_t> Offsets::trips(const Loop& loop) const {
  const Range begin = range(loop.begin);
  const Range end = range(loop.end);
  if (!begin.is_point() || !end.is_point() || !small.contains(hull(begin, end))) {
    return std::nullopt;
  }
  return std::max<std::int64_t>(end.low - begin.low, 0);
}

}  // namespace trimtab::kernel
