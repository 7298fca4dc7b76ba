#include <gmock/gmock.h>

#include "modelica/support.hpp"

namespace trimtab::modelica::testing {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;
using ::testing::Not;

TEST(Arrays, HaveTheValuesThatTheSpecificationGives) {
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"Integer v[:] = 7:-3:0", "{7, 4, 1}"},
      {"Integer v = size(0:0.1:0.3, 1)", "4"},
      {"Integer v[:, :] = [1, 2; 3, 4] * [0, 1; 1, 0]", "{{2, 1}, {4, 3}}"},
      {"Integer v[:] = {1, 1} * [1, 2; 3, 4] ^ 2", "{22, 32}"},
      {"Integer v[:, :] = [{1, 2}, identity(2)]", "{{1, 1, 0}, {2, 0, 1}}"},
      {"Integer v[:, :] = {10 * i + j for i in 1:2, j in 1:3}", "{{11, 21}, {12, 22}, {13, 23}}"},
      {"Integer v = sum(cat(1, fill(1, 100), {5}, 1:100))", "5155"},
      {"Integer v[:] = sum({i, 1} for i in 1:3)", "{6, 3}"},
      {"Integer v[:] = cross({1, 0, 0}, {0, 1, 0}) .+ 1", "{1, 1, 2}"},
      {"Integer v[:] = vector(transpose([1, 2, 3]))", "{1, 2, 3}"},
      {"Integer v[:, :] = symmetric([1, 2; 3, 4])", "{{1, 2}, {2, 4}}"},
      {"Real v[:] = linspace(0, 1, 3)", "{0, 0.5, 1}"},
      {"Integer v[:] = {div(-7, 2), mod(-7, 2), rem(-7, 2), integer(-0.5)}", "{-3, 1, -1, -1}"},
      {"Integer v = product(i for i in 1:0) + max({3, 9, 4})", "10"},
      {R"(String v = String(1.5) + String(7, minimumLength = 3, leftJustified = false) + String(true))",
       R"("1.5  7true")"},
  };
  for (const auto& [declaration, expected] : cases) {
    EXPECT_EQ(value_of(declaration), expected) << declaration;
  }
}

TEST(Arrays, TakeSubscriptsOfEveryKind) {
  const std::string prelude = R"(
    type Colour = enumeration(red, green, blue);
    parameter Integer a[2, :] = [1, 2, 3; 4, 5, 6], c[Colour, Boolean] = [1, 2; 3, 4; 5, 6];)";
  EXPECT_EQ(value_of("Integer v[:] = a[end, {3, 1}]", prelude), "{6, 4}");
  EXPECT_EQ(value_of("Integer v[:] = a[:, end - 1]", prelude), "{2, 5}");
  EXPECT_EQ(value_of("Integer v = c[Colour.green, true]", prelude), "4");
  EXPECT_EQ(value_of("Integer v = sum(c[i, false] for i)", prelude), "9");
}

TEST(Equations, CostTheSameWhateverTheirSize) {
  const auto text = [](const std::string& size) {
    return model_of(R"(
      parameter Integer n = 6;
      Real x[n](start = {i / n for i in 1:n}), y[n] = zeros(n) + 2 * x, z[n];
    equation
      for i in 2:2:n loop der(x[i]) = sum(x[i - 1:i]); end for;
      z = cat(1, {0}, x[2:end]);)",
                    {{"n", size}})
        .text();
  };
  EXPECT_LT(text("90000000").size(), 2 * text("1000").size());
  EXPECT_THAT(text("1000"), HasSubstr("for i1 in 1:500 loop"));
}

TEST(Equations, AreUnrolledOnlyWhereTheyMustBe) {
  const Translation result = model_of(R"(
    model A Real v; end A;
    A a[2]; Real x[2];
  equation
    for i in 1:2 loop a[i].v = i; end for;
    for i in 1:2 loop x[i] = i; end for;)");
  EXPECT_THAT(result.equations(), ElementsAre("a[1].v = 1", "a[2].v = 2"));
  EXPECT_EQ(result.model().equations.size(), 3);
}

TEST(Equations, ChooseBranchesByParametersThatHaveValues) {
  const Translation result = model_of(R"(
    parameter Boolean simple = true, late(fixed = false);
    Real x, y, z[1] = if simple then {1} else {1, 2};
  equation
    if simple then x = 1; else x = z[5]; end if;
    if late then y = 1; else y = 2; end if;)");
  EXPECT_THAT(result.equations(), ElementsAre("z = {1}", "x = 1"));
  EXPECT_TRUE(std::holds_alternative<dae::IfEquation>(result.model().equations.back().kind));
}

TEST(Equations, FixTheParametersThatPickBranchesAndElementsInALoop) {
  const Translation result = model_of(R"(
    parameter Boolean open[2] = {true, false};
    parameter Integer order[2] = {2, 1};
    parameter Real gain[2] = {1, 2};
    Real x[2];
  equation
    for i in 1:2 loop
      if open[i] then x[order[i]] = gain[i]; else x[order[i]] = 0; end if;
    end for;)");
  EXPECT_TRUE(result.variable("open").structural);
  EXPECT_TRUE(result.variable("order").structural);
  EXPECT_FALSE(result.variable("gain").structural);
}

TEST(Equations, WriteEventOperatorsWithPre) {
  EXPECT_THAT(model_of("Boolean b, rose = edge(b); Real x, y = smooth(1, der(x));").equations(),
              ElementsAre("rose = b and not pre(b)", "y = der(x)"));
}

TEST(Functions, TakeDefaultsNamesAndArrays) {
  const std::string prelude =
      "function f input Integer a, b = 2 * a, c = b + 1; output Integer y; algorithm y := 100 * a "
      "+ 10 * b + c; end f;";
  EXPECT_EQ(value_of("Integer v = f(1)", prelude), "123");
  EXPECT_EQ(value_of("Integer v = f(1, c = 9)", prelude), "129");
  EXPECT_EQ(value_of("Integer v[:] = f({1, 2}, 0)", prelude), "{101, 201}");
}

TEST(Functions, RecurseAndResizeArrays) {
  const std::string prelude = R"(
    function factorial input Integer n; output Integer y; algorithm y := if n < 2 then 1 else n * factorial(n - 1); end factorial;
    function odd input Integer x[:]; output Integer y[:];
    algorithm
      for e in x loop if mod(e, 2) == 1 then y := cat(1, y, {e}); end if; end for;
    end odd;)";
  EXPECT_EQ(value_of("Integer v = factorial(10)", prelude), "3628800");
  EXPECT_EQ(value_of("Integer v[:] = odd(1:6)", prelude), "{1, 3, 5}");
}

TEST(Functions, FinishAValueBeforeStoringIt) {
  const std::string prelude = R"(
    record Pair Integer a, b; end Pair;
    function shift input Integer x[:]; output Integer y[size(x, 1)] = x; algorithm y[2:end] := y[1:end - 1]; end shift;
    function swap input Pair p; output Pair q = p; algorithm q := Pair(q.b, q.a); end swap;
    parameter Pair p = swap(Pair(1, 2));)";
  EXPECT_EQ(value_of("Integer v[:] = shift({1, 2, 3})", prelude), "{1, 1, 2}");
  EXPECT_EQ(value_of("Integer v[:] = {p.a, p.b}", prelude), "{2, 1}");
}

TEST(Functions, CheckSizesAsTheyRun) {
  const std::string prelude =
      "function add input Real a[:], b[:]; output Real y; algorithm y := 0; y := sum(a + b); end "
      "add;";
  EXPECT_EQ(value_of("Real v = add({1, 2}, {3, 4})", prelude), "10");
  EXPECT_THROW(value_of("Real v = add({1, 2}, {3, 4, 5})", prelude), base::Error);
}

TEST(Functions, AreSpecialisedForTheFunctionsPassedToThem) {
  EXPECT_EQ(value_of("Real v = twice(function scale(k = 3), 2)", R"(
    partial function Map input Real x; output Real y; end Map;
    function scale extends Map; input Real k; algorithm y := k * x; end scale;
    function twice input Map f; input Real x; output Real y; algorithm y := f(f(x)); end twice;)"),
            "18");
}

TEST(Functions, GiveOneEquationAnOutput) {
  const Translation result = model_of(R"(
    function split input Real x; input Integer n; output Real a, b, c[n]; algorithm a := x; b := x; c := fill(x, n); end split;
    Real a, c[3];
  equation
    (a, , c) = split(time, 3);)");
  ASSERT_EQ(result.model().equations.size(), 2);
  const dae::Expr last = std::get<dae::Equality>(result.model().equations[1].kind).right;
  EXPECT_EQ(last.as<dae::Call>()->output, 2);
  EXPECT_THAT(last.shape(), ElementsAre(3));
}

TEST(Functions, AreInlinedWithoutEventsUnlessTheyHaveADerivative) {
  const Translation inlined = model_of(R"(
    function ramp input Real x; output Real y; algorithm y := if x > 0 then x else 0; end ramp;
    function sine input Real x; output Real y; external "C" y = sin(x); end sine;
    Real y = ramp(time) + sine(time);)");
  EXPECT_THAT(inlined.model().functions, IsEmpty());
  EXPECT_THAT(inlined.text(), HasSubstr("noEvent(time > 0)"));

  const Translation kept = model_of(R"(
    function f input Real x, k; output Real y; algorithm y := k * x; annotation(derivative(zeroDerivative = k) = df); end f;
    function df input Real x, k, dx; output Real dy; algorithm dy := k * dx; end df;
    Real y = f(time, 2);)");
  ASSERT_THAT(kept.model().functions.at(0).derivatives, Not(IsEmpty()));
  EXPECT_THAT(kept.model().functions[0].derivatives[0].differentiated, ElementsAre(0));
  EXPECT_THAT(kept.model().functions[0].derivatives[0].constant, ElementsAre(1));
}

TEST(Functions, DoNotTurnIntoInitialByInlining) {
  const Translation result = model_of(R"(
    function same input Boolean a; output Boolean b; algorithm b := a; end same;
    Real x;
  equation
    when same(initial()) then x = 1; end when;)");
  EXPECT_THAT(result.text(), HasSubstr("same(initial())"));
}

TEST(Functions, ConstructExternalObjectsAsParameters) {
  const Translation result = model_of(R"(
    class Handle
      extends ExternalObject;
      function constructor input Real v[:]; output Handle h; external "C" h = open_handle(v, size(v, 1)); end constructor;
      function destructor input Handle h; external "C" close_handle(h); end destructor;
    end Handle;
    Handle handle = Handle({1, 2});)");
  EXPECT_EQ(result.variable("handle").type, dae::Type::object);
  EXPECT_EQ(result.variable("handle").variability, dae::Variability::parameter);
  EXPECT_EQ(result.model().functions.at(0).external.value_or(dae::External()).symbol,
            "open_handle");
}

TEST(OperatorRecords, ConvertOperandsAndWorkOnArrays) {
  const Translation result(R"(
    operator record Gauss
      Integer re, im;
      encapsulated operator 'constructor'
        function whole import Gauss; input Integer re, im = 0; output Gauss z(re = re, im = im); end whole;
      end 'constructor';
      encapsulated operator function '+'
        import Gauss; input Gauss a, b; output Gauss z = Gauss(a.re + b.re, a.im + b.im);
      end '+';
      encapsulated operator function '*'
        import Gauss; input Gauss a, b; output Gauss z = Gauss(a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re);
      end '*';
    end Gauss;
    model M
      parameter Gauss z[2] = {Gauss(1, 2), Gauss(0, 1)}, w = z * z + 10;
    end M;)");
  EXPECT_EQ(result.value("w.re"), "6");
  EXPECT_EQ(result.value("w.im"), "4");
}

}  // namespace
}  // namespace trimtab::modelica::testing
