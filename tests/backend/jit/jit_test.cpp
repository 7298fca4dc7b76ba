// Native code against the interpreter, bit for bit.
#include "backend/jit/jit.hpp"

#include <gmock/gmock.h>

#include "kernel/optimise.hpp"
#include "kernel/scalar.hpp"
#include "support/kernel/fixture.hpp"
#include "support/kernel/random_program.hpp"

namespace trimtab::backend::jit {
namespace {

using namespace kernel;
using namespace kernel::testing;
using ::testing::HasSubstr;

#ifdef __x86_64__
/// It has neither FMA nor SSE4.1.
constexpr const char* oldest_processor = "x86-64";
#else
constexpr const char* oldest_processor = "generic";
#endif

std::vector<Op> operations_on(Type type) {
  std::vector<Op> found;
  for (std::size_t number = 0; number <= index_of(Op::not_equal); ++number) {
    const auto op = static_cast<Op>(number);
    const bool is_bitwise = op >= Op::bit_not && op <= Op::bit_xor;
    const bool for_integers = op >= Op::remainder && op <= Op::shift_right_logical;
    const bool for_floats = op >= Op::sqrt && op <= Op::copy_sign;
    if (is_comparison(op) || (is_bitwise && !is_float(type)) || (for_floats && is_float(type)) ||
        (for_integers && is_integer(type)) || (op <= Op::max && type != Type::boolean)) {
      found.push_back(op);
    }
  }
  return found;
}

/// Every operation and conversion, on every pair of a type's corner cases.
class CornerCases : public KernelTest, public ::testing::WithParamInterface<Type> {
protected:
  CornerCases() {
    const std::vector<Bits> corners = corner_cases(GetParam());
    for (std::size_t pair = 0; pair < 27 * corners.size(); ++pair) {
      inputs[0].push_back(corners[pair % corners.size()]);
      inputs[1].push_back(corners[pair / corners.size() % corners.size()]);
      inputs[2].push_back(corners[pair * 5 / 7 % corners.size()]);
    }
    for (const std::vector<Bits>& operand : inputs) {
      array(std::ssize(operand), GetParam());
    }
  }

  void write_body(Value i) {
    const auto keep = [&](Value result) {
      build.store(array(std::ssize(inputs[0]), build.type(result)), i, result);
    };
    const std::vector operands{build.load(BufferId{0}, i), build.load(BufferId{1}, i),
                               build.load(BufferId{2}, i)};

    for (const Op op : operations_on(GetParam())) {
      const auto count = static_cast<std::ptrdiff_t>(operand_count(op));
      keep(build.compute(op, {operands.begin(), operands.begin() + count}));
    }
    for (std::size_t type = 0; type <= index_of(Type::f64); ++type) {
      keep(build.convert(operands[0], static_cast<Type>(type)));
    }
  }

  std::vector<std::vector<Bits>> inputs{3};
};

TEST_P(CornerCases, AgreeInVectorsAndScalarsOnNewAndOldProcessors) {
  loop(0, std::ssize(inputs[0]), [&](Value i) { write_body(i); });
  loop(0, std::ssize(inputs[0]), [&](Value i) {
    write_body(i);
    // This keeps the second loop scalar.
    build.when(build.less(i, build.i64(0)), [&] { build.break_loop(); });
  });
  finish();

  const Outcome expected = run(program, *make_interpreter(program), inputs);
  for (const bool cold : {false, true}) {
    program.functions.back().cold = cold;
    EXPECT_TRUE(agree(program, expected, run(program, *compile(program), inputs)));
    EXPECT_TRUE(
        agree(program, expected, run(program, *compile(program, oldest_processor), inputs)));
  }
}

INSTANTIATE_TEST_SUITE_P(Jit, CornerCases,
                         ::testing::Values(Type::boolean, Type::i8, Type::i16, Type::i32, Type::i64,
                                           Type::f32, Type::f64),
                         [](const auto& instance) { return name_of(instance.param); });

class Vectors : public KernelTest {
protected:
  /// Checks the results first.
  bool runs_in_vectors() {
    finish();
    expect_same_results(*compile(program));
    return print_llvm(program).find(" x double>") != std::string::npos;
  }

  Value twice(Value value) { return build.add(value, value); }

  static constexpr std::int64_t size = 103;
  BufferId x = array(size);
  BufferId y = array(size);
};

TEST_F(Vectors, AStencilIntoAnotherBuffer) {
  loop(1, size - 1, [&](Value i) {
    build.store(y, i, build.subtract(build.load(x, plus(i, 1)), build.load(x, plus(i, -1))));
  });
  EXPECT_TRUE(runs_in_vectors());
}

TEST_F(Vectors, NotARecurrence) {
  loop(1, size, [&](Value i) { build.store(x, i, twice(build.load(x, plus(i, -1)))); });
  EXPECT_FALSE(runs_in_vectors());
}

TEST_F(Vectors, NotAScatterThatMayRepeat) {
  const BufferId places = array(size, Type::i64);
  loop(0, size, [&](Value i) {
    const Value at = build.bit_and(build.load(places, i), build.i64(7));
    build.store(y, at, build.add(build.load(y, at), build.load(x, i)));
  });
  EXPECT_FALSE(runs_in_vectors());
}

TEST_F(Vectors, EvenElementsFromOddOnes) {
  loop(0, size / 2,
       [&](Value i) { build.store(x, twice(i), twice(build.load(x, plus(twice(i), 1)))); });
  EXPECT_TRUE(runs_in_vectors());
}

TEST_F(Vectors, AMaskedGatherWhoseOtherLanesAreFarOutOfRange) {
  const BufferId places = array(size, Type::i64);
  loop(0, size, [&](Value i) {
    const Value at = build.load(places, i);
    build.when(build.bit_and(build.less_equal(build.i64(0), at), build.less(at, build.i64(size))),
               [&] { build.store(y, i, twice(build.load(x, at))); });
  });
  EXPECT_TRUE(runs_in_vectors());
}

TEST_F(Vectors, AMathFunctionWithARareSlowPath) {
  const FunctionId wave = add_wave();
  loop(0, size, [&](Value i) { build.store(x, i, build.call(wave, {build.load(x, i)})[0]); });
  EXPECT_TRUE(runs_in_vectors());
  EXPECT_THAT(print_llvm(program), HasSubstr("fmul <"));
}

TEST_F(Vectors, AMatrixTimesAVector) {
  const BufferId matrix = array(size * 9);
  loop(0, size, [&](Value row) {
    const auto add_term = [&](Value column, Value sum) {
      const Value entry = build.load(matrix, build.add(build.multiply(row, build.i64(9)), column));
      return build.add(sum, build.multiply(entry, build.load(x, column)));
    };
    build.store(y, row, build.fold(build.i64(0), build.i64(9), build.f64(0), add_term));
  });
  EXPECT_TRUE(runs_in_vectors());
}

TEST_F(Vectors, ASumKeepsItsOrder) {
  const auto add_term = [&](Value i, Value sum) {
    return build.add(sum, build.divide(build.f64(1), build.convert(i, Type::f64)));
  };
  build.store(y, build.fold(build.i64(1), build.i64(1000), build.f64(0), add_term));
  EXPECT_TRUE(runs_in_vectors());
}

TEST_F(Vectors, TheEarliestIterationTrapsFirst) {
  const BufferId detail = program.add({trap_detail, Type::i64});
  loop(0, size, [&](Value i) {
    for (const std::int32_t failing : {18, 17}) {
      build.when(build.equal(i, build.i64(failing)), [&] {
        build.store(detail, i);
        build.trap(failing);
      });
    }
    build.store(y, i, twice(build.load(x, i)));
  });
  EXPECT_TRUE(runs_in_vectors());
  EXPECT_EQ(run(program, *compile(program), {}).code, 17);
}

TEST_F(Vectors, EveryLengthOfTail) {
  const BufferId count = array(1, Type::i64);
  const FunctionId wave = add_wave();
  const auto body = [&](Value i) { build.store(x, i, build.call(wave, {build.load(x, i)})[0]); };

  for (std::int64_t end = 0; end < 18; ++end) {
    loop(end, 2 * end, body);
  }
  loop(-1, 40, [&](Value end) {
    build.store(count, end);
    build.loop(build.i64(0), build.load(count), body);
  });
  EXPECT_TRUE(runs_in_vectors());
}

using Jit = KernelTest;

TEST_F(Jit, LargeLocalsLieInTheInstanceAndCodeDoesNotGrowWithThem) {
  constexpr std::int64_t size = 2'000'000;
  const BufferId out = array(1, Type::i64);
  const BufferId local = build.local("large", Type::i64, size);
  loop(0, size, [&](Value i) { build.store(local, i, i); });
  build.store(out, build.fold(build.i64(0), build.i64(size), build.i64(0), [&](Value i, Value sum) {
    return build.add(sum, build.load(local, i));
  }));
  finish();

  const auto engine = compile(program);
  EXPECT_GE(engine->memory_bytes(), 8U * size);
  EXPECT_EQ(run(program, *engine, {}).buffers[0][0], size * (size - 1) / 2);
  EXPECT_LT(print_llvm(program).size(), 5000U);
}

TEST_F(Jit, ALongFunctionIsCutIntoParts) {
  const BufferId x = array(2, Type::i64);
  const Value first = build.load(x);
  const auto long_body = [&](Value i, Value value) {
    for (int term = 0; term < 2000; ++term) {
      value = build.add(build.multiply(value, build.i64(3)), term % 2 == 0 ? first : i);
    }
    return value;
  };
  const Value steps = build.bit_and(build.load(x, build.i64(1)), build.i64(3));
  build.store(x, build.fold(build.i64(0), steps, first, long_body));
  finish();

  expect_same_results(*compile(program));
  EXPECT_THAT(print_llvm(program), HasSubstr("define dso_local void @function.4("));
}

TEST(RandomKernels, NativeCodeGivesTheInterpretersBits) {
  for (std::uint64_t seed = 0; seed < campaign_size(150); ++seed) {
    const Program program =
        seed % 5 == 0 ? random_program(seed, seed % 100 == 35 ? 8 : 1) : random_loops(seed);
    Program compiled = program;
    if (seed % 3 != 0) {
      optimise(compiled, {});
    }

    const auto engine = seed % 4 == 0 ? compile(compiled, oldest_processor) : compile(compiled);
    const auto inputs = random_inputs(program, seed);
    ASSERT_TRUE(agree(program, run(program, *make_interpreter(program), inputs),
                      run(program, *engine, inputs)))
        << "seed " << seed;
  }
}

}  // namespace
}  // namespace trimtab::backend::jit
