// Seeded random expressions and filters, against the same in long double.
#include <fmt/core.h>

#include <array>
#include <cmath>
#include <random>

#include "fixed/support.hpp"

namespace trimtab::testing {
namespace {

using Number = long double;
using Point = std::array<Number, 4>;

int campaign(int usual) {
  const char* given = std::getenv("TRIMTAB_RANDOM_LAWS");
  return given != nullptr ? std::atoi(given) : usual;
}

class Chance {
public:
  explicit Chance(int seed) : random_(seed) {}

  int below(int count) { return static_cast<int>(random_() % count); }
  double between(double low, double high) {
    return low + ((high - low) * std::ldexp(static_cast<double>(random_() >> 11), -53));
  }
  double scale() { return std::pow(10.0, between(-1.5, 2)); }

  /// Often at an end, and now and then at zero.
  double within(law::Range range) {
    const int kind = below(8);
    return kind < 3
               ? std::array{range.low, range.high, std::clamp(0.0, range.low, range.high)}[kind]
               : between(range.low, range.high);
  }

  Choices choices() {
    return {static_cast<law::Numeric>(2 + below(4)),
            {static_cast<fixed::Rounding>(below(2) * below(4)), below(4) != 0,
             static_cast<math::Method>(below(4))}};
  }

private:
  std::mt19937_64 random_;
};

struct Formula {
  std::string text;
  std::function<Number(const Point&)> value;
};

template <class Operation>
Formula combine(const std::string& pattern, const Formula& a, const Formula& b,
                Operation operation) {
  return {fmt::format(fmt::runtime(pattern), a.text, b.text),
          [=](const Point& at) -> Number { return operation(a.value(at), b.value(at)); }};
}

/// Over x1, x2, x3 and the parameter x4. It is defined everywhere.
Formula random_formula(Chance& chance, int depth) {
  if (depth == 0 || chance.below(8) == 0) {
    const int leaf = chance.below(5);
    const double constant = std::round(chance.between(-30, 30)) / 10;
    return leaf == 4
               ? Formula{fmt::format("({:.1f})", constant),
                         [=](const Point&) -> Number { return constant; }}
               : Formula{fmt::format("x{}", leaf + 1), [=](const Point& at) { return at[leaf]; }};
  }
  const Formula a = random_formula(chance, depth - 1);
  const Formula b = random_formula(chance, depth - 1);
  switch (chance.below(20)) {
    case 0:
      return combine("({0} / (0.5 + abs({1})))", a, b,
                     [](Number x, Number y) { return x / (0.5L + std::abs(y)); });
    case 1:
      return combine("min({0}, {1})", a, b, [](Number x, Number y) { return std::min(x, y); });
    case 2:
      return combine("max(-2, min({0}, 3))", a, b,
                     [](Number x, Number) { return std::clamp<Number>(x, -2, 3); });
    case 3:
      return combine("(if {0} > 0.37 then {1} else -{0})", a, b,
                     [](Number x, Number y) { return x > 0.37 ? y : -x; });
    case 4:
      return combine("(if {0} > 1 then 1 elseif {0} < -1 then -1 else {0})", a, b,
                     [](Number x, Number) { return std::clamp<Number>(x, -1, 1); });
    case 5:
      return combine("sqrt(abs({0}))", a, b,
                     [](Number x, Number) { return std::sqrt(std::abs(x)); });
    case 6:
      return combine("sin(tanh({0}) * 4)", a, b,
                     [](Number x, Number) { return std::sin(std::tanh(x) * 4); });
    case 7:
      return combine("atan({0})", a, b, [](Number x, Number) { return std::atan(x); });
    case 8:
      return combine("log(1 + abs({0}))", a, b,
                     [](Number x, Number) { return std::log(1 + std::abs(x)); });
    case 9:
      return combine("({0} ^ 2)", a, b, [](Number x, Number) { return x * x; });
    case 10:
      return combine("floor({0} + 0.123)", a, b,
                     [](Number x, Number) { return std::floor(x + 0.123); });
    case 11:
      return combine("mod({0} + 0.123, 1.7)", a, b, [](Number x, Number) {
        return x + 0.123 - (1.7 * std::floor((x + 0.123) / 1.7));
      });
    case 12:
    case 13:
    case 14:
      return combine("({0} * {1})", a, b, std::multiplies());
    case 15:
    case 16:
      return combine("({0} - {1})", a, b, std::minus());
    default:
      return combine("({0} + {1})", a, b, std::plus());
  }
}

void expect_within_report(const Fixed& converted, const std::string& name, Number exact) {
  const fixed::Entry& entry = converted[name];
  const double value = converted.get(name);
  const double unit = std::ldexp(1.0, -entry.format.fraction_bits);
  ASSERT_TRUE(value >= entry.range.low - unit && value <= entry.range.high + unit)
      << name << " = " << value;
  // The constants of the text are folded in double.
  ASSERT_LE(std::abs(value - exact),
            entry.error_bound.value_or(INFINITY) + (1e-14 * std::abs(exact)))
      << name;
}

TEST(RandomLaws, ExpressionsNeverOverflowAndKeepTheirBounds) {
  int bounded = 0;
  const int count = campaign(120);
  for (int seed = 0; seed < count; ++seed) {
    Chance chance(seed);
    std::array<law::Range, 4> ranges;
    std::string text;
    for (int at = 0; at < 4; ++at) {
      const double scale = chance.scale();
      ranges[at] = {scale * chance.between(-1, 0.4), scale * chance.between(0.5, 1)};
      text += fmt::format("{} Real x{}(min = {}, max = {})", at < 3 ? "input" : "parameter", at + 1,
                          ranges[at].low, ranges[at].high);
      text += at < 3 ? ";" : fmt::format(" = {};", ranges[at].high * 0.9);
    }
    const Formula middle = random_formula(chance, 2);
    const Formula last = random_formula(chance, 3);
    text += fmt::format("output Real z = {}, y = {} + z;", middle.text, last.text);
    SCOPED_TRACE(fmt::format("seed {}: {}", seed, text));

    Fixed converted(text, chance.choices());
    bounded += converted["y"].error_bound ? 1 : 0;
    for (int trial = 0; trial < 100 && !HasFailure(); ++trial) {
      Point at{0, 0, 0, ranges[3].high * 0.9};
      for (int input = 0; input < 3; ++input) {
        at[input] = chance.within(ranges[input]);
        converted.set(fmt::format("x{}", input + 1), static_cast<double>(at[input]));
      }
      converted.step();
      expect_within_report(converted, "z", middle.value(at));
      expect_within_report(converted, "y", last.value(at) + middle.value(at));
    }

    // Nothing overflows either beyond the inputs' ranges, or with the parameters at their ends.
    for (int trial = 0; trial < 40; ++trial) {
      for (const law::Variable& variable : converted.law.variables) {
        const double beyond = variable.role == law::Role::input ? 1 + (10 * chance.below(2)) : 1;
        if (variable.role == law::Role::input || variable.role == law::Role::parameter) {
          converted.set(variable.name, beyond * chance.within(variable.ranges[0]));
        }
      }
      converted.step();
    }
  }
  EXPECT_GT(bounded, count * 8 / 10);
}

/// Poles of up to this size, with coefficients that are parameters or constants.
struct Section {
  Section(Chance& chance, double largest_pole) {
    const double radius = chance.between(0.1, largest_pole);
    a = {-2 * radius * std::cos(chance.between(0.1, 3)), radius * radius};
    std::ranges::generate(b, [&] { return chance.between(-1, 1); });
  }

  [[nodiscard]] std::string text(const std::string& name, const std::string& input,
                                 const char* kind) const {
    return fmt::format(R"(block {0}Type
        {2} Real a1 = {3}, a2 = {4}, b0 = {5}, b1 = {6}, b2 = {7};
        input Real u; Real y(start = 0, fixed = true), u1(start = 0, fixed = true), u2(start = 0, fixed = true), y2(start = 0, fixed = true);
        equation when sample(0, 1) then
          y = b0 * u + b1 * pre(u1) + b2 * pre(u2) - a1 * pre(y) - a2 * pre(y2); u1 = u; u2 = pre(u1); y2 = pre(y);
        end when; end {0}Type; {0}Type {0}(u = {1});)",
                       name, input, kind, a[0], a[1], b[0], b[1], b[2]);
  }

  Number step(Number u) {
    const Number y =
        (b[0] * u) + (b[1] * past[0]) + (b[2] * past[1]) - (a[0] * past[2]) - (a[1] * past[3]);
    past = {u, past[0], y, past[2]};
    return y;
  }

  std::array<double, 2> a{};
  std::array<double, 3> b{};
  Point past{};
};

TEST(RandomLaws, StableFiltersNeedNoRangesAndKeepTheirBounds) {
  constexpr int length = 300;
  for (int seed = 0; seed < campaign(24); ++seed) {
    Chance chance(seed);
    Choices choices = chance.choices();
    choices.numeric = static_cast<law::Numeric>(3 + chance.below(3));
    choices.options.double_width = true;
    std::array sections{Section(chance, 0.95), Section(chance, 0.8)};
    const double top = chance.scale();
    const std::string text =
        fmt::format("input Real u(min = -{0}, max = {0}); output Real y = g.y;", top) +
        sections[0].text("f", "u", seed % 2 == 0 ? "parameter" : "constant") +
        sections[1].text("g", "f.y", "parameter");
    SCOPED_TRACE(fmt::format("seed {}: {}", seed, text));

    // The signs of the impulse response, backwards, drive the first section to its peak.
    Section probe = sections[0];
    std::vector<double> worst;
    Number gain = 0;
    for (int step = 0; step < length; ++step) {
      const Number response = probe.step(step == 0 ? 1 : 0);
      worst.push_back(response < 0 ? -top : top);
      gain += std::abs(response);
    }

    Fixed converted(text, choices);
    ASSERT_TRUE(converted["y"].error_bound);
    EXPECT_GE(converted["f.y"].range.high, gain * top * (1 - 1e-6));
    // A range that is proved for all values of parameters has to be wider.
    if (seed % 2 == 1 || converted["f.y"].range_kind == "stable") {
      EXPECT_LE(converted["f.y"].range.high, gain * top * 1.2);
    }
    for (int step = 0; step < 2 * length && !HasFailure(); ++step) {
      const double u = step < length ? worst[length - 1 - step] : chance.within({-top, top});
      converted.set("u", u);
      converted.step();
      const Number first = sections[0].step(u);
      expect_within_report(converted, "f.y", first);
      expect_within_report(converted, "y", sections[1].step(first));
    }
    EXPECT_EQ(converted.saturations(), 0);
  }
}

}  // namespace
}  // namespace trimtab::testing
