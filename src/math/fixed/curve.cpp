#include "math/fixed/curve.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <map>
#include <optional>

#include "math/chebyshev.hpp"

namespace trimtab::math {
namespace {

constexpr int highest_degree = 10;
constexpr std::size_t most_pieces = 1024;

/// Of a tolerance, what goes to approximating. The rest is for rounding.
constexpr double approximation_share = 0.6;

int bits_to_count(std::int64_t count) {
  return std::bit_width(static_cast<std::uint64_t>(count - 1));
}

/// The arguments from `low` to `high`. Its polynomial is in (x - centre) * 2^-shift, which is at
/// least -1/2 and less than 1/2.
struct Piece {
  std::int64_t low = 0;
  std::int64_t high = 0;
  std::int64_t centre = 0;
  int shift = 0;
};

using Pieces = std::vector<Piece>;

Piece piece_between(std::int64_t low, std::int64_t high) {
  return {low, high, low + (high - low + 1) / 2, bits_to_count(high - low + 1)};
}

Pieces even_pieces(const Fixed& x, int shift) {
  const std::int64_t size = std::int64_t{1} << shift;
  Pieces pieces;
  for (std::int64_t low = x.low; low <= x.high; low += size) {
    pieces.push_back({low, std::min(low + size - 1, x.high), low + size / 2, shift});
  }
  return pieces;
}

/// The Chebyshev series of a shape on each piece that is asked for, of an order well above the
/// degree that will be used. What is cut off bounds the error.
class Fitter {
public:
  Fitter(const Shape& shape, const Fixed& x, int order, double tolerance)
      : shape_(&shape), unit_(x.unit()), tolerance_(tolerance), points_(chebyshev_points(order)) {}

  [[nodiscard]] double tolerance() const { return tolerance_; }

  [[nodiscard]] double value(std::int64_t at, double offset = 0) const {
    return (*shape_)({static_cast<double>(at) * unit_, offset * unit_});
  }

  double error(const Piece& piece, int degree) {
    const std::vector<double>& terms = series(piece);
    double all = 0;
    double rest = 0;
    for (int at = 0; at < std::ssize(terms); ++at) {
      all += std::abs(terms[at]);
      rest += at > degree ? std::abs(terms[at]) : 0;
    }

    // The terms beyond the last fall at least as 1 / n^2, as those of a root at its zero do.
    const double last = std::abs(terms.back()) + std::abs(terms[terms.size() - 2]);
    return rest + last * static_cast<double>(terms.size()) + all * 0x1p-49;
  }

  /// The lowest that meets the tolerance, up to `limit`.
  int degree(const Piece& piece, int limit) {
    int degree = 0;
    while (degree < limit && error(piece, degree) > tolerance_) {
      ++degree;
    }
    return degree;
  }

  std::vector<double> powers(const Piece& piece, int degree) {
    const auto terms = std::span(series(piece)).first(degree + 1);
    const double half = std::max(0.5, static_cast<double>(piece.high - piece.low) / 2);
    return to_powers(terms, std::ldexp(1 / half, piece.shift),
                     static_cast<double>(piece.centre - piece.low) / half - 1);
  }

  /// Halves pieces until each meets the tolerance, as a single argument always does.
  bool divide(const Piece& piece, int degree, std::size_t limit, Pieces& pieces) {
    if (piece.low == piece.high || error(piece, degree) <= tolerance_) {
      pieces.push_back(piece);
      return pieces.size() <= limit;
    }
    const std::int64_t middle = piece.low + (std::int64_t{1} << (piece.shift - 1));
    return divide(piece_between(piece.low, middle - 1), degree, limit, pieces) &&
           divide(piece_between(middle, piece.high), degree, limit, pieces);
  }

private:
  const std::vector<double>& series(const Piece& piece) {
    std::vector<double>& terms = known_[{piece.low, piece.high}];
    if (terms.empty()) {
      const double half = static_cast<double>(piece.high - piece.low) / 2;
      std::vector<double> values;
      for (const double point : points_) {
        values.push_back(half == 0 && !values.empty() ? values[0]
                                                      : value(piece.low, half * (1 + point)));
        if (!std::isfinite(values.back())) {
          throw Infeasible{};
        }
      }
      terms = chebyshev_series(values, points_);
    }
    return terms;
  }

  const Shape* shape_;
  double unit_;
  double tolerance_;
  std::vector<double> points_;
  std::map<std::pair<std::int64_t, std::int64_t>, std::vector<double>> known_;
};

/// Which piece holds the argument, and the variable of its polynomial.
struct Place {
  Fixed index;
  Fixed local;
};

/// With `local` from 0 to 1.
Place place_evenly(const Fixed& n, int shift) {
  const Fixed position = scaled(n - integer(n.circuit, n.low), -shift);
  return {whole_part(position), fractional_part(position)};
}

template <class Field>
Table column(Circuit* circuit, const std::string& name, const Pieces& pieces, Field field) {
  std::vector<double> values;
  for (const Piece& piece : pieces) {
    values.push_back(static_cast<double>(field(piece)));
  }
  return {circuit, name, values, 0};
}

Place place_by_search(const Fixed& n, const Pieces& pieces) {
  Circuit* circuit = n.circuit;
  Pieces padded = pieces;
  padded.resize(std::bit_ceil(pieces.size()), pieces.back());
  const Table ends = column(circuit, "ends", padded, [](const Piece& at) { return at.high; });

  Fixed index = integer(circuit, 0);
  for (auto step = std::ssize(padded) / 2; step > 0; step /= 2) {
    const Condition beyond = ends[index + integer(circuit, step - 1)] < n;
    index = index + select(beyond, integer(circuit, step), integer(circuit, 0));
  }
  index = known_within(index, 0, static_cast<double>(pieces.size() - 1));

  const int widest = std::ranges::max(pieces, {}, &Piece::shift).shift;
  const Table centres = column(circuit, "centres", pieces, [](auto& at) { return at.centre; });
  const Table zooms = column(circuit, "zooms", pieces, [&](auto& at) { return widest - at.shift; });
  const Fixed local = known_within(scaled(n - centres[index], -widest), -0.5, 0.5);
  return {index, shifted_left(local, zooms[index], 0.5)};
}

struct Layout {
  Pieces pieces;
  bool even = false;
  /// The highest that a piece may have.
  int degree = 0;
};

Place place_in(const Layout& layout, const Fixed& n) {
  const Piece& first = layout.pieces.front();
  if (layout.pieces.size() == 1) {
    return {integer(n.circuit, 0), scaled(n - integer(n.circuit, first.centre), -first.shift)};
  }
  if (!layout.even) {
    return place_by_search(n, layout.pieces);
  }
  const auto [index, local] = place_evenly(n, first.shift);
  return {index, first.shift == 0 ? local : local - integer(n.circuit, 1, 1)};
}

struct Polynomials {
  /// By power, then by piece.
  std::vector<std::vector<double>> coefficients;
  double error = 0;
  /// The most that the result changes for a unit of the argument.
  double slope = 0;
};

Polynomials fit(Fitter& fitter, const Layout& layout) {
  Polynomials result;
  for (std::size_t at = 0; at < layout.pieces.size(); ++at) {
    const Piece& piece = layout.pieces[at];
    const int degree = fitter.degree(piece, layout.degree);
    const std::vector<double> powers = fitter.powers(piece, degree);
    result.coefficients.resize(std::max(result.coefficients.size(), powers.size()),
                               std::vector<double>(layout.pieces.size()));

    double slope = 0;
    for (int power = 0; power <= degree; ++power) {
      result.coefficients[power][at] = powers[power];
      slope += power * std::ldexp(std::abs(powers[power]), 1 - power - piece.shift);
    }
    result.error = std::max(result.error, fitter.error(piece, degree));
    result.slope = std::max(result.slope, slope);
  }
  return result;
}

/// By Horner's rule.
Fixed evaluate(Fitter& fitter, const Layout& layout, const Fixed& x) {
  const auto [coefficients, error, slope] = fit(fitter, layout);
  const auto [index, local] = place_in(layout, with_error(raw(x), 0));
  const int fraction = fraction_for(fitter.tolerance() / 4.5);

  Fixed sum = integer(x.circuit, 0, fraction);
  for (auto power = std::ssize(coefficients) - 1; power >= 0; --power) {
    const Table table(x.circuit, "c" + std::to_string(power), coefficients[power], fraction);
    const Fixed product = multiply(sum, with_error(local, 0), fraction);
    sum = product + table[index];
  }
  return with_error(sum, sum.error + error + slope * raw(x).error);
}

double cost_of(Fitter& fitter, const Layout& layout, Fixed x) {
  kernel::Program program;
  kernel::Builder builder(program, "trial");
  Circuit circuit{&builder, x.circuit->product_bits};
  x.circuit = &circuit;
  x.value = builder.parameter(x.type());
  try {
    evaluate(fitter, layout, x);
  } catch (const Infeasible&) {
    return HUGE_VAL;
  }
  return circuit.cost;
}

/// The fewest pieces for a degree, and pieces of one size if those are not many more.
std::vector<Layout> layouts_for(Fitter& fitter, const Fixed& x, int degree, std::size_t limit) {
  Pieces pieces;
  if (!fitter.divide(piece_between(x.low, x.high), degree, limit, pieces)) {
    return {};
  }

  std::vector<Layout> layouts{{pieces, false, degree}};
  if (pieces.size() > 1) {
    const int shift =
        std::ranges::min(std::span(pieces).first(pieces.size() - 1), {}, &Piece::shift).shift;
    if ((x.high - x.low) >> shift < 4 * std::ssize(pieces)) {
      layouts.push_back({even_pieces(x, shift), true, degree});
    }
  }
  return layouts;
}

/// Lowers the degree for as long as that might pay.
Fixed cheapest_polynomials(Fitter& fitter, const Fixed& x, int degree) {
  std::optional<Layout> best;
  double least = HUGE_VAL;
  for (std::size_t limit = most_pieces; degree > 0; --degree) {
    double here = HUGE_VAL;
    for (const Layout& layout : layouts_for(fitter, x, degree, limit)) {
      const double cost = cost_of(fitter, layout, x);
      here = std::min(here, cost);
      limit = layout.even ? limit : 4 * layout.pieces.size() + 4;
      if (cost < least) {
        least = cost;
        best = layout;
      }
    }
    if (here > 1.25 * least) {
      break;
    }
  }
  if (!best) {
    throw Infeasible{};
  }
  return evaluate(fitter, *best, x);
}

/// How far the shape strays from the chords of steps of 2^shift, if that is within the tolerance.
std::optional<double> chord_error(Fitter& fitter, const Fixed& x, int shift) {
  double worst = 0;
  for (const Piece& piece : even_pieces(x, shift)) {
    const Piece step{piece.low, std::min(piece.high + 1, x.high)};
    worst = std::max(worst, shift == 0 ? 0 : 2 * fitter.error(step, 1));
    if (worst > fitter.tolerance()) {
      return std::nullopt;
    }
  }
  return worst;
}

/// The last lies beyond the range, on the chord to the range's end.
std::vector<double> nodes(const Fitter& fitter, const Fixed& x, int shift) {
  const Pieces pieces = even_pieces(x, shift);
  std::vector<double> values;
  for (const Piece& piece : pieces) {
    values.push_back(fitter.value(piece.low));
  }
  const auto reach = static_cast<double>(std::max<std::int64_t>(1, x.high - pieces.back().low));
  values.push_back(values.back() + std::ldexp(fitter.value(x.high) - values.back(), shift) / reach);
  return values;
}

Fixed interpolate(const Fitter& fitter, const Fixed& x, int shift, double error) {
  const std::vector<double> values = nodes(fitter, x, shift);
  double rise = 0;
  for (std::size_t at = 1; at < values.size(); ++at) {
    rise = std::max(rise, std::abs(values[at] - values[at - 1]));
  }

  const int fraction = fraction_for(fitter.tolerance());
  const Table table(x.circuit, "table", values, fraction);
  const auto [index, local] = place_evenly(with_error(raw(x), 0), shift);
  const Fixed left = table[index];
  const Fixed right = table[index + integer(x.circuit, 1)];

  // The errors of the two entries are averaged, not added.
  rise += 2 * left.error;
  const Fixed difference = with_error(known_within(right - left, -rise, rise), 0);
  const Fixed sum = left + multiply(difference, local, fraction + 2);
  return with_error(sum, sum.error + error + std::ldexp(rise + 4 * error, -shift) * raw(x).error);
}

/// With even steps if it can, which a steep end rules out.
Fixed table(Fitter& fitter, const Fixed& x, int limit) {
  int shift = bits_to_count(x.high - x.low + 1);
  for (; shift >= 0 && (x.high - x.low) >> shift <= limit; --shift) {
    if (const auto error = chord_error(fitter, x, shift)) {
      return interpolate(fitter, x, shift, *error);
    }
  }

  const std::vector<Layout> layouts = layouts_for(fitter, x, 1, limit / 8);
  if (layouts.empty()) {
    throw Infeasible{};
  }
  return evaluate(fitter, layouts.front(), x);
}

}  // namespace

Fixed curve(const Shape& shape, const Fixed& x, const Aim& aim) {
  if (x.bits() > 53) {
    throw Infeasible{};
  }
  const bool linear = aim.method == Method::table;
  Fitter fitter(shape, x, linear ? 5 : highest_degree + 5, aim.tolerance * approximation_share);
  return linear ? table(fitter, x, aim.table_limit)
                : cheapest_polynomials(fitter, x, highest_degree);
}

Fixed look_up(const Shape& shape, const Fixed& x, int fraction) {
  std::vector<double> values;
  for (std::int64_t at = x.low; at <= x.high; ++at) {
    values.push_back(shape({static_cast<double>(at) * x.unit()}));
  }
  return Table(x.circuit, "table", values, fraction)[raw(x) - integer(x.circuit, x.low)];
}

}  // namespace trimtab::math
