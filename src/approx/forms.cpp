#include "approx/forms.hpp"

#include <algorithm>
#include <cmath>

#include "base/overloaded.hpp"

namespace trimtab::approx {
namespace {

int bytes_of(law::Numeric numeric) {
  if (!law::is_fixed(numeric)) {
    return numeric == law::Numeric::f32 ? 4 : 8;
  }
  return numeric == law::Numeric::fixed24 ? 4 : law::word_of(numeric) / 8;
}

template <class Real>
double value_of(const Polynomial& polynomial, Real x) {
  const auto coefficient = [&](int power) { return Real(polynomial.coefficients[power]); };
  const Real u = (x - Real(polynomial.centre)) * Real(polynomial.scale);
  const int stride = polynomial.stride();

  Real sum = coefficient(polynomial.degree());
  for (int power = polynomial.degree(); power > 0; power -= stride) {
    sum =
        coefficient(std::max(power - stride, 0)) + (std::min(power, stride) == 2 ? u * u : u) * sum;
  }
  return sum;
}

template <class Real>
double value_of(const Table& table, Real x) {
  const Real position = (x - Real(table.low)) * Real(table.scale);
  const int index = static_cast<int>(std::clamp<Real>(position, 0, Real(table.steps() - 1)));
  const auto left = Real(table.values[index]);
  return left + (position - Real(index)) * (Real(table.values[index + 1]) - left);
}

template <class Real>
double value_of(const Cordic& cordic, Real x) {
  return cordic(x);
}

Cost cost_of(const Polynomial& polynomial, int bytes) {
  const int terms = static_cast<int>(
      std::ranges::count_if(polynomial.coefficients, [](double each) { return each != 0; }));
  if (polynomial.degree() == 0) {
    return {.bytes = bytes};
  }

  const int stride = polynomial.stride();
  const int shifts = polynomial.centre != 0 ? 1 : 0;
  const int scales = polynomial.scale != 1 ? 1 : 0;
  return {.additions = terms - 1 + shifts,
          .multiplications = (polynomial.degree() + stride - 1) / stride + (stride - 1) + scales,
          .bytes = bytes * (terms + shifts + scales)};
}

}  // namespace

Polynomial::Polynomial(const Problem& problem, std::vector<double> by_position)
    : centre(problem.centre()), coefficients(std::move(by_position)) {
  for (double& coefficient : coefficients) {
    coefficient = std::abs(coefficient) <= problem.magnitude * 0x1p-51 ? 0 : coefficient;
  }
  while (degree() > 0 && coefficients.back() == 0) {
    coefficients.pop_back();
  }

  // A range of ordinary width needs no scaling to keep the powers within f32.
  if (problem.radius() < 0.125 || problem.radius() > 8) {
    scale = 1 / problem.radius();
    return;
  }
  for (int power = 1; power <= degree(); ++power) {
    coefficients[power] /= std::pow(problem.radius(), power);
  }
}

int Polynomial::stride() const {
  for (int power = degree() - 1; power > 0; power -= 2) {
    if (coefficients[power] != 0) {
      return 1;
    }
  }
  return degree() > 1 ? 2 : 1;
}

Table::Table(const Problem& problem, int steps)
    : low(problem.range.low), scale(steps / (2 * problem.radius())) {
  for (int at = 0; at <= steps; ++at) {
    values.push_back(problem.formula(problem.argument(2.0 * at / steps - 1)));
  }
}

double evaluate(const Form& form, double x, law::Numeric numeric) {
  return std::visit(
      [&](const auto& kind) {
        return numeric == law::Numeric::f32 ? value_of(kind, static_cast<float>(x))
                                            : value_of(kind, x);
      },
      form);
}

Cost cost_of(const Form& form, law::Numeric numeric) {
  const int bytes = bytes_of(numeric);
  const auto of_table = [&](const Table& table) {
    return Cost{table.low != 0 ? 4 : 3, 2, 4, bytes * (table.steps() + 1)};
  };
  return std::visit(
      base::Overloaded{[&](const Polynomial& polynomial) { return cost_of(polynomial, bytes); },
                       of_table, [](const Cordic& cordic) { return cordic.cost(); }},
      form);
}

int fraction_within(int word, double size) {
  return word - 2 - (size > 0 ? std::ilogb(size * 1.02) : 0);
}

}  // namespace trimtab::approx
