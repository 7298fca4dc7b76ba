// A set of numbers as an interval and as an affine form at once (Comba and Stolfi, 1993). The form
// knows that x - x is zero, and the interval that x * x is not negative.
#pragma once

#include <cstdint>
#include <vector>

#include "fixed/interval.hpp"

namespace trimtab::fixed {

/// An unknown from -1 to 1.
using Symbol = std::uint32_t;

struct Quantity {
  struct Term {
    Symbol symbol = 0;
    double factor = 0;
  };

  Interval range;
  /// It is `centre`, plus the terms, give or take `rest`. That is infinite where there is no form.
  double centre = 0;
  std::vector<Term> terms;
  double rest = 0;

  static Quantity point(double value) { return {Interval::point(value), value}; }
  static Quantity unknown() { return {Interval::whole(), 0, {}, infinity}; }
  /// Anything in the range, as this symbol has it.
  static Quantity spanning(Interval range, Symbol symbol);

  [[nodiscard]] bool is_zero() const { return range.is_zero(); }
  [[nodiscard]] double factor_of(Symbol symbol) const;
  /// Takes in that it also lies in `known`, unless nothing does.
  void narrow(Interval known);
};

/// The operations, each of which may make up a symbol.
class Algebra {
public:
  /// The symbols below `reserved` are the caller's, and no form ever loses them.
  explicit Algebra(Symbol reserved) : reserved_(reserved), next_(reserved) {}

  Quantity any_in(Interval range) { return Quantity::spanning(range, next_++); }

  /// a * left + b * right + offset, which is known to lie in `range`.
  Quantity combine(double a, const Quantity& left, double b, const Quantity& right, Interval offset,
                   Interval range);

  Quantity add(const Quantity& left, const Quantity& right);
  Quantity subtract(const Quantity& left, const Quantity& right);
  Quantity negate(const Quantity& quantity);
  Quantity multiply(const Quantity& left, const Quantity& right);
  Quantity square(const Quantity& quantity);
  /// By a factor about which nothing more is known.
  Quantity scale(const Quantity& quantity, Interval factor);

  /// f(x) by the mean value theorem, from f at the middle of x, and its slopes and image over x.
  Quantity apply(const Quantity& x, Interval at_middle, Interval slopes, Interval image);

  /// One or the other, or anything between.
  Quantity join(const Quantity& left, const Quantity& right);

private:
  void settle(Quantity& quantity, double unexplained);

  Symbol reserved_;
  Symbol next_;
};

}  // namespace trimtab::fixed
