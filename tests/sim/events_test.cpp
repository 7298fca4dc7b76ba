#include <cmath>
#include <numbers>

#include "sim/support.hpp"

namespace trimtab::testing {
namespace {

using ::testing::DoubleNear;
using ::testing::ElementsAre;
using ::testing::Pointwise;

const std::string ball = R"(
    parameter Real e = 0.8, g = 9.81;
    Real h(start = 1, fixed = true), v(start = 0, fixed = true);
    Integer impacts(start = 0, fixed = true);
  equation
    der(h) = v;
    der(v) = -g;
    when h <= 0 then
      reinit(v, -e * pre(v));
      impacts = pre(impacts) + 1;
    end when;)";

std::vector<double> impact_times(int count) {
  const double fall = std::sqrt(2 / 9.81);
  std::vector<double> times{fall};
  for (int impact = 1; impact < count; ++impact) {
    times.push_back(times.back() + (2 * fall * std::pow(0.8, impact)));
  }
  return times;
}

const std::vector<Options> both_kinds{{}, {.step = 0.01}};

TEST(Events, BallHitsTheFloorAtTheAnalyticTimes) {
  const Result result = simulate(ball, {3});
  EXPECT_THAT(result.changes("impacts"), Pointwise(DoubleNear(1e-7), impact_times(6)));
  EXPECT_EQ(result.events, 6 * 2);

  const auto row =
      std::find(result.times.begin(), result.times.end(), result.changes("impacts")[0]);
  const double* speed = &result.columns.at("v")[row - result.times.begin()];
  EXPECT_NEAR(speed[0], -std::sqrt(2 * 9.81), 1e-7);
  EXPECT_EQ(speed[1], -0.8 * speed[0]);
}

TEST(Events, FixedStepHandlesAnImpactAtTheEndOfItsStep) {
  const Result result = simulate(ball, {2, 1e-4});
  EXPECT_THAT(result.changes("impacts"), Pointwise(DoubleNear(5e-4), impact_times(3)));
  EXPECT_EQ(result.times.size(), 20001U);
}

TEST(Events, EverFasterBouncesEndWithAWarning) {
  const Result result = simulate(ball, {10});
  ASSERT_EQ(result.warnings.size(), 1U);
  EXPECT_THAT(result.warnings[0], has_all("m.mo:8:", "at time 4.06", "ever faster"));
}

TEST(Events, ChatteringStopsWithTheRelationAndTheTime) {
  EXPECT_THAT(
      failure("Real x(start = 0.5, fixed = true);\nequation der(x) = if x > 0 then -1 else 1;"),
      has_all("3 m.mo:2:22", "at time 0.5", "[chattering]"));
}

TEST(Events, StormOfTimeEventsStops) {
  EXPECT_THAT(
      failure(
          "Integer n(start = 0); equation when sample(0, 1e-300) then n = pre(n) + 1; end when;"),
      has_all("3 m.mo:1:", "too fast"));
}

TEST(Events, SwitchingAtTenKilohertzLosesNoEdge) {
  const Result result = simulate(R"(
    Real x(start = 0, fixed = true);
  equation
    der(x) = if mod(time, 1e-4) < 0.3e-4 then 1 else 0;)",
                                 {.stop = 0.1, .interval = 2e-5, .jit_only = true});
  EXPECT_NEAR(result.last("x"), 0.03, 1e-7);
}

TEST(Events, TimeRelationsSwitchAtTheirInstant) {
  for (const Options& options : both_kinds) {
    const Result result = simulate(R"(
      Real x(start = 0, fixed = true);
      Boolean after = time > 0.3, from = time >= 0.1 + 0.2, before = 0.7 > time, begun = time > 0;
    equation
      der(x) = if after and before then 1 else 0;)",
                                   options);
    EXPECT_THAT(result.changes("after"), ElementsAre(0.3));
    EXPECT_THAT(result.changes("from"), ElementsAre(0.3));
    EXPECT_THAT(result.changes("before"), ElementsAre(0.7));
    EXPECT_EQ(result.at("begun", 0), 1);
    EXPECT_NEAR(result.last("x"), 0.4, 1e-9);
  }
}

TEST(Events, SamplesNeitherDriftNorDoubleFarFromZero) {
  const std::string model = R"(
    Integer n(start = 0, fixed = true), m(start = 0, fixed = true);
  equation
    when sample(0, 0.1) then n = pre(n) + 1; end when;
    when sample(2000.05, 0.3) then m = pre(m) + 1; end when;)";
  for (const std::optional<double> step : {std::optional<double>(), std::optional(0.05)}) {
    const Result result = simulate(model, {.stop = 2030, .step = step, .start = 2000});
    EXPECT_EQ(result.last("n"), 301);
    EXPECT_EQ(result.last("m"), 100);
  }
}

TEST(Events, ClocksThatDifferByRoundingBothTick) {
  for (int ulps = 0; ulps < 12; ++ulps) {
    const Result result = simulate(R"(
      parameter Real ulps = 0; Integer a(start = 0, fixed = true), b(start = 0, fixed = true);
    equation
      when sample(0.03, 0.1) then a = pre(a) + 1; end when;
      when sample(0.03 + ulps * 2^(-58), 0.1) then b = pre(b) + 1; end when;)",
                                   {.set = {{"ulps", std::to_string(ulps)}}, .jit_only = true});
    EXPECT_EQ(result.last("a"), 10);
    EXPECT_EQ(result.last("b"), 10);
  }
}

TEST(Events, TenMillionSamplesEndWithTheLast) {
  const Result result = simulate(R"(
    Integer n(start = 0, fixed = true); discrete Real t(start = 0, fixed = true);
  equation
    when sample(0, 1e-4) then n = pre(n) + 1; t = time; end when;)",
                                 {.stop = 1000, .step = 1e-4, .interval = 1000, .jit_only = true});
  EXPECT_EQ(result.last("n"), 10'000'001);
  EXPECT_EQ(result.last("t"), 1000);
}

TEST(Events, SamplePeriodMustFitTheStep) {
  EXPECT_THAT(failure("Boolean b = sample(0, 0.01);", {.step = 0.003}),
              has_all("1 m.mo:1:", "period 0.01", "step 0.003", "--step 0.0025 fits"));
  EXPECT_THAT(failure("Boolean b = sample(0, 0);"), has_all("1 ", "must be positive"));
}

TEST(Events, IterationCarriesAChangeThroughChainedWhens) {
  for (const Options& options : both_kinds) {
    const Result result = simulate(R"(
      Boolean a(start = false, fixed = true), b(start = false, fixed = true);
      Integer n(start = 0, fixed = true), first(start = 0, fixed = true);
    equation
      when time >= 0.5 then a = true; end when;
      when pre(a) then b = true; end when;
      when {pre(b), time >= 0.75} then n = pre(n) + 1; end when;
      when time >= 0.25 then first = 1; elsewhen time >= 0.25 then first = 2;
      elsewhen initial() then first = -1; end when;)",
                                   options);
    EXPECT_THAT(result.changes("n"), ElementsAre(0.5, 0.75));
    EXPECT_EQ(result.at("first", 0), -1);
    EXPECT_EQ(result.last("first"), 1);
  }
}

TEST(Events, OnlyInitialItselfRunsAWhenDuringInitialisation) {
  const Result result = simulate(R"(
    Integer a(start = 0, fixed = true), b(start = 0, fixed = true), c(start = 0, fixed = true);
  equation
    when initial() or time > 2 then a = 1; end when;
    when initial() and time < 2 then b = 1; end when;
    when not initial() then c = pre(c) + 1; end when;)");
  EXPECT_EQ(result.last("a"), 1);
  EXPECT_EQ(result.last("b"), 0);
  EXPECT_EQ(result.last("c"), 1);
}

TEST(Events, ReinitsTakeEffectTogether) {
  const Result result = simulate(R"(
    Real x(start = 1, fixed = true), y(start = 2, fixed = true);
  equation
    der(x) = 0; der(y) = 0;
    when time >= 0.5 then reinit(x, y); reinit(y, x); end when;)");
  EXPECT_EQ(result.last("x"), 2);
  EXPECT_EQ(result.last("y"), 1);
}

TEST(Events, NoEventTriggersNone) {
  const Result result = simulate(R"(
    Real x(start = 1, fixed = true);
  equation
    der(x) = if noEvent(x > 0) then -sqrt(x) else 0;)",
                                 {3});
  EXPECT_EQ(result.events, 0);
  EXPECT_NEAR(result.at("x", 1.2), 0.16, 1e-7);
}

TEST(Events, RoundingsAndSignsChangeWhereTheyShould) {
  const Result result = simulate(R"(
    Real x = 2.5 * time - 1.25;
    Integer down = integer(x), side = sign(x);
    Real up = ceil(x), cut = div(x, 1.0);)");
  for (const char* name : {"down", "up"}) {
    EXPECT_THAT(result.changes(name), Pointwise(DoubleNear(1e-9), {0.1, 0.5, 0.9})) << name;
  }
  EXPECT_THAT(result.changes("cut"), Pointwise(DoubleNear(1e-9), {0.1, 0.9}));
  EXPECT_NEAR(result.changes("side").back(), 0.5, 1e-9);
  EXPECT_EQ(result.last("side"), 1);
}

TEST(Events, AlgorithmsKeepTheirDiscreteValues) {
  for (const Options& options : both_kinds) {
    const Result result = simulate(R"(
      Integer n; Real y, x(start = 0, fixed = true);
    initial equation
      n = 10;
    algorithm
      when sample(0.1, 0.2) then n := n + 1; end when;
      y := time;
      if y > 0.505 then y := 2 * y; end if;
      if y > 0.505 then y := y + n; end if;
    equation
      der(x) = n;)",
                                   options);
    EXPECT_EQ(result.last("n"), 15);
    EXPECT_EQ(result.last("y"), 17);
    EXPECT_NEAR(result.last("x"), 12.5, 1e-7);
  }
}

TEST(Events, IdealDiodesRectify) {
  const std::string bridge = circuit_parts + std::string(R"(
    Source s(V = 0, A = 2); Resistor inner1, load(R = 3), leak(R = 1e6); Diode d; Ground g;
  equation
    connect(s.p, inner1.p); connect(inner1.n, d.p); connect(d.n, load.p); connect(load.n, g.p);
    connect(s.n, g.p); connect(leak.p, s.p); connect(leak.n, g.p);)");
  for (const Options& options : {Options{7}, Options{7, 0.01}}) {
    const Result result = simulate(bridge, options);
    for (std::size_t row = 0; row < result.times.size(); ++row) {
      EXPECT_NEAR(result.columns.at("load.v")[row],
                  std::max(0.0, 1.5 * std::sin(result.times[row])), 1e-9);
    }
  }
  EXPECT_THAT(simulate(bridge, {.stop = 7, .start = 1}).changes("d.off"),
              Pointwise(DoubleNear(1e-9), {std::numbers::pi, 2 * std::numbers::pi}));
}

TEST(Events, ComparatorWithPositiveFeedbackFlipsToItsOtherLimit) {
  const Result result = simulate(R"(
    Real x(start = 0, fixed = true), y, drive = 1e6 * (0.5 * y - x);
  equation
    der(x) = y;
    y = homotopy(if drive > 1 then 1 elseif drive < -1 then -1 else drive, 1);)",
                                 {4.25});
  EXPECT_NEAR(result.last("x"), 0.25, 1e-4);
  EXPECT_EQ(result.last("y"), 1);
}

TEST(Events, TerminateEndsTheRunInGoodOrder) {
  for (const Options& options : both_kinds) {
    const Result result = simulate(R"(
      Boolean done(start = false, fixed = true);
    equation
      when time >= 0.4 then terminate("far " + String(4)); end when;
      when terminal() then done = true; end when;)",
                                   options);
    EXPECT_EQ(result.times.back(), 0.4);
    EXPECT_EQ(result.last("done"), 1);
    EXPECT_THAT(result.printed, ElementsAre("terminated at time 0.4: far 4"));
  }
}

TEST(Events, EndlessIterationNamesItsVariable) {
  EXPECT_THAT(
      failure("Boolean b(start = false, fixed = true);\nequation b = time > 0.5 and not pre(b);"),
      has_all("3 m.mo:1:", "at time 0.5, b still changes"));
}

TEST(Events, MisuseIsRefused) {
  EXPECT_THAT(failure("Real x; equation when sample(0, 1) then x = x + 1; end when;"),
              has_all("1 ", "pre(x)"));
  EXPECT_THAT(failure("Real x = time; equation when time > 1 then reinit(x, 0); end when;"),
              has_all("1 ", "not a state"));
}

}  // namespace
}  // namespace trimtab::testing
