// A test that writes one entry point, and checks its transformations against the interpreter.
#pragma once

#include <gtest/gtest.h>

#include <functional>
#include <string>

#include "kernel/builder.hpp"
#include "support/kernel/harness.hpp"

namespace trimtab::kernel::testing {

class KernelTest : public ::testing::Test {
protected:
  BufferId array(std::int64_t size, Type type = Type::f64) {
    return program.add({"x", type, size});
  }

  void loop(std::int64_t begin, std::int64_t end, const std::function<void(Value)>& body) {
    build.loop(build.i64(begin), build.i64(end), body);
  }

  Value plus(Value index, std::int64_t step) { return build.add(index, build.i64(step)); }

  /// An exact function shaped like those of the math library: a polynomial, and a call of a cold
  /// function for arguments above 3.
  FunctionId add_wave() {
    Builder slow(program, "slow");
    slow.function().cold = true;
    const FunctionId slow_path = slow.finish({slow.divide(slow.f64(1), slow.parameter(Type::f64))});

    Builder wave(program, "wave");
    wave.function().exact = true;
    const Value x = wave.parameter(Type::f64);
    Value sum = wave.f64(0.01);
    for (int term = 1; term < 8; ++term) {
      sum = wave.add(wave.multiply(sum, x), wave.f64(0.1 / term));
    }
    return wave.finish({wave.choose(
        wave.less(wave.f64(3), x), [&] { return wave.call(slow_path, {x})[0]; },
        [&] { return sum; })});
  }

  void finish() {
    build.function().entry = true;
    build.finish();
    verify(program);
  }

  /// `engine` runs a program that should mean the same as this one.
  void expect_same_results(const Engine& engine) const {
    const auto reference = make_interpreter(program);
    for (std::uint64_t seed = 0; seed < 4; ++seed) {
      const auto inputs = random_inputs(program, seed);
      EXPECT_TRUE(agree(program, run(program, *reference, inputs), run(program, engine, inputs)));
    }
  }

  Program program{.hosts = {"host"}};
  Builder build{program, "entry"};
};

}  // namespace trimtab::kernel::testing
