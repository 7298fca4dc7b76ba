// Array equations must stay loops where they can, and give what their expansion gives.
#include <fmt/core.h>

#include <cmath>
#include <numbers>
#include <random>

#include "sim/support.hpp"

namespace trimtab::testing {
namespace {

using ::testing::DoubleNear;
using ::testing::Pointwise;

std::size_t lines_of(const std::string& text) {
  return std::count(text.begin(), text.end(), '\n');
}

Result agrees_with_expansion(const std::string& model) {
  SCOPED_TRACE(model);
  Result looped = simulate(model, {.stop = 0.5, .step = 0.125});
  const Result expanded =
      simulate(model, {.stop = 0.5, .step = 0.125, .expand_arrays = true, .jit_only = true});
  for (const auto& [name, column] : expanded.columns) {
    EXPECT_THAT(looped.columns.at(name), Pointwise(DoubleNear(1e-9), column)) << name;
  }
  return looped;
}

void stays_a_loop(const std::string& body) {
  const std::string model = "parameter Integer n = 70;" + body;
  const Result small = agrees_with_expansion(model);
  const Result large = simulate(
      model, {.stop = 0, .step = 1, .record = {"n"}, .set = {{"n", "200"}}, .jit_only = true});
  EXPECT_EQ(lines_of(large.sorted), lines_of(small.sorted)) << large.sorted.substr(0, 2000);
}

TEST(Arrays, HeatRodDecaysAsItsEigenmodeDoes) {
  const Result result =
      simulate(R"(
    parameter Integer n = 1001;
    Real T[n](start = {sin(3.141592653589793 * (i - 1) / (n - 1)) for i in 1:n}), flux[n - 1];
  equation
    T[1] = 0; T[n] = 0;
    flux = (T[1:n - 1] - T[2:n]) * (n - 1);
    for i in 2:n - 1 loop der(T[i]) = (flux[i - 1] - flux[i]) * (n - 1); end for;)",
               {.stop = 0.1, .tolerance = 1e-7, .record = {"T[501]"}, .jit_only = true});
  const double rate = std::pow(2000 * std::sin(std::numbers::pi / 2000), 2);
  EXPECT_NEAR(result.last("T[501]"), std::exp(-0.1 * rate), 1e-5);
  EXPECT_EQ(result.states, 999);
  EXPECT_LT(lines_of(result.sorted), 30U);
}

TEST(Arrays, BoundariesWrittenAsConditionsStayLoops) {
  stays_a_loop(R"(Real x[n](start = 1:n), y[n];
  equation
    for i in 1:n loop
      y[i] = if i == 1 then time else y[i - 1] + x[i];
      if i < n then der(x[i]) = x[i + 1] - x[i]; else der(x[i]) = -y[n] / 1000; end if;
    end for;)");
}

TEST(Arrays, BackwardRecurrencesRingsAndSumsStayLoops) {
  stays_a_loop(R"(Real x[n](start = linspace(0, 1, n)), y[n], z[n];
  equation
    y[n] = 1;
    for i in 1:n - 1 loop y[i + 1] - y[i] = x[i]; end for;
    for i in 1:n loop der(x[i]) = x[mod(i, n) + 1] - sum(x) / n + z[n + 1 - i]; end for;
    z = cat(1, {0}, y[2:n]);)");
}

TEST(Arrays, ImplicitEquationsAndEventsStayLoops) {
  stays_a_loop(R"(Real x[n](start = linspace(0.05, 1, n), each fixed = true), y[n];
    Integer hits[n](each start = 0, each fixed = true);
  equation
    for i in 1:n loop
      y[i]^3 + y[i] = x[i];
      der(x[i]) = if x[i] > 0.5 then -1 - y[i] else -1;
      when x[i] < 0 then reinit(x[i], 1); hits[i] = pre(hits[i]) + 1; end when;
    end for;)");
}

TEST(Arrays, MatricesStayLoops) {
  stays_a_loop(R"(parameter Real A[n, n] = {{1 / (i + j) for j in 1:n} for i in 1:n};
    Real x[n](each start = 1), u[n, n](each start = 1);
  equation
    der(x) = -A * x;
    der(u) = transpose(u) .* A;)");
}

TEST(Arrays, ShortVectorsInALongLoopStayLoops) {
  stays_a_loop(R"(Real r[n, 3](each start = 1);
  equation
    for i in 1:n loop der(r[i, :]) = {r[i, 2] - r[i, 1], r[i, 1] * i / n - r[i, 3], -r[i, 3]}; end for;)");
}

TEST(Arrays, WhatCannotStayALoopIsWrittenOut) {
  agrees_with_expansion(R"(Real x[20], y[20], z[20];
  equation
    x[1] = time; x[20] = 1;
    for i in 2:19 loop x[i - 1] - 2 * x[i] + x[i + 1] = 0.01; end for;
    der(y) + der(z) = x;
    y = 2 * z;)");
  const Result steady = agrees_with_expansion(R"(Real x[20];
  initial equation
    der(x) = zeros(20);
  equation
    for i in 1:20 loop
      der(x[i]) = (if i > 1 then x[i - 1] else 0) - 2 * x[i] + (if i < 20 then x[i + 1] else 21);
    end for;)");
  EXPECT_NEAR(steady.last("x[7]"), 7, 1e-11);
}

/// Arrays that are states in some ranges and algebraic in others, with the equations in any order
/// and either way round. Each algebraic range reads only earlier arrays, so there is a solution.
std::string random_model(std::mt19937& random) {
  const auto below = [&](int limit) { return static_cast<int>(random() % limit); };
  constexpr int size = 44;
  constexpr int arrays = 4;
  std::vector<std::string> equations;
  std::string text;
  for (int array = 0; array < arrays; ++array) {
    text += fmt::format("Real a{}[{}](start = sin({} * (1:{})));\n", array, size, array + 1, size);
    for (int first = 1, last = 0; first <= size; first = last + 1) {
      last = std::min(size, first + (below(3) == 0 ? below(3) : 17 + below(20)));
      const bool state = array == 0 || below(2) == 0;
      const auto read = [&] {
        const int source = below(state ? arrays : array);
        const std::vector<std::string> subscripts{"i",
                                                  fmt::format("{} - i", size + 1),
                                                  first > 1 ? "i - 1" : "i",
                                                  last < size ? "i + 1" : "i",
                                                  std::to_string(1 + below(size)),
                                                  fmt::format("mod(3 * i, {}) + 1", size)};
        return fmt::format("a{}[{}]", source, subscripts[below(6)]);
      };
      std::string left = state ? fmt::format("der(a{}[i])", array) : fmt::format("a{}[i]", array);
      std::string right = fmt::format("0.5 * sin({}) - 0.25 * ", read());
      right += read();
      if (below(2) == 0) {
        std::swap(left, right);
      }
      equations.insert(
          equations.begin() + below(static_cast<int>(equations.size()) + 1),
          fmt::format("for i in {}:{} loop {} = {}; end for;\n", first, last, left, right));
    }
  }
  text += "equation\n";
  for (const std::string& equation : equations) {
    text += equation;
  }
  return text;
}

TEST(Arrays, RandomModelsAgreeWithTheirExpansion) {
  std::mt19937 random(GTEST_FLAG_GET(random_seed) + 1);
  for (int trial = 0; trial < 8; ++trial) {
    agrees_with_expansion(random_model(random));
  }
}

}  // namespace
}  // namespace trimtab::testing
