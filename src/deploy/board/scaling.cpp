#include "deploy/board/scaling.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "backend/c/c.hpp"
#include "kernel/scalar.hpp"

namespace trimtab::deploy {

namespace {

using Wide = __int128;
using Function = std::function<std::int64_t(std::int64_t)>;

constexpr std::int64_t most_points = std::int64_t{1} << 20;

std::string type_for(Wide low, Wide high) {
  if (low >= INT16_MIN && high <= INT16_MAX) {
    return "int16_t";
  }
  if (low >= INT32_MIN && high <= INT32_MAX) {
    return "int32_t";
  }
  return low >= 0 && high <= UINT32_MAX ? "uint32_t" : "int64_t";
}

/// Such as " - 5", or nothing for 0.
std::string plus(Wide number) {
  const auto value = static_cast<std::int64_t>(number);
  return value == 0 ? "" : fmt::format(" {} {}", value < 0 ? '-' : '+', std::abs(value));
}

std::string times(const std::string& type, Wide factor) {
  return fmt::format("({})x{}", type,
                     factor == 1 ? "" : fmt::format(" * {}", static_cast<std::int64_t>(factor)));
}

/// The first x of the domain at which `wanted` reaches `value`, or one past its end.
std::int64_t first_reaching(const Function& wanted, Interval domain, std::int64_t value) {
  std::int64_t end = domain.high + 1;
  while (domain.low < end) {
    const std::int64_t middle = domain.low + ((end - domain.low) / 2);
    if (wanted(middle) >= value) {
      end = middle;
    } else {
      domain.low = middle + 1;
    }
  }
  return end;
}

/// (x * factor + offset) >> shift. To even, it adds the last bit of that result before it shifts.
struct Formula {
  Wide factor = 0;
  Wide offset = 0;
  int shift = 0;
  bool to_even = false;
};

class Fitter {
public:
  Fitter(Interval domain, long double slope, const Function& wanted)
      : wanted_(wanted), slope_(slope), domain_(domain), inner_(domain) {}

  Scaling run() {
    const Interval results{wanted_(domain_.low), wanted_(domain_.high)};
    Scaling scaling{"", type_for(domain_.low, domain_.high), type_for(results.low, results.high)};
    std::string clamps = trim(results);
    if (inner_.low > inner_.high) {
      scaling.body = fmt::format("{}  return {};\n", clamps, results.high);
      return scaling;
    }

    const bool is_complete = choose_points();
    const std::optional<Formula> exact = search();
    const Formula formula = exact ? *exact : nearest();
    const bool is_slope_exact = std::ldexp(slope_, formula.shift) == formula.factor;
    scaling.is_exact = exact && (is_complete || is_slope_exact);
    const bool is_identity = formula.factor == 1 && formula.offset == 0 && formula.shift == 0;
    scaling.body = is_identity && clamps.empty() ? "" : clamps + print(formula, scaling.to);
    return scaling;
  }

private:
  struct Point {
    std::int64_t x = 0;
    std::int64_t y = 0;
  };

  /// Leaves to the formula only what lies between the two ends, where those are flat or cut short.
  std::string trim(Interval results) {
    const std::int64_t rises = first_reaching(wanted_, domain_, results.low + 1);
    const std::int64_t arrives = first_reaching(wanted_, domain_, results.high);
    const auto is_cut = [&](std::int64_t x) {
      return x > domain_.low && x <= domain_.high && wanted_(x) - wanted_(x - 1) <= slope_ - 1;
    };
    const long double flat = std::ceil(1 / slope_);

    std::string text;
    if (rises - domain_.low > flat || is_cut(rises)) {
      inner_.low = rises;
      text += fmt::format("  if (x <= {}) {{\n    return {};\n  }}\n", rises - 1, results.low);
    }
    if (arrives > domain_.low && (domain_.high - arrives >= flat || is_cut(arrives))) {
      inner_.high = arrives - 1;
      text += fmt::format("  if (x >= {}) {{\n    return {};\n  }}\n", arrives, results.high);
    }
    return text;
  }

  void add_point(std::int64_t x) { points_.push_back({x, wanted_(x)}); }

  /// Returns whether a formula that fits them fits everywhere. Both ends of each flat stretch do.
  bool choose_points() {
    constexpr std::int64_t first_tries = 251;
    constexpr std::int64_t samples = 65521;
    const std::int64_t width = inner_.high - inner_.low;
    const auto spread = [&](std::int64_t count) {
      for (std::int64_t index = 0; index <= count; ++index) {
        add_point(inner_.low + (width * index / count));
      }
    };
    spread(first_tries);

    const Interval results{wanted_(inner_.low), wanted_(inner_.high)};
    const std::int64_t rise = results.high - results.low;
    if (width <= std::min(most_points, 16 * rise)) {
      spread(std::max<std::int64_t>(width, 1));
      return true;
    }
    if (rise > most_points / 8) {
      spread(samples);
      return false;
    }
    Interval next{inner_.low, inner_.high};
    for (std::int64_t value = results.low + 1; value <= results.high; ++value) {
      next.low = first_reaching(wanted_, next, value);
      add_point(next.low - 1);
      add_point(next.low);
    }
    return true;
  }

  /// Each point allows an interval of offsets.
  [[nodiscard]] std::optional<Formula> fit(Formula formula) const {
    const Wide unit = Wide{1} << formula.shift;
    Wide least = -(Wide{1} << 120);
    Wide most = -least;
    for (const Point& point : points_) {
      const Wide from = (point.y * unit) - (point.x * formula.factor);
      const bool is_odd = (point.y & 1) != 0;
      least = std::max(least, from - (formula.to_even && !is_odd ? 1 : 0));
      most = std::min(most, from + unit - (formula.to_even && is_odd ? 2 : 1));
      if (least > most) {
        return std::nullopt;
      }
    }
    formula.offset = std::clamp<Wide>(0, least, most);
    return formula;
  }

  [[nodiscard]] Wide factor_for(int shift) const {
    return static_cast<Wide>(std::round(std::ldexp(slope_, shift)));
  }

  /// So that the fraction's share of the product has 62 bits at most.
  [[nodiscard]] int most_shift() const {
    const auto reach = static_cast<std::uint64_t>(std::max(-inner_.low, inner_.high));
    const int spare = std::max(0, -std::ilogb(slope_) - 1);
    return std::min(60, 60 - static_cast<int>(std::bit_width(reach)) + spare);
  }

  [[nodiscard]] std::optional<Formula> search() const {
    for (int shift = 0; shift <= most_shift(); ++shift) {
      for (const int nudge : {0, -1, 1}) {
        if (const auto formula = fit({factor_for(shift) + nudge, 0, shift})) {
          return formula;
        }
      }
      const auto even = shift > 0 ? fit({factor_for(shift), 0, shift, true}) : std::nullopt;
      if (even && !type_of(even->factor, even->offset, shift).empty()) {
        return even;
      }
    }
    return std::nullopt;
  }

  [[nodiscard]] Formula nearest() const {
    Formula formula{factor_for(most_shift()), 0, most_shift()};
    const Wide unit = Wide{1} << formula.shift;
    Wide sum = 0;
    for (const Point& point : points_) {
      sum += (point.y * unit) + (unit / 2) - (point.x * formula.factor);
    }
    formula.offset = sum / static_cast<Wide>(points_.size());
    return formula;
  }

  /// One in which x * factor + offset can be worked out and shifted, or none.
  [[nodiscard]] std::string type_of(Wide factor, Wide offset, int shift) const {
    const Wide low = inner_.low * factor;
    const Wide high = inner_.high * factor;
    const Wide reach = std::max({-low, high, -(low + offset), high + offset + 1, offset, -offset,
                                 factor, Wide{inner_.high}, Wide{1} << shift});
    if (reach > INT64_MAX) {
      return "";
    }
    return reach > INT32_MAX ? "int64_t" : type_for(-reach, reach);
  }

  [[nodiscard]] std::string print(const Formula& formula, const std::string& result) const {
    const std::string type = type_of(formula.factor, formula.offset, formula.shift);
    const std::string sum = times(type, formula.factor) + plus(formula.offset);
    if (formula.to_even) {
      return fmt::format(
          "  const {0} sum = {1};\n  return ({2})((sum + ((sum >> {3}) & 1)) >> {3});\n", type, sum,
          result, formula.shift);
    }
    if (formula.shift == 0) {
      return fmt::format("  return ({})({});\n", result, sum);
    }
    const Wide whole = formula.factor >> formula.shift;
    const Wide start = formula.offset >> formula.shift;
    const Wide fraction = formula.factor - (whole << formula.shift);
    const Wide rest = formula.offset - (start << formula.shift);
    const std::string narrower = type_of(fraction, rest, formula.shift);
    if (type == narrower || (type != "int64_t" && !type.empty())) {
      return fmt::format("  return ({})(({}) >> {});\n", result, sum, formula.shift);
    }

    // The whole part apart leaves more bits for the fraction.
    const std::string outer = type_of(whole + 1, start, 0) == "int64_t" ? "int64_t" : "int32_t";
    return fmt::format("  return ({})({}({})(({}{}) >> {}){});\n", result,
                       whole == 0 ? "" : times(outer, whole) + " + ", outer,
                       times(narrower, fraction), plus(rest), formula.shift, plus(start));
  }

  const Function& wanted_;
  long double slope_;
  Interval domain_;
  Interval inner_;
  std::vector<Point> points_;
};

std::string real(kernel::Type type, double value) {
  const std::string text = backend::c::literal(type, kernel::float_bits(type, value));
  return value < 0 ? "(" + text + ")" : text;
}

std::string real_type(kernel::Type type) {
  return type == kernel::Type::f32 ? "float" : "double";
}

int fraction_bits(const Signal& signal) {
  return signal.variable->formats.empty() ? 0
                                          : signal.variable->formats[signal.element].fraction_bits;
}

/// (x - zero) * step in single precision, if that gives the same bits throughout.
std::optional<std::string> exact_in_floats(Interval domain, double low, double step) {
  const double zero = std::round(-low / step);
  if (domain.high - domain.low > most_points || std::abs(zero) > most_points) {
    return std::nullopt;
  }
  for (std::int64_t x = domain.low; x <= domain.high; ++x) {
    const auto number = static_cast<double>(x);
    if (static_cast<float>(number - zero) * static_cast<float>(step) !=
        static_cast<float>(low + (step * number))) {
      return std::nullopt;
    }
  }
  return fmt::format("(float)((int32_t)x{}) * {}", plus(-static_cast<Wide>(zero)),
                     real(kernel::Type::f32, step));
}

}  // namespace

Scaling scale_integers(Interval domain, long double slope, const Function& wanted) {
  return Fitter(domain, slope, wanted).run();
}

Scaling scale_to_law(const law::Law& law, const Signal& input, Interval domain, double low,
                     double step, bool has_doubles) {
  if (!kernel::is_float(input.type)) {
    return scale_integers(domain, std::ldexp(step, fraction_bits(input)), [&](std::int64_t x) {
      const double value = low + (step * static_cast<double>(x));
      return kernel::integer_value(law::encode(law, *input.variable, input.element, value));
    });
  }

  Scaling scaling{"", type_for(domain.low, domain.high), real_type(input.type)};
  const auto cheap =
      input.type == kernel::Type::f32 ? exact_in_floats(domain, low, step) : std::nullopt;
  const kernel::Type type = has_doubles ? kernel::Type::f64 : kernel::Type::f32;
  const std::string sum =
      fmt::format("({})({}{} * ({})x)", scaling.to, low == 0 ? "" : real(type, low) + " + ",
                  real(type, step), real_type(type));
  scaling.body = fmt::format("  return {};\n", cheap.value_or(sum));
  scaling.is_exact = cheap || has_doubles;
  return scaling;
}

Scaling scale_from_law(const law::Law& law, const Signal& output, const Levels& levels,
                       bool has_doubles) {
  if (!kernel::is_float(output.type)) {
    const int word =
        output.variable->formats.empty() ? 32 : output.variable->formats[output.element].word;
    const std::int64_t top = std::int64_t{1} << (word - 1);
    const long double steps_a_unit =
        levels.steps / static_cast<long double>(levels.high - levels.low);
    return scale_integers(
        {-top, top - 1}, std::ldexp(steps_a_unit, -fraction_bits(output)), [&](std::int64_t x) {
          return levels.code_of(law::decode(law, *output.variable, output.element, x));
        });
  }

  const kernel::Type type = has_doubles ? kernel::Type::f64 : kernel::Type::f32;
  const double width = levels.high - levels.low;
  const std::string result = type_for(0, levels.count - 1);
  const std::string body = fmt::format(
      "  const {0} code = (({0})x{1}) * {2}{3} + {4};\n"
      "  if (code >= {5}) {{\n    return {6};\n  }}\n"
      "  return code > 0 ? ({7})code : 0;\n",
      real_type(type), levels.low == 0 ? "" : " - " + real(type, levels.low),
      real(type, levels.steps), width == 1 ? "" : " / " + real(type, width), real(type, 0.5),
      real(type, static_cast<double>(levels.count - 1)), levels.count - 1, result);
  return {body, real_type(output.type), result, has_doubles};
}

}  // namespace trimtab::deploy
