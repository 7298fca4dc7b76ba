#include <cmath>
#include <numbers>

#include "fixed/support.hpp"

namespace trimtab::testing {
namespace {

using law::Numeric;
using ::testing::AllOf;
using ::testing::HasSubstr;
using ::testing::Not;

double once(Fixed& converted, const std::map<std::string, double>& inputs,
            const std::string& output = "y") {
  std::ranges::for_each(inputs,
                        [&](const auto& input) { converted.set(input.first, input.second); });
  converted.step();
  return converted.get(output);
}

TEST(Bounds, AreNoLargerThanDaisys) {
  // FPBench's formulas, with the bounds at 32 bits that Daisy's regression tests hold.
  struct Case {
    std::string text;
    double daisy;
    std::vector<std::pair<std::string, law::Range>> inputs;
    long double (*exact)(long double, long double, long double);
  };
  const std::vector<Case> cases{
      {"output Real y = -a * b - 2 * b * c - a - c;",
       2.8927e-6,
       {{"a", {-15, 15}}, {"b", {-15, 15}}, {"c", {-15, 15}}},
       [](long double a, long double b, long double c) { return (-a * b) - (2 * b * c) - a - c; }},
      {"Real s = 331.4 + 0.6 * c; output Real y = -s * b / ((s + a) * (s + a));",
       3.5158e-6,
       {{"a", {-100, 100}}, {"b", {20, 20000}}, {"c", {-30, 50}}},
       [](long double a, long double b, long double c) {
         return -(331.4L + (0.6L * c)) * b / std::pow(331.4L + (0.6L * c) + a, 2);
       }},
      {"output Real y = 3 + 2 / (c * c) - 0.125 * (3 - 2 * a) * (b * b * c * c) / (1 - a) - 4.5;",
       1.0288e-6,
       {{"a", {-4.5, -0.3}}, {"b", {0.4, 0.9}}, {"c", {3.8, 7.8}}},
       [](long double a, long double b, long double c) {
         return 3 + (2 / (c * c)) - (0.125L * (3 - (2 * a)) * b * b * c * c / (1 - a)) - 4.5L;
       }}};

  for (const Case& own : cases) {
    std::string text;
    for (const auto& [name, range] : own.inputs) {
      text += "input Real " + name + "(min = " + std::to_string(range.low) +
              ", max = " + std::to_string(range.high) + ");";
    }
    Fixed converted(text + own.text, {Numeric::fixed32});
    const double bound = *converted["y"].error_bound;
    EXPECT_LE(bound, own.daisy);
    for (int point = 0; point < 14 * 14 * 14; ++point) {
      const auto at = [&](int input, int part) {
        return std::lerp(own.inputs[input].second.low, own.inputs[input].second.high,
                         (part % 14) / 13.0);
      };
      const std::array values{at(0, point), at(1, point / 14), at(2, point / 196)};
      const double y = once(converted, {{"a", values[0]}, {"b", values[1]}, {"c", values[2]}});
      ASSERT_LE(std::abs(y - own.exact(values[0], values[1], values[2])), bound);
    }
  }
}

TEST(Ranges, KnowOfCancellationBranchesAndSubdivision) {
  const Fixed converted(R"(input Real x(min = -4, max = 4), p(min = 0, max = 1);
    output Real cancelled = 3 * x - 2 * x - x, squared = x * x, parabola = p * (1 - p), guarded = if x > 0.5 then 1 / x else 0,
      limited = if x > 1 then 1 elseif x < -2 then -2 else x, never_zero = 1 / (x * x - 2 * x + 2);)");
  EXPECT_LT(converted["cancelled"].range.high, 1e-3);
  EXPECT_EQ(converted["squared"].range.low, 0);
  EXPECT_NEAR(converted["parabola"].range.high, 0.25, 0.01);
  EXPECT_NEAR(converted["guarded"].range.high, 2, 1e-3);
  EXPECT_EQ(converted["limited"].range.low, -2);
  EXPECT_EQ(converted["limited"].range.high, 1);
  EXPECT_LT(converted["never_zero"].range.high, 2);
  // A branch that does not jump adds next to nothing, and one that does adds its jump.
  EXPECT_LT(*converted["limited"].error_bound, 1e-3);
  EXPECT_NEAR(*converted["guarded"].error_bound, 2, 0.01);
}

TEST(Ranges, OneErrorListsAllThatLackOne) {
  EXPECT_THAT(refusal(R"(input Real a, b(min = 0), c(min = -1, max = 1);
      Real sum(start = 0, fixed = true), smooth(start = 0, fixed = true), delayed(start = 0, fixed = true), x(start = 0, fixed = true);
      output Real y = a + b + smooth + delayed + x, ratio = 1 / c;
    equation
      der(x) = c;
      when sample(0, 1) then sum = pre(sum) + c; smooth = 0.5 * pre(smooth) + sum; delayed = a; end when;)"),
              AllOf(HasSubstr("[no-range]"), HasSubstr("a is an input"), HasSubstr("b is an input"),
                    HasSubstr("sum feeds back"), HasSubstr(" x feeds back"),
                    HasSubstr("ratio may have no finite value"), Not(HasSubstr("smooth feeds")),
                    Not(HasSubstr("note: delayed")), Not(HasSubstr("note: y"))));
}

const std::string integrator =
    R"(input Real u(min = -1, max = 1); output Real y(start = 0, fixed = true);
  equation when sample(0, 1) then y = pre(y) + u / 4; end when;)";

TEST(Ranges, WhatIsNotProvedSaturatesAndIsCounted) {
  Fixed converted(
      R"(input Real u(min = -1, max = 1); output Real y(min = -2, max = 2, start = 0, fixed = true);
    equation when sample(0, 1) then y = pre(y) + u / 4; end when;)");
  EXPECT_EQ(converted["y"].range_kind, "declared");
  EXPECT_FALSE(converted["y"].error_bound);
  for (int step = 1; step <= 11; ++step) {
    EXPECT_EQ(once(converted, {{"u", 1}}), std::min(step / 4.0, 2.0));
  }
  EXPECT_EQ(converted.saturations(), 3);
  EXPECT_EQ(once(converted, {{"u", -1000}}), 1.75);
  EXPECT_EQ(converted.saturations(), 4);
}

TEST(Ranges, ADeclaredRangeThatIsTooNarrowLeavesOnlyAConditionalBound) {
  const Fixed converted(
      "input Real u(min = -2, max = 2); output Real y(min = -1, max = 1) = u * u * u;");
  EXPECT_FALSE(converted["y"].error_bound);
  EXPECT_LT(*converted["y"].bound_in_range, 5e-3);
}

TEST(Ranges, ComeFromRunsWithGuardBitsIfAsked) {
  const std::string ramp =
      "output Real y(start = 0, fixed = true); equation der(y) = 3; annotation(experiment(StopTime "
      "= 2));";
  const Fixed simulated(
      ramp, {.options = {.ranging = fixed::Ranging::simulation, .guard_bits = 1}, .step = 0.125});
  EXPECT_EQ(simulated["y"].range_kind, "observed");
  // The next state reaches 6.375, and one guard bit doubles the width.
  EXPECT_NEAR(simulated["y"].range.high, 1.5 * 6.375, 1e-3);
  EXPECT_EQ(
      Fixed(integrator, {.options = {.ranging = fixed::Ranging::monte_carlo}})["y"].range_kind,
      "observed");
}

TEST(Feedback, AFirstOrderLagHasTheBoundsOfItsGeometricSeries) {
  const Fixed converted(R"(input Real u(min = -1, max = 1); output Real y(start = 0, fixed = true);
    equation when sample(0, 1) then y = 0.9375 * pre(y) + 0.125 * u; end when;)");
  EXPECT_EQ(converted["y"].range_kind, "proved");
  EXPECT_NEAR(converted["y"].range.high, 2, 0.02);
  // Half a unit of Q2.13, and an eighth of half a unit of Q1.14, over 1 - 0.9375.
  EXPECT_NEAR(*converted["y"].error_bound, 16 * (0x1p-14 + 0x1p-18), 1e-6);
}

TEST(Feedback, ContinuousBlocksSlowRatesAndAlgorithmsAreBoundedToo) {
  const Fixed converted(R"(input Real u(min = -1, max = 1); parameter Real w = 3;
      output Real x(start = 0, fixed = true), slow(start = 0, fixed = true), held(start = 0, fixed = true);
      Real v(start = 0, fixed = true), last(start = 0, fixed = true), fast(start = 0, fixed = true);
    equation
      der(x) = v; der(v) = w * w * (u - x) - w * v;
      when sample(0, 0.1) then fast = u; end when;
      when sample(0, 0.3) then slow = fast + 1.2 * pre(slow) - 0.72 * pre(last); last = pre(slow); end when;
    algorithm
      when sample(0, 0.1) then
        held := held + u;
        if held > 5 then held := 0; elseif held < -5 then held := -5; end if;
      end when;)",
                        {Numeric::fixed24});
  EXPECT_EQ(converted["x"].range_kind, "stable");
  // The l1 gain of a resonance with a damping of 0.5 is coth(pi / (2 sqrt(3))).
  EXPECT_NEAR(converted["x"].range.high, 1 / std::tanh(std::numbers::pi / (2 * std::sqrt(3))),
              0.03);
  EXPECT_LT(*converted["x"].error_bound, 1e-4);
  EXPECT_LT(*converted["slow"].error_bound, 1e-4);
  EXPECT_EQ(converted["held"].range_kind, "proved");
  EXPECT_EQ(converted["held"].range.high, 5);
}

TEST(Formats, FollowTheAnnotationsAndTheirModifiers) {
  const Fixed converted(R"(
    block Part
      input Real a(min = -10, max = 10) annotation(fixedpoint(resolution = 1e-3));
      output Real b = a annotation(fixedpoint(bits = 3));
      output Real c = 2 * a, d = 100 * a;
    end Part;
    extends Part(b annotation(fixedpoint(bits = 2)), c(fixedpoint(bits = 4)), d annotation(fixedpoint(bits = -2)));
    input Real whole(min = 0, max = 1);)");
  EXPECT_EQ(converted["a"].format, (law::Format{16, 6}));
  EXPECT_EQ(converted["b"].format.fraction_bits, 2);
  EXPECT_EQ(converted["c"].format.fraction_bits, 4);
  EXPECT_EQ(converted["d"].format.fraction_bits, -2);
  EXPECT_EQ(converted["whole"].format.fraction_bits, 14);

  const std::string wide =
      "output Real y = u; input Real u(min = -100, max = 100) annotation(fixedpoint";
  EXPECT_THAT(refusal(wide + "(bits = 12));"),
              AllOf(HasSubstr("[precision]"), HasSubstr("8 fraction bits and not 12")));
  EXPECT_THAT(Fixed(wide + "(resolution = 1e-6));").warnings, HasSubstr("[precision]"));
  EXPECT_THAT(refusal(wide + "(bit = 1));"), HasSubstr("no setting 'bit'"));
}

TEST(Formats, ParametersStayTunableWithinTheirRanges) {
  Fixed converted(
      R"(parameter Real k = 3, limit(min = 0, max = 8) = 2; input Real u(min = -2, max = 2);
    output Real y(min = -limit, max = limit) = min(k * u, limit);)");
  EXPECT_EQ(converted["k"].range.low, -6);
  EXPECT_EQ(converted["k"].range.high, 6);
  EXPECT_EQ(once(converted, {{"u", 1.5}}), 2);
  EXPECT_EQ(once(converted, {{"k", 5}, {"limit", 8}}), 7.5);
  EXPECT_EQ(converted.saturations(), 0);
}

TEST(Formats, RoundAsChosen) {
  const std::string text =
      "input Real u(min = -4, max = 4); output Real y = u annotation(fixedpoint(bits = 0));";
  const std::map<fixed::Rounding, std::vector<double>> expected{
      {fixed::Rounding::nearest, {-2, -1, 1, 3}},
      {fixed::Rounding::even, {-2, -2, 1, 2}},
      {fixed::Rounding::down, {-3, -2, 0, 2}},
      {fixed::Rounding::zero, {-2, -1, 0, 2}}};
  for (const auto& [rounding, results] : expected) {
    Fixed converted(text, {.options = {rounding}});
    for (int at = 0; at < 4; ++at) {
      EXPECT_EQ(once(converted, {{"u", std::array{-2.5, -1.5, 0.75, 2.5}[at]}}), results[at]);
    }
  }
}

TEST(Operations, DivisionKeepsItsBitsAndSurvivesZero) {
  Fixed converted(
      "input Real a(min = -1, max = 1), b(min = 0, max = 1000); output Real y(min = -1, max = 1) = "
      "a / b;");
  EXPECT_NEAR(once(converted, {{"a", 1}, {"b", 3}}), 1.0 / 3, 0x1p-15);
  EXPECT_NEAR(once(converted, {{"a", -0.75}, {"b", 999}}), -0.75 / 999, 0x1p-15);
  EXPECT_EQ(converted.saturations(), 0);
  EXPECT_EQ(once(converted, {{"b", 0}}), -1);
  EXPECT_EQ(converted.saturations(), 1);
}

TEST(Operations, FactorsOfSeveralQuotientsAreGathered) {
  Fixed converted(
      "parameter Real k = 3; input Real a(min = 1, max = 4); output Real y = (k / a) * (2 / (a + "
      "2));");
  EXPECT_NEAR(once(converted, {{"a", 2}}), 0.75, 1e-3);
}

TEST(Operations, SingleWordsHoldAllWithoutDoubleProducts) {
  const Fixed converted(
      "input Real a(min = -3, max = 3), b(min = 1, max = 9); output Real y = a * b + a / b;",
      {.options = {.double_width = false}});
  for (const law::Format& format :
       converted.law.value_formats[kernel::index_of(converted.law.foreground)]) {
    EXPECT_LE(format.word, 16);
  }
  EXPECT_LT(*converted["y"].error_bound, 0.5);
}

TEST(Operations, FunctionsLoopsPowersAndMatrices) {
  Fixed converted(R"(
    function horner input Real c[:], x; output Real y = 0;
    algorithm for i in 1:size(c, 1) loop y := y * x + c[i]; end for; end horner;
    function halvings input Real x; output Integer n = 0; protected Real left = x;
    algorithm while left > 1 loop left := left / 2; n := n + 1; end while; end halvings;
    parameter Real A[2, 2] = [1, 200; 0.01, 3];
    input Real u[2](each min = -1, each max = 1), many[40](each min = 0, each max = 1), p(min = 0.5, max = 20);
    output Real y[2] = A * u, poly = horner({1, -2, 0.5}, u[1]), mean = sum(many) / 40, high = u[2] ^ 7, root = p ^ 0.3;
    output Real count = halvings(p);)",
                  {Numeric::fixed24});
  for (int at = 0; at < 40; ++at) {
    converted.set("many", at / 40.0, at);
  }
  converted.set("u", -0.9, 1);
  EXPECT_NEAR(once(converted, {{"u", 0.3}, {"p", 9}}), 0.3 - 180, *converted["y[1]"].error_bound);
  EXPECT_NEAR(converted.get("y", 1), 0.003 - 2.7, *converted["y[2]"].error_bound);
  EXPECT_GT(converted["y[2]"].format.fraction_bits, converted["y[1]"].format.fraction_bits);
  const std::map<std::string, double> exact{
      {"poly", -0.01}, {"mean", 0.4875}, {"high", std::pow(-0.9, 7)}, {"root", std::pow(9, 0.3)}};
  for (const auto& [name, value] : exact) {
    EXPECT_NEAR(converted.get(name), value, *converted[name].error_bound) << name;
    EXPECT_LT(*converted[name].error_bound, 1e-4) << name;
  }
  EXPECT_EQ(converted.get("count"), 4);
}

TEST(Operations, AnglesWrap) {
  Fixed converted(R"(input Real u(min = -3, max = 3);
    output Real y(min = -4, max = 4, start = 0, fixed = true) annotation(fixedpoint(wrap = true));
    equation when sample(0, 1) then y = pre(y) + u; end when;)");
  for (const double expected : {3, -2, 1, -4, -1}) {
    EXPECT_EQ(once(converted, {{"u", 3}}), expected);
  }
  EXPECT_EQ(converted.saturations(), 0);
}

TEST(Operations, TimeIsCountedExactlyOrNeedsAHorizon) {
  Fixed stepped("parameter Real at = 0.3; output Real y = if time >= at then 1 else 0;",
                {Numeric::fixed8, {}, 1e-3});
  for (int step = 0; step <= 301; ++step) {
    ASSERT_EQ(once(stepped, {}), step >= 300 ? 1 : 0) << step;
  }
  EXPECT_THAT(refusal("output Real y = time;", {.step = 0.25}), HasSubstr("--horizon"));
  Fixed ramp("output Real y = time;", {.options = {.horizon = 1}, .step = 0.25});
  for (int step = 0; step <= 5; ++step) {
    EXPECT_EQ(once(ramp, {}), std::min(step / 4.0, 1.0));
  }
  EXPECT_EQ(ramp.saturations(), 1);
}

TEST(Operations, FirstValuesFollowTheFirstInputs) {
  const std::string text = R"(input Real u(min = -4, max = 4);
      output Real y, x; output Integer edges(start = 0, fixed = true); output Boolean on;
    initial equation y = u; der(x) = 0; pre(on) = true;
    equation
      der(x) = u - x;
      when sample(0, 1) then y = (pre(y) + u) / 2; end when;
      when u > 1 then edges = pre(edges) + 1; end when;
      on = u > 3 or pre(on) and u > 1;)";
  Fixed converted(text);
  EXPECT_EQ(once(converted, {{"u", 2}}), 2);
  EXPECT_EQ(converted.get("x"), 2);
  EXPECT_EQ(converted.get("edges"), 0);
  EXPECT_EQ(converted.get("on"), 1);
  EXPECT_EQ(once(converted, {{"u", 0}}), 1);
  EXPECT_EQ(once(converted, {{"u", 2}}, "edges"), 1);
  EXPECT_EQ(converted.get("on"), 0);
}

TEST(Operations, AnAssertionIsAFaultOfTheLaw) {
  Fixed converted(R"(input Real u(min = 0, max = 9); output Real y = u;
    equation assert(u < 5, "u is " + String(u));)");
  EXPECT_EQ(once(converted, {{"u", 4}}), 4);
  EXPECT_THAT([&] { once(converted, {{"u", 6}}); },
              ::testing::ThrowsMessage<std::runtime_error>(HasSubstr("u is ...")));
}

TEST(Operations, WhatHasNoFormIsRefused) {
  EXPECT_THAT(refusal("input Real u(min = 0, max = 1); output Real y; equation y + exp(y) = u;"),
              HasSubstr("algebraic loop"));
  EXPECT_THAT(refusal("input Real u(min = 0, max = 2); output Real y = "
                      "max(min(tan(u), 1), -1);"),
              HasSubstr("poles"));
  EXPECT_THAT(
      refusal(
          R"(function f input Real x; output Real y; algorithm y := if x < 1 then x else f(x - 1); end f;
    input Real u(min = 0, max = 9); output Real y = f(u);)"),
      HasSubstr("recursive"));
}

}  // namespace
}  // namespace trimtab::testing
