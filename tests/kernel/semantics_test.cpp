// The meaning of operations and statements, against values worked out from their definitions.
#include <gmock/gmock.h>

#include <cmath>
#include <limits>
#include <set>

#include "base/diagnostic.hpp"
#include "kernel/scalar.hpp"
#include "support/kernel/fixture.hpp"

namespace trimtab::kernel::testing {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::ThrowsMessage;

constexpr double infinity = std::numeric_limits<double>::infinity();
constexpr double nan = std::numeric_limits<double>::quiet_NaN();
constexpr std::int64_t lowest = std::numeric_limits<std::int64_t>::min();
constexpr std::int64_t highest = std::numeric_limits<std::int64_t>::max();

Bits f64(double value) {
  return float_bits(Type::f64, value);
}

Bits real(Op op, double a, double b = 0, double c = 0) {
  return evaluate(op, Type::f64, is_comparison(op) ? Type::boolean : Type::f64,
                  {f64(a), f64(b), f64(c)});
}

std::int64_t whole(Op op, Type type, std::int64_t a, std::int64_t b = 0) {
  return integer_value(evaluate(op, type, type, {static_cast<Bits>(a), static_cast<Bits>(b)}));
}

std::int64_t truncated(Type type, double value) {
  return integer_value(evaluate(Op::convert, Type::f64, type, {f64(value)}));
}

TEST(Operations, IntegersWrap) {
  EXPECT_EQ(whole(Op::add, Type::i8, 127, 1), -128);
  EXPECT_EQ(whole(Op::subtract, Type::i64, lowest, 1), highest);
  EXPECT_EQ(whole(Op::multiply, Type::i16, 300, 300), 90000 - 65536);
  EXPECT_EQ(whole(Op::negate, Type::i8, -128), -128);
  EXPECT_EQ(whole(Op::abs, Type::i64, lowest), lowest);
  EXPECT_EQ(whole(Op::min, Type::i32, -1, 1), -1);
  EXPECT_EQ(whole(Op::max, Type::i32, -1, 1), 1);
}

TEST(Operations, IntegerDivisionTruncatesAndNeverFaults) {
  EXPECT_EQ(whole(Op::divide, Type::i32, -7, 2), -3);
  EXPECT_EQ(whole(Op::remainder, Type::i32, -7, 2), -1);
  EXPECT_EQ(whole(Op::remainder, Type::i32, 7, -2), 1);
  EXPECT_EQ(whole(Op::divide, Type::i32, 7, 0), 0);
  EXPECT_EQ(whole(Op::remainder, Type::i32, 7, 0), 7);
  EXPECT_EQ(whole(Op::divide, Type::i64, lowest, -1), lowest);
  EXPECT_EQ(whole(Op::remainder, Type::i64, lowest, -1), 0);
}

TEST(Operations, ShiftsCountModuloTheWidth) {
  EXPECT_EQ(whole(Op::shift_left, Type::i8, 1, 9), 2);
  EXPECT_EQ(whole(Op::shift_left, Type::i8, 1, -1), -128);
  EXPECT_EQ(whole(Op::shift_right, Type::i16, -7, 1), -4);
  EXPECT_EQ(whole(Op::shift_right_logical, Type::i16, -1, 1), 32767);
  EXPECT_EQ(whole(Op::shift_right_logical, Type::i64, -1, 64), -1);
}

TEST(Operations, BitsAndBooleans) {
  EXPECT_EQ(whole(Op::bit_not, Type::boolean, 1), 0);
  EXPECT_EQ(whole(Op::bit_not, Type::i8, 5), -6);
  EXPECT_EQ(whole(Op::bit_and, Type::i8, 12, 10), 8);
  EXPECT_EQ(whole(Op::bit_or, Type::i8, 12, 10), 14);
  EXPECT_EQ(whole(Op::bit_xor, Type::i8, 12, 10), 6);
  EXPECT_EQ(whole(Op::less, Type::boolean, 0, 1), 1);
  EXPECT_EQ(evaluate(Op::select, Type::boolean, Type::i8, {0, 4, 5}), 5U);
}

TEST(Operations, FloatsKeepSignedZerosAndNans) {
  EXPECT_EQ(real(Op::min, 0.0, -0.0), f64(-0.0));
  EXPECT_EQ(real(Op::max, -0.0, 0.0), f64(0.0));
  EXPECT_TRUE(std::isnan(float_value(Type::f64, real(Op::min, 1, nan))));
  EXPECT_TRUE(std::isnan(float_value(Type::f64, real(Op::max, nan, 1))));
  EXPECT_EQ(real(Op::sqrt, -0.0), f64(-0.0));
  EXPECT_EQ(real(Op::divide, 1, -0.0), f64(-infinity));
  EXPECT_EQ(real(Op::copy_sign, 3, -0.0), f64(-3));
  EXPECT_EQ(real(Op::abs, -0.0), f64(0));
  EXPECT_EQ(real(Op::equal, 0.0, -0.0), 1U);

  for (const Op op : {Op::less, Op::less_equal, Op::equal, Op::not_equal}) {
    EXPECT_EQ(real(op, nan, nan) == 1, op == Op::not_equal);
  }
}

TEST(Operations, FloatsRoundOnce) {
  EXPECT_EQ(real(Op::round, 2.5), f64(2));
  EXPECT_EQ(real(Op::round, 3.5), f64(4));
  EXPECT_EQ(real(Op::round, -0.5), f64(-0.0));
  EXPECT_EQ(real(Op::floor, -0.5), f64(-1));
  EXPECT_EQ(real(Op::ceil, -0.5), f64(-0.0));
  EXPECT_EQ(real(Op::trunc, -1.5), f64(-1));
  EXPECT_EQ(real(Op::fma, 1 + 0x1p-30, 1 - 0x1p-30, -1), f64(-0x1p-60));

  const Bits one = float_bits(Type::f32, 1);
  EXPECT_EQ(evaluate(Op::add, Type::f32, Type::f32, {one, float_bits(Type::f32, 0x1p-24)}), one);
}

TEST(Operations, Conversions) {
  EXPECT_EQ(truncated(Type::i8, -1.9), -1);
  EXPECT_EQ(truncated(Type::i8, 127.9), 127);
  EXPECT_EQ(truncated(Type::i8, 128), 127);
  EXPECT_EQ(truncated(Type::i64, 0x1p63), highest);
  EXPECT_EQ(truncated(Type::i64, -infinity), lowest);
  EXPECT_EQ(truncated(Type::i32, nan), 0);
  EXPECT_EQ(truncated(Type::boolean, nan), 1);
  EXPECT_EQ(truncated(Type::boolean, -0.0), 0);
  EXPECT_EQ(integer_value(evaluate(Op::convert, Type::i32, Type::i8, {200})), -56);
  EXPECT_EQ(evaluate(Op::convert, Type::boolean, Type::f64, {1}), f64(1));

  // By way of f64, this would round down to a tie and then down again.
  const Bits above_tie = (Bits{1} << 60) + (Bits{1} << 36) + 1;
  EXPECT_EQ(evaluate(Op::convert, Type::i64, Type::f32, {above_tie}),
            float_bits(Type::f32, 0x1p60 + 0x1p37));
  EXPECT_EQ(integer_value(evaluate(Op::bit_cast, Type::f32, Type::i32, {0x8000'0000})),
            -2147483648);
}

TEST(Folding, KeepsOnlyIdentitiesThatHoldForAllInputs) {
  Program program;
  Builder build(program, "f");
  const Value x = build.parameter(Type::f64);
  const Value n = build.parameter(Type::i64);

  EXPECT_EQ(build.known(build.add(build.f64(1), build.f64(2))), f64(3));
  EXPECT_EQ(build.multiply(build.f64(1), x), x);
  EXPECT_EQ(build.add(x, build.f64(-0.0)), x);
  EXPECT_EQ(build.known(build.multiply(n, build.i64(0))), 0U);
  EXPECT_EQ(build.known(build.subtract(n, n)), 0U);

  EXPECT_NE(build.add(x, build.f64(0)), x);
  EXPECT_FALSE(build.known(build.multiply(x, build.f64(0))));
  EXPECT_FALSE(build.known(build.subtract(x, x)));
  EXPECT_FALSE(build.known(build.equal(x, x)));
}

class Statements : public KernelTest {
protected:
  Outcome interpret() {
    finish();
    return run(program, *make_interpreter(program), {});
  }

  void expect_refused(const char* fault) {
    EXPECT_THAT([&] { finish(); }, ThrowsMessage<base::Error>(HasSubstr(fault)));
  }

  BufferId out = array(3, Type::i64);
};

TEST_F(Statements, LoopsCountUpToTheirEndAndCarryValues) {
  const auto sum = [&](std::int64_t begin, std::int64_t end) {
    return build.fold(build.i64(begin), build.i64(end), build.i64(100),
                      [&](Value index, Value current) { return build.add(current, index); });
  };
  build.store(out, build.i64(0), sum(1, 5));
  build.store(out, build.i64(1), sum(5, 1));
  EXPECT_THAT(interpret().buffers[0], ElementsAre(110, 100, 0));
}

TEST_F(Statements, CarriedValuesChangeAllAtOnce) {
  Function& function = build.function();
  Loop swap{function.add(Type::i64), build.i64(0), build.i64(3)};
  const Value first = function.add(Type::i64);
  const Value second = function.add(Type::i64);
  swap.carried = {{build.i64(1), first, second, function.add(Type::i64)},
                  {build.i64(2), second, first, function.add(Type::i64)}};
  function.body.push_back({swap});

  build.store(out, build.i64(0), swap.carried[0].result);
  build.store(out, build.i64(1), swap.carried[1].result);
  EXPECT_THAT(interpret().buffers[0], ElementsAre(2, 1, 0));
}

TEST_F(Statements, BreakLeavesOneLoopAndReturnOneFunction) {
  Builder callee(program, "callee");
  const BufferId counts = callee.argument("counts", Type::i64, 3);
  callee.loop(callee.i64(0), callee.i64(3), [&](Value row) {
    callee.when(callee.equal(row, callee.i64(2)), [&] { callee.return_early(); });
    callee.loop(callee.i64(0), callee.i64(9), [&](Value column) {
      callee.store(counts, row, callee.add(callee.load(counts, row), callee.i64(1)));
      callee.when(callee.equal(column, row), [&] { callee.break_loop(); });
    });
  });

  const FunctionId id = callee.finish();
  build.call(id, {}, {out});
  build.call(id, {}, {out});
  EXPECT_THAT(interpret().buffers[0], ElementsAre(2, 4, 0));
}

TEST_F(Statements, ATrapEndsTheWholeRun) {
  Builder callee(program, "callee");
  callee.host_call(HostId{0}, {out});
  callee.trap(7);
  build.store(out, build.i64(5));
  build.call(callee.finish());
  build.host_call(HostId{0}, {out});

  const Outcome outcome = interpret();
  EXPECT_EQ(outcome.code, 7);
  EXPECT_THAT(outcome.host_calls, ElementsAre(0, 5));
}

TEST_F(Statements, TheInterpreterChecksOffsets) {
  build.load(out, build.i64(-1));
  EXPECT_THAT([&] { interpret(); },
              ThrowsMessage<base::Error>(HasSubstr("offset -1 is outside x[3]")));
}

TEST_F(Statements, Print) {
  loop(0, 3, [&](Value index) {
    build.note("odd\nones");
    build.when(build.less(build.load(out, index), index), [&] { build.trap(2); });
  });
  finish();
  EXPECT_EQ(print(program), R"(instance x@0: i64[3]

entry function entry() {
  for %2 in 0..3 {
    // odd ones
    %3: i64 = x@0[%2]
    %4: bool = less %3, %2
    if %4 {
      trap 2
    }
  }
}
)");
}

TEST_F(Statements, AValueIsNotVisibleAfterItsBlock) {
  Value inner{};
  loop(0, 3, [&](Value index) { inner = index; });
  build.store(out, inner);
  expect_refused("not visible");
}

TEST_F(Statements, AStoreHasItsBuffersType) {
  build.store(out, build.f64(1));
  expect_refused("wrong type");
}

TEST_F(Statements, AnOperationTakesOnlyItsOwnTypes) {
  build.compute(Op::sqrt, {build.load(out)});
  expect_refused("wrong operands");
}

TEST_F(Statements, ALoopThatCarriesValuesCannotBreak) {
  build.fold(build.i64(0), build.i64(3), build.i64(0), [&](Value index, Value /*current*/) {
    build.break_loop();
    return index;
  });
  expect_refused("a break");
}

TEST_F(Statements, ConstantsAreNotWrittenEvenThroughArguments) {
  Builder callee(program, "callee");
  callee.store(callee.argument("target", Type::i64, 1), callee.i64(1));
  build.call(callee.finish(), {}, {program.add({"table", Type::i64, 1, Storage::constant, {0}})});
  expect_refused("a write to the constant table");
}

TEST_F(Statements, AWrittenBufferHasOneName) {
  Builder callee(program, "callee");
  callee.store(out, callee.load(callee.argument("source", Type::i64, 3)));
  build.call(callee.finish(), {}, {out});
  expect_refused("under two names");
}

TEST_F(Statements, ALocalBufferHasOneFunction) {
  Builder other(program, "other");
  const BufferId local = other.local("mine", Type::i64);
  other.store(local, other.i64(0));
  other.finish();
  build.store(local, build.i64(0));
  expect_refused("belongs to another function");
}

TEST_F(Statements, AFunctionCannotCallItself) {
  build.function().body.push_back({Call{FunctionId{0}}});
  expect_refused("calls itself");
}

TEST(Layout, PacksSmallBuffersAndStaggersLargeOnes) {
  Program program;
  program.add({"flag", Type::boolean});
  program.add({"temporary", Type::f64, 1000, Storage::local});
  for (int count = 0; count < 32; ++count) {
    program.add({"array", Type::f64, 1024});
  }
  program.add({"scalar"});

  const Layout layout = layout_of(program);
  EXPECT_EQ(layout.offsets.front(), 0U);
  EXPECT_EQ(layout.offsets.back(), 8U);

  std::set<std::size_t> places_in_a_page;
  for (std::size_t id = 2; id < 34; ++id) {
    EXPECT_EQ(layout.offsets[id] % Layout::alignment, 0U);
    EXPECT_LE(layout.offsets[id] + 8192, id < 33 ? layout.offsets[id + 1] : layout.bytes);
    places_in_a_page.insert(layout.offsets[id] % 4096);
  }
  EXPECT_EQ(places_in_a_page.size(), 32U);
}

}  // namespace
}  // namespace trimtab::kernel::testing
