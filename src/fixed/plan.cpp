#include "fixed/plan.hpp"

#include <bit>

namespace trimtab::fixed {

namespace {

constexpr int finest = 200;
/// Bits so far below the last of a word are cut off rather than rounded.
constexpr int negligible_bits = 4;

bool is_power_of_two(const Step::Operand& operand) {
  int exponent = 0;
  return operand.is_constant && std::abs(std::frexp(operand.range.low, &exponent)) == 0.5;
}

int bits_of(const Step::Operand& operand) {
  const double top = std::ldexp(operand.range.magnitude(), operand.fraction);
  return top < 1 ? 1 : std::ilogb(top) + 2;
}

}  // namespace

int fraction_to_fit(Interval range, int bits) {
  const double magnitude = range.magnitude();
  if (magnitude == 0 || std::isinf(magnitude)) {
    return magnitude == 0 ? finest : -finest;
  }
  // The top is kept clear by a little more than any rounding adds.
  const int fraction = bits - 2 - std::ilogb(magnitude);
  const double room = std::min(std::ldexp(1.0, bits - 1) - 1, std::ldexp(1 - 0x1p-40, bits - 1));
  return std::clamp(std::ldexp(magnitude, fraction) > room ? fraction - 1 : fraction, -finest,
                    finest);
}

int exact_fraction(double value) {
  if (value == 0 || !std::isfinite(value)) {
    return -finest;
  }
  int exponent = 0;
  const auto mantissa =
      static_cast<std::uint64_t>(std::ldexp(std::frexp(std::abs(value), &exponent), 53));
  return std::clamp(53 - std::countr_zero(mantissa) - exponent, -finest, finest);
}

Interval outwards(Interval range, int fraction) {
  const double unit = unit_of(fraction);
  return {std::floor(range.low / unit) * unit, std::ceil(range.high / unit) * unit};
}

Interval inwards(Interval range, int fraction) {
  const double unit = unit_of(fraction);
  const Interval inside{std::ceil(range.low / unit) * unit, std::floor(range.high / unit) * unit};
  return inside.is_empty() ? range : inside;
}

double quantise(double constant, int fraction, bool is_compared) {
  const double unit = unit_of(fraction);
  const double nearest = std::nearbyint(constant / unit) * unit;
  if (!std::isfinite(nearest)) {
    return constant;
  }
  return nearest == 0 && constant != 0 && is_compared ? std::copysign(unit, constant) : nearest;
}

Plan::Plan(const Subject& subject, int bits, const Options& chosen)
    : word(bits),
      wide(chosen.double_width ? 2 * bits : bits),
      options(chosen),
      steps(subject.owners.size()),
      cells(subject.cells.size()) {}

void Plan::cover(Interval& range, Interval seen) {
  changed = changed || !range.contains(seen);
  range = hull(range, seen);
}

/// A constant asks for no more bits than a variable of that scale has.
int Plan::wanted_by(const Step::Operand& operand, Interval scale) const {
  if (operand.range.is_empty()) {
    return -finest;
  }
  return operand.is_constant ? std::min(operand.fraction, fraction_to_fit(scale, word))
                             : operand.fraction;
}

int Plan::narrowed(const Step::Operand& operand, int bits) {
  return std::min(operand.fraction, fraction_to_fit(operand.range, bits));
}

void Plan::choose_aligned(Step& step, Rule rule) const {
  auto& [left, right] = step.operands;
  // A constant far outside the other side's range decides a comparison, and takes no bits.
  const bool is_decided = rule == Rule::compare && meet(left.range, right.range).is_empty();
  const Interval result = rule == Rule::compare ? Interval::empty() : step.range;
  const Interval all = hull(hull(left.range, right.range), result);
  const Interval scale = rule == Rule::clamp && !result.is_empty() ? result : all;
  const int wanted = std::max(wanted_by(left, hull(scale, left.range)),
                              wanted_by(right, hull(scale, right.range)));

  step.fraction = std::min(wanted == -finest ? 0 : wanted, fraction_to_fit(all, wide));
  left.taken = is_decided ? left.fraction : step.fraction;
  right.taken = is_decided ? right.fraction : step.fraction;
  step.truncates =
      rule == Rule::align && step.fraction >= fraction_to_fit(all, word) + negligible_bits;
  if (rule == Rule::compare) {
    step.fraction = 0;
  }
}

void Plan::choose_product(Step& step) const {
  auto& [left, right] = step.operands;
  // Without double words the two share the bits of one, and each leaves the other what it does not
  // need.
  const int half = (wide + 1) / 2;
  const auto share = [&](const Step::Operand& other, int least) {
    return is_power_of_two(other) ? wide
                                  : std::min(word, std::max(least, wide + 1 - bits_of(other)));
  };
  left.taken = narrowed(left, share(right, half));
  right.taken = narrowed(right, share(left, wide + 1 - half));
  step.fraction = left.taken + right.taken;
}

/// The dividend moves to the top of the widest integer first, so the quotient has at least as many
/// bits as that has more than the divisor.
void Plan::choose_quotient(Step& step) const {
  auto& [dividend, divisor] = step.operands;
  divisor.taken = narrowed(divisor, wide / 2);
  dividend.taken =
      dividend.range.is_zero() ? dividend.fraction : fraction_to_fit(dividend.range, wide);
  step.fraction = dividend.taken - divisor.taken;
}

void Plan::choose(Step& step, Rule rule) const {
  switch (rule) {
    case Rule::multiply:
      choose_product(step);
      break;
    case Rule::divide:
      choose_quotient(step);
      break;
    case Rule::function:
      std::ranges::for_each(
          step.operands, [&](Step::Operand& operand) { operand.taken = narrowed(operand, word); });
      break;
    default:
      choose_aligned(step, rule);
  }
}

void Plan::choose_carried(Step& step) const {
  step.fraction =
      step.range.magnitude() == 0 ? 0 : fraction_to_fit(step.range, word + ((wide - word) / 2));
}

void Plan::choose(CellPlan& planned, const Cell& cell) const {
  if (!cell.is_real()) {
    planned.fraction = 0;
    return;
  }
  planned.fraction =
      planned.range.magnitude() == 0 ? word - 1 : fraction_to_fit(planned.range, word);
  // An input beyond its range has to show as such, so the word has a code more than that needs.
  if (cell.has(law::Role::input) &&
      std::ldexp(outwards(planned.range, planned.fraction).magnitude(), planned.fraction) + 2 >
          std::ldexp(1.0, word - 1)) {
    --planned.fraction;
  }
  if (cell.variable == nullptr) {
    return;
  }

  const dae::Precision& precision = cell.variable->precision;
  const Interval scale = cell.declared.is_finite() ? cell.declared : planned.range;
  if (precision.fraction_bits) {
    planned.fraction = std::min(planned.fraction, *precision.fraction_bits);
  } else if (precision.resolution && scale.high > scale.low) {
    planned.fraction =
        std::min(planned.fraction, -std::ilogb(*precision.resolution * (scale.high - scale.low)));
  }
}

}  // namespace trimtab::fixed
