// Compares the functions with MPFR. TRIMTAB_MATH_SAMPLES sets the samples from each range.

#include "math/library.hpp"

#include <gtest/gtest.h>
#include <mpfr.h>

#include <array>
#include <bit>
#include <cfloat>
#include <cmath>
#include <numbers>
#include <random>

#include "kernel/engine.hpp"

namespace trimtab::math {
namespace {

using std::numbers::pi;

/// One function of the library, run by the interpreter.
class Compiled : kernel::Host {
public:
  Compiled(Function function, bool fused) {
    kernel::Program program;
    const kernel::BufferId cells = program.add({.name = "cells", .size = 2});
    kernel::Builder builder(program, "main");
    builder.function().entry = true;

    std::vector arguments{builder.load(cells)};
    if (function == Function::atan2 || function == Function::pow) {
      arguments.push_back(builder.load(cells, builder.i64(1)));
    }
    builder.store(cells, Library(program, fused).call(builder, function, arguments));
    entry_ = builder.finish();

    kernel::verify(program);
    engine_ = kernel::make_interpreter(program);
    memory_.resize(engine_->memory_bytes() / sizeof(Line) + 1);
  }

  double operator()(double x, double y = 0) {
    memory_[0].cells = {x, y};
    engine_->run(entry_, reinterpret_cast<std::byte*>(memory_.data()), *this);
    return memory_[0].cells[0];
  }

private:
  struct alignas(kernel::Layout::alignment) Line {
    std::array<double, 2> cells;
  };

  std::int32_t call(kernel::HostId /*host*/, void* const* /*buffers*/) noexcept override {
    return 1;
  }

  kernel::FunctionId entry_{};
  std::unique_ptr<kernel::Engine> engine_;
  std::vector<Line> memory_;
};

using Oracle = int (*)(mpfr_ptr, mpfr_srcptr, mpfr_srcptr, mpfr_rnd_t);

template <int (*Unary)(mpfr_ptr, mpfr_srcptr, mpfr_rnd_t)>
int of_first(mpfr_ptr result, mpfr_srcptr x, mpfr_srcptr /*y*/, mpfr_rnd_t rounding) {
  return Unary(result, x, rounding);
}

/// In units in the last place. A result that should be NaN, infinite or exactly zero must be just
/// that, and every result must have the right sign.
double error_of(double result, Oracle oracle, double x, double y) {
  MPFR_DECL_INIT(exact, 100);
  MPFR_DECL_INIT(first, 53);
  MPFR_DECL_INIT(second, 53);
  mpfr_set_d(first, x, MPFR_RNDN);
  mpfr_set_d(second, y, MPFR_RNDN);
  oracle(exact, first, second, MPFR_RNDN);

  const double nearest = mpfr_get_d(exact, MPFR_RNDN);
  if (std::isnan(nearest) || std::isnan(result)) {
    return std::isnan(nearest) == std::isnan(result) ? 0 : HUGE_VAL;
  }
  if (std::signbit(nearest) != std::signbit(result)) {
    return HUGE_VAL;
  }
  if (std::isinf(nearest) || mpfr_zero_p(exact)) {
    return result == nearest ? 0 : HUGE_VAL;
  }

  const long last_place = std::max<long>(mpfr_get_exp(exact) - 53, -1074);
  mpfr_sub_d(exact, exact, result, MPFR_RNDN);
  mpfr_mul_2si(exact, exact, -last_place, MPFR_RNDN);
  return std::abs(mpfr_get_d(exact, MPFR_RNDN));
}

class Random {
public:
  double between(double low, double high) {
    return std::lerp(low, high, std::ldexp(static_cast<double>(engine_()), -64));
  }
  /// Of either sign, with an exponent that is even over the range.
  double sized(int low, int high) {
    const double size = std::ldexp(between(1, 2), static_cast<int>(std::floor(between(low, high))));
    return engine_() % 2 == 0 ? size : -size;
  }
  double any() { return std::bit_cast<double>(engine_()); }
  double near(double x) { return x * (1 + sized(-54, -3)); }

private:
  std::mt19937_64 engine_{1};
};

using Arguments = std::array<double, 2>;
using Samples = std::vector<Arguments>;

Samples angles(Random& random) {
  return {{random.between(-7, 7)},
          {random.between(-1.6, 1.6)},
          {random.sized(-30, 60)},
          {random.near(std::round(random.between(-50, 50)) * pi / 2)},
          {std::round(random.sized(0, 45)) * pi / 2}};
}

Samples sines(Random& random) {
  return {{random.between(-1, 1)}, {random.near(1)}, {random.near(-0.5)}, {random.sized(-30, 0)}};
}

Samples slopes(Random& random) {
  const double x = random.sized(-1074, 1024);
  return {{random.between(-3, 3), random.between(-3, 3)},
          {random.sized(-30, 60), random.sized(-30, 60)},
          {random.near(0.5), random.near(1)},
          {x * random.sized(-2, 2), x}};
}

Samples exponents(Random& random) {
  return {{random.between(-2, 2)},      {random.between(-25, 25)},  {random.between(-750, 750)},
          {random.between(-746, -707)}, {random.between(707, 711)}, {random.sized(-60, 0)}};
}

Samples positives(Random& random) {
  return {{random.between(0.5, 2)},
          {random.near(1)},
          {random.between(0, 100)},
          {std::abs(random.sized(-1074, -1020))}};
}

Samples powers(Random& random) {
  Samples samples{{random.between(0, 10), random.between(-10, 10)},
                  {random.between(-10, 0), std::round(random.between(-300, 300))}};
  for (const double x : {random.near(1), random.between(0.7, 1.42), std::abs(random.any())}) {
    samples.push_back({x, random.between(-746, 711) / std::log(x)});
  }
  return samples;
}

/// With both signs and both neighbours.
std::vector<double> edges() {
  std::vector<double> values{NAN};
  for (const double edge : {0.0, DBL_MIN, 0.5, 1.0, 2.0, 3.0, pi / 2, 0x1p53, DBL_MAX, HUGE_VAL}) {
    for (const double value : {std::nextafter(edge, 0), edge, std::nextafter(edge, HUGE_VAL)}) {
      values.insert(values.end(), {value, -value});
    }
  }
  return values;
}

/// Where exp and cosh overflow or underflow, and doubles very near to a multiple of pi / 2.
std::vector<double> hard_cases() {
  const double overflow = std::log(DBL_MAX);
  return {overflow,
          overflow + std::numbers::ln2,
          std::log(DBL_MIN),
          std::log(DBL_TRUE_MIN),
          708,
          29 * pi / 2,
          pi,
          1e22,
          std::ldexp(6381956970095103.0, 797)};
}

struct Subject {
  const char* name;
  Function function;
  Oracle oracle;
  Samples (*sample)(Random&);
};

const std::vector<Subject> subjects{
    {"sin", Function::sin, of_first<mpfr_sin>, angles},
    {"cos", Function::cos, of_first<mpfr_cos>, angles},
    {"tan", Function::tan, of_first<mpfr_tan>, angles},
    {"asin", Function::asin, of_first<mpfr_asin>, sines},
    {"acos", Function::acos, of_first<mpfr_acos>, sines},
    {"atan", Function::atan, of_first<mpfr_atan>, slopes},
    {"atan2", Function::atan2, mpfr_atan2, slopes},
    {"sinh", Function::sinh, of_first<mpfr_sinh>, exponents},
    {"cosh", Function::cosh, of_first<mpfr_cosh>, exponents},
    {"tanh", Function::tanh, of_first<mpfr_tanh>, exponents},
    {"exp", Function::exp, of_first<mpfr_exp>, exponents},
    {"log", Function::log, of_first<mpfr_log>, positives},
    {"log10", Function::log10, of_first<mpfr_log10>, positives},
    {"pow", Function::pow, mpfr_pow, powers},
};

/// The parameter is `fused`.
class Math : public testing::TestWithParam<bool> {};

TEST_P(Math, IsWithinTwoUlpOnSamples) {
  const char* setting = std::getenv("TRIMTAB_MATH_SAMPLES");
  const int count = setting != nullptr ? std::stoi(setting) : 1000;
  for (const Subject& subject : subjects) {
    Compiled compiled(subject.function, GetParam());
    Random random;
    std::pair<double, Arguments> worst;
    for (int round = 0; round < count; ++round) {
      Samples samples = subject.sample(random);
      samples.push_back({random.any(), random.any()});
      for (const auto [x, y] : samples) {
        worst = std::max(worst, {error_of(compiled(x, y), subject.oracle, x, y), {x, y}});
      }
    }

    const auto [x, y] = worst.second;
    EXPECT_LT(worst.first, 2) << subject.name << std::hexfloat << " at " << x << ", " << y;
    if (setting != nullptr) {
      std::printf("%-6s %.3f ULP at %a, %a\n", subject.name, worst.first, x, y);
    }
  }
}

TEST_P(Math, IsRightAtEdgesAndSpecialValues) {
  Samples cases;
  for (const double x : edges()) {
    for (const double y : edges()) {
      cases.push_back({x, y});
    }
  }
  for (const double hard : hard_cases()) {
    for (const double x : {std::nextafter(hard, 0), hard, std::nextafter(hard, 2 * hard), -hard}) {
      cases.push_back({x, 1});
    }
  }

  for (const Subject& subject : subjects) {
    Compiled compiled(subject.function, GetParam());
    for (const auto [x, y] : cases) {
      ASSERT_LT(error_of(compiled(x, y), subject.oracle, x, y), 2)
          << subject.name << std::hexfloat << "(" << x << ", " << y << ") = " << compiled(x, y);
    }
  }
}

TEST_P(Math, GivesFamiliarValuesExactly) {
  for (const auto& [function, x, y, expected] :
       std::vector<std::tuple<Function, double, double, double>>{
           {Function::sin, pi / 2, 0, 1},
           {Function::sin, 3 * pi / 2, 0, -1},
           {Function::sin, 1e-20, 0, 1e-20},
           {Function::cos, 0, 0, 1},
           {Function::cos, pi, 0, -1},
           {Function::cos, 2 * pi, 0, 1},
           {Function::asin, 1, 0, pi / 2},
           {Function::acos, -1, 0, pi},
           {Function::acos, 0, 0, pi / 2},
           {Function::atan, 1, 0, pi / 4},
           {Function::atan, HUGE_VAL, 0, pi / 2},
           {Function::atan2, 0, -1, pi},
           {Function::atan2, -2, 0, -pi / 2},
           {Function::cosh, 0, 0, 1},
           {Function::tanh, 30, 0, 1},
           {Function::exp, 0, 0, 1},
           {Function::exp, 1, 0, std::numbers::e},
           {Function::log, std::numbers::e, 0, 1},
           {Function::log, 2, 0, std::numbers::ln2},
           {Function::pow, 2, -1074, DBL_TRUE_MIN},
           {Function::pow, 2, 1023, 0x1p1023},
           {Function::pow, DBL_MAX, 1, DBL_MAX},
           {Function::pow, -1, HUGE_VAL, 1},
           {Function::pow, 81, 0.25, 3}}) {
    EXPECT_EQ(Compiled(function, GetParam())(x, y), expected)
        << subjects[kernel::index_of(function)].name << " of " << x;
  }
}

TEST_P(Math, GivesWholePowersAndTheirLogarithmsExactly) {
  Compiled power(Function::pow, GetParam());
  for (int base = 2; base < 200; ++base) {
    double expected = 1;
    for (int exponent = 0; std::abs(expected) < 0x1p53; ++exponent, expected *= -base) {
      ASSERT_EQ(power(-base, exponent), expected) << -base << " ^ " << exponent;
    }
    ASSERT_EQ(power(base * base, 0.5), base);
  }

  Compiled logarithm(Function::log10, GetParam());
  for (int exponent = -307; exponent <= 308; ++exponent) {
    ASSERT_EQ(logarithm(std::stod("1e" + std::to_string(exponent))), exponent);
  }
}

TEST_P(Math, StaysInsideItsRange) {
  Compiled sine(Function::sin, GetParam());
  Compiled cosine(Function::cos, GetParam());
  Compiled hyperbolic_cosine(Function::cosh, GetParam());
  Compiled hyperbolic_tangent(Function::tanh, GetParam());
  Random random;
  for (int round = 0; round < 5000; ++round) {
    const double small = random.sized(-54, -25);
    ASSERT_LE(sine(pi / 2 + small), 1);
    ASSERT_LE(cosine(small), 1);
    ASSERT_GE(hyperbolic_cosine(small), 1);
    ASSERT_LE(hyperbolic_tangent(random.between(17, 21)), 1);
  }
}

INSTANTIATE_TEST_SUITE_P(Forms, Math, testing::Bool(),
                         [](const auto& form) { return form.param ? "fused" : "unfused"; });

TEST(Library, AddsEachFunctionOnceAndFusesOnlyOnRequest) {
  for (const bool fused : {false, true}) {
    kernel::Program program;
    Library library(program, fused);
    kernel::Builder builder(program, "main");
    const kernel::Value x = builder.parameter(kernel::Type::f64);
    library.call(builder, Function::sin, {library.call(builder, Function::sin, {x})});

    ASSERT_EQ(program.functions.size(), 2);
    EXPECT_TRUE(program.functions[0].exact && program.functions[1].exact);
    EXPECT_EQ(kernel::print(program).find("fma") != std::string::npos, fused);
  }
}

}  // namespace
}  // namespace trimtab::math
