// Each test first proves that the optimised program gives the same bits, then looks at its form.
#include "kernel/optimise.hpp"

#include <bit>

#include "kernel/traverse.hpp"
#include "support/kernel/fixture.hpp"
#include "support/kernel/random_program.hpp"

namespace trimtab::kernel::testing {
namespace {

template <class Kind>
std::vector<const Kind*> all(const Block& block) {
  std::vector<const Kind*> found;
  walk(block, [&](const Statement& statement) {
    if (const auto* kind = as<Kind>(statement)) {
      found.push_back(kind);
    }
  });
  return found;
}

template <class Kind>
std::size_t count(const Block& block) {
  return all<Kind>(block).size();
}

std::size_t count(const Block& block, Op op) {
  std::size_t found = 0;
  for (const Compute* compute : all<Compute>(block)) {
    found += compute->op == op ? 1 : 0;
  }
  return found;
}

class Optimise : public KernelTest {
protected:
  /// The entry point's body.
  const Block& optimised() {
    finish();
    result = program;
    optimise(result, {});
    verify(result);
    EXPECT_EQ(layout_of(result).bytes, layout_of(program).bytes);
    expect_same_results(*make_interpreter(result));
    return result.functions.back().body;
  }

  /// One step of the classical Runge-Kutta method, in the plainest form.
  void runge_kutta(FunctionId derivatives,
                   const std::vector<std::pair<BufferId, BufferId>>& states) {
    std::vector<std::pair<BufferId, BufferId>> locals(states.size());
    for (auto& [start, sum] : locals) {
      start = build.local("start", Type::f64, size);
      sum = build.local("sum", Type::f64, size);
    }

    for (int stage = 0; stage < 4; ++stage) {
      build.call(derivatives);
      for (std::size_t state = 0; state < states.size(); ++state) {
        loop(0, size, [&](Value i) { update(stage, states[state], locals[state], i); });
      }
    }
  }

  void update(int stage, std::pair<BufferId, BufferId> state, std::pair<BufferId, BufferId> locals,
              Value i) {
    const auto [start, sum] = locals;
    const Value slope = build.load(state.second, i);
    if (stage == 0) {
      build.store(start, i, build.load(state.first, i));
      build.store(sum, i, slope);
    } else {
      const Value weighted = build.multiply(build.f64(stage == 3 ? 1 : 2), slope);
      build.store(sum, i, build.add(build.load(sum, i), weighted));
    }

    const Value change = stage == 3 ? build.multiply(build.f64(0.01), build.load(sum, i))
                                    : build.multiply(build.f64(stage == 2 ? 0.06 : 0.03), slope);
    build.store(state.first, i, build.add(build.load(start, i), change));
  }

  static constexpr std::int64_t size = 40;
  BufferId x = array(size);
  BufferId y = array(size);
  BufferId z = array(size);
  Program result;
};

TEST_F(Optimise, AStepOverAHubAndItsSpokesBecomesOneLoop) {
  const BufferId dx = array(size);
  const FunctionId wave = add_wave();
  Builder model(program, "derivatives");
  model.store(dx, model.load(y));
  model.store(z, model.call(wave, {model.load(x)})[0]);
  model.loop(model.i64(1), model.i64(size),
             [&](Value i) { model.store(dx, i, model.add(model.load(y, i), model.load(x))); });
  model.loop(model.i64(0), model.i64(size - 1), [&](Value before) {
    const Value i = model.add(before, model.i64(1));
    model.store(z, i, model.add(model.call(wave, {model.load(x, i)})[0], model.load(y)));
  });
  runge_kutta(model.finish(), {{x, dx}, {y, z}});

  const std::vector<const Loop*> loops = all<Loop>(optimised());
  ASSERT_EQ(loops.size(), 1U);
  EXPECT_EQ(count<Load>(loops[0]->body), 2U);
  EXPECT_EQ(count<Store>(loops[0]->body), 4U);
  EXPECT_EQ(count<Call>(loops[0]->body), 4U);
  for (const Buffer& buffer : result.buffers) {
    EXPECT_TRUE(buffer.storage != Storage::local || buffer.size == 0) << buffer.name;
  }
}

TEST_F(Optimise, AStencilIsNotFusedWithTheUpdateOfWhatItReads) {
  Builder model(program, "derivatives");
  model.loop(model.i64(1), model.i64(size - 1), [&](Value i) {
    const Value left = model.load(x, model.subtract(i, model.i64(1)));
    model.store(y, i, model.subtract(model.load(x, model.add(i, model.i64(1))), left));
  });
  runge_kutta(model.finish(), {{x, y}});
  EXPECT_EQ(count<Loop>(optimised()), 8U);
}

TEST_F(Optimise, AStencilFusesWithALoopThatOnlyUsesItsResults) {
  loop(0, size - 1, [&](Value i) { build.store(y, i, build.load(x, plus(i, 1))); });
  loop(0, size - 1,
       [&](Value i) { build.store(z, i, build.add(build.load(y, i), build.load(x, i))); });
  EXPECT_EQ(count<Loop>(optimised()), 1U);
}

TEST_F(Optimise, NestsOverAGridFuseAtBothLevels) {
  for (const BufferId target : {y, x}) {
    loop(0, 5, [&](Value row) {
      loop(0, 8, [&](Value column) {
        const Value at = build.add(build.multiply(row, build.i64(8)), column);
        build.store(target, at, build.add(build.load(x, at), build.load(y, at)));
      });
    });
  }
  const Block& body = optimised();
  EXPECT_EQ(count<Loop>(body), 2U);
  EXPECT_EQ(count<Load>(body), 2U);
}

TEST_F(Optimise, LoopsStayApartWhenAStatementBetweenThemLinksThem) {
  loop(0, size, [&](Value i) { build.store(y, i, build.load(x, i)); });
  const Value middle = build.load(y, build.i64(size / 2));
  loop(0, size, [&](Value i) { build.store(z, i, middle); });
  EXPECT_EQ(count<Loop>(optimised()), 2U);
}

TEST_F(Optimise, OnlyElementsThatALoopLeavesAloneAreHoisted) {
  loop(1, size, [&](Value i) {
    const Value fixed = build.compute(Op::sqrt, {build.load(x)});
    build.store(x, i, build.add(fixed, build.load(x, build.i64(1))));
  });
  const Block& body = all<Loop>(optimised()).at(0)->body;
  EXPECT_EQ(count<Load>(body), 1U);
  EXPECT_EQ(count(body, Op::sqrt), 0U);
}

TEST_F(Optimise, ALoadStaysBehindItsBoundsCheck) {
  const Value at = build.add(build.load(array(1, Type::i64)), build.i64(1000));
  loop(0, size, [&](Value i) {
    build.when(build.less_equal(build.i64(size), at), [&] { build.trap(1); });
    build.store(y, i, build.load(x, at));
  });
  EXPECT_EQ(count<Load>(all<Loop>(optimised()).at(0)->body), 1U);
}

TEST_F(Optimise, ALoopDoesNotFuseAcrossTheCheckThatProtectsIt) {
  const Value shift = build.add(build.load(array(1, Type::i64)), build.i64(1000));
  loop(0, size, [&](Value i) { build.store(y, i, build.load(x, i)); });
  build.when(build.not_equal(shift, build.i64(0)), [&] {
    build.store(program.add({trap_detail}), build.load(y));
    build.trap(1);
  });
  loop(0, size, [&](Value i) { build.store(z, i, build.load(x, build.add(i, shift))); });
  EXPECT_EQ(count<Loop>(optimised()), 2U);
}

TEST_F(Optimise, ABoundsCheckThatCannotFailGoes) {
  loop(0, size - 1, [&](Value i) {
    build.when(build.less_equal(build.i64(size), plus(i, 1)), [&] { build.trap(1); });
    build.store(y, i, build.load(x, plus(i, 1)));
  });
  EXPECT_EQ(count<Trap>(optimised()), 0U);
}

TEST_F(Optimise, EqualValuesAndPureCallsAreComputedOnce) {
  const FunctionId wave = add_wave();
  build.store(z, build.call(wave, {build.add(build.load(x), build.load(y))})[0]);
  build.store(z, build.i64(1), build.call(wave, {build.add(build.load(y), build.load(x))})[0]);
  const Block& body = optimised();
  EXPECT_EQ(count<Call>(body), 1U);
  EXPECT_EQ(count<Load>(body), 2U);
}

TEST_F(Optimise, NeighbouringBranchesOnOneConditionMerge) {
  for (const BufferId target : {y, z}) {
    const Value positive = build.less(build.f64(0), build.load(x));
    build.when(positive, [&] { build.store(target, build.f64(1)); });
  }
  EXPECT_EQ(count<If>(optimised()), 1U);
}

TEST_F(Optimise, ALocalScalarBecomesACarriedValue) {
  const BufferId sum = build.local("sum", Type::f64);
  build.store(sum, build.f64(0));
  loop(0, size, [&](Value i) {
    const Value term = build.load(x, i);
    build.when(build.less(build.f64(0), term),
               [&] { build.store(sum, build.add(build.load(sum), term)); });
  });
  build.store(y, build.load(sum));

  const Block& body = optimised();
  EXPECT_EQ(count<Store>(body), 1U);
  EXPECT_EQ(all<Loop>(body).at(0)->carried.size(), 1U);
}

TEST_F(Optimise, ALongFunctionIsNotCopiedForEachCall) {
  Builder model(program, "long");
  Value value = model.load(x);
  for (int term = 0; term < 1000; ++term) {
    value = model.add(value, model.f64(term));
  }
  model.store(x, value);

  const FunctionId id = model.finish();
  for (int stage = 0; stage < 4; ++stage) {
    build.call(id);
  }
  EXPECT_EQ(count<Call>(optimised()), 4U);
}

/// With these operands, a * b is 1 - 2^-60, which rounds to 1.
class Contract : public KernelTest {
protected:
  double result_of(const std::function<Value(Builder&, Value product, Value one)>& formula,
                   bool exact) {
    Program copy = program;
    Builder callee(copy, "callee");
    callee.function().exact = exact;
    const Value a = callee.load(in, callee.i64(0));
    const Value product = callee.multiply(a, callee.load(in, callee.i64(1)));
    const FunctionId id = callee.finish({formula(callee, product, callee.f64(1))});

    Builder entry(copy, "entry");
    entry.function().entry = true;
    entry.store(in, entry.call(id)[0]);
    entry.finish();

    // The second round meets the callee's code in the entry point.
    optimise(copy, {.contract = true});
    optimise(copy, {.contract = true});
    EXPECT_EQ(count<Call>(copy.functions.back().body), 0U);
    const std::vector<Bits> inputs{std::bit_cast<Bits>(1 + 0x1p-30),
                                   std::bit_cast<Bits>(1 - 0x1p-30)};
    return std::bit_cast<double>(run(copy, *make_interpreter(copy), {inputs}).buffers[0][0]);
  }

  BufferId in = array(2);
};

TEST_F(Contract, RoundsOnceWithEverySignButNeverInExactCode) {
  const auto minus_one = [](Builder& b, Value p, Value one) { return b.subtract(p, one); };
  const auto from_one = [](Builder& b, Value p, Value one) { return b.subtract(one, p); };
  const auto negated = [](Builder& b, Value p, Value one) { return b.add(b.negate(p), one); };
  const auto twice_negated = [](Builder& b, Value p, Value one) {
    return b.subtract(b.negate(one), b.negate(p));
  };

  EXPECT_EQ(result_of(minus_one, false), -0x1p-60);
  EXPECT_EQ(result_of(from_one, false), 0x1p-60);
  EXPECT_EQ(result_of(negated, false), 0x1p-60);
  EXPECT_EQ(result_of(twice_negated, false), -0x1p-60);
  EXPECT_EQ(result_of(minus_one, true), 0);
}

TEST(RandomKernels, OptimisingChangesNoBit) {
  for (std::uint64_t seed = 0; seed < campaign_size(500); ++seed) {
    const Program program = seed % 8 == 0 ? random_program(seed) : random_loops(seed);
    verify(program);
    Program optimised = program;
    optimise(optimised, {});
    verify(optimised);

    const auto inputs = random_inputs(program, seed);
    ASSERT_TRUE(agree(program, run(program, *make_interpreter(program), inputs),
                      run(optimised, *make_interpreter(optimised), inputs)))
        << "seed " << seed;
  }
}

}  // namespace
}  // namespace trimtab::kernel::testing
