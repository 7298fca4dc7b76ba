#include "fixed/facts.hpp"

#include "base/diagnostic.hpp"

namespace trimtab::fixed {

using kernel::Op;

namespace {

constexpr Interval one = Interval::point(1);

/// What either exact arithmetic or fixed point may have.
Interval reach_of(const Fact& fact) {
  return hull(fact.value.range, fact.computed());
}

Interval rounded_range(Op op, Interval range) {
  switch (op) {
    case Op::floor:
      return {std::floor(range.low), std::floor(range.high)};
    case Op::ceil:
      return {std::ceil(range.low), std::ceil(range.high)};
    case Op::trunc:
      return {std::trunc(range.low), std::trunc(range.high)};
    default:
      return {std::ceil(range.low - 0.5), std::floor(range.high + 0.5)};
  }
}

Op operation_of(Rounding rounding) {
  if (rounding == Rounding::down || rounding == Rounding::zero) {
    return rounding == Rounding::down ? Op::floor : Op::trunc;
  }
  return Op::round;
}

/// What rounding to whole numbers adds.
Interval noise_of(Op op, Interval range) {
  if (op == Op::floor || (op == Op::trunc && range.low >= 0)) {
    return {-1, 0};
  }
  if (op == Op::ceil || (op == Op::trunc && range.high <= 0)) {
    return {0, 1};
  }
  return Interval::within(op == Op::trunc ? 1 : 0.5);
}

}  // namespace

FactId Facts::add(Fact fact) {
  if (fact.is_whole) {
    fact.value.narrow({std::ceil(fact.value.range.low), std::floor(fact.value.range.high)});
  }
  facts_.push_back(std::move(fact));
  return static_cast<FactId>(facts_.size() - 1);
}

Fact Facts::arithmetic(Op op, const Fact& left, const Fact& right) {
  switch (op) {
    case Op::negate:
      return {algebra.negate(left.value), algebra.negate(left.error)};
    case Op::add:
      return {algebra.add(left.value, right.value), algebra.add(left.error, right.error)};
    case Op::subtract:
      return {algebra.subtract(left.value, right.value), algebra.subtract(left.error, right.error)};
    default:
      break;
  }
  Fact product{&left == &right ? algebra.square(left.value)
                               : algebra.multiply(left.value, right.value)};
  if (!left.error.is_zero() || !right.error.is_zero()) {
    // (x + d) (y + e) - x y = (x + d) e + y d
    product.error = algebra.add(algebra.multiply(algebra.add(left.value, left.error), right.error),
                                algebra.multiply(right.value, left.error));
  }
  return product;
}

Fact Facts::quotient(const Fact& left, const Fact& right, double gap) {
  const Interval divisor = right.value.range;
  Fact result;
  if (!divisor.contains(0)) {
    const Interval image = one / divisor;
    const Quantity inverse =
        algebra.apply(right.value, one / Interval::point(divisor.middle()), -square(image), image);
    result.value = algebra.multiply(left.value, inverse);
  } else {
    const Interval above = left.value.range / Interval{gap, std::max(divisor.high, gap)};
    const Interval below = left.value.range / Interval{std::min(divisor.low, -gap), -gap};
    result.value = algebra.any_in(
        divisor.low == 0 ? above : (divisor.high == 0 && gap == 0 ? below : hull(above, below)));
  }

  if (tracks_errors_ && reach_of(right).contains(0)) {
    result.error = Quantity::unknown();
  } else if (tracks_errors_) {
    // (x + d) / (y + e) - x / y = (d - (x / y) e) / (y + e)
    result.error =
        algebra.scale(algebra.subtract(left.error, algebra.multiply(result.value, right.error)),
                      one / right.computed());
  }
  return result;
}

/// Its error lies between those of its operands.
Fact Facts::extreme(Op op, const Fact& left, const Fact& right) {
  const Interval a = left.value.range;
  const Interval b = right.value.range;
  const Interval excess = algebra.subtract(left.value, right.value).range;
  const Interval either = hull(excess, excess + left.error.range - right.error.range);
  const bool is_min = op == Op::min;
  if (either.high <= 0 || either.low >= 0) {
    const Fact& winner = (either.high <= 0) == is_min ? left : right;
    return {winner.value, winner.error};
  }

  const Interval range = is_min ? Interval{std::min(a.low, b.low), std::min(a.high, b.high)}
                                : Interval{std::max(a.low, b.low), std::max(a.high, b.high)};
  return {algebra.any_in(range), algebra.join(left.error, right.error)};
}

Fact Facts::comparison(Op op, const Fact& left, const Fact& right) {
  const Interval exact = algebra.subtract(left.value, right.value).range;
  const Interval error = algebra.subtract(left.error, right.error).range;
  const Interval either = hull(exact, exact + error);
  bool may_hold = either.contains(0);
  bool may_fail = !either.is_zero();
  if (op == Op::less || op == Op::less_equal) {
    may_hold = op == Op::less ? either.low < 0 : either.low <= 0;
    may_fail = op == Op::less ? either.high >= 0 : either.high > 0;
  } else if (op == Op::not_equal) {
    std::swap(may_hold, may_fail);
  }
  const bool is_unsure = may_hold && may_fail && !error.is_zero();
  return {algebra.any_in({may_fail ? 0.0 : 1.0, may_hold ? 1.0 : 0.0}),
          algebra.any_in(Interval::within(is_unsure ? 1 : 0))};
}

Fact Facts::rounded(Op op, const Fact& operand) {
  if (operand.is_whole) {
    return {operand.value, operand.error};
  }
  const Interval range = rounded_range(op, operand.value.range);
  Fact result{algebra.combine(1, operand.value, 0, {}, noise_of(op, operand.value.range), range)};
  if (!operand.error.is_zero()) {
    const Interval apart = rounded_range(op, operand.computed()) - range;
    const double steps = std::ceil(operand.error.range.magnitude()) + (op == Op::round ? 1 : 0);
    result.error = algebra.any_in(meet(apart, Interval::within(steps)));
  }
  return result;
}

/// Of Integers it has the sign of the dividend, and of Reals that of the divisor.
Fact Facts::remainder(const Fact& left, const Fact& right, bool is_whole) {
  const Interval dividend = reach_of(left);
  const Interval divisor = reach_of(right);
  if (dividend.low >= 0 && dividend.high < divisor.low) {
    return {left.value, left.error};
  }
  const double most = divisor.magnitude() - (is_whole && !divisor.contains(0) ? 1 : 0);
  Interval range = hull(divisor, {});
  if (is_whole) {
    range =
        divisor.contains(0) ? hull(dividend, {}) : meet(hull(dividend, {}), Interval::within(most));
  }
  const bool is_exact = left.error.is_zero() && right.error.is_zero();
  return {algebra.any_in(range), algebra.any_in(is_exact ? Interval{} : range - range)};
}

FactId Facts::compute(Op op, bool is_whole, FactId left, FactId right, double gap) {
  const Fact& a = facts_[left];
  const Fact& b = facts_[right == no_fact ? left : right];
  Fact result;
  switch (op) {
    case Op::negate:
    case Op::add:
    case Op::subtract:
    case Op::multiply:
      result = arithmetic(op, a, b);
      is_whole = is_whole || (a.is_whole && b.is_whole);
      break;
    case Op::divide:
      result = is_whole ? rounded(Op::trunc, quotient(a, b, 1)) : quotient(a, b, gap);
      if (is_whole && b.value.range.contains(0)) {
        result.value = algebra.any_in(hull(result.value.range, {}));
      }
      break;
    case Op::abs:
      result = extreme(Op::max, a, arithmetic(Op::negate, a, a));
      result.value.narrow(abs(a.value.range));
      break;
    case Op::min:
    case Op::max:
      result = extreme(op, a, b);
      break;
    case Op::bit_and:
    case Op::bit_or:
      result = extreme(op == Op::bit_and ? Op::min : Op::max, a, b);
      break;
    case Op::bit_not:
      result = {algebra.subtract(Quantity::point(1), a.value), algebra.negate(a.error)};
      break;
    case Op::remainder:
      result = remainder(a, b, is_whole);
      break;
    case Op::floor:
    case Op::ceil:
    case Op::trunc:
    case Op::round:
      result = rounded(op, a);
      is_whole = true;
      break;
    default:
      if (!kernel::is_comparison(op)) {
        base::internal_error(std::string("fixed point has no rule for ") + kernel::name_of(op));
      }
      result = comparison(op, a, b);
  }
  result.is_whole = is_whole;
  result.op = op;
  result.left = left;
  result.right = right;
  return add(std::move(result));
}

FactId Facts::call(math::Function function, FactId first, FactId second) {
  const Fact& x = facts_[first];
  const Fact& y = facts_[second == no_fact ? first : second];
  const Arguments exact{x.value.range, y.value.range};
  const Interval image = image_of(function, exact);
  Fact result;
  if (second == no_fact && exact[0].is_finite()) {
    const Interval at_middle = image_of(function, {Interval::point(exact[0].middle())});
    result.value = algebra.apply(x.value, at_middle, slopes_of(function, exact)[0], image);
  } else {
    result.value = algebra.any_in(image);
  }
  if (x.error.is_zero() && y.error.is_zero()) {
    return add(std::move(result));
  }

  // Fixed point keeps an argument within the domain, which only brings it nearer to the exact one.
  const Arguments either{meet(reach_of(x), domain_of(function)), reach_of(y)};
  const bool is_held = either[0] != reach_of(x);
  const Arguments slopes =
      either[0].is_empty() ? Arguments{Interval::whole()} : slopes_of(function, either);
  result.error = algebra.scale(x.error, is_held ? hull(slopes[0], {}) : slopes[0]);
  if (second != no_fact) {
    result.error = algebra.add(result.error, algebra.scale(y.error, slopes[1]));
  }
  if (x.error.range.is_finite() && y.error.range.is_finite() && !either[0].is_empty()) {
    const Interval apart = image_of(function, either) - image;
    const Interval known =
        meet(apart, Interval::within(steepest_change(function, x.error.range.magnitude())));
    result.error = result.error.range.is_finite() ? result.error : algebra.any_in(known);
    result.error.narrow(known);
  }
  return add(std::move(result));
}

FactId Facts::disturb(FactId id, Interval noise) {
  Fact result{facts_[id].value, facts_[id].error, false, Op::convert, id};
  Quantity& part = tracks_errors_ ? result.error : result.value;
  part = algebra.combine(1, part, 0, {}, noise, part.range + noise);
  result.noise = tracks_errors_ ? 0 : noise.magnitude();
  return add(std::move(result));
}

FactId Facts::round(FactId id, double unit, Rounding rounding) {
  const Op op = operation_of(rounding);
  const Interval scale = Interval::point(unit);
  const Interval before = facts_[id].computed();
  if (facts_[id].is_whole && unit <= 1) {
    return id;
  }
  // Rounding never changes the order of two numbers.
  const Interval after = rounded_range(op, before / scale) * scale;
  const FactId result = disturb(id, meet(noise_of(op, before) * scale, after - before));
  if (!tracks_errors_) {
    facts_[result].value.narrow(after);
  }
  return result;
}

FactId Facts::join(FactId left, FactId right, double jump) {
  if (left == right || left == no_fact || right == no_fact) {
    return left == no_fact ? right : left;
  }
  const Fact& a = facts_[left];
  const Fact& b = facts_[right];
  Fact result{algebra.join(a.value, b.value), algebra.join(a.error, b.error),
              a.is_whole && b.is_whole};
  if (jump > 0) {
    result.error = algebra.add(result.error, algebra.any_in(Interval::within(jump)));
  }
  return add(std::move(result));
}

}  // namespace trimtab::fixed
