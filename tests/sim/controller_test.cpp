#include <cmath>

#include "sim/support.hpp"

namespace trimtab::testing {
namespace {

using ::testing::DoubleNear;
using ::testing::ElementsAre;
using ::testing::Pointwise;

const std::string parts = R"(
  connector In = input Real;
  connector Out = output Real;
  block Adc parameter Real period = 0.1; In u; Out y(start = 0, fixed = true) annotation(__Trimtab_controller = "input");
  equation when sample(0, period) then y = u; end when; end Adc;
  block Dac In u annotation(__Trimtab_controller = "output"); Out y; equation y = u; end Dac;
  block Lag In u; Out y(start = 0, fixed = true); equation der(y) = u - y; end Lag;
)";

/// A continuous lag and a ramp between peripherals.
const std::string lag_between_peripherals = parts + R"(
    Adc adc(u = 1); Dac dac, other; Lag lag;
    Real ramp = 2 * time, area(start = 0, fixed = true);
  equation
    connect(adc.y, lag.u); connect(lag.y, dac.u);
    other.u = ramp;
    der(area) = other.y;)";

TEST(Controller, ContinuousBlocksAreDiscretisedWithTheChosenMethod) {
  const double h = 0.1;
  const std::map<std::string, double> factors{
      {"euler", 1 - h},
      {"heun", 1 - h + (h * h / 2)},
      {"bs3", 1 - h + (h * h / 2) - (h * h * h / 6)},
      {"rk4", 1 - h + (h * h / 2) - (h * h * h / 6) + (h * h * h * h / 24)}};
  for (const auto& [solver, factor] : factors) {
    const Result result = simulate(lag_between_peripherals, {.step = 0.05, .solver = solver});
    EXPECT_EQ(result.states, 1);
    EXPECT_NEAR(result.last("dac.y"), 1 - std::pow(factor, 10), 1e-15) << solver;
    EXPECT_EQ(result.at("dac.y", 0.55), result.at("dac.y", 0.5));
    EXPECT_NEAR(result.last("area"), 0.9, 1e-14);
  }
}

TEST(Controller, GivesTheSameBitsWhateverIntegratesThePlant) {
  const Result fixed = simulate(lag_between_peripherals, {.step = 0.02});
  const Result variable = simulate(lag_between_peripherals);
  for (const double time : {0.3, 0.7, 1.0}) {
    EXPECT_EQ(fixed.at("dac.y", time), variable.at("dac.y", time));
    EXPECT_EQ(fixed.at("other.y", time), variable.at("other.y", time));
  }
}

const std::string two_rates = parts + R"(
    parameter Real slow = 0.3;
    Adc fast(u = 1), slower(u = 1, period = slow); Lag a, b; Dac x, y, both;
  equation
    connect(fast.y, a.u); connect(a.y, x.u); connect(slower.y, b.u); connect(b.y, y.u);
    both.u = a.y + b.y;)";

TEST(Controller, RatesAreInheritedAlongSignals) {
  const Result result = simulate(two_rates, {.step = 0.1, .solver = "euler"});
  EXPECT_THAT(result.changes("y.y"), Pointwise(DoubleNear(1e-12), {0.3, 0.6, 0.9}));
  EXPECT_NEAR(result.last("y.y"), 1 - std::pow(0.7, 3), 1e-15);
  EXPECT_NEAR(result.last("both.y"), 2 - std::pow(0.7, 3) - std::pow(0.9, 10), 1e-15);
}

TEST(Controller, OpenLoopKeepsPaceWithItsOutput) {
  const Result result = simulate(parts + R"(
    block Latch In u annotation(__Trimtab_controller = "output"); Out y(start = 0, fixed = true);
    equation when sample(0, 0.25) then y = u; end when; end Latch;
    Lag lag(u = 1); Latch latch(u = lag.y);)");
  EXPECT_THAT(result.changes("lag.y"), ElementsAre(0.25, 0.5, 0.75, 1));
  EXPECT_EQ(simulate(parts + "Dac dac(u = time);").at("dac.y", 0.33), 0.33);
}

TEST(Controller, PeriodsThatDoNotFitAreErrors) {
  EXPECT_THAT(failure(two_rates, {.set = {{"slow", "0.25"}}}),
              has_all("1 m.mo:", "period 0.25", "base period 0.1", "[sample-period]"));
  EXPECT_THAT(failure(two_rates, {.step = 0.04}), has_all("1 m.mo:", "period 0.1", "step 0.04"));
}

TEST(Controller, ThePlantCannotBeReadPastThePeripherals) {
  EXPECT_THAT(failure(parts + R"(Adc adc(u = 1); Dac dac; Lag plant;
    equation connect(dac.y, plant.u); dac.u = adc.y - plant.y;)"),
              has_all("1 m.mo:", "[controller-border]", "plant."));
}

const std::string named = parts + R"(
    block Law
      In u; Out y;
      discrete Real total(start = 0, fixed = true);
    equation
      when sample(0, 0.1) then total = pre(total) + 0.1; end when;
      y = total * u + u / 3;
    end Law;
    Law law; Real tenth = 0.1;
  equation
    law.u = 1 + time;)";

TEST(Controller, SinglePrecisionRoundsEveryOperation) {
  const Result result = simulate(named, {.step = 0.05, .controller = "law", .f32 = true});
  volatile float total = 0;
  for (int tick = 0; tick <= 7; ++tick) {
    total = total + 0.1F;
  }
  const volatile float product = total * 1.7F;
  EXPECT_EQ(result.at("law.y", 0.75), product + (1.7F / 3));
  EXPECT_EQ(result.last("tenth"), 0.1);
}

TEST(Controller, IsNeverFused) {
  const Result result = simulate(R"(
    block Law input Real u; output Real y; parameter Real c = 1 - 1e-10; equation y = u * c - 1; end Law;
    Law law(u = 1 + 1e-10 + 0 * time);)",
                                 {.step = 0.5, .controller = "law"});
  EXPECT_EQ(result.last("law.y"), 0);
}

TEST(Controller, WholeBlockIsOneWhereNothingElseIsNamed) {
  const Result result =
      simulate("input Real u = 0.1; output Real y = sin(u) * 3;", {.step = 0.5, .f32 = true});
  EXPECT_EQ(result.last("y"), static_cast<float>(std::sin(static_cast<double>(0.1F))) * 3);
  EXPECT_THAT(failure(named, {.controller = "lav"}), has_all("2 ", "did you mean law?"));
  EXPECT_THAT(
      failure("output Real y(start = 0, fixed = true); equation der(y) = 1;", {.f32 = true}),
      has_all("2 ", "--step"));
}

TEST(Controller, RunsAgainWhereAnInputFollowsAtOnceFromAnOutput) {
  const Result result = simulate(R"(
    block Law input Real u; output Real y(start = 0, fixed = true); Real sum(start = 1, fixed = true);
    equation when sample(0, 1) then y = pre(sum); sum = pre(sum) + u; end when; end Law;
    Law law(u = twice); Real twice = 2 * law.y;)",
                                 {.stop = 3, .step = 1, .controller = "law"});
  EXPECT_THAT(result.columns.at("law.y"), ElementsAre(1, 3, 9, 27));
}

TEST(Controller, IteratesAndResetsWithinOneTick) {
  const Result result = simulate(R"(
    block Law
      Real x(start = 0, fixed = true), seen;
      Integer resets(start = 0, fixed = true);
    equation
      der(x) = 1;
      when x > 0.6 then reinit(x, 0); resets = pre(resets) + 1; end when;
      seen = 10 * pre(resets) + x;
    end Law;
    Law law;)",
                                 {.step = 0.25, .controller = "law"});
  EXPECT_THAT(result.columns.at("law.seen"),
              Pointwise(DoubleNear(1e-15), {0.0, 0.25, 0.5, 10.0, 10.25}));
}

TEST(Controller, SlowWorkThatWaitsGivesModelicasValues) {
  const std::string model = R"(
    block Law
      output Real y(start = 0, fixed = true);
      Real fast(start = 0, fixed = true), slow(start = 0, fixed = true), handed(start = 0, fixed = true), late(start = 0, fixed = true);
    equation
      when sample(0, 1) then fast = pre(fast) + 1; y = handed + late; end when;
      when sample(0, 3) then slow = pre(slow) + fast * pre(fast); handed = pre(slow); end when;
      when sample(2, 4) then late = pre(late) + 100; end when;
    end Law;
    Law law;)";
  const Result result = simulate(model, {.stop = 9, .step = 1, .controller = "law"});
  EXPECT_THAT(result.columns.at("law.y"),
              ElementsAre(0, 0, 100, 100, 100, 100, 212, 212, 212, 254));
  EXPECT_EQ(simulate(model, {.stop = 9, .step = 1, .start = 4, .controller = "law"}).columns,
            simulate(model, {.stop = 9, .step = 1, .start = 4}).columns);
}

TEST(Controller, UnobservedWorkIsLeftOut) {
  const std::string model = R"(
    block Law
      output Real y = 2 * time;
      Real unused = sqrt(-1 - time * time + (if time < 0.5 then 3 else 0));
    end Law;
    Law law;)";
  EXPECT_THAT(
      simulate(model, {.step = 0.5, .record = {"law.y"}, .controller = "law"}).columns.at("law.y"),
      ElementsAre(0, 1, 2));
  EXPECT_THAT(failure(model, {.step = 0.5, .controller = "law"}),
              has_all("3 ", "law.unused becomes NaN"));
}

TEST(StiffSolvers, ShowOrderTwoThroughLoopsAndAlgorithms) {
  // In each, x = 1 / (2 - sin(t)). The last has no symbolic Jacobian.
  for (const char* rate : {"equation r = x^2 * cos(time);",
                           "equation r + r^3 = x^2 * cos(time) + (x^2 * cos(time))^3;",
                           "algorithm r := x; r := r * x * cos(time);"}) {
    for (const char* solver : {"rosenbrock", "trapezoid"}) {
      const auto error = [&](double step) {
        const std::string model = "Real x(start = 0.5, fixed = true), r; equation der(x) = r; ";
        return std::abs(simulate(model + rate, {1, step, solver}).last("x") -
                        (1 / (2 - std::sin(1.0))));
      };
      EXPECT_NEAR(std::log2(error(0.004) / error(0.002)), 2, 0.1) << solver << rate;
    }
  }
}

TEST(StiffSolvers, MultiplyByTheirStabilityFunctions) {
  // The fast eigenvalue is hidden behind a linear loop, so only the right Jacobian gives these.
  const std::string model = R"(
    Real x[20](each start = 1, each fixed = true), a, b;
  equation
    a + time * b = (1 + time) * 1e6 * x[1]; a - b = 0.5 * (b - a);
    der(x[1]) = -a;
    der(x[2:20]) = -2 * x[2:20];)";
  const auto rosenbrock = [](double z) {
    const double gamma = 1 - std::sqrt(0.5);
    return (1 + ((1 - (2 * gamma)) * z)) / std::pow(1 - (gamma * z), 2);
  };
  const Result linearised = simulate(model, {0.1, 0.1, "rosenbrock"});
  EXPECT_NEAR(linearised.last("x[1]"), rosenbrock(-1e5), 1e-10);
  EXPECT_NEAR(linearised.last("x[20]"), rosenbrock(-0.2), 1e-15);
  EXPECT_NEAR(simulate(model, {0.1, 0.1, "trapezoid"}).last("x[1]"), (1 - 5e4) / (1 + 5e4), 1e-10);
}

}  // namespace
}  // namespace trimtab::testing
