#include <cmath>

#include "sim/support.hpp"

namespace trimtab::testing {
namespace {

using ::testing::ElementsAre;

TEST(Solvers, EachFixedStepMethodShowsItsOrder) {
  // Nonlinear and with time in it, so that every order condition counts. x = 1 / (2 - sin(t)).
  const std::string model = "Real x(start = 0.5, fixed = true); equation der(x) = x^2 * cos(time);";
  const std::map<std::string, double> orders{
      {"euler", 1}, {"heun", 2}, {"bs3", 3}, {"rk4", 4}, {"abm4", 4}};
  for (const auto& entry : orders) {
    const auto error = [&](double step) {
      return std::abs(simulate(model, {2, step, entry.first}).last("x") -
                      (1 / (2 - std::sin(2.0))));
    };
    EXPECT_NEAR(std::log2(error(0.01) / error(0.005)), entry.second, 0.1) << entry.first;
  }
}

TEST(Solvers, PendulumStarMatchesAnIndependentIntegration) {
  const Result result = simulate(read_file("examples/pendulum-star/PendulumStar.mo"), {2, 0.001});
  EXPECT_NEAR(result.last("theta[1]"), -0.194656820791, 1e-9);
  EXPECT_NEAR(result.last("theta[6]"), -0.217497425295, 1e-9);
  EXPECT_NEAR(result.last("omega[6]"), -0.558835498076, 1e-9);
}

TEST(Solvers, CvodeSolvesRobertsonsStiffProblem) {
  // Hairer and Wanner's values at t = 40.
  const Result result = simulate(R"(
    Real a(start = 1, fixed = true), b(start = 0, fixed = true, nominal = 1e-5), c(start = 0, fixed = true);
  equation
    der(a) = -0.04 * a + 1e4 * b * c;
    der(b) = 0.04 * a - 1e4 * b * c - 3e7 * b^2;
    der(c) = 3e7 * b^2;)",
                                 {40});
  EXPECT_NEAR(result.last("a"), 0.7158270687, 1e-7);
  EXPECT_NEAR(result.last("b"), 9.185534765e-6, 1e-11);
}

TEST(Solvers, TimesAreCountedNotSummed) {
  const Result result = simulate("Real x = time;", {.stop = 2000.5, .step = 0.1, .start = 2000});
  EXPECT_THAT(result.times, ElementsAre(2000, 2000.1, 2000.2, 2000.3, 2000.4, 2000.5));
}

TEST(Solvers, LastStepIsShorterWhereTheStopIsOffTheGrid) {
  for (const char* solver : {"rk4", "abm4"}) {
    const Result result =
        simulate("Real x(start = 0, fixed = true); equation der(x) = 2 * time;", {1, 0.15, solver});
    EXPECT_EQ(result.times.size(), 8U);
    EXPECT_EQ(result.times.back(), 1);
    EXPECT_NEAR(result.last("x"), 1, 1e-14);
  }
}

TEST(Solvers, RunOfNoLengthHasOneRow) {
  EXPECT_THAT(simulate("Real x = 3;", {0}).columns.at("x"), ElementsAre(3));
  EXPECT_THAT(simulate("Real x = 3;", {0, 0.1}).columns.at("x"), ElementsAre(3));
}

TEST(Solvers, RefusesTimesThatMakeNoSense) {
  const std::string model = "Real x = 1;";
  EXPECT_THAT(failure(model, {.stop = 1, .start = 2}), has_all("2 ", "before the start"));
  EXPECT_THAT(failure(model, {1, -0.1}), has_all("2 ", "positive"));
  EXPECT_THAT(failure(model, {1, 1e-300}), has_all("2 ", "too short"));
  EXPECT_THAT(failure(model, {.step = 0.03, .interval = 0.1}), has_all("2 ", "--step 0.025 fits"));
  EXPECT_THAT(failure(model, {.step = 0.1, .solver = "cvode"}), has_all("2 ", "own steps"));
}

TEST(Inputs, RealsAreInterpolatedAndOthersHeld) {
  const std::string model = R"(
    input Real u; input Integer n; input Boolean b; input Real d = 7;
    Real x(start = 0, fixed = true), y(start = 0, fixed = true);
  equation
    der(x) = u;
    der(y) = if b then n else 0;)";
  const std::string input = "time,u,n,b\n0,0,1,0\n0.5,1,2,1\n0.5,3,2,1\n0.8,3,4,1\n1,3,4,1\n";
  for (const Options& options : {Options{.input = input}, Options{.step = 0.05, .input = input}}) {
    const Result result = simulate(model, options);
    EXPECT_NEAR(result.last("x"), 0.25 + 1.5, 1e-7);
    EXPECT_NEAR(result.last("y"), (0.3 * 2) + (0.2 * 4), 1e-7);
    EXPECT_EQ(result.at("u", 0.5), 3);
    EXPECT_EQ(result.last("d"), 7);
  }
}

TEST(Inputs, CvodeStepsOverNoPulse) {
  const Result result =
      simulate("input Real u; Real x(start = 0, fixed = true); equation der(x) = u;",
               {.stop = 100, .input = "t,u\n0,0\n50,0\n50.001,1000\n50.002,0\n100,0\n"});
  EXPECT_NEAR(result.last("x"), 1, 1e-6);
}

TEST(Inputs, FaultsNameTheColumnOrCell) {
  EXPECT_THAT(failure("input Real speed;", {.input = "time,sped\n0,1\n"}),
              has_all("1 m.mo:1:", "no column speed", "in.csv:1:"));
  EXPECT_THAT(failure("input Integer n;", {.input = "time,n\n0,1\n1,1.5\n"}),
              has_all("1 in.csv:3:3", "whole number"));
}

TEST(Recording, TakesNamesElementsPatternsAndDerivatives) {
  const std::string model = R"(
    model Part Real a = 1, b = 2; end Part;
    parameter Real k = 2;
    Part part;
    Real x[2, 2](each start = 1, each fixed = true), y = -x[1, 2];
  protected
    Real hidden = 5;
  equation
    der(x) = -k * x;)";
  const auto names = [&](std::vector<std::string> record) {
    return simulate(model, {.stop = 0, .record = std::move(record), .jit_only = true}).names;
  };
  EXPECT_THAT(names({}),
              ElementsAre("part.a", "part.b", "x[1,1]", "x[1,2]", "x[2,1]", "x[2,2]", "y"));
  EXPECT_THAT(names({"x[2, 1]", "hidden", "k", "hidden"}), ElementsAre("x[2,1]", "hidden", "k"));
  EXPECT_THAT(names({"x[*,2]", "part"}), ElementsAre("x[1,2]", "x[2,2]", "part.a", "part.b"));
  EXPECT_THAT(names({"*.b"}), ElementsAre("part.b"));

  const Result rates = simulate(model, {.stop = 0, .record = {"der(x[1,2])", "der(y)"}});
  EXPECT_EQ(rates.last("der(x[1,2])"), -2);
  EXPECT_EQ(rates.last("der(y)"), 2);
  EXPECT_THAT(failure(model, {.record = {"hiden"}}), has_all("2 ", "did you mean hidden?"));
  EXPECT_THAT(failure(model, {.record = {"x[3,1]"}}), has_all("2 ", "x[2,2]"));
}

}  // namespace
}  // namespace trimtab::testing
