#include <gmock/gmock.h>

#include "dae/build.hpp"
#include "modelica/support.hpp"

namespace trimtab::modelica::testing {
namespace {

using ::testing::Contains;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::UnorderedElementsAre;

TEST(Modifiers, TheOutermostWinsAndKeepsItsScope) {
  const Translation result = model_of(R"(
    model A parameter Integer k = 1, p = k; end A;
    model B parameter Integer k = 20; A a(p = k), b(p = k); end B;
    parameter Integer k = 300;
    B b(a.p = k);)");
  EXPECT_EQ(result.value("b.a.p"), "300");
  EXPECT_EQ(result.value("b.b.p"), "20");
}

TEST(Modifiers, ArraysAreSplitUnlessEach) {
  const Translation result = model_of(R"(
    model A parameter Integer k, v[2]; end A;
    A a[3](k = {1, 2, 3}, each v = {4, 5});)");
  EXPECT_EQ(result.value("a[2].k"), "2");
  EXPECT_EQ(result.value("a[3].v"), "{4, 5}");
}

TEST(Modifiers, ARecordsBindingReachesItsFields) {
  const Translation result = model_of(R"(
    record R Integer a = 1; Integer b[:] = {a, a}; end R;
    model A parameter R r = R(a = 2, b = {7, 8, 9}); end A;
    A x, y(r(a = 5)), z(r = R(3));)");
  EXPECT_EQ(result.value("x.r.b"), "{7, 8, 9}");
  EXPECT_EQ(result.value("y.r.a"), "5");
  EXPECT_EQ(result.value("z.r.b"), "{3, 3}");
}

TEST(Redeclarations, ApplyToOneInstanceAndKeepTheConstraintsModifiers) {
  const Translation result = model_of(R"(
    package Air constant Integer n = 1; end Air;
    package Water extends Air(n = 2); end Water;
    model Part parameter Integer k = 0, j = 0; end Part;
    model Better extends Part; parameter Integer extra = k; end Better;
    model Pipe
      replaceable package Medium = Air;
      parameter Integer n = Medium.n;
      replaceable Part part(j = 9) constrainedby Part(k = 4);
    end Pipe;
    Pipe a, b(redeclare package Medium = Water, redeclare Better part);)");
  EXPECT_EQ(result.value("a.n"), "1");
  EXPECT_EQ(result.value("b.n"), "2");
  EXPECT_EQ(result.value("b.part.extra"), "4");
  EXPECT_EQ(result.value("a.part.j"), "9");
  EXPECT_EQ(result.value("b.part.j"), "0");
}

TEST(Redeclarations, ClassExtendsReachesTheBaseClassOnlyWithRedeclare) {
  const std::string base =
      "model Base replaceable record R Real a = 1; end R; R inherited; end Base; extends Base;";
  EXPECT_THAT(model_of(base + "redeclare record extends R Real b = 2; end R;").names(),
              ElementsAre("inherited.a", "inherited.b"));
  EXPECT_THAT(model_of(base + "record extends R Real b = 2; end R; R own;").names(),
              ElementsAre("inherited.a", "own.a", "own.b"));
}

TEST(Lookup, FollowsImportsAndStopsAtEncapsulation) {
  const std::string library = "package P constant Integer a = 1, b = 20, c = 300; end P;\n";
  EXPECT_EQ(Translation(library + "encapsulated model M import P.{a}; import d = P.b; import P.*; "
                                  "parameter Integer v = a + d + c; end M;")
                .value("v"),
            "321");
  EXPECT_THAT(Translation(library + "encapsulated model M Real v = P.a; end M;").messages(),
              HasSubstr("import P;"));
}

TEST(Lookup, OuterFindsTheNearestInnerOrGetsOne) {
  const std::string classes =
      "model World parameter Integer g = 1; end World; model Body outer World world; parameter "
      "Integer w = world.g; end Body;";
  const Translation found = model_of(classes +
                                     "model Moon inner World world(g = 2); Body b; end Moon; inner "
                                     "World world(g = 3); Moon m; Body b;");
  EXPECT_EQ(found.value("m.b.w"), "2");
  EXPECT_EQ(found.value("b.w"), "3");

  const Translation added = model_of(classes + "Body a, b;");
  EXPECT_THAT(added.names(), ElementsAre("a.w", "b.w", "world.g"));
  EXPECT_THAT(added.faults(), ElementsAre("missing-inner@1"));
}

TEST(Variables, OnlyWhatStructureNeedsIsFixed) {
  const Translation result = model_of(R"(
    Real x[n](each start = gain);
    parameter Integer half = 2, n = 2 * half;
    parameter Real gain = 3, fixed_gain = 4 annotation(Evaluate = true);
    parameter Real unknown(fixed = false);
  equation
    der(x) = fill(gain * fixed_gain, n);)");
  EXPECT_THAT(result.names(), ElementsAre("x", "half", "n", "gain", "fixed_gain", "unknown"));
  EXPECT_TRUE(result.variable("half").structural);
  EXPECT_TRUE(result.variable("fixed_gain").structural);
  EXPECT_FALSE(result.variable("gain").structural);
  EXPECT_FALSE(result.variable("unknown").binding);
}

TEST(Variables, CarryWhatResultsAndMessagesNeed) {
  const Translation result = model_of(R"(
    type Volt = Real(unit = "V"); type Mode = enumeration(off, on);
    connector In = input Volt;
    block Inner In u = 1; end Inner;
    In u = 2 "Supply";
    parameter Mode mode(start = Mode.on);
  protected
    Inner hidden;)");
  EXPECT_EQ(result.variable("u").causality, dae::Causality::input);
  EXPECT_EQ(result.variable("u").unit, "V");
  EXPECT_EQ(result.variable("u").description, "Supply");
  EXPECT_TRUE(result.variable("hidden.u").is_protected);
  EXPECT_THAT(result.equations(), ElementsAre("hidden.u = 1"));
  EXPECT_THAT(result.variable("mode").literals, ElementsAre("off", "on"));
  EXPECT_EQ(result.value("mode"), "2");
  EXPECT_THAT(result.faults(), ElementsAre("no-value@6"));
}

TEST(Variables, OfAnEnumerationStartAtItsLeastLiteral) {
  const Translation result = model_of("type E = enumeration(a, b, c); E any, late(min = E.b);");
  EXPECT_EQ(dae::as_integer(result.variable("any").start), 1);
  EXPECT_EQ(dae::as_integer(result.variable("late").start), 2);
}

TEST(Settings, ActAsTheOutermostModifier) {
  const Translation result =
      model_of(R"(
    model A parameter Integer k = 1; end A;
    parameter Integer n = 1, v[3] = {1, 2, 3}, w[:] = {1};
    A a[n](each k = 5);)",
               {{"n", "2"}, {"a[2].k", "7"}, {"v[2]", "n * 10"}, {"w", "{4, 5}"}});
  EXPECT_EQ(result.value("a[1].k"), "5");
  EXPECT_EQ(result.value("a[2].k"), "7");
  EXPECT_EQ(result.value("v"), "{1, 20, 3}");
  EXPECT_EQ(result.value("w"), "{4, 5}");
}

TEST(Settings, SayWhyTheyCannotApply) {
  const auto messages = [](const Setting& setting) {
    return model_of(
               "parameter Real gain = 1, v[2] = {1, 2}; final parameter Real sealed = 2; Real x = "
               "1;",
               {setting})
        .messages();
  };
  EXPECT_THAT(messages({"gian", "2"}), HasSubstr("did you mean 'gain'?"));
  EXPECT_THAT(messages({"sealed", "2"}), HasSubstr("[final]"));
  EXPECT_THAT(messages({"x", "2"}), HasSubstr("no parameter"));
  EXPECT_THAT(messages({"v[3]", "2"}), HasSubstr("[subscript]"));
  EXPECT_THAT(messages({"gain", "true"}), HasSubstr("[type]"));
}

constexpr auto pins = "connector Pin Real v; flow Real i; end Pin; model One Pin p; end One;";

TEST(Connections, SumFlowsWithTheSignOfTheirSide) {
  const Translation result = model_of(
      std::string(pins) +
      "Pin p; One a, b, open; equation connect(a.p, b.p); connect(b.p, p); connect(p, a.p);");
  EXPECT_THAT(result.equations(),
              UnorderedElementsAre("a.p.v = b.p.v", "b.p.v = p.v", "a.p.i + b.p.i - p.i = 0",
                                   "p.i = 0", "open.p.i = 0"));
  EXPECT_EQ(result.variable("a.p.i").role, dae::Role::flow);
}

TEST(Connections, FollowLoopsConditionsAndBreak) {
  const Translation result = model_of(std::string(pins) + R"(
    model Base
      One a[3], gone if false, cut;
    equation
      for i in 1:2 loop connect(a[i].p, a[i + 1].p); end for;
      connect(gone.p, a[1].p); connect(cut.p, a[1].p);
    end Base;
    extends Base(break cut);
    parameter Integer n = cardinality(a[2].p);)");
  EXPECT_THAT(result.equations(), UnorderedElementsAre("a[1].p.v = a[2].p.v", "a[2].p.v = a[3].p.v",
                                                       "a[1].p.i + a[2].p.i + a[3].p.i = 0"));
  EXPECT_EQ(result.value("n"), "2");
}

TEST(Connections, KeepLargeArraysWhole) {
  const Translation result = model_of(R"(
    connector Wide Real v[10000000]; flow Real i[10000000]; end Wide;
    model One Wide p; end One;
    One a, b, open;
  equation
    connect(a.p, b.p);)");
  EXPECT_EQ(result.equations().size(), 3);
}

TEST(Connections, GrowExpandableConnectors) {
  const Translation result = model_of(R"(
    expandable connector Bus Real unused; end Bus;
    connector In = input Real; connector Out = output Real;
    model Source Bus bus; Out y = 1; equation connect(y, bus.speed[2]); end Source;
    model Sink Bus bus; In u; equation connect(bus.speed[2], u); end Sink;
    Source source; Sink sink;
  equation
    connect(source.bus, sink.bus);)");
  EXPECT_THAT(result.names(),
              ElementsAre("source.bus.speed", "source.y", "sink.bus.speed", "sink.u"));
  EXPECT_THAT(result.equations(), Contains("source.bus.speed[2] = sink.bus.speed[2]"));
}

TEST(Connections, HandStreamsAcross) {
  const Translation result = model_of(R"(
    connector Port Real p; flow Real m; stream Real h; end Port;
    model Tank Port port; Real arriving = inStream(port.h); end Tank;
    Tank a, b, alone;
  equation
    connect(a.port, b.port);)");
  EXPECT_THAT(result.equations(), Contains("a.arriving = b.port.h"));
  EXPECT_THAT(result.equations(), Contains("alone.arriving = alone.port.h"));
}

TEST(Connections, CutLoopsOfOverdeterminedConnectors) {
  const Translation result = model_of(R"(
    record Angle
      Real value;
      function equalityConstraint input Angle a, b; output Real residue[0]; end equalityConstraint;
    end Angle;
    connector Pin Angle angle; end Pin;
    model Rod
      Pin p, n;
      parameter Boolean forward = Connections.rooted(p.angle);
    equation
      Connections.branch(p.angle, n.angle);
    end Rod;
    Rod a, b;
  equation
    Connections.root(a.p.angle);
    connect(a.n, b.n); connect(b.p, a.p);)");
  EXPECT_THAT(result.equations(), ElementsAre("a.n.angle.value = b.n.angle.value"));
  EXPECT_EQ(result.value("a.forward"), "true");
  EXPECT_EQ(result.value("b.forward"), "false");
}

TEST(Faults, AreEachReportedOnceWithSuggestions) {
  const Translation result = model_of(R"(model Tank Real level; end Tank;
    Tnak broken;
    Tank tank(levle = 1);
  equation
    broken.level = 1; broken.level = 2;
    tank.level = sine(time);)");
  EXPECT_THAT(result.faults(), ElementsAre("unknown-name@2", "unknown-name@3", "unknown-name@6"));
  for (const char* name : {"'Tank'?", "'level'?", "'sin'?"}) {
    EXPECT_THAT(result.messages(), HasSubstr(name));
  }
}

TEST(Faults, HaveTheirCodes) {
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"cycle", "model A extends B; end A; model B extends A; end B; A a;"},
      {"cycle", "type A = B; type B = A; A a;"},
      {"cycle", "model A A left, right; end A; A a;"},
      {"cycle", "parameter Real a = b, b = a;"},
      {"cycle", "constant Real a = a;"},
      {"cycle", "Real x[size(y, 1)], y[size(x, 1)];"},
      {"limit", "Real x[100000, 100000];"},
      {"limit", "model A end A; A a[2000000];"},
      {"size", "Real x[-1];"},
      {"final", "model A final parameter Real k = 1; end A; A a(k = 2);"},
      {"protected", "model A protected Real x; end A; A a; Real y = a.x;"},
      {"duplicate", "Real x; Real x;"},
      {"duplicate", "Real x(start = 1, start = 2);"},
      {"redeclare", "model A Real x; end A; A a(redeclare Integer x);"},
      {"constraint",
       "model A Real x; end A; model B end B; model C replaceable A a; end C; C c(redeclare B a);"},
      {"partial", "partial model A end A; A a;"},
      {"conditional", "Real x if true; Real y = x;"},
      {"not-constant", "Integer n = 2; Real x[n];"},
      {"variability", "parameter Real p = time;"},
      {"variability", "Boolean b = noEvent(time > 1);"},
      {"variability", "discrete Real d; Real x = der(d);"},
      {"type", "Integer i = 1.5;"},
      {"size-mismatch", "Real x[2] = {1, 2, 3};"},
      {"subscript", "Real x[2]; Real y = x[3];"},
      {"unbalanced", "Real x; equation if time > 1 then x = 1; end if;"},
      {"connect", "Real a, b; equation connect(a, b);"},
      {"connector", "connector C Real v; end C; C c;"},
      {"restriction", "Real x; equation reinit(x, 1);"},
      {"assignment",
       "function f input Real x; output Real y; algorithm x := 1; end f; Real y = f(1);"},
      {"arguments", "function f input Real x; output Real y = x; end f; Real y = f();"},
      {"unsupported", "Real x = previous(x);"},
  };
  for (const auto& [code, body] : cases) {
    EXPECT_THAT(model_of(body).faults(), ElementsAre(code + "@1")) << body;
  }
}

}  // namespace
}  // namespace trimtab::modelica::testing
