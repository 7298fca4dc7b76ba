#include "math/fixed/recipes.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "math/fixed/cordic.hpp"

namespace trimtab::math {
namespace {

using std::numbers::ln2;
using std::numbers::log10e;
using std::numbers::log2e;
using std::numbers::pi;

void require(bool feasible) {
  if (!feasible) {
    throw Infeasible{};
  }
}

Shape shape_of(Function function) {
  return [function](Point x) { return exact(function, x); };
}

/// The fraction at which a few roundings take little of the tolerance.
int fine_fraction(const Aim& aim) {
  return fraction_for(aim.tolerance / 16);
}

/// A multiple of the unit, as a constant with no error.
Fixed bound(const Fixed& like, double value) {
  return integer(like.circuit, to_integer(value, like.fraction), like.fraction);
}

Fixed at_least_a_unit(const Fixed& x) {
  return max(x, integer(x.circuit, 1, x.fraction));
}

/// Of the whole part.
Condition is_odd(const Fixed& x) {
  return x.circuit->builder->bit_not(is_zero(fractional_part(scaled(whole_part(x), -1))));
}

// With no reduction.

/// The job as a function of one argument.
std::pair<Shape, Fixed> as_curve(const Job& job) {
  const Function function = job.function;
  const Fixed& x = job.arguments.front();
  if (job.arguments.size() == 1) {
    return {shape_of(function), x};
  }

  const Fixed& y = job.arguments.back();
  const bool is_power = function == Function::pow;
  if (y.low == y.high && (is_power || y.low > 0)) {
    return {[=, second = y.least()](Point at) { return exact(function, at, {second}); }, x};
  }
  require(x.low == x.high && (is_power ? x.low > 0 : x.low != 0));
  return {[=, first = x.least()](Point at) { return exact(function, {first}, at); }, y};
}

Fixed by_look_up(const Job& job) {
  const auto [shape, x] = as_curve(job);
  require(x.high - x.low < (job.aim.method == Method::table ? 256 : 2));
  return look_up(shape, x, job.fraction);
}

/// Samples of a wave tell nothing of what lies between them if there are many turns.
void require_few_turns(Function function, const Fixed& x) {
  require((function != Function::sin && function != Function::cos) || x.most() - x.least() < 13);
}

Fixed directly(const Job& job) {
  const auto [shape, x] = as_curve(job);
  require_few_turns(job.function, x);
  return curve(shape, x, job.aim);
}

Fixed by_symmetry(const Job& job) {
  const Fixed& x = job.arguments.front();
  require(x.low < 0 && 0 < x.high);
  require_few_turns(job.function, x);

  const Fixed size = rounded(curve(shape_of(job.function), abs(x), job.aim), job.fraction);
  const bool even = job.function == Function::cos || job.function == Function::cosh ||
                    job.function == Function::sec;
  return even ? size : negated_if(is_negative(x), size);
}

// Trigonometric functions.

/// x in turns, give or take whole ones.
Fixed phase_of(const Fixed& x, int fraction) {
  if (x.magnitude() < 1024) {
    return multiply(x, 0.5 / pi, fraction);
  }

  // Each byte of x has its own factor, from which the whole turns are gone.
  Fixed sum = integer(x.circuit, 0, fraction);
  for (int place = 0; place < x.bits(); place += 8) {
    const Fixed above = whole_part(scaled(raw(x), -place));
    const Fixed byte = place + 8 < x.bits() ? raw(fractional_part(scaled(above, -8))) : above;
    const Fixed term = multiply(byte, fraction_of_turn(place - x.fraction), fraction + 2);
    sum = sum + fractional_part(term);
  }
  return trimmed(sum, fraction);
}

Fixed sine_by_phase(const Job& job) {
  const Fixed& x = job.arguments.front();
  const auto quarters = [&](int count) { return integer(x.circuit, count, 2); };
  const Fixed phase = phase_of(x, std::max(fine_fraction(job.aim) + 3, 4));

  // A triangle wave, between a quarter turn either way, that has the same sine.
  const Fixed ramp = fractional_part(phase + quarters(job.function == Function::cos ? 2 : 1));
  const Fixed folded = quarters(1) - abs(ramp - quarters(2));
  const auto sine = [](Point at) { return exact(Function::sin, 2 * pi * (at.base + at.offset)); };
  const Fixed size = curve(sine, abs(folded), job.aim.times(0.8));
  return negated_if(is_negative(folded), rounded(size, job.fraction));
}

cordic::Vector unit_vector_by_phase(const Fixed& x, double tolerance) {
  const Fixed phase = phase_of(x, std::max(fraction_for(tolerance) + 8, 4));
  const Fixed halves = scaled(phase + integer(x.circuit, 1, 2), 1);
  const Condition odd = is_odd(halves);
  return cordic::rotate(fractional_part(halves) - integer(x.circuit, 1, 1), pi, odd, tolerance);
}

/// With no product while x stays within one and a half half-turns of some multiple of pi.
cordic::Vector unit_vector(const Fixed& x, double tolerance) {
  Circuit* circuit = x.circuit;
  const double halves = x.magnitude() < 4.8 ? 0 : std::round((x.least() + x.most()) / (2 * pi));
  if (std::max(x.most() - halves * pi, halves * pi - x.least()) > 4.8 || x.magnitude() > 1024) {
    return unit_vector_by_phase(x, tolerance);
  }

  const int fraction = std::max(fraction_for(tolerance / 32), 6);
  const Fixed angle = floored(x, fraction) - constant(circuit, halves * pi, fraction);
  const Condition odd = circuit->builder->boolean(std::fmod(halves, 2) != 0);
  if (angle.magnitude() < 1.7) {
    return cordic::rotate(angle, 1, odd, tolerance);
  }

  // From 1.5 on, either way, half a turn back is near enough too.
  const Fixed half_turn = constant(circuit, pi, fraction);
  const Fixed coarse = floored(angle, 1);
  const Condition high = integer(circuit, 2, 1) < coarse;
  const Condition low = coarse < integer(circuit, -3, 1);
  const Fixed back = select(high, -half_turn, select(low, half_turn, integer(circuit, 0)));
  const Condition opposite =
      circuit->builder->compute(kernel::Op::bit_xor, {circuit->builder->bit_or(high, low), odd});
  return cordic::rotate(add_within(angle, back, 1.7), 1, opposite, tolerance);
}

Fixed sine_by_cordic(const Job& job) {
  const auto [cosine, sine] = unit_vector(job.arguments.front(), job.aim.tolerance);
  return job.function == Function::sin ? sine : cosine;
}

/// tan, cot, sec and csc. The divisor keeps its sign, and is smallest at an end of the range.
Fixed ratio_by_cordic(const Job& job) {
  const Fixed& x = job.arguments.front();
  const bool over_cosine = job.function == Function::tan || job.function == Function::sec;
  const Function below = over_cosine ? Function::cos : Function::sin;
  const double first = exact(below, x.least());
  const double least = std::min(std::abs(first), std::abs(exact(below, x.most())));

  const auto [cosine, sine] = unit_vector(x, std::min(job.aim.tolerance, 0.5) * least * least / 4);
  const Condition negative = x.circuit->builder->boolean(first < 0);
  const Fixed size = negated_if(negative, over_cosine ? cosine : sine);
  require(size.error < least / 2);

  const bool reciprocal = job.function == Function::sec || job.function == Function::csc;
  const Fixed dividend = reciprocal ? integer(x.circuit, 1) : over_cosine ? sine : cosine;
  const Fixed divisor = known_within(size, least - size.error, 2);
  const double limit = dividend.magnitude() / divisor.least();
  return negated_if(negative, cordic::divide(dividend, divisor, limit, job.aim.tolerance / 2));
}

// Inverse trigonometric functions.

/// `angle`, or what is left of `whole` after it.
Fixed reflected_if(Condition condition, const Fixed& angle, double whole, const Aim& aim) {
  if (angle.circuit->builder->known(condition) == 0) {
    return angle;
  }
  const int fraction = std::max(angle.fraction, fine_fraction(aim));
  return select(condition, constant(angle.circuit, whole, fraction) - angle, angle);
}

/// Takes an angle in the first quadrant to that of (x, y).
Fixed in_quadrant(const Fixed& angle, const Fixed& y, const Fixed& x, const Job& job) {
  const Fixed upper = reflected_if(is_negative(x), angle, pi, job.aim);
  return negated_if(is_negative(y), rounded(upper, job.fraction));
}

Fixed from_slope(const Fixed& slope, Condition steep, const Job& job) {
  const Fixed angle = curve(shape_of(Function::atan), slope, job.aim.times(0.6));
  return in_quadrant(reflected_if(steep, angle, pi / 2, job.aim), job.arguments.front(),
                     job.arguments.back(), job);
}

Fixed angle_by_division(const Job& job) {
  const Fixed y = abs(job.arguments.front());
  const Fixed x = abs(job.arguments.back());
  const Fixed small = min(y, x);
  const Fixed large = at_least_a_unit(max(y, x));

  const double limit = std::min(1.0, std::max(small.most(), small.unit()) / large.least());
  const Fixed slope = cordic::divide(small, large, limit, job.aim.tolerance / 3);
  return from_slope(known_within(slope, -slope.unit(), limit + slope.unit()), x < y, job);
}

/// Divides as floating point does, for fractions that are too far apart to be aligned.
Fixed angle_by_exponents(const Job& job) {
  const Fixed& y = job.arguments.front();
  const Fixed& x = job.arguments.back();
  require(std::abs(y.fraction - x.fraction) > 8 || job.fraction > 24);

  Circuit* circuit = x.circuit;
  const Normalised rise = normalise(at_least_a_unit(abs(y)));
  const Normalised run = normalise(at_least_a_unit(abs(x)));
  const Fixed excess = rise.exponent - run.exponent;
  const Condition tall = integer(circuit, 0) < excess;
  const Fixed exponent = -abs(excess);

  const double tolerance = std::ldexp(job.aim.tolerance / 8, -static_cast<int>(exponent.high));
  const Fixed quotient =
      cordic::divide(select(tall, run.significand, rise.significand),
                     select(tall, rise.significand, run.significand), 2, std::min(tolerance, 1.0));

  kernel::Builder& builder = *circuit->builder;
  const Condition on_axis = builder.bit_or(is_zero(y), is_zero(x));
  const Condition steep =
      builder.bit_and(builder.bit_not(is_zero(y)), builder.bit_or(is_zero(x), tall));
  return from_slope(select(on_axis, integer(circuit, 0), shifted(quotient, exponent)), steep, job);
}

Fixed angle_by_cordic(const Job& job) {
  const Fixed& y = job.arguments.front();
  const Fixed x = job.function == Function::atan ? integer(y.circuit, 1) : job.arguments.back();
  const int fraction = std::max(x.fraction, y.fraction);
  const Fixed rise = floored(abs(y), fraction);
  Fixed run = floored(abs(x), fraction);
  run = select(is_zero(rise), at_least_a_unit(run), run);

  // Both parts are shifted alike, until the larger is from 1 to 2.
  const Fixed large = at_least_a_unit(max(rise, run));
  const Fixed exponent = normalise(large).exponent;
  const Fixed count = integer(y.circuit, exponent.high) - exponent;
  const auto lengthen = [&](const Fixed& part) {
    return shifted_left(scaled(part, -static_cast<int>(exponent.high)), count, 2);
  };
  const Fixed angle = cordic::angle_of({lengthen(run), lengthen(rise)}, job.aim.tolerance);
  return in_quadrant(angle, y, x, job);
}

Fixed arcsine_by_cordic(const Job& job) {
  const Fixed& x = job.arguments.front();
  const Fixed square = multiply(abs(x), abs(x), 2 * x.fraction);
  const Fixed other = cordic::sqrt(integer(x.circuit, 1) - square, fine_fraction(job.aim));
  const double tolerance = std::min(job.aim.tolerance * 0.9, 0.01);
  if (job.function == Function::asin) {
    return cordic::angle_of({other, x}, tolerance);
  }
  return reflected_if(is_negative(x), cordic::angle_of({abs(x), other}, tolerance), pi, job.aim);
}

// Exponentials and logarithms.

/// Below 2 to this power, a result might as well be zero.
int lowest_octave(const Aim& aim) {
  return -fraction_for(aim.tolerance / 8);
}

Fixed exp2(const Fixed& x, const Aim& aim) {
  const Fixed raised = max(x, integer(x.circuit, lowest_octave(aim)));
  const Fixed exponent = whole_part(raised);
  const Aim relative = aim.times(std::ldexp(0.6, -static_cast<int>(exponent.high)));

  const auto shape = [](Point at) { return exact(Function::pow, {2}, at); };
  const Fixed rest = fractional_part(raised);
  const Fixed power = aim.method == Method::cordic
                          ? cordic::exp2(rest, std::min(relative.tolerance, 0.1))
                          : curve(shape, rest, relative);
  const Fixed result = shifted(power, exponent);
  return with_error(result, result.error + (x.least() - x.error < raised.least() + x.error
                                                ? std::ldexp(1.0, lowest_octave(aim))
                                                : 0));
}

/// The fraction that an exponent needs, for a power of at most `most`.
int exponent_fraction(const Aim& aim, double most) {
  return std::max(fraction_for(aim.tolerance / (32 * std::max(most, aim.tolerance))), 4);
}

Fixed exp(const Fixed& x, const Aim& aim) {
  const double lowest = lowest_octave(aim) * ln2 - x.unit();
  const Fixed near = x.least() < lowest ? max(x, bound(x, lowest)) : x;
  const int fraction = exponent_fraction(aim, exact(Function::exp, near.most()));
  require(near.magnitude() < 700);
  return exp2(multiply(near, log2e, fraction), aim);
}

Fixed exp_by_octaves(const Job& job) {
  return exp(job.arguments.front(), job.aim);
}

Fixed hyperbolic_by_exp(const Job& job) {
  const Fixed& x = job.arguments.front();
  const Fixed size = abs(x);
  if (job.function == Function::tanh) {
    const Fixed one = integer(x.circuit, 1);
    const Aim aim = job.aim.times(0.25);
    const Fixed decay = min(max(exp(scaled(-size, 1), aim), integer(x.circuit, 0)), one);
    return negated_if(is_negative(x),
                      cordic::divide(one - decay, one + decay, 1, job.aim.tolerance / 2));
  }

  const int fraction = fine_fraction(job.aim);
  const Fixed growth = trimmed(exp(size, job.aim.times(0.9)), fraction);
  const Fixed decay = trimmed(exp(-size, job.aim.times(0.9)), fraction);
  return job.function == Function::cosh ? scaled(growth + decay, -1)
                                        : negated_if(is_negative(x), scaled(growth - decay, -1));
}

Fixed log_by_octaves(const Job& job) {
  const auto [significand, exponent] = normalise(job.arguments.front());
  const double factor = job.function == Function::log ? 1 : log10e;
  const Aim aim = job.aim.times(0.8);

  const Fixed near = trimmed(significand, std::max(fine_fraction(job.aim), 2));
  const Fixed rest = aim.method == Method::cordic
                         ? cordic::log(near, factor, std::min(aim.tolerance, 0.01))
                         : curve(shape_of(job.function), near, aim);
  return rest + multiply(exponent, ln2 * factor, fine_fraction(job.aim));
}

Fixed root_by_octaves(const Job& job) {
  const Fixed& x = job.arguments.front();
  const auto [significand, exponent] = normalise(at_least_a_unit(x), 2);
  const Aim aim = job.aim.times(std::ldexp(0.8, -static_cast<int>(exponent.high)));
  const Fixed root = shifted(curve(shape_of(Function::sqrt), significand, aim), exponent);
  return select(is_zero(x), integer(x.circuit, 0), rounded(root, job.fraction));
}

Fixed root_by_digits(const Job& job) {
  return cordic::sqrt(job.arguments.front(), job.fraction);
}

// Powers.

/// x, but no larger in size than about `limit`, whatever its fraction.
Fixed saturated(Fixed x, double limit) {
  if (x.magnitude() <= limit) {
    return x;
  }
  x.fraction = std::max(x.fraction, -octaves(limit));
  const Fixed edge = bound(x, std::min(limit + x.unit(), x.magnitude()));
  return min(max(x, -edge), edge);
}

/// y log2 x where that is within `limit`, and otherwise something beyond it. With x = 2^n (1 + f),
/// it is y n + (y f) (log2(1 + f) / f), which keeps its digits for an x near 1 and a huge y.
Fixed times_log2(const Fixed& y, const Fixed& x, double limit, int fraction, const Aim& aim) {
  Circuit* circuit = x.circuit;
  const auto [significand, exponent] = normalise(x);
  const Condition low = significand < integer(circuit, 3, 1);
  const Fixed n = select(low, exponent, exponent + integer(circuit, 1));
  const Fixed near_one = select(low, significand, scaled(significand, -1));
  const Fixed f = known_within(near_one, 0.75, 1.5) - integer(circuit, 1);

  // Unless n is 0, log2 x is at least 0.4 in size.
  const Fixed modest = saturated(y, 2.5 * limit);
  Fixed product = multiply(modest, f, fraction + 2);
  if (modest.magnitude() < y.magnitude()) {
    const Fixed full = saturated(multiply(y, f, y.fraction + f.fraction), limit);
    product = select(is_zero(n), trimmed(full, fraction + 2), product);
  }

  const auto shape = [](Point at) {
    const double excess = at.base + at.offset;
    return excess == 0 ? log2e : exact(Function::log, Point{1, excess}) / excess * log2e;
  };
  const double tolerance = std::ldexp(2.0, -fraction) / std::max(product.magnitude(), 0x1p-20);
  const Fixed slope = curve(shape, f, {aim.method, std::min(tolerance, 0.1), aim.table_limit});
  return multiply(modest, n, fraction) + multiply(product, slope, fraction);
}

Fixed power_by_logarithm(const Job& job) {
  const Fixed& x = job.arguments.front();
  const Fixed& y = job.arguments.back();
  Circuit* circuit = x.circuit;
  const Fixed base = at_least_a_unit(abs(x));

  double most = job.aim.tolerance;
  for (const double corner : {base.least(), base.most()}) {
    most = std::max({most, exact(Function::pow, {corner}, {y.least()}),
                     exact(Function::pow, {corner}, {y.most()})});
  }
  most = std::min(most, job.limit);

  const int top = octaves(most);
  const double limit = std::max(std::abs(top), std::abs(lowest_octave(job.aim))) + 1;
  const Fixed exponent = times_log2(y, base, limit, exponent_fraction(job.aim, most) + 2, job.aim);
  Fixed size = rounded(exp2(min(exponent, integer(circuit, top)), job.aim), job.fraction);

  if (x.low <= 0 && 0 <= x.high) {
    const Fixed zero = integer(circuit, 0, job.fraction);
    const Fixed one = y.low <= 0 ? constant(circuit, 1, job.fraction) : zero;
    size = select(is_zero(x), select(is_zero(y), one, zero), size);
  }
  if (x.low >= 0 || y.fraction < 0) {
    return size;
  }
  const Condition odd = is_odd(y);
  return negated_if(circuit->builder->bit_and(is_negative(x), odd), size);
}

std::vector<Recipe> cordic_recipes(Function function) {
  using enum Function;
  // clang-format off
  switch (function) {
    case sin: case cos:                      return {sine_by_cordic};
    case tan: case sec: case csc: case cot:  return {ratio_by_cordic};
    case asin: case acos:                    return {arcsine_by_cordic};
    case atan: case atan2:                   return {angle_by_cordic};
    case sinh: case cosh: case tanh:         return {hyperbolic_by_exp};
    case exp:                                return {exp_by_octaves};
    case log: case log10:                    return {log_by_octaves};
    case sqrt:                               return {root_by_digits};
    default:                                 return {};
  }
  // clang-format on
}

std::vector<Recipe> reductions(Function function) {
  using enum Function;
  // clang-format off
  switch (function) {
    case sin: case cos:                      return {by_symmetry, sine_by_phase};
    case tan: case sec: case asin: case atan:
    case sinh: case cosh: case tanh:         return {by_symmetry};
    case atan2:                              return {angle_by_division, angle_by_exponents};
    case exp:                                return {exp_by_octaves};
    case log: case log10:                    return {log_by_octaves};
    case sqrt:                               return {root_by_octaves};
    case pow:                                return {power_by_logarithm};
    default:                                 return {};
  }
  // clang-format on
}

}  // namespace

std::vector<Recipe> recipes_for(Function function, Method method) {
  if (method == Method::cordic) {
    return cordic_recipes(function);
  }
  std::vector<Recipe> recipes = reductions(function);
  recipes.insert(recipes.end(), {directly, by_look_up});
  return recipes;
}

}  // namespace trimtab::math
