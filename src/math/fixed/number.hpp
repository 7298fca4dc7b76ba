// Fixed-point arithmetic as formulas. Each value knows its range, from which each operation takes
// the narrowest type that cannot overflow, and a bound on its error.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "kernel/builder.hpp"

namespace trimtab::math {

/// Thrown where a way of computing a function needs more than 64 bits or too large a table.
struct Infeasible {};

/// A function being written.
struct Circuit {
  kernel::Builder* builder = nullptr;
  /// Wider products are put together from parts, and wider types cost more.
  int product_bits = 32;
  /// Roughly the cycles of a small processor, with half a cycle for each byte of tables.
  double cost = 0;

  /// Counts so many plain operations.
  void spend(kernel::Type type, double operations = 1);
};

/// An integer from `low` to `high` that stands for itself times 2^-fraction.
struct Fixed {
  Circuit* circuit = nullptr;
  kernel::Value value{};
  std::int64_t low = 0;
  std::int64_t high = 0;
  int fraction = 0;
  /// The furthest that it can be from the number that it is meant to be.
  double error = 0;

  [[nodiscard]] double unit() const;
  [[nodiscard]] double least() const;
  [[nodiscard]] double most() const;
  [[nodiscard]] double magnitude() const;
  /// With the sign.
  [[nodiscard]] int bits() const;
  [[nodiscard]] kernel::Type type() const;
  [[nodiscard]] kernel::Value as(kernel::Type type) const;
};

/// A Boolean, which is a constant if ranges decide it.
using Condition = kernel::Value;

/// The least n for which 2^n is at least `size`.
int octaves(double size);
/// The least fraction whose unit is at most `unit`.
inline int fraction_for(double unit) {
  return octaves(1 / unit);
}
/// The integer nearest to `value` * 2^fraction.
std::int64_t to_integer(double value, int fraction);

Fixed integer(Circuit* circuit, std::int64_t value, int fraction = 0);
Fixed constant(Circuit* circuit, double value, int fraction);

/// A constant buffer, in the narrowest type.
class Table {
public:
  Table(Circuit* circuit, const std::string& name, const std::vector<double>& values, int fraction);

  [[nodiscard]] Fixed operator[](const Fixed& index) const;
  [[nodiscard]] Fixed at(kernel::Value offset) const;

private:
  Fixed element_;
  kernel::BufferId buffer_{};
};

/// These write no code. The caller knows better than intervals do, or means another number.
Fixed known_within(Fixed x, double least, double most);
Fixed with_error(Fixed x, double error);
/// x * 2^exponent.
Fixed scaled(Fixed x, int exponent);
/// The integer itself.
inline Fixed raw(const Fixed& x) {
  return scaled(x, x.fraction);
}

/// Exact, with the finer of the two fractions.
Fixed operator+(const Fixed& a, const Fixed& b);
/// A sum that the caller knows to be at most `limit` in size.
Fixed add_within(const Fixed& a, const Fixed& b, double limit);
Fixed operator-(const Fixed& a, const Fixed& b);
Fixed operator-(const Fixed& x);
Fixed abs(const Fixed& x);
Fixed min(const Fixed& a, const Fixed& b);
Fixed max(const Fixed& a, const Fixed& b);
Condition operator<(const Fixed& a, const Fixed& b);
Condition is_negative(const Fixed& x);
Condition is_zero(const Fixed& x);
Fixed select(Condition condition, const Fixed& then, const Fixed& otherwise);
Fixed negated_if(Condition condition, const Fixed& x);

/// With just this fraction.
Fixed floored(const Fixed& x, int fraction);
Fixed rounded(const Fixed& x, int fraction);
/// With at most this fraction.
Fixed trimmed(const Fixed& x, int fraction);
Fixed multiply(const Fixed& a, const Fixed& b, int fraction);
/// By a constant, to within about two units.
Fixed multiply(const Fixed& x, double factor, int fraction);

/// floor(x), and x - floor(x), which takes over the error.
Fixed whole_part(const Fixed& x);
Fixed fractional_part(const Fixed& x);
/// x * 2^exponent, for an integer exponent.
Fixed shifted(const Fixed& x, const Fixed& exponent);
/// x * 2^count, which the caller knows to be at most `limit` in size.
Fixed shifted_left(const Fixed& x, const Fixed& count, double limit);

/// The number `significand` * 2^(`exponent` * radix_bits).
struct Normalised {
  /// From 1 to below 2^radix_bits.
  Fixed significand;
  Fixed exponent;
};

/// For an exact, positive x, and `radix_bits` of 1 or 2.
Normalised normalise(const Fixed& x, int radix_bits = 1);

using Values = std::vector<kernel::Value>;

/// A counted loop that carries `values`, and returns their last.
Values repeat(Circuit* circuit, int count, const Values& values,
              const std::function<Values(kernel::Value index, const Values& current)>& body);

}  // namespace trimtab::math
