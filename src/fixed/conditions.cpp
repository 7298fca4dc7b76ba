// What a condition says about the facts behind it.
#include "fixed/facts.hpp"

namespace trimtab::fixed {

using kernel::Op;

bool Facts::narrow(FactId id, Interval known, Undo& undo) {
  Fact& fact = facts_[id];
  if (fact.is_whole) {
    known = {std::ceil(known.low), std::floor(known.high)};
  }
  known = meet(known, fact.value.range);
  if (known.is_empty() || known == fact.value.range) {
    return !known.is_empty();
  }
  undo.emplace_back(id, std::exchange(fact.value.range, known));

  const auto range_of = [&](FactId operand) { return facts_[operand].value.range; };
  switch (fact.left == no_fact ? Op::select : fact.op) {
    case Op::convert:
      return narrow(fact.left, known + Interval::within(fact.noise), undo);
    case Op::negate:
      return narrow(fact.left, -known, undo);
    case Op::abs:
      return narrow(fact.left, Interval::within(known.high), undo);
    case Op::add:
      return narrow(fact.left, known - range_of(fact.right), undo) &&
             narrow(fact.right, known - range_of(fact.left), undo);
    case Op::subtract:
      return narrow(fact.left, known + range_of(fact.right), undo) &&
             narrow(fact.right, range_of(fact.left) - known, undo);
    default:
      return true;
  }
}

bool Facts::assume_order(FactId lower, FactId higher, bool strictly, Undo& undo) {
  const Fact& a = facts_[lower];
  const Fact& b = facts_[higher];
  const double error = (a.error.range - b.error.range).magnitude();
  const Interval slack =
      Interval::point(strictly && a.is_whole && b.is_whole && error == 0 ? -1 : error);
  if (std::isinf(error)) {
    return true;
  }
  return narrow(lower, {-infinity, (b.value.range + slack).high}, undo) &&
         narrow(higher, {(a.value.range - slack).low, infinity}, undo);
}

bool Facts::assume(FactId condition, bool holds, Undo& undo) {
  const Fact& fact = facts_[condition];
  const Interval truth = Interval::point(holds ? 1 : 0);
  if (!hull(fact.value.range, fact.computed()).contains(truth) ||
      (fact.error.is_zero() && !narrow(condition, truth, undo))) {
    return false;
  }
  switch (fact.left == no_fact ? Op::select : fact.op) {
    case Op::convert:
    case Op::bit_not:
      return assume(fact.left, holds == (fact.op == Op::convert), undo);
    case Op::bit_and:
    case Op::bit_or:
      return holds != (fact.op == Op::bit_and) ||
             (assume(fact.left, holds, undo) && assume(fact.right, holds, undo));
    case Op::less:
    case Op::less_equal:
      return holds ? assume_order(fact.left, fact.right, fact.op == Op::less, undo)
                   : assume_order(fact.right, fact.left, fact.op == Op::less_equal, undo);
    case Op::equal:
    case Op::not_equal:
      return holds != (fact.op == Op::equal) || (assume_order(fact.left, fact.right, false, undo) &&
                                                 assume_order(fact.right, fact.left, false, undo));
    default:
      return true;
  }
}

void Facts::restore(Undo& undo) {
  for (; !undo.empty(); undo.pop_back()) {
    facts_[undo.back().first].value.range = undo.back().second;
  }
}

/// Fixed point errs about x < y only where x - y is no more than their errors. So any multiple of
/// that difference can be taken off, and least squares finds the one that leaves least. For a
/// function that is linear on each side and does not jump, nothing is left.
double Facts::distance(FactId left, FactId right, FactId condition) {
  const Quantity apart = algebra.subtract(facts_[left].value, facts_[right].value);
  const Fact* test = &facts_[condition];
  while (test->left != no_fact && test->op == Op::bit_not) {
    test = &facts_[test->left];
  }
  if (test->left == no_fact || !kernel::is_comparison(test->op)) {
    return apart.range.magnitude();
  }

  const Quantity margin = algebra.subtract(facts_[test->left].value, facts_[test->right].value);
  const Interval error = facts_[test->left].error.range - facts_[test->right].error.range;
  double along = 0;
  double length = 0;
  for (const Quantity::Term& term : margin.terms) {
    along += term.factor * apart.factor_of(term.symbol);
    length += term.factor * term.factor;
  }
  const double multiple = length > 0 ? along / length : 0;
  const Interval left_over =
      algebra.combine(1, apart, -multiple, margin, {}, Interval::whole()).range;
  return std::min(
      apart.range.magnitude(),
      (left_over + (Interval::point(multiple) * Interval::within(error.magnitude()))).magnitude());
}

}  // namespace trimtab::fixed
