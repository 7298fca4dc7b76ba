#include "dae/differentiate.hpp"

#include <cmath>

#include "dae/verify.hpp"
#include "dae/workbench.hpp"

namespace trimtab::dae {
namespace {

class Differentiate : public Workbench {
public:
  /// Also verifies the result, and the functions made for it.
  Expr by_x(const Expr& expr) {
    Expr result = differentiator.derivative(
        expr, [&](const Expr& leaf) { return leaf == x ? real(1) : Expr(); });
    model.equations = {{Equality{result, result}}};
    verify(model);
    return result;
  }

  double at(double point, const Expr& expr) {
    values[0] = Value(point);
    return run(expr).real();
  }

  void expect_central_difference(const Expr& expr) {
    constexpr double step = 1e-6;
    const double expected = (at(0.7 + step, expr) - at(0.7 - step, expr)) / (2 * step);
    EXPECT_NEAR(at(0.7, by_x(expr)), expected, 1e-7 * (1 + std::abs(expected))) << show(expr);
  }

  FunctionId add_opaque() {
    Function opaque{.name = "opaque", .input_count = 2, .output_count = 1};
    opaque.external =
        External{"C", "opaque", {declare(opaque, "a"), declare(opaque, "b")}, LocalId{2}};
    declare(opaque, "result");
    return add(opaque);
  }

  Differentiator differentiator{model};
};

TEST_F(Differentiate, EveryOperationAgreesWithCentralDifferences) {
  for (const Op unary : {Op::negate, Op::abs, Op::sqrt, Op::sin, Op::cos, Op::tan, Op::asin,
                         Op::acos, Op::atan, Op::sinh, Op::cosh, Op::tanh, Op::exp, Op::log,
                         Op::log10, Op::floor, Op::ceil, Op::no_event}) {
    expect_central_difference(op(unary, {x * x}));
    expect_central_difference(by_x(op(unary, {x * x})));
  }
  for (const Op binary : {Op::add, Op::subtract, Op::multiply, Op::divide, Op::div, Op::mod,
                          Op::rem, Op::min, Op::max, Op::power, Op::atan2, Op::homotopy}) {
    expect_central_difference(op(binary, {x + y, x * x}));
    expect_central_difference(op(binary, {x * x, -y - x}));
    expect_central_difference(op(binary, {y, -x}));
  }
  expect_central_difference(op(Op::abs, {x - y}));
}

TEST_F(Differentiate, ArraysAndReductionsAgreeWithCentralDifferences) {
  const Expr parts = array({x * x, y, x - real(0.7)});
  for (const Op fold : {Op::add, Op::multiply, Op::min, Op::max}) {
    expect_central_difference(reduce(fold, i_id, integer(3), element(parts, {i})));
    expect_central_difference(reduce(fold, i_id, integer(3), element(v, {i}) * x + x));
  }
  EXPECT_EQ(run(by_x(v)), reals({0, 0, 0}));
}

TEST_F(Differentiate, AddsNoEventsAndNoNeedlessSingularities) {
  EXPECT_EQ(show(by_x(op(Op::abs, {x}))), "if noEvent(x >= 0) then 1 else -1");
  EXPECT_EQ(show(by_x(op(Op::power, {x, real(2)}))), "2*x");
  EXPECT_EQ(at(0, by_x(op(Op::power, {x, element(v, {integer(2)})}))), 0);
  EXPECT_EQ(by_x(op(Op::delay, {y, real(1), real(1)})), real(0));
  EXPECT_EQ(error_of([&] { by_x(op(Op::delay, {x, real(1), real(1)})); }).code,
            "not-differentiable");
}

TEST_F(Differentiate, GoesThroughLoopsAndArraysRepeatedly) {
  Function horner{.name = "horner", .input_count = 2, .output_count = 1};
  const Expr terms = declare(horner, "terms", Type::real, {unknown_size});
  const Expr point = declare(horner, "point");
  const Expr result = declare(horner, "result");
  const Expr partial = declare(horner, "partial", Type::real, {unknown_size});
  const Expr step = result * point + element(terms, {i});
  horner.body = {
      {Declare{LocalId{3}, sizes_of(terms)}},
      {For{i_id,
           integer(1),
           integer(1),
           size_of(terms, 0),
           {assign(element(partial, {i}), step), assign(result, element(partial, {i}))}}}};

  // x^3 + 2x + 3
  const Expr cubic = call_of(add(horner), {array({x, real(2), real(3)}), x});
  EXPECT_EQ(at(2, by_x(cubic)), 14);
  EXPECT_EQ(at(2, by_x(by_x(cubic))), 12);
  EXPECT_EQ(at(2, by_x(by_x(by_x(cubic)))), 6);
}

TEST_F(Differentiate, GoesThroughRecursionWithSeveralOutputs) {
  Function power{.name = "power", .input_count = 2, .output_count = 2};
  const Expr radix = declare(power, "radix");
  const Expr n = declare(power, "n", Type::integer);
  const Expr calls = declare(power, "calls", Type::integer);
  const Expr result = declare(power, "result");
  const Expr rest = dae::call({FunctionId{0}}, Type::integer, {}, {radix, n - integer(1)});
  power.body = {{If{op(Op::equal, {n, integer(0)}), {assign(result, real(1)), {Return{}}}}},
                {Invoke{{calls, result}, rest}},
                assign(result, result * radix)};

  const Expr fifth = call_of(add(power), {x, integer(5)}, 1);
  EXPECT_EQ(at(2, by_x(fifth)), 5 * 16);
  EXPECT_EQ(at(2, by_x(by_x(fifth))), 20 * 8);
  EXPECT_EQ(model.functions.size(), 3);
}

TEST_F(Differentiate, LeavesConstantInputsAlone) {
  Function raise{.name = "raise", .input_count = 2, .output_count = 1};
  const Expr radix = declare(raise, "radix");
  const Expr exponent = declare(raise, "exponent");
  raise.body = {assign(declare(raise, "result"), op(Op::power, {radix, exponent}) +
                                                     call_of(add_opaque(), {exponent, exponent}))};
  EXPECT_EQ(at(-2, by_x(call_of(add(raise), {x, real(3)}))), 12);
}

TEST_F(Differentiate, UsesADeclaredDerivativeOnlyWhereItApplies) {
  const FunctionId opaque = add_opaque();
  Function slope{.name = "slope", .input_count = 3, .output_count = 1};
  for (const char* name : {"a", "b", "da", "result"}) {
    declare(slope, name);
  }
  const FunctionId declared = add(slope);
  model.functions[0].derivatives = {{.function = declared, .differentiated = {0}, .constant = {1}}};

  EXPECT_EQ(show(by_x(call_of(opaque, {x * y, y}))), "slope(x*y, y, y)");
  EXPECT_EQ(by_x(call_of(opaque, {y, y})), real(0));
  EXPECT_EQ(error_of([&] { by_x(call_of(opaque, {x, x})); }).code, "not-differentiable");
}

TEST_F(Differentiate, AFailureLeavesNothingBehind) {
  Function outer{.name = "outer", .input_count = 1, .output_count = 1};
  const Expr given = declare(outer, "given");
  outer.body = {assign(declare(outer, "result"), call_of(add_opaque(), {given, given}))};
  const Expr called = call_of(add(outer), {x});

  for (int attempt = 0; attempt < 2; ++attempt) {
    EXPECT_EQ(error_of([&] { by_x(called); }).code, "not-differentiable");
    EXPECT_EQ(model.functions.size(), 2);
  }
}

}  // namespace
}  // namespace trimtab::dae
