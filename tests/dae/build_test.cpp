#include <random>

#include "base/limits.hpp"
#include "dae/traverse.hpp"
#include "dae/verify.hpp"
#include "dae/workbench.hpp"

namespace trimtab::dae {
namespace {

using Build = Workbench;
using Traverse = Workbench;
using Print = Workbench;
using Verify = Workbench;

TEST(Value, CopiesDoNotSeeEachOthersChanges) {
  const Value original = reals({1, 2});
  Value copy = original;
  copy.set(1, std::int64_t{7});
  EXPECT_EQ(original, reals({1, 2}));
  EXPECT_EQ(copy, reals({1, 7}));
  EXPECT_EQ(error_of([] { Value::zeros(Type::real, {1LL << 40, 1LL << 40}); }).code, "limit");
}

TEST_F(Build, DropsIdentities) {
  for (const Expr& same :
       {x + real(0), integer(1) * x, x / real(1), -(-x), op(Op::power, {x, integer(1)}),
        select(op(Op::less, {x, y}), x, x), select(boolean(false), y, x)}) {
    EXPECT_TRUE(same.same_node(x)) << show(same);
  }
  EXPECT_EQ(show(array({x - (x + real(0)), real(0) / x, x * real(0), op(Op::power, {x, real(0)}),
                        op(Op::der, {real(3)})})),
            "{0, 0, 0, 1, 0}");
  EXPECT_EQ(show(array({x + -y, x - -y, real(-1) * x, real(0) - x})), "{x - y, x + y, -x, -x}");

  const Expr less = op(Op::less, {x, y});
  EXPECT_EQ(op(Op::logical_not, {op(Op::logical_not, {less})}), less);
  EXPECT_EQ(op(Op::logical_and, {less, boolean(true)}), less);
  EXPECT_EQ(op(Op::logical_or, {less, boolean(true)}), boolean(true));
}

TEST_F(Build, NeverReassociatesRealsNorFoldsAFault) {
  EXPECT_EQ(show((x + real(1)) + real(2)), "x + 1 + 2");
  EXPECT_EQ(show(real(0) / real(0)), "0/0");
  EXPECT_EQ(show(op(Op::sqrt, {real(-1)})), "sqrt(-1)");
}

TEST_F(Build, NormalisesSubscriptArithmetic) {
  EXPECT_EQ((i + integer(1)) - integer(1), i);
  EXPECT_EQ(integer(1) + (i - integer(1)) * integer(1), i);
  EXPECT_EQ((i + integer(2)) + integer(3), i + integer(5));
  EXPECT_EQ(integer(4) - (integer(4) - i), i);
  EXPECT_EQ((i + j + integer(2)) - (j - integer(1)), i + integer(3));
}

TEST_F(Build, IntegerSumsKeepTheirValue) {
  const std::array<std::pair<Expr, std::int64_t>, 2> names = {
      {{variable("m", Value(std::int64_t{1000})), 1000},
       {variable("n", Value(std::int64_t{-37})), -37}}};
  std::mt19937 random(1);
  const std::function<std::pair<Expr, std::int64_t>(int)> grow =
      [&](int depth) -> std::pair<Expr, std::int64_t> {
    if (depth == 0 || random() % 4 == 0) {
      const std::int64_t constant = static_cast<std::int64_t>(random() % 5) - 2;
      return random() % 2 == 0 ? std::pair(integer(constant), constant) : names.at(random() % 2);
    }
    const auto [left, one] = grow(depth - 1);
    const auto [right, other] = grow(depth - 1);
    switch (random() % 3) {
      case 0:
        return {left + right, one + other};
      case 1:
        return {left - right, one - other};
      default:
        return {-left, -one};
    }
  };

  for (int trial = 0; trial < 1000; ++trial) {
    const auto [sum, expected] = grow(4);
    ASSERT_EQ(run(sum).integer(), expected) << show(sum);
  }
}

TEST_F(Build, ACopyOfAWholeVariableIsThatVariableButASliceIsNot) {
  const Expr matrix = variable("a", Value::zeros(Type::real, {3, 3}));
  const auto nested = [&](const Expr& body) {
    return generate(i_id, integer(3), generate(j_id, integer(3), body));
  };
  EXPECT_EQ(generate(i_id, integer(3), element(v, {i})), v);
  EXPECT_EQ(nested(element(matrix, {i, j})), matrix);
  EXPECT_EQ(generate(i_id, integer(3), element(matrix, {i})), matrix);

  EXPECT_EQ(show(generate(i_id, integer(2), element(v, {i}))), "{v[i1] for i1 in 1:2}");
  EXPECT_NE(nested(element(matrix, {j, i})), matrix);
  EXPECT_EQ(generate(i_id, integer(3), element(matrix, {i, i})).shape(), Shape{3});
}

TEST_F(Build, ElementLooksThroughButKeepsABadSubscript) {
  const Expr squares = generate(i_id, integer(1'000'000'000), i * i);
  EXPECT_EQ(element(squares, {integer(12)}), integer(144));
  EXPECT_EQ(element(array({x, integer(2)}), {integer(2)}), real(2));
  EXPECT_EQ(element(array({literal(reals({1, 2})), literal(reals({3, 4}))}), {integer(2)}),
            literal(reals({3, 4})));

  for (const Expr& three :
       {generate(i_id, integer(3), i), array({x, y, x}), v, literal(reals({1, 2, 3}))}) {
    EXPECT_EQ(failure(element(three, {integer(0)})), "subscript-out-of-range");
    EXPECT_EQ(failure(element(three, {integer(4)})), "subscript-out-of-range");
  }
}

TEST_F(Build, SelectBetweenSizesHasASizeThatDependsOnTheCondition) {
  const Expr choice = select(op(Op::less, {x, y}), array({x, y}), v);
  EXPECT_EQ(choice.shape(), Shape{unknown_size});
  EXPECT_EQ(show(size_of(choice, 0)), "if x < y then 2 else 3");
}

TEST_F(Build, ShortReductionsVanish) {
  EXPECT_EQ(reduce(Op::multiply, i_id, integer(0), x), real(1));
  EXPECT_EQ(reduce(Op::logical_or, i_id, integer(0), op(Op::less, {x, y})), boolean(false));
  EXPECT_EQ(show(reduce(Op::max, i_id, integer(1), element(v, {i}))), "v[1]");
}

TEST_F(Build, RefusesWrongTypesAndExcessiveDepth) {
  EXPECT_EQ(error_of([&] { return x + boolean(true); }).code, "internal");
  const auto too_deep = [&] {
    Expr sum = x;
    for (int term = 0; term < base::limits::expression_depth; ++term) {
      sum = sum + y;
    }
  };
  EXPECT_EQ(error_of(too_deep).code, "limit");
}

TEST_F(Traverse, SubstitutionRespectsShadowingAndAvoidsCapture) {
  const Expr shadowing = reduce(Op::add, i_id, i, i);
  EXPECT_EQ(run(substitute(shadowing, i_id, integer(4))).integer(), 1 + 2 + 3 + 4);
  EXPECT_FALSE(mentions(reduce(Op::add, i_id, integer(4), i), i_id));

  const Expr renamed = substitute(reduce(Op::add, j_id, integer(3), i * j), i_id, j);
  EXPECT_EQ(run(substitute(renamed, j_id, integer(10))).integer(), 10 + 20 + 30);
}

TEST_F(Traverse, ReplaceVisitsOnlyTheChosenBranch) {
  const Expr result = replace(select(op(Op::less, {x, real(1)}), x + x, y), [&](const Expr& node) {
    EXPECT_NE(node, y);
    return node == x ? real(0.25) : Expr();
  });
  EXPECT_EQ(result, real(0.5));
}

TEST_F(Traverse, SharedSubtreesAreHandledOnce) {
  const auto doubled = [](Expr sum) {
    for (int level = 0; level < 100; ++level) {
      sum = sum + sum;
    }
    return sum;
  };
  const Expr tower = doubled(x * i);
  EXPECT_TRUE(tower == doubled(x * i));
  EXPECT_FALSE(mentions(tower, static_cast<IteratorId>(index_of(i_id) + 64)));
  EXPECT_FALSE(contains(tower, [&](const Expr& node) { return node == y; }));
  EXPECT_TRUE(replace(tower, [&](const Expr& node) { return node == x ? y : Expr(); }) ==
              doubled(y * i));
  EXPECT_EQ(run(substitute(tower, i_id, integer(2))).real(), 1.4 * 0x1p100);
  EXPECT_DOUBLE_EQ(run(reduce(Op::add, i_id, integer(2), tower)).real(), 2.1 * 0x1p100);
}

TEST_F(Traverse, ReachesNestedStatements) {
  const Statements body = {
      {For{i_id, integer(1), integer(1), integer(3), {{If{boolean(true), {}, {assign(x, y)}}}}}}};
  int statements = 0;
  walk(body, [&](const Statement&) { ++statements; });
  EXPECT_EQ(statements, 3);

  std::string roots;
  for_each_expression(
      map_expressions(body, [&](const Expr& root) { return root == y ? -y : root; }),
      [&](const Expr& root) { roots += show(root) + ";"; });
  EXPECT_EQ(roots, "1;1;3;true;x;-y;");
}

TEST_F(Print, BracketsOnlyWhereNeeded) {
  EXPECT_EQ(show((x - (y - x)) * -y / (x * y)), "(x - (y - x))*(-y)/(x*y)");
  EXPECT_EQ(show(op(Op::power, {op(Op::power, {x, y}), real(-2)})), "(x^y)^(-2)");
  EXPECT_EQ(show(string("a\"\n")), R"("a\"\n")");
  variable("a", Value::zeros(Type::real, {2, 3}));
  EXPECT_EQ(element_name(model, {.variable = VariableId{3}, .order = 1}, 5), "der(a[2,3])");
}

TEST_F(Print, WritesAModel) {
  model.name = "M";
  model.variables[0].start = real(1);
  model.equations = {{ForEquation{
      j_id, 2, 3, {{Equality{op(Op::der, {element(v, {j})}), element(v, {j - integer(1)})}}}}}};
  EXPECT_EQ(print(model), R"(model M
  Real x(start = 1);
  Real y;
  Real[3] v;
equation
  for i1 in 2:3 loop
    der(v[i1]) = v[i1 - 1];
  end for;
end M;
)");
}

TEST_F(Verify, FindsWrongIdsTypesShapesAndScopes) {
  const auto verdict = [&](const Equation& equation) {
    model.equations = {equation};
    return error_of([&] { verify(model); }).code;
  };
  EXPECT_EQ(verdict({ForEquation{i_id, 1, 3, {{Equality{element(v, {i}), x}}}}}), "none");
  EXPECT_EQ(verdict({Equality{element(v, {i}), x}}), "internal");
  EXPECT_EQ(verdict({Equality{x, integer(1)}}), "internal");
  EXPECT_EQ(verdict({Equality{v, array({x, y})}}), "internal");
  EXPECT_EQ(verdict({Equality{x, reference({VariableId{9}}, Type::real, {})}}), "internal");
  EXPECT_EQ(verdict({Equality{x, local(LocalId{0}, Type::real, {})}}), "internal");
  EXPECT_EQ(verdict({Action{assign(x, y)}}), "internal");
}

}  // namespace
}  // namespace trimtab::dae
