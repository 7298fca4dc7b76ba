#include <cmath>

#include "sim/support.hpp"

namespace trimtab::testing {
namespace {

using ::testing::HasSubstr;

std::string circuit(const std::string& text) {
  return circuit_parts + text;
}

TEST(Loops, BridgeIsOneLinearLoop) {
  const Result result = simulate(circuit(R"(
    Source s(V = 10); Resistor a(R = 1), b(R = 2), c(R = 3), d(R = 4), m(R = 5); Ground g;
  equation
    connect(s.p, a.p); connect(s.p, c.p); connect(a.n, b.p); connect(c.n, d.p);
    connect(a.n, m.p); connect(c.n, m.n); connect(b.n, g.p); connect(d.n, g.p); connect(s.n, g.p);)"));
  // Thevenin's theorem across the middle resistor.
  EXPECT_NEAR(result.last("m.i"), ((20.0 / 3) - (40.0 / 7)) / (5 + (2.0 / 3) + (12.0 / 7)), 1e-14);
  EXPECT_THAT(result.sorted, HasSubstr("solve (linear, constant)"));
}

TEST(Loops, LongLadderLosesNoAccuracyToTearing) {
  const Result result = simulate(circuit(R"(
    parameter Integer n = 60;
    Source s; Resistor series[n], shunt[n](each R = 2), last(R = 2); Ground g;
  equation
    connect(s.p, series[1].p); connect(s.n, g.p); connect(last.p, series[n].n); connect(last.n, g.p);
    for k in 1:n loop connect(series[k].n, shunt[k].p); connect(shunt[k].n, g.p); end for;
    for k in 2:n loop connect(series[k - 1].n, series[k].p); end for;)"),
                                 {0});
  // Each stage of an R-2R ladder halves the voltage.
  for (const int stage : {1, 10, 30}) {
    const double expected = std::ldexp(1.0, -stage);
    EXPECT_NEAR(result.last("shunt[" + std::to_string(stage) + "].v"), expected, 1e-9 * expected);
  }
}

TEST(Loops, MatrixEquationIsSolvedWithPivoting) {
  const Result result = simulate(R"(
    Real x[3], a[3, 3] = [0, 1, time; 1, 0, 1; 2, 1, 0];
  equation
    a * x = a * {1, 2, 3};)");
  EXPECT_NEAR(result.last("x[1]"), 1, 1e-14);
  EXPECT_NEAR(result.last("x[3]"), 3, 1e-14);
}

TEST(Loops, NewtonFindsTheRootNearTheStartValue) {
  const Result result = simulate(R"(
    function cube input Real x; output Real y = 1; algorithm for i in 1:3 loop y := y * x; end for; end cube;
    Real w, plus, minus(start = -1), logarithm, v, c(start = 1), x(start = 1), y(start = 0.3);
  equation
    w * exp(w) = time;
    plus^2 = 4;
    minus^2 = 4;
    log(logarithm) = 1;
    (5 - v) / 1000 = 1e-14 * (exp(v / 0.025) - 1);
    cube(c) = 7 + time;
    x^2 + y^2 = 25;
    x * y = 12;)");
  EXPECT_NEAR(result.last("w"), 0.5671432904097838, 1e-14);
  EXPECT_NEAR(result.last("plus"), 2, 1e-14);
  EXPECT_NEAR(result.last("minus"), -2, 1e-14);
  EXPECT_NEAR(result.last("logarithm"), std::exp(1.0), 1e-14);
  EXPECT_NEAR(result.last("v"), 0.025 * std::log1p((5 - result.last("v")) * 1e11), 1e-14);
  EXPECT_NEAR(result.last("c"), 2, 1e-14);
  EXPECT_NEAR(result.last("x") + result.last("y"), 7, 1e-13);
}

TEST(Loops, SchmittTriggerKeepsItsBranchUntilThatEnds) {
  // An oscillator: y is 1 until x has risen to 0.5, then -1 until it has fallen to -0.5.
  const Result result = simulate(R"(
    Real x(start = 0, fixed = true), y(start = 1);
  equation
    der(x) = y;
    y = max(-1, min(1, 1e6 * (0.5 * y - x)));)",
                                 {.stop = 4.25, .tolerance = 1e-6});
  EXPECT_NEAR(result.last("x"), 0.25, 1e-4);
  EXPECT_EQ(result.last("y"), 1);
}

TEST(Loops, DeclaredTimeDerivativeIsNotTakenForAJacobian) {
  // The declared derivative ignores x, whose rate it is told by other means.
  const Result result = simulate(R"(
    function f input Real x, t; output Real y; algorithm y := x; y := y^3;
      annotation(derivative(noDerivative = x) = f_der); end f;
    function f_der input Real x, t, der_t; output Real y; algorithm y := 1e30; end f_der;
    Real x(start = 1);
  equation
    f(x, time) = 1 + 7 * time;)");
  EXPECT_NEAR(result.last("x"), 2, 1e-14);
}

TEST(Loops, AlgorithmTakesPartInALoop) {
  const Result result =
      simulate("Real x, y; algorithm y := x; y := y * y * y; equation x + y = 9 + time;");
  EXPECT_NEAR(result.last("x"), 2, 1e-10);
}

TEST(Loops, UnknownsThatAreLeftOpenChangeAsLittleAsTheyCan) {
  // From 0.5 s the two equations say the same; with the parameter set, they contradict each other.
  const std::string model = R"(
    parameter Real gap = 0; Real a, b;
  equation
    a + b = 2 + 2 * time;
    a + (if time < 0.5 then -1 else 1) * b = if time < 0.5 then 2 else 2 + 2 * time + gap;)";
  const Result result = simulate(model);
  EXPECT_NEAR(result.at("a", 0.4), 2.4, 1e-14);
  EXPECT_NEAR(result.last("a") + result.last("b"), 4, 1e-9);
  EXPECT_THAT(failure(model, {.set = {{"gap", "1e-3"}}}),
              has_all("3 m.mo:", "at time 0.5", "have no solution"));
}

TEST(Loops, BranchesMayDefineDifferentVariables) {
  const Result result = simulate(R"(
    Real v, i;
  equation
    v + 2 * i = 6;
    if time < 0.5 then i = 0; else v = 0; end if;)");
  EXPECT_EQ(result.at("v", 0.4), 6);
  EXPECT_EQ(result.last("i"), 3);
}

TEST(IndexReduction, ParallelCapacitorsShareOneState) {
  const Result result = simulate(circuit(R"(
    Source s; Resistor r(R = 2); Capacitor a(C = 0.1, v(start = 0, fixed = true)), b(C = 0.4); Ground g;
  equation
    connect(s.p, r.p); connect(r.n, a.p); connect(r.n, b.p);
    connect(a.n, g.p); connect(b.n, g.p); connect(s.n, g.p);)"));
  EXPECT_EQ(result.states, 1);
  EXPECT_NEAR(result.last("b.i"), 0.4 * std::exp(-1.0), 1e-7);
}

TEST(IndexReduction, GearLeavesThePreferredStates) {
  const Result result = simulate(R"(
    Real a(start = 0, fixed = true), wa(start = 0, fixed = true), torque;
    Real b(stateSelect = StateSelect.prefer), wb(stateSelect = StateSelect.prefer);
  equation
    der(a) = wa; der(b) = wb; a = 3 * b;
    der(wa) = 1 - torque;
    9 * der(wb) = 3 * torque;)");
  EXPECT_THAT(result.sorted, ::testing::StartsWith("states\n  b\n  wb\n"));
  EXPECT_NEAR(result.last("a"), 0.25, 1e-7);
}

TEST(IndexReduction, InverseModelDifferentiatesThroughAFunction) {
  const Result result = simulate(R"(
    function path input Real t; output Real y = 0;
    algorithm for k in 1:3 loop y := y + t^k; end for; end path;
    Real x, v, force;
  equation
    der(x) = v; 2 * der(v) = force; x = path(time);)");
  EXPECT_EQ(result.states, 0);
  EXPECT_NEAR(result.last("force"), 2 * (2 + 6), 1e-13);
}

TEST(IndexReduction, CartesianPendulumSwingsThroughBothAxes) {
  // Released level with its pivot, its period is 4 K(1/2) sqrt(L / g).
  const double period = 4 * 1.8540746773013719 / std::sqrt(9.81);
  const std::string model = R"(
    Real x(start = 1), y(start = 0, fixed = true), vx, vy(start = 0, fixed = true), f;
  equation
    der(x) = vx; der(y) = vy;
    der(vx) = -f * x; der(vy) = -f * y - 9.81;
    x^2 + y^2 = 1;)";
  for (const Options& options : {Options{2.5 * period}, Options{2.5 * period, 0.002}}) {
    const Result result = simulate(model, options);
    EXPECT_NEAR(result.last("x"), -1, 1e-6);
    EXPECT_NEAR(result.last("y"), 0, 1e-6);
    EXPECT_NEAR(result.last("vy"), 0, 1e-5);
  }
}

TEST(IndexReduction, RotationNeedsNoProjection) {
  const Result result = simulate(R"(
    Real a(start = 1, stateSelect = StateSelect.prefer), b(stateSelect = StateSelect.prefer), d, q, c, s, u, v;
  equation
    c = cos(time); s = sin(time);
    a = c * d - s * q; b = s * d + c * q;
    der(a) = u; der(b) = v;
    der(d) = -u; der(q) = -v;)");
  EXPECT_EQ(result.states, 2);
  EXPECT_NEAR(result.last("a") + result.last("d"), 2, 1e-7);
}

TEST(IndexReduction, ZeroParameterChangesTheStructure) {
  const std::string model = "parameter Real m = 1; Real v(start = 0); equation m * der(v) = 3 - v;";
  EXPECT_NEAR(simulate(model).last("v"), 3 - (3 * std::exp(-1.0)), 1e-7);
  EXPECT_EQ(simulate(model, {.set = {{"m", "0"}}}).last("v"), 3);
}

TEST(Initialisation, SolvesForSteadyStatesAndFreeParameters) {
  const Result result = simulate(R"(
    parameter Real k(fixed = false, start = 1), twice = 2 * k;
    Real x, y(start = 3, fixed = true), z(start = twice), shifted(start = 5, fixed = true), w;
  initial equation
    der(x) = 0; der(y) = 0;
  equation
    der(x) = 8 - x^3; der(y) = 18 - k^2 * y * x + 6; der(z) = 0;
    der(w) = 0; shifted = w + 1;)",
                                 {.record = {"*", "k"}});
  EXPECT_NEAR(result.last("x"), 2, 1e-9);
  EXPECT_NEAR(result.last("k"), 2, 1e-9);
  EXPECT_NEAR(result.last("z"), 4, 1e-9);
  EXPECT_EQ(result.last("w"), 4);
}

TEST(Initialisation, HomotopyLeadsToTheRootThatItsSimpleFormIsNear) {
  EXPECT_NEAR(simulate("Real x; equation 0 = homotopy(x^3 - 4 * x, x + 3);").last("x"), -2, 1e-14);
}

TEST(Initialisation, SteadyStateMayBeAskedOfAnOutput) {
  const Result result = simulate(R"(
    Real x(start = 1), y = x^3 + 2 * x;
  initial equation
    der(y) = 0;
  equation
    der(x) = 3 + time - x;)");
  EXPECT_NEAR(result.at("x", 0), 3, 1e-12);
  EXPECT_NEAR(result.last("x"), 3 + std::exp(-1.0), 1e-6);
}

TEST(Initialisation, AliasHandsItsStartValueOn) {
  EXPECT_EQ(simulate("Real x, y(start = 2); equation der(x) = 0; y = -x;").last("x"), -2);
}

TEST(Initialisation, SurplusConditionsMustAgree) {
  const std::string model =
      "parameter Real p = 1;\nReal x(start = 1, fixed = true);\n"
      "initial equation x = p; equation der(x) = 0;";
  EXPECT_EQ(simulate(model).last("x"), 1);
  EXPECT_THAT(failure(model, {.set = {{"p", "2"}}}), has_all("1 m.mo:", "[initial-conflict]"));
}

TEST(Singular, CircuitWithNoGroundIsExplained) {
  for (const char* last : {"Capacitor", "Resistor"}) {
    EXPECT_THAT(failure(circuit("Source s; Resistor r; " + std::string(last) + R"( c, d;
      equation connect(s.p, r.p); connect(r.n, c.p); connect(c.n, s.n);
      connect(d.p, s.p); connect(d.n, c.p);)")),
                has_all("1 m.mo:", "nothing fixes the potential of this circuit [singular-system]",
                        "s.p.v", "r.n.v", "Ground"));
  }
}

TEST(Singular, OneEquationTooFewAmongFiveHundred) {
  EXPECT_THAT(
      failure(R"(Real x[500];
    equation for i in 1:249 loop x[i] = i; end for; for i in 251:500 loop x[i] = i; end for;)"),
      has_all("1 m.mo:1:", "499 equations for 500 unknowns", "no equation is left for x[250]"));
}

TEST(Singular, BothThePartWithTooManyAndTheOneWithTooFewAreNamed) {
  EXPECT_THAT(failure("Real a, b, c; equation a = time; 2 * a = 3; b * c = 1;"),
              has_all("1 ", "too many equations for a", "too few equations for", "b", "c"));
  EXPECT_THAT(failure("Real a, b; equation a + 2 * b = time; 1e9 * a + 2e9 * b = 1;"),
              has_all("1 ", "the equations for a and b are not independent"));
}

TEST(Failures, FirstValueThatIsNotFiniteIsNamed) {
  const std::string model = R"(Real x(start = 0, fixed = true), later, root;
    equation der(x) = later;
    later = min(2 * root, 5);
    root = sqrt(0.505 - time);)";
  EXPECT_THAT(failure(model), has_all("3 m.mo:4:", "at time 0.505", "root becomes NaN"));
  EXPECT_THAT(failure(model, {.step = 0.02, .interval = 1, .record = {"x"}}),
              has_all("3 m.mo:4:", "at time 0.51,", "root becomes NaN"));
  EXPECT_THAT(failure("Real x[40] = {1 / (i - 25 + time) for i in 1:40};", {.step = 0.1}),
              has_all("3 ", "at time 0,", "x[25] becomes infinite"));
  EXPECT_THAT(failure("parameter Real a = 0;\nparameter Real b = 1 / a;\nReal x = b;"),
              has_all("m.mo:2:", "b becomes infinite"));
}

TEST(Failures, BlowUpNamesTheState) {
  const std::string model = "Real x(start = 1, fixed = true); equation der(x) = x^2;";
  EXPECT_THAT(failure(model, {2}), has_all("3 m.mo:1:", "at time 0.9999", "x"));
  EXPECT_THAT(failure(model, {2, 0.01}),
              has_all("3 m.mo:1:", "at time 1.0", "der(x) becomes infinite"));
}

TEST(Failures, LoopWithNoSolutionNamesItsUnknown) {
  EXPECT_THAT(failure("Real x(start = 1); equation x^2 = 0.5 - time;", {.step = 0.2}),
              has_all("3 m.mo:1:", "at time 0.6", "no solution is found for x"));
}

TEST(Failures, AssertionsStopOrWarn) {
  EXPECT_THAT(failure(R"(Real x = 2 * time; equation assert(x < 1, "x = " + String(x) + " {0}");)"),
              has_all("3 m.mo:1:", "at time 0.5", "x = 1 {0}"));
  EXPECT_EQ(simulate(R"(equation assert(noEvent(time < 0.5), "late", AssertionLevel.warning);)")
                .warnings.size(),
            1U);
}

TEST(Failures, IntegersAndSubscriptsAreChecked) {
  EXPECT_THAT(failure("parameter Real t[3] = {1, 2, 3}; Real y = t[integer(4 * time) + 1];"),
              has_all("3 ", "at time 0.75", "subscript 4 of t is outside 1:3"));
  EXPECT_THAT(failure("Real y = (1:3)[integer(4 * time) + 1];"), has_all("3 ", "at time 0.75"));
  EXPECT_THAT(
      failure(
          R"(function pick input Real a[:]; input Integer k; output Real y; algorithm y := a[k]; end pick;
    Real x[5] = (1:5) * time, y = pick(x[2:4], integer(4 * time) + 1);)"),
      has_all("3 ", "at time 0.75"));
  EXPECT_THAT(failure("Real x[30]; equation for i in 1:30 loop der(x[i]) = x[i + 1]; end for;"),
              has_all("1 ", "31"));
  EXPECT_THAT(failure(R"(Integer n(start = 1, fixed = true);
    equation when sample(0, 0.01) then n = 3 * pre(n); end when;)"),
              has_all("3 ", "at time 0.39", "overflows"));
  EXPECT_THAT(failure("Integer n = div(1, if time < 0.5 then 1 else 0);"),
              has_all("3 ", "by zero"));
}

TEST(Functions, RunCompiledOrOnTheHostAlike) {
  const Result result = simulate(R"(
    function fibonacci input Integer n; output Integer y;
    algorithm y := if n < 2 then n else fibonacci(n - 1) + fibonacci(n - 2); end fibonacci;
    function positives input Real x[:]; output Real total; protected Real kept[:];
    algorithm
      kept := fill(0.0, 0);
      for v in x loop if v > 0 then kept := cat(1, kept, {v}); end if; end for;
      total := sum(kept) + 100 * size(kept, 1);
    end positives;
    function find input Real x[:], limit; output Integer at = 0; output Real doubled[size(x, 1)];
    algorithm
      doubled := 2 * x;
      for i in 1:size(x, 1) loop
        while true loop if x[i] > limit then at := i; return; end if; break; end while;
      end for;
    end find;
    Integer f = fibonacci(if time < 0.5 then 1 else 10), at;
    Real total = positives({time, -1, 3}), doubled[3];
  equation
    (at, doubled) = find({1, 2, 3}, if time < 0.5 then 0 else 1.5);)");
  EXPECT_EQ(result.last("f"), 55);
  EXPECT_EQ(result.last("total"), 204);
  EXPECT_EQ(result.last("at"), 2);
  EXPECT_EQ(result.last("doubled[3]"), 6);
}

}  // namespace
}  // namespace trimtab::testing
