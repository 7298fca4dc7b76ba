#include "approx/taylor.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "dae/traverse.hpp"

namespace trimtab::approx {
namespace {

using dae::Op;

/// All are equally long.
struct Series : std::vector<double> {
  Series(std::size_t size, double constant) : std::vector<double>(size) { front() = constant; }
};

struct NoSeries {};

Series operator*(double factor, Series a) {
  for (double& term : a) {
    term *= factor;
  }
  return a;
}

Series operator+(Series a, const Series& b) {
  std::ranges::transform(a, b, a.begin(), std::plus());
  return a;
}

Series operator-(const Series& a, const Series& b) {
  return a + -1 * b;
}

Series operator*(const Series& a, const Series& b) {
  Series product(a.size(), 0);
  for (std::size_t power = 0; power < a.size(); ++power) {
    for (std::size_t at = 0; at <= power; ++at) {
      product[power] += a[at] * b[power - at];
    }
  }
  return product;
}

Series operator/(Series a, const Series& b) {
  for (std::size_t power = 0; power < a.size(); ++power) {
    for (std::size_t at = 0; at < power; ++at) {
      a[power] -= a[at] * b[power - at];
    }
    a[power] /= b[0];
  }
  return a;
}

/// The term at `power` of the integral of `slope` by `u`. It needs only lower terms of `slope`.
double integral_term(const Series& slope, const Series& u, std::size_t power) {
  double sum = 0;
  for (std::size_t at = 1; at <= power; ++at) {
    sum += static_cast<double>(at) * u[at] * slope[power - at];
  }
  return sum / static_cast<double>(power);
}

Series integral(double constant, const Series& slope, const Series& u) {
  Series result(u.size(), constant);
  for (std::size_t power = 1; power < u.size(); ++power) {
    result[power] = integral_term(slope, u, power);
  }
  return result;
}

/// The f(u) for which f'' = sign * f, from its value and slope at the centre.
Series oscillation(const Series& u, double value, double slope, double sign) {
  Series result(u.size(), value);
  Series derivative(u.size(), slope);
  for (std::size_t power = 1; power < u.size(); ++power) {
    result[power] = integral_term(derivative, u, power);
    derivative[power] = sign * integral_term(result, u, power);
  }
  return result;
}

Series log(const Series& u) {
  return integral(std::log(std::abs(u[0])), Series(u.size(), 1) / u, u);
}

/// The exponential of `u`, scaled to `value`.
Series growth(const Series& u, double value) {
  return oscillation(u, value, value, 1);
}

Series power(const Series& u, double exponent) {
  if (exponent < 0 || exponent > 64 || exponent != std::floor(exponent)) {
    return growth(exponent * log(u), std::pow(u[0], exponent));
  }
  return exponent == 0 ? Series(u.size(), 1) : power(u, exponent - 1) * u;
}

Series unary(Op op, const Series& u, double value) {
  const Series one(u.size(), 1);
  // clang-format off
  switch (op) {
    case Op::negate: return -1 * u;
    case Op::abs:    return u[0] / value * u;
    case Op::sqrt:   return power(u, 0.5);
    case Op::exp:    return growth(u, value);
    case Op::log:    return log(u);
    case Op::log10:  return std::numbers::log10e * log(u);
    case Op::sin:    return oscillation(u, value, std::cos(u[0]), -1);
    case Op::cos:    return oscillation(u, value, -std::sin(u[0]), -1);
    case Op::tan:    return oscillation(u, value, 1, -1) / oscillation(u, 1, -value, -1);
    case Op::sinh:   return oscillation(u, value, std::cosh(u[0]), 1);
    case Op::cosh:   return oscillation(u, value, std::sinh(u[0]), 1);
    case Op::tanh:   return oscillation(u, value, 1, 1) / oscillation(u, 1, value, 1);
    case Op::asin:   return integral(value, power(one - u * u, -0.5), u);
    case Op::acos:   return integral(value, -1 * power(one - u * u, -0.5), u);
    case Op::atan:   return integral(value, one / (one + u * u), u);
    case Op::no_event: return u;
    default:         throw NoSeries{};
  }
  // clang-format on
}

Series binary(Op op, const Series& u, const Series& v, double value) {
  const bool fixed_exponent = v == Series(v.size(), v[0]);
  // clang-format off
  switch (op) {
    case Op::add:      return u + v;
    case Op::subtract: return u - v;
    case Op::multiply: return u * v;
    case Op::divide:   return u / v;
    case Op::power:    return fixed_exponent ? power(u, v[0]) : growth(v * log(u), value);
    case Op::atan2:    return integral(value, v / (u * u + v * v), u) -
                              integral(0, u / (u * u + v * v), v);
    case Op::min:
    case Op::max:      return u[0] == v[0] ? throw NoSeries{} : u[0] == value ? u : v;
    default:           throw NoSeries{};
  }
  // clang-format on
}

struct Expander {
  const Formula* formula;
  Series variable;

  [[nodiscard]] Series expand(const dae::Expr& part) const {
    if (part.is(Op::select)) {
      return expand(
          part.operand(formula->value_of(part.operand(0), variable[0]).boolean() ? 1 : 2));
    }
    if (formula->is_variable(part)) {
      return variable;
    }

    const double value = formula->value_of(part, variable[0]).real();
    if (!dae::contains(part, [&](const dae::Expr& each) { return formula->is_variable(each); })) {
      return {variable.size(), value};
    }
    const auto* operation = part.as<dae::Operation>();
    if (operation == nullptr) {
      throw NoSeries{};
    }
    const Series first = expand(part.operand(0));
    return part.operands().size() == 1
               ? unary(operation->op, first, value)
               : binary(operation->op, first, expand(part.operand(1)), value);
  }
};

}  // namespace

std::optional<std::vector<double>> taylor_series(const Formula& formula, double centre,
                                                 double radius, int degree) {
  Series variable(std::max(degree, 1) + 1, centre);
  variable[1] = radius;
  try {
    const Series series = Expander{&formula, variable}.expand(formula.expression());
    const bool smooth =
        std::ranges::all_of(series, [](double term) { return std::isfinite(term); });
    return smooth ? std::optional(std::vector(series.begin(), series.begin() + degree + 1))
                  : std::nullopt;
  } catch (const NoSeries&) {
    return std::nullopt;
  }
}

}  // namespace trimtab::approx
