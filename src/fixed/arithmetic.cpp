#include "fixed/arithmetic.hpp"

namespace trimtab::fixed {

using kernel::Op;
using math::Function;
using Rule = Plan::Rule;

Rounding rounding_for(const Step& step, const Plan& plan) {
  return step.truncates ? Rounding::down : plan.options.rounding;
}

Interval allowed_for(Function function, const Step& step) {
  const bool needs_more_than_zero = function == Function::log || function == Function::log10 ||
                                    (function == Function::pow && step.operands[1].range.low <= 0);
  return needs_more_than_zero ? Interval{unit_of(step.operands[0].taken), infinity}
                              : domain_of(function);
}

Operand Arithmetic::constant(double value, bool is_whole) {
  return {facts_.point(value, value == std::floor(value)), is_whole ? 0 : exact_fraction(value),
          true};
}

void Arithmetic::observe(Step& step, std::size_t position, Operand operand) {
  if (mode_ == Mode::planning && operand.fact != no_fact) {
    Step::Operand& seen = step.operands[position];
    plan_.cover(seen.range, facts_[operand.fact].value.range);
    plan_.changed = plan_.changed || seen.fraction != operand.fraction;
    seen.fraction = operand.fraction;
    seen.is_constant = operand.is_constant;
  }
}

FactId Arithmetic::round(Operand operand, int fraction, Rounding rounding, bool is_compared) {
  if (mode_ == Mode::exact || operand.fact == no_fact || fraction >= operand.fraction || !rounds) {
    return operand.fact;
  }
  if (!operand.is_constant) {
    return facts_.round(operand.fact, unit_of(fraction), rounding);
  }
  const double exact = facts_[operand.fact].value.centre;
  const double taken = quantise(exact, fraction, is_compared);
  return mode_ == Mode::planning
             ? facts_.point(taken, taken == std::floor(taken))
             : facts_.disturb(operand.fact, Interval::point(taken) - Interval::point(exact));
}

std::pair<FactId, FactId> Arithmetic::take(Step& step, Rule rule, Operand left, Operand right) {
  if (mode_ == Mode::planning) {
    plan_.choose(step, rule);
  }
  const bool is_compared = rule == Rule::compare || rule == Rule::clamp;
  const Rounding rounding = rounding_for(step, plan_);
  const FactId first = round(left, step.operands[0].taken, rounding, is_compared);
  const bool is_same = left.fact == right.fact && step.operands[0].taken == step.operands[1].taken;
  return {first, is_same ? first : round(right, step.operands[1].taken, rounding, is_compared)};
}

/// A limit that is never reached, such as one of 1e60, must not cost the other operand its bits.
FactId Arithmetic::clamp(Step& step, Op op, Operand left, Operand right) {
  const auto& [a, b] = step.operands;
  if (mode_ == Mode::planning) {
    const bool is_below = a.range.high <= b.range.low;
    step.winner = is_below || b.range.high <= a.range.low
                      ? std::optional<std::size_t>(is_below == (op == Op::min) ? 0 : 1)
                      : std::nullopt;
  }
  const Operand winner = step.winner == 0 ? left : right;
  if (mode_ == Mode::exact || !step.winner || winner.is_constant) {
    const auto [first, second] = take(step, Rule::clamp, left, right);
    return facts_.compute(op, false, first, second);
  }
  step.fraction = mode_ == Mode::planning ? winner.fraction : step.fraction;
  return mode_ == Mode::planning ? winner.fact : facts_.compute(op, false, left.fact, right.fact);
}

FactId Arithmetic::compute_reals(Step& step, Op op, Operand left, Operand right) {
  if (op == Op::min || op == Op::max) {
    return clamp(step, op, left, right);
  }
  if (right.fact == no_fact) {
    const bool keeps_fraction = op == Op::negate || op == Op::abs;
    step.fraction = mode_ != Mode::planning
                        ? step.fraction
                        : (keeps_fraction ? left.fraction : std::min(left.fraction, 0));
    return facts_.compute(op, false, left.fact, no_fact);
  }

  Rule rule = kernel::is_comparison(op) ? Rule::compare : Rule::align;
  if (op == Op::multiply || op == Op::divide) {
    rule = op == Op::multiply ? Rule::multiply : Rule::divide;
  }
  const auto [first, second] = take(step, rule, left, right);
  if (op != Op::divide || mode_ == Mode::exact) {
    return facts_.compute(op, rule == Rule::compare, first, second);
  }
  const FactId quotient = facts_.compute(
      op, false, first, second, mode_ == Mode::planning ? unit_of(step.operands[1].taken) : 0);
  return rounds ? facts_.round(quotient, unit_of(step.fraction), Rounding::zero) : quotient;
}

Operand Arithmetic::compute(std::size_t key, Op op, kernel::Type type, bool of_reals, Operand left,
                            Operand right) {
  if (op == Op::sqrt) {
    return call(key, Function::sqrt, left, {});
  }
  Step& step = plan_.steps[key];
  observe(step, 0, left);
  observe(step, 1, right);
  if (op != Op::convert) {
    return finish(key, of_reals ? compute_reals(step, op, left, right)
                                : facts_.compute(op, true, left.fact, right.fact));
  }
  if (type == kernel::Type::boolean) {
    return finish(key, facts_.compute(Op::not_equal, true, left.fact, facts_.point(0, true)));
  }
  return finish(key, of_reals && !kernel::is_float(type)
                         ? facts_.compute(Op::trunc, true, left.fact, no_fact)
                         : left.fact);
}

FactId Arithmetic::hold_in_domain(FactId argument, Interval allowed) {
  const Fact& fact = facts_[argument];
  const Interval range = fact.computed();
  if (mode_ == Mode::exact || allowed.contains(range)) {
    return argument;
  }
  if (mode_ == Mode::planning) {
    return facts_.add({facts_.algebra.any_in(clamped(range, allowed))});
  }
  // Raising it to one unit may take it further from the exact value.
  return allowed.low > 0
             ? facts_.add(
                   {fact.value, facts_.algebra.any_in(hull(fact.error.range, {0, allowed.low}))})
             : argument;
}

Operand Arithmetic::call(std::size_t key, Function function, Operand first, Operand second) {
  Step& step = plan_.steps[key];
  observe(step, 0, first);
  observe(step, 1, second);
  const auto [x, y] = take(step, Rule::function, first, second);
  FactId result = facts_.call(function, hold_in_domain(x, allowed_for(function, step)), y);
  if (mode_ == Mode::exact) {
    return {result};
  }

  const Interval image = facts_[result].value.range;
  if (mode_ == Mode::planning) {
    // The function is built once, for all that its arguments are ever seen to be.
    const auto& [a, b] = step.operands;
    const Interval held = clamped(outwards(a.range, a.taken), allowed_for(function, step));
    const Interval all = image_of(function, {held, outwards(b.range, b.taken)});
    const double room = all.magnitude() * std::ldexp(1.0, 3 - plan_.word);
    step.fraction = all.is_zero() ? 0 : fraction_to_fit(all + Interval::within(room), plan_.word);
    plan_.cover(step.range, outwards(all, step.fraction));
  }
  if (rounds) {
    result = facts_.disturb(result, Interval::within(unit_of(step.fraction)));
  }
  if (mode_ == Mode::planning) {
    facts_[result].value.narrow(outwards(image, step.fraction));
  }
  return finish(key, result);
}

FactId Arithmetic::yield(std::size_t key, std::size_t side, bool is_real, Operand operand) {
  Step& step = plan_.steps[key];
  observe(step, side, operand);
  if (mode_ == Mode::planning && is_real) {
    const int before = step.fraction;
    plan_.choose(step, Rule::clamp);
    plan_.changed = plan_.changed || step.fraction != before;
  }
  // A copy keeps what the branch knew of its range.
  const Fact fact =
      facts_[is_real ? round(operand, step.fraction, plan_.options.rounding) : operand.fact];
  return facts_.add({fact.value, fact.error, fact.is_whole});
}

FactId Arithmetic::carry(std::size_t key, bool is_real, Operand operand) {
  Step& step = plan_.steps[key];
  if (mode_ == Mode::planning) {
    plan_.cover(step.range, facts_[operand.fact].value.range);
    if (is_real) {
      plan_.choose_carried(step);
    }
  }
  return finish(key, is_real ? round(operand, step.fraction, plan_.options.rounding) : operand.fact)
      .fact;
}

Operand Arithmetic::finish(std::size_t key, FactId fact) {
  Step& step = plan_.steps[key];
  if (mode_ == Mode::planning) {
    Quantity& value = facts_[fact].value;
    value.narrow(inwards(value.range, step.fraction));
    plan_.cover(step.range, value.range);
  }
  return {fact, step.fraction};
}

}  // namespace trimtab::fixed
