#include "fixed/quantity.hpp"

namespace trimtab::fixed {

namespace {

/// More than the rounding of the few operations on each coefficient.
constexpr double rounding = 0x1p-50;
constexpr std::size_t most_terms = 96;

using Terms = std::vector<Quantity::Term>;

/// Calls `visit` with each symbol that either has, and its two factors.
template <class Visit>
void merge(const Terms& left, const Terms& right, Visit visit) {
  auto a = left.begin();
  auto b = right.begin();
  while (a != left.end() || b != right.end()) {
    const Symbol symbol =
        b == right.end() || (a != left.end() && a->symbol < b->symbol) ? a->symbol : b->symbol;
    const double first = a != left.end() && a->symbol == symbol ? (a++)->factor : 0;
    const double second = b != right.end() && b->symbol == symbol ? (b++)->factor : 0;
    visit(symbol, first, second);
  }
}

double spread_of(const Terms& terms) {
  double sum = 0;
  for (const Quantity::Term& term : terms) {
    sum += std::abs(term.factor);
  }
  return sum * (1 + (rounding * static_cast<double>(terms.size())));
}

Quantity formless(Interval range) {
  return {range, 0, {}, infinity};
}

}  // namespace

Quantity Quantity::spanning(Interval range, Symbol symbol) {
  if (!range.is_finite()) {
    return formless(range);
  }
  return range.is_point() ? point(range.low)
                          : Quantity{range, range.middle(), {{symbol, range.radius()}}};
}

double Quantity::factor_of(Symbol symbol) const {
  const auto found = std::ranges::lower_bound(terms, symbol, {}, &Term::symbol);
  return found != terms.end() && found->symbol == symbol ? found->factor : 0;
}

void Quantity::narrow(Interval known) {
  const Interval both = meet(range, known);
  range = both.is_empty() ? range : both;
}

/// Gives what a form does not explain a symbol, so that later uses of it can cancel.
void Algebra::settle(Quantity& quantity, double unexplained) {
  Terms& terms = quantity.terms;
  if (terms.size() > most_terms) {
    const double small = spread_of(terms) * 2 / most_terms;
    std::erase_if(terms, [&](const Quantity::Term& term) {
      const bool goes = term.symbol >= reserved_ && std::abs(term.factor) < small;
      unexplained += goes ? std::abs(term.factor) * (1 + 0x1p-40) : 0;
      return goes;
    });
  }
  if (unexplained > 0) {
    terms.push_back({next_++, unexplained});
  }

  const double spread = spread_of(terms) + quantity.rest;
  if (!std::isfinite(spread) || !std::isfinite(quantity.centre)) {
    quantity = any_in(quantity.range);
    return;
  }
  quantity.narrow(Interval::point(quantity.centre) + Interval::within(spread * (1 + rounding)));
  if (quantity.range.is_point()) {
    quantity = Quantity::point(quantity.range.low);
  }
}

Quantity Algebra::combine(double a, const Quantity& left, double b, const Quantity& right,
                          Interval offset, Interval range) {
  const double carried =
      (a == 0 ? 0 : std::abs(a) * left.rest) + (b == 0 ? 0 : std::abs(b) * right.rest);
  if (!std::isfinite(carried) || !offset.is_finite() || !std::isfinite(a + b) || range.is_point()) {
    return any_in(range);
  }

  Quantity result{range, (a * left.centre) + (b * right.centre) + offset.middle()};
  double size = std::abs(a * left.centre) + std::abs(b * right.centre) + offset.magnitude();
  result.terms.reserve(left.terms.size() + right.terms.size() + 1);
  merge(left.terms, right.terms, [&](Symbol symbol, double first, double second) {
    size += std::abs(a * first) + std::abs(b * second);
    if (const double factor = (a * first) + (b * second); factor != 0) {
      result.terms.push_back({symbol, factor});
    }
  });
  result.rest = (carried * (1 + rounding)) + (size * rounding);
  settle(result, offset.radius());
  return result;
}

Quantity Algebra::add(const Quantity& left, const Quantity& right) {
  if (left.is_zero() || right.is_zero()) {
    return left.is_zero() ? right : left;
  }
  return combine(1, left, 1, right, {}, left.range + right.range);
}

Quantity Algebra::subtract(const Quantity& left, const Quantity& right) {
  return right.is_zero() ? left : combine(1, left, -1, right, {}, left.range - right.range);
}

Quantity Algebra::negate(const Quantity& quantity) {
  return subtract({}, quantity);
}

/// With m and n the middles, x y = n x + m y - m n + (x - m) (y - n).
Quantity Algebra::multiply(const Quantity& left, const Quantity& right) {
  const Interval range = left.range * right.range;
  if (!left.range.is_finite() || !right.range.is_finite()) {
    return any_in(range);
  }
  const double m = left.range.middle();
  const double n = right.range.middle();
  const Interval cross =
      Interval::within(left.range.radius()) * Interval::within(right.range.radius());
  return combine(n, left, m, right, cross - (Interval::point(m) * Interval::point(n)), range);
}

Quantity Algebra::square(const Quantity& quantity) {
  const Interval range = fixed::square(quantity.range);
  if (!range.is_finite()) {
    return any_in(range);
  }
  const Interval middle = Interval::point(quantity.range.middle());
  const Interval cross = fixed::square(Interval::within(quantity.range.radius()));
  return combine(2 * middle.low, quantity, 0, {}, cross - fixed::square(middle), range);
}

Quantity Algebra::scale(const Quantity& quantity, Interval factor) {
  const Interval range = quantity.range * factor;
  if (!factor.is_finite()) {
    return any_in(range);
  }
  return combine(factor.middle(), quantity, 0, {},
                 quantity.range * Interval::within(factor.radius()), range);
}

Quantity Algebra::apply(const Quantity& x, Interval at_middle, Interval slopes, Interval image) {
  const double deviation = slopes.radius() * x.range.radius();
  if (!(deviation < image.radius())) {
    return any_in(image);
  }
  const Interval offset =
      at_middle - (Interval::point(slopes.middle()) * Interval::point(x.range.middle()));
  return combine(slopes.middle(), x, 0, {}, offset + Interval::within(deviation * (1 + rounding)),
                 image);
}

Quantity Algebra::join(const Quantity& left, const Quantity& right) {
  const Interval range = hull(left.range, right.range);
  double apart = std::abs(left.centre - right.centre);
  merge(left.terms, right.terms,
        [&](Symbol, double first, double second) { apart += std::abs(first - second); });
  apart = ((apart + std::abs(left.rest - right.rest)) / 2) * (1 + 0x1p-40);
  return apart < range.radius() ? combine(0.5, left, 0.5, right, Interval::within(apart), range)
                                : any_in(range);
}

}  // namespace trimtab::fixed
