#include <limits>

#include "dae/workbench.hpp"

namespace trimtab::dae {
namespace {

using Evaluate = Workbench;

TEST_F(Evaluate, DivModAndRemHaveTheirSigns) {
  const auto all = [&](const Expr& left, const Expr& right) {
    return print(run(array(
        {op(Op::div, {left, right}), op(Op::mod, {left, right}), op(Op::rem, {left, right})})));
  };
  EXPECT_EQ(all(integer(-7), integer(2)), "{-3, 1, -1}");
  EXPECT_EQ(all(integer(7), integer(-2)), "{-3, -1, 1}");
  EXPECT_EQ(all(integer(-6), integer(2)), "{-3, 0, 0}");
  EXPECT_EQ(all(real(-3.5), real(2)), "{-1, 0.5, -1.5}");
  EXPECT_EQ(run(op(Op::to_integer, {-x})).integer(), -1);
}

TEST_F(Evaluate, NamesEachFault) {
  const Expr least = integer(std::numeric_limits<std::int64_t>::min());
  EXPECT_EQ(failure(x / real(0)), "division-by-zero");
  EXPECT_EQ(failure(op(Op::mod, {integer(1), integer(0)})), "division-by-zero");
  EXPECT_EQ(failure(op(Op::log, {-x})), "domain");
  EXPECT_EQ(failure(op(Op::asin, {y})), "domain");
  EXPECT_EQ(failure(op(Op::power, {-x, y})), "domain");
  for (const Expr& huge : {-least, least - integer(1), least * integer(2), op(Op::abs, {least}),
                           op(Op::div, {least, integer(-1)}), op(Op::to_integer, {real(1e19)})}) {
    EXPECT_EQ(failure(huge), "integer-overflow");
  }
  EXPECT_EQ(failure(op(Op::time, {})), "not-constant");
  EXPECT_EQ(failure(i), "not-constant");
  EXPECT_EQ(failure(generate(i_id, integer(1'000'000), generate(j_id, integer(1'000), x))),
            "limit");
}

TEST_F(Evaluate, SkipsWhatIsNotNeeded) {
  const Expr fault = x / real(0);
  const Expr holds = op(Op::no_event, {op(Op::less, {x, y})});
  EXPECT_TRUE(run(op(Op::logical_or, {holds, op(Op::less, {fault, y})})).boolean());
  EXPECT_EQ(run(select(holds, y, fault)).real(), 1.9);
  EXPECT_EQ(run(op(Op::homotopy, {y, fault})).real(), 1.9);
}

TEST_F(Evaluate, FormatsAsCDoesAndNothingElse) {
  const auto formatted = [&](const Expr& shown, const char* format) {
    return op(Op::format, {shown, string(format)});
  };
  EXPECT_EQ(run(formatted(y, "-7.2f")).string(), "1.90   ");
  EXPECT_EQ(run(formatted(integer(1LL << 40), "+d")).string(), "+1099511627776");
  EXPECT_EQ(run(formatted(integer(255), "04X")).string(), "00FF");
  EXPECT_EQ(run(formatted(boolean(true), "6s")).string(), "  true");
  for (const char* format : {"", "n", "s", "d", "*f", "f%n", "1$f", "Lf", "99999999999f"}) {
    EXPECT_EQ(failure(formatted(y, format)), "invalid-format") << format;
  }
}

TEST_F(Evaluate, AnEmptyArrayKeepsItsOtherSizes) {
  const Expr n = variable("n", Value(std::int64_t{4}));
  EXPECT_EQ(run(generate(i_id, n - integer(9), generate(j_id, n, x))).shape(), (Shape{0, 4}));
  EXPECT_EQ(failure(generate(i_id, n, generate(j_id, i, x))), "size-mismatch");
}

TEST_F(Evaluate, RunsLoopsBreaksAndFlexibleArrays) {
  Function digits{.name = "digits", .input_count = 1, .output_count = 1};
  const Expr n = declare(digits, "n", Type::integer);
  const Expr found = declare(digits, "found", Type::integer, {unknown_size});
  digits.locals.back().flexible = true;
  const Expr rest = declare(digits, "rest", Type::integer);
  const Expr prepended =
      generate(i_id, size_of(found, 0) + integer(1),
               select(op(Op::equal, {i, integer(1)}), op(Op::mod, {rest, integer(10)}),
                      element(found, {i - integer(1)})));
  digits.body = {assign(rest, n),
                 {While{boolean(true),
                        {assign(found, prepended),
                         assign(rest, op(Op::div, {rest, integer(10)})),
                         {If{op(Op::equal, {rest, integer(0)}), {{Break{}}}}}}}}};
  EXPECT_EQ(print(run(call_of(add(digits), {integer(2718)}))), "{2, 7, 1, 8}");

  digits.locals[1].flexible = false;
  EXPECT_EQ(failure(call_of(add(digits), {integer(2718)})), "size-mismatch");
}

TEST_F(Evaluate, CountsDownAndStopsAtTheLargestInteger) {
  Function count{.name = "count", .input_count = 3, .output_count = 1};
  For loop{i_id, declare(count, "first", Type::integer), declare(count, "step", Type::integer),
           declare(count, "last", Type::integer)};
  const Expr total = declare(count, "total", Type::integer);
  loop.body = {assign(total, total + integer(1))};
  count.body = {{loop}};
  const FunctionId id = add(count);

  const Expr most = integer(std::numeric_limits<std::int64_t>::max());
  EXPECT_EQ(run(call_of(id, {integer(9), integer(-3), integer(0)})).integer(), 4);
  EXPECT_EQ(run(call_of(id, {most - integer(1), integer(1), most})).integer(), 2);
  EXPECT_EQ(failure(call_of(id, {integer(1), integer(0), integer(2)})), "domain");
}

TEST_F(Evaluate, StopsEndlessRecursionAndWrongSizedInputs) {
  Function endless{.name = "endless", .input_count = 1, .output_count = 1};
  const Expr pair = declare(endless, "pair", Type::real, {2});
  endless.body = {
      assign(declare(endless, "result"), dae::call({FunctionId{0}}, Type::real, {}, {pair}))};
  const FunctionId id = add(endless);
  EXPECT_EQ(failure(call_of(id, {array({x, y})})), "limit");
  EXPECT_EQ(failure(call_of(id, {v})), "size-mismatch");
}

TEST_F(Evaluate, AFailedAssertionLeadsBackToTheCall) {
  Function check{.name = "check", .output_count = 1};
  declare(check, "result");
  check.body = {{Assert{boolean(false), string("careful"), true}},
                {Assert{boolean(false), string("no")}, {1, 5, 6}}};
  const base::Span site{2, 8, 9};

  const base::Diagnostic error =
      error_of([&] { run(dae::call({add(check)}, Type::real, {}, {}, site)); });
  EXPECT_EQ(error.code, "assertion");
  EXPECT_EQ(error.span, (base::Span{1, 5, 6}));
  EXPECT_EQ(error.notes.at(0).span, site);
  EXPECT_THAT(warnings, testing::ElementsAre("careful"));
}

TEST_F(Evaluate, CallsOnceForAllElementsAndOutputsButAgainForNewArguments) {
  Function twice{.name = "twice", .input_count = 1, .output_count = 2};
  const Expr given = declare(twice, "given", Type::real, {3});
  const Expr doubled = declare(twice, "doubled", Type::real, {3});
  declare(twice, "count");
  twice.body = {assign(doubled, given)};
  twice.external = External{"C", "twice", {doubled}, LocalId{2}};
  const FunctionId id = add(twice);

  EXPECT_EQ(run(generate(i_id, integer(3), element(call_of(id, {v}), {i}) + call_of(id, {v}, 1))),
            reals({5, 1, 11}));
  EXPECT_EQ(external_calls, 1);

  const Expr row = call_of(id, {array({j, j, j})});
  EXPECT_EQ(run(generate(j_id, integer(2), reduce(Op::add, i_id, integer(3), element(row, {i})))),
            reals({6, 12}));
  EXPECT_EQ(external_calls, 3);
}

}  // namespace
}  // namespace trimtab::dae
