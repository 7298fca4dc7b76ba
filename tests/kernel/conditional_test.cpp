// Conditional evaluation: the same bits, with work only in the branches that need it.
#include <random>

#include "kernel/optimise.hpp"
#include "kernel/traverse.hpp"
#include "support/kernel/fixture.hpp"
#include "support/kernel/random_program.hpp"

namespace trimtab::kernel::testing {
namespace {

/// The most calls on any one way through a block, given that `index == k` holds for one k only.
std::size_t most_calls(const Block& block) {
  std::size_t always = 0;
  std::size_t in_a_branch = 0;
  for (const Statement& statement : block) {
    always += is<Call>(statement) ? 1 : 0;
    if (const auto* branch = as<If>(statement)) {
      in_a_branch =
          std::max({in_a_branch, most_calls(branch->then), most_calls(branch->otherwise)});
    }
  }
  return always + in_a_branch;
}

class Conditional : public KernelTest {
protected:
  const Block& optimised() {
    build.function().exact = true;
    finish();
    result_ = program;
    optimise(result_, {});
    verify(result_);
    expect_same_results(*make_interpreter(result_));
    return result_.functions.back().body;
  }

  Value input(int offset) { return build.load(inputs_, build.i64(offset)); }
  Value index(int offset) {
    return build.bit_and(build.load(indices_, build.i64(offset)), build.i64(3));
  }
  Value wave(Value argument) { return build.call(wave_, {argument})[0]; }
  void output(int offset, Value value) { build.store(outputs_, build.i64(offset), value); }

  /// As a sum of cases, of which one is not zero.
  Value pick(Value chosen, const std::function<Value(int)>& cases) {
    Value sum = build.f64(0);
    for (int label = 0; label < 4; ++label) {
      sum = build.add(
          sum, build.select(build.equal(chosen, build.i64(label)), cases(label), build.f64(0)));
    }
    return sum;
  }

private:
  BufferId inputs_ = array(8);
  BufferId indices_ = array(2, Type::i64);
  BufferId outputs_ = array(8);
  FunctionId wave_ = add_wave();
  Program result_;
};

TEST_F(Conditional, NestedSwitchesRunOneCase) {
  const Value shared = wave(input(7));
  const Value inner = build.select(build.less(input(0), input(1)), wave(input(2)), wave(input(3)));
  output(0, build.select(build.less(input(4), shared), inner, wave(input(5))));
  EXPECT_EQ(most_calls(optimised()), 2U);
}

TEST_F(Conditional, WorkThatIsNeededAnywayStaysOutside) {
  const Value both = wave(input(2));
  output(0, build.select(build.less(input(0), input(1)), both, input(3)));
  output(1, both);
  const Block& body = optimised();
  EXPECT_EQ(std::count_if(body.begin(), body.end(), is<Call>), 1);
}

TEST_F(Conditional, CasesWithSeveralOutputsAndSharedPartsRunOnce) {
  for (int port = 0; port < 3; ++port) {
    output(port, pick(index(0), [&](int region) {
             return pick(index(1), [&](int sector) {
               return build.multiply(wave(input(sector)), build.f64(2 + port + (4 * region)));
             });
           }));
  }
  EXPECT_EQ(most_calls(optimised()), 1U);
}

/// A net of selectors, divisions, loads and stores.
Program random_diagram(std::uint64_t seed) {
  std::mt19937_64 random(seed);
  Program program;
  const BufferId memory = program.add({"x", Type::f64, 6});
  const BufferId indices = program.add({"k", Type::i64, 1});
  Builder build(program, "entry");
  const auto place = [&] { return build.i64(static_cast<std::int64_t>(random() % 6)); };
  std::vector<Value> values{build.load(memory, place()), build.load(memory, place())};
  const auto recent = [&] {
    return values[values.size() - 1 - (random() % std::min<std::size_t>(values.size(), 6))];
  };
  std::vector<Value> conditions;
  for (int label = 0; label < 3; ++label) {
    conditions.push_back(
        build.equal(build.bit_and(build.load(indices), build.i64(3)), build.i64(label)));
  }

  for (int step = 0; step < 40; ++step) {
    const Value condition = conditions[random() % conditions.size()];
    const Value first = recent();
    const Value second = recent();
    const std::uint64_t kind = random() % 20;
    if (kind < 6) {
      values.push_back(build.select(condition, first, second));
    } else if (kind < 8) {
      values.push_back(build.choose(
          condition, [&] { return build.add(first, build.load(memory, place())); },
          [&] { return second; }));
    } else if (kind < 14) {
      values.push_back(build.divide(first, build.add(second, build.f64(step))));
    } else if (kind < 16) {
      values.push_back(build.load(memory, place()));
    } else if (kind == 16) {
      build.when(condition, [&] { build.store(memory, place(), first); });
    } else if (kind == 17) {
      conditions.push_back(build.less(first, second));
    } else {
      build.store(memory, place(), first);
    }
  }
  build.store(memory, values.back());
  build.function().entry = true;
  build.finish();
  return program;
}

TEST(RandomKernels, ConditionalEvaluationChangesNoBit) {
  for (std::uint64_t seed = 0; seed < campaign_size(400); ++seed) {
    Program program = seed % 4 == 0 ? random_program(seed) : random_diagram(seed);
    for (Function& function : program.functions) {
      function.exact = true;
    }
    Program optimised = program;
    optimise(optimised, {});
    verify(optimised);

    const auto reference = make_interpreter(program);
    const auto changed = make_interpreter(optimised);
    for (std::uint64_t draw = 0; draw < 4; ++draw) {
      const auto inputs = random_inputs(program, (4 * seed) + draw);
      ASSERT_TRUE(
          agree(program, run(program, *reference, inputs), run(optimised, *changed, inputs)))
          << "seed " << seed;
    }
  }
}

}  // namespace
}  // namespace trimtab::kernel::testing
