#include "math/fixed/cordic.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "math/exact.hpp"
#include "math/fixed_library.hpp"

namespace trimtab::math::cordic {
namespace {

using kernel::Op;
using kernel::Type;
using kernel::Value;
using std::numbers::ln2;
using std::numbers::sqrt2;

/// Operations on the values that a loop carries, whose types are settled beforehand.
class Registers {
public:
  explicit Registers(Circuit* circuit) : builder_(circuit->builder) {}

  [[nodiscard]] Value like(Value other, std::int64_t value) const {
    return builder_->constant(builder_->type(other), static_cast<kernel::Bits>(value));
  }
  [[nodiscard]] Value apply(Op op, Value x, std::int64_t operand) const {
    return builder_->compute(op, {x, like(x, operand)});
  }
  [[nodiscard]] Value is_negative(Value x) const { return apply(Op::less, x, 0); }

  [[nodiscard]] Value add_or_subtract(Value x, Value term, Value subtract) const {
    return builder_->add(x, builder_->select(subtract, builder_->negate(term), term));
  }

  /// x + y * 2^-count, or minus that, to within a unit. One's complement is as near as the shift's
  /// truncation is, and spares hardware a carry.
  [[nodiscard]] Value step(Value x, Value y, Value count, Value subtract) const {
    const Value term =
        builder_->compute(Op::shift_right, {y, builder_->convert(count, builder_->type(y))});
    return builder_->add(x, builder_->select(subtract, builder_->bit_not(term), term));
  }

private:
  kernel::Builder* builder_;
};

/// Stands for a value that stays within `limit` in a loop.
Fixed register_for(Circuit* circuit, double limit, int fraction) {
  const std::int64_t size = to_integer(limit, fraction) + 1;
  return {circuit, {}, -size, size, fraction};
}

Fixed holding(Fixed place, Value value, double error) {
  place.value = value;
  return with_error(place, error);
}

/// The turns that a loop makes, each by the angle whose tangent is 2^-shift.
struct Schedule {
  bool hyperbolic = false;
  std::vector<double> shifts;
  std::vector<double> angles;
  double gain = 1;

  /// Up to the first angle below `residue`.
  Schedule(bool is_hyperbolic, double residue) : hyperbolic(is_hyperbolic) {
    const int last = std::max(fraction_for(residue), 4);
    if (last > 46) {
      throw Infeasible{};
    }
    for (int shift = hyperbolic ? 1 : 0; shift <= last; ++shift) {
      add(shift);
      if (hyperbolic && (shift == 4 || shift == 13 || shift == 40)) {
        add(shift);
      }
    }
  }

  void add(int shift) {
    const double slope = std::ldexp(1.0, -shift);
    shifts.push_back(shift);
    angles.push_back(
        hyperbolic
            ? (exact(Function::log, Point{1, slope}) - exact(Function::log, Point{1, -slope})) / 2
            : exact(Function::atan, slope));
    gain *= std::sqrt(hyperbolic ? 1 - slope * slope : 1 + slope * slope);
  }

  [[nodiscard]] int count() const { return static_cast<int>(angles.size()); }

  /// The most that is left of `angle` if each turn may be out by `slip`.
  [[nodiscard]] double residue(double angle, double slip) const {
    for (const double turn : angles) {
      angle = std::max(angle - turn, turn) + slip;
    }
    return angle;
  }
};

/// A schedule as constant tables, with its angles in units of `radians`.
class Turns {
public:
  Turns(Circuit* circuit, Schedule schedule, double radians, int fraction)
      : circuit_(circuit), hyperbolic_(schedule.hyperbolic) {
    for (double& angle : schedule.angles) {
      const double stored = std::ldexp(to_integer(angle / radians, fraction), -fraction) * radians;
      error_ += std::abs(stored - angle) + angle * 0x1p-50;
      angle = stored;
      units_.push_back(stored / radians);
    }
    stored_.emplace(std::move(schedule));
    angles_.emplace(circuit, "angles", units_, fraction);
    if (hyperbolic_) {
      shifts_.emplace(circuit, "shifts", stored_->shifts, 0);
    }
  }

  /// In radians: of all the angles together, and that plus what is left of `angle`.
  [[nodiscard]] double error() const { return error_; }
  [[nodiscard]] double error(double angle) const { return error_ + stored_->residue(angle, 0); }

  [[nodiscard]] Value shift(Value index) const {
    return hyperbolic_ ? shifts_->at(index).value : index;
  }
  [[nodiscard]] Value turn(Value z, Value index, Value subtract) const {
    const Value angle = angles_->at(index).as(circuit_->builder->type(z));
    return Registers(circuit_).add_or_subtract(z, angle, subtract);
  }

private:
  Circuit* circuit_;
  bool hyperbolic_;
  double error_ = 0;
  std::vector<double> units_;
  std::optional<Schedule> stored_;
  std::optional<Table> angles_;
  std::optional<Table> shifts_;
};

/// Shifting by a variable takes a small processor one step for each place.
void spend_on_steps(const Fixed& x, int count, int shifts) {
  x.circuit->spend(x.type(), count * (6 + shifts * count / 2.0));
}

/// Turns a vector onto the x axis, and returns the angle in units of `radians`. The vector stays
/// within `limit`. A unit in both parts moves it by at most 1.5 units of angle.
Fixed align(const Vector& vector, const Schedule& schedule, double limit, double radians,
            double tolerance) {
  Circuit* circuit = vector.x.circuit;
  const int fraction = fraction_for(tolerance / (7 * schedule.count()));
  const Fixed x = floored(vector.x, fraction);
  const Fixed y = floored(vector.y, fraction);
  const Fixed part = register_for(circuit, limit, fraction);
  const Fixed angle = register_for(circuit, 1.75 / radians, fraction + octaves(radians) - 1);
  const Turns turns(circuit, schedule, radians, angle.fraction);

  kernel::Builder& builder = *circuit->builder;
  const Registers registers(circuit);
  const Values start{x.as(part.type()), y.as(part.type()), builder.constant(angle.type(), 0)};
  const Values end = repeat(circuit, schedule.count(), start, [&](Value at, const Values& now) {
    const Value below = registers.is_negative(now[1]);
    const Value above = builder.bit_not(below);
    const Value shift = turns.shift(at);
    return Values{registers.step(now[0], now[1], shift, schedule.hyperbolic ? above : below),
                  registers.step(now[1], now[0], shift, above), turns.turn(now[2], at, below)};
  });
  spend_on_steps(part, schedule.count(), 2);

  const double slip = 1.5 * part.unit();
  const double left = schedule.residue(schedule.hyperbolic ? 0.35 : 1.58, slip);
  const double error = left + slip * schedule.count() + turns.error() + 1.01 * (x.error + y.error);
  return holding(angle, end[2], error / radians);
}

}  // namespace

Vector rotate(const Fixed& angle, double radians, Condition opposite, double tolerance) {
  Circuit* circuit = angle.circuit;
  const Schedule schedule(false, tolerance * 0.52);
  const int fraction = fraction_for(tolerance / (4 * schedule.count()));
  const Fixed part = register_for(circuit, 1.25, fraction);
  const Fixed z = floored(angle, fraction + octaves(radians));
  const Fixed rest = register_for(circuit, std::max(z.magnitude(), 0.8 / radians), z.fraction);
  const Turns turns(circuit, schedule, radians, z.fraction);
  const Fixed length = negated_if(opposite, constant(circuit, 1 / schedule.gain, fraction));

  kernel::Builder& builder = *circuit->builder;
  const Registers registers(circuit);
  const Values start{length.as(part.type()), builder.constant(part.type(), 0), z.as(rest.type())};
  const Values end = repeat(circuit, schedule.count(), start, [&](Value at, const Values& now) {
    const Value back = registers.is_negative(now[2]);
    const Value forward = builder.bit_not(back);
    return Values{registers.step(now[0], now[1], at, forward),
                  registers.step(now[1], now[0], at, back), turns.turn(now[2], at, forward)};
  });
  spend_on_steps(part, schedule.count(), 2);

  // Later turns lengthen the errors of the first few, by less than a quarter of one in all.
  const double error = turns.error(z.magnitude() * radians) + z.error * radians +
                       length.error * schedule.gain + 0x1p-47 +
                       sqrt2 * part.unit() * (schedule.count() + 0.25);
  const auto result = [&](Value value) {
    return known_within(holding(part, value, error), -1 - error, 1 + error);
  };
  return {result(end[0]), result(end[1])};
}

Fixed angle_of(const Vector& vector, double tolerance) {
  const Schedule schedule(false, tolerance * 0.52);
  const double longest = sqrt2 * std::max(vector.x.magnitude(), vector.y.magnitude());
  return align(vector, schedule, 1.1 * longest * schedule.gain, 1, tolerance);
}

Fixed divide(const Fixed& dividend, const Fixed& divisor, double limit, double tolerance) {
  Circuit* circuit = dividend.circuit;
  const int first = octaves(limit) - 1;
  const int count = std::max(first + fraction_for(tolerance), 1) + 1;
  const int fraction = std::max(dividend.fraction, divisor.fraction - first);
  const Fixed term = floored(scaled(divisor, first), fraction);
  const Fixed rest = register_for(circuit, 2 * term.most(), fraction);
  const Fixed quotient = register_for(circuit, std::ldexp(2.0, first), count - 1 - first);

  // The remainder is doubled and the divisor left alone, so no bit is lost.
  kernel::Builder& builder = *circuit->builder;
  const Registers registers(circuit);
  const Value step = term.as(rest.type());
  const Values start{floored(dividend, fraction).as(rest.type()),
                     builder.constant(quotient.type(), 0)};
  const Values end = repeat(circuit, count, start, [&](Value /*at*/, const Values& now) {
    const Value above = builder.bit_not(registers.is_negative(now[0]));
    const Value digit =
        builder.select(above, registers.like(now[1], 1), registers.like(now[1], -1));
    return Values{
        registers.apply(Op::shift_left, registers.add_or_subtract(now[0], step, above), 1),
        builder.add(registers.apply(Op::shift_left, now[1], 1), digit)};
  });
  circuit->spend(rest.type(), 6 * count);

  const double room = divisor.least() - divisor.error;
  if (room <= 0) {
    throw Infeasible{};
  }
  const double error = quotient.unit() + (dividend.error + limit * divisor.error) / room;
  return holding(quotient, end[1], error);
}

Fixed exp2(const Fixed& x, double tolerance) {
  Circuit* circuit = x.circuit;
  const Schedule schedule(true, tolerance / 5);
  const int fraction = fraction_for(tolerance / (5 * schedule.count()));
  const Fixed power = register_for(circuit, 3.25, fraction);
  const Fixed rest = register_for(circuit, 1.5, fraction);
  const Fixed z = floored(x, fraction);
  const Turns turns(circuit, schedule, ln2, fraction);
  const Fixed length = constant(circuit, 1 / schedule.gain, fraction);

  // On the diagonal, where cosh + sinh is found, the vector's two parts are one.
  const Registers registers(circuit);
  const Values start{length.as(power.type()), z.as(rest.type())};
  const Values end = repeat(circuit, schedule.count(), start, [&](Value at, const Values& now) {
    const Value back = registers.is_negative(now[1]);
    return Values{registers.step(now[0], now[0], turns.shift(at), back),
                  turns.turn(now[1], at, circuit->builder->bit_not(back))};
  });
  spend_on_steps(power, schedule.count(), 1);

  const double slip = turns.error(ln2) + z.error * ln2 + length.error + 0x1p-47;
  const double error = 2 * slip * (1 + slip) + power.unit() * (schedule.count() + 2);
  return known_within(holding(power, end[0], error), 1 - error, 2 + error);
}

Fixed log(const Fixed& x, double factor, double tolerance) {
  // log x = 2 atanh((x - 1) / (x + 1))
  const Fixed one = integer(x.circuit, 1);
  const double radians = 0.5 / factor;
  const Schedule schedule(true, tolerance * radians / 2.5);
  return align({x + one, x - one}, schedule, 3.5, radians, tolerance * radians);
}

Fixed sqrt(const Fixed& x, int fraction) {
  Circuit* circuit = x.circuit;
  const Fixed square = floored(x, x.fraction + (x.fraction & 1));
  const int pairs = std::max(square.bits() / 2, 1);
  const int count = pairs + std::max(fraction - square.fraction / 2, 0);
  if (count > 59 || pairs > 31) {
    throw Infeasible{};
  }

  kernel::Builder& builder = *circuit->builder;
  const Registers registers(circuit);
  const Type type = integer_type(count + 3);
  const Values start{square.as(integer_type(2 * pairs + 1)), builder.constant(type, 0),
                     builder.constant(type, 0)};
  const Values end = repeat(circuit, count, start, [&](Value /*at*/, const Values& now) {
    const Value pair =
        builder.convert(registers.apply(Op::shift_right, now[0], 2 * pairs - 2), type);
    const Value unread =
        registers.apply(Op::bit_and, now[0], (std::int64_t{1} << (2 * pairs - 2)) - 1);
    const Value rest = builder.bit_or(registers.apply(Op::shift_left, now[1], 2), pair);
    const Value trial = registers.apply(Op::bit_or, registers.apply(Op::shift_left, now[2], 2), 1);
    const Value less = builder.subtract(rest, trial);
    const Value fits = builder.bit_not(registers.is_negative(less));
    return Values{
        registers.apply(Op::shift_left, unread, 2), builder.select(fits, less, rest),
        builder.bit_or(registers.apply(Op::shift_left, now[2], 1), builder.convert(fits, type))};
  });
  circuit->spend(type, 14 * count);

  const Value nearest = builder.add(end[2], builder.convert(builder.less(end[2], end[1]), type));
  const Fixed root{circuit, {}, 0, std::int64_t{1} << count, square.fraction / 2 + count - pairs};
  return known_within(holding(root, nearest, root.unit() / 2), 0,
                      std::sqrt(x.most()) + root.unit());
}

}  // namespace trimtab::math::cordic
