// The forms that an approximation takes: what each computes, and what that costs.
#pragma once

#include <memory>
#include <variant>

#include "approx/problem.hpp"

namespace trimtab::approx {

struct Cost {
  int additions = 0;
  int multiplications = 0;
  /// Shifts, comparisons, choices and look-ups.
  int others = 0;
  /// Of coefficients and tables.
  int bytes = 0;

  [[nodiscard]] int operations() const { return additions + multiplications + others; }
};

/// The sum of coefficients[n] * u^n, where u = (x - centre) * scale.
struct Polynomial {
  double centre = 0;
  double scale = 1;
  std::vector<double> coefficients;

  /// From coefficients for the position in the range. It drops terms that are only rounding noise.
  Polynomial(const Problem& problem, std::vector<double> by_position);

  [[nodiscard]] int degree() const { return static_cast<int>(coefficients.size()) - 1; }
  /// 2 if, the constant aside, the powers are all odd or all even. Horner's rule then runs in u^2.
  [[nodiscard]] int stride() const;
};

/// Values at even steps from one end of the range to the other, with straight lines between them.
struct Table {
  double low = 0;
  /// Steps for a unit of x.
  double scale = 1;
  std::vector<double> values;

  Table(const Problem& problem, int steps);

  [[nodiscard]] int steps() const { return static_cast<int>(values.size()) - 1; }
};

/// The very code that fixed point uses for an elementary function, on words of 32 bits.
class Cordic {
public:
  /// Nothing if CORDIC does not compute the formula.
  static std::optional<Cordic> make(const Problem& problem, double resolution);

  double operator()(double x) const;
  [[nodiscard]] int iterations() const;
  [[nodiscard]] Cost cost() const;

private:
  struct Machine;

  std::shared_ptr<Machine> machine_;
};

using Form = std::variant<Polynomial, Table, Cordic>;

/// Polynomials and tables compute in f32 if that is `numeric`, and otherwise in f64.
double evaluate(const Form& form, double x, law::Numeric numeric);
Cost cost_of(const Form& form, law::Numeric numeric);

/// The longest fraction with which a size fits a word, with a little to spare.
int fraction_within(int word, double size);

}  // namespace trimtab::approx
