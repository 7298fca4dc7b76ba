// Compares the functions with MPFR. TRIMTAB_MATH_SAMPLES sets the samples from each range.

#include "math/library.hpp"

#include <gtest/gtest.h>
#include <mpfr.h>

#include <algorithm>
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

enum class Form : std::uint8_t { unfused, fused, single };

/// The nearest number that the form has.
double narrow(double x, Form form) {
  return form == Form::single ? static_cast<float>(x) : x;
}

double next_after(double x, double towards, Form form) {
  return form == Form::single ? std::nextafterf(x, towards) : std::nextafter(x, towards);
}

struct Limits {
  int digits;
  /// The exponents of the least number, and of the first that is too large.
  int lowest;
  int highest;
  double least_normal;
  double most;
};

Limits limits_of(Form form) {
  return form == Form::single ? Limits{24, -149, 128, FLT_MIN, FLT_MAX}
                              : Limits{53, -1074, 1024, DBL_MIN, DBL_MAX};
}

/// One function of the library, run by the interpreter.
class Compiled : kernel::Host {
public:
  Compiled(Function function, Form form) {
    kernel::Program program;
    const kernel::BufferId cells = program.add({.name = "cells", .size = 2});
    kernel::Builder builder(program, "main");
    builder.function().entry = true;

    const kernel::Type type = form == Form::single ? kernel::Type::f32 : kernel::Type::f64;
    std::vector<kernel::Value> arguments;
    for (int at = 0; at < arity_of(function); ++at) {
      arguments.push_back(builder.convert(builder.load(cells, builder.i64(at)), type));
    }
    Library library(program, form == Form::fused);
    builder.store(cells,
                  builder.convert(library.call(builder, function, arguments), kernel::Type::f64));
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
double error_of(double result, Oracle oracle, double x, double y, Form form) {
  MPFR_DECL_INIT(exact, 100);
  MPFR_DECL_INIT(first, 53);
  MPFR_DECL_INIT(second, 53);
  mpfr_set_d(first, narrow(x, form), MPFR_RNDN);
  mpfr_set_d(second, narrow(y, form), MPFR_RNDN);
  oracle(exact, first, second, MPFR_RNDN);

  const double nearest = narrow(mpfr_get_d(exact, MPFR_RNDN), form);
  if (std::isnan(nearest) || std::isnan(result)) {
    return std::isnan(nearest) == std::isnan(result) ? 0 : HUGE_VAL;
  }
  if (std::signbit(nearest) != std::signbit(result)) {
    return HUGE_VAL;
  }
  if (std::isinf(nearest) || mpfr_zero_p(exact)) {
    return result == nearest ? 0 : HUGE_VAL;
  }

  const Limits limits = limits_of(form);
  const long last_place = std::max<long>(mpfr_get_exp(exact) - limits.digits, limits.lowest);
  mpfr_sub_d(exact, exact, result, MPFR_RNDN);
  mpfr_mul_2si(exact, exact, -last_place, MPFR_RNDN);
  return std::abs(mpfr_get_d(exact, MPFR_RNDN));
}

class Random {
public:
  explicit Random(Form form) : limits(limits_of(form)) {}

  Limits limits;

  double between(double low, double high) {
    return std::lerp(low, high, std::ldexp(static_cast<double>(engine_()), -64));
  }
  /// Of either sign, with an exponent that is even over the range.
  double sized(int low, int high) {
    const double size = std::ldexp(between(1, 2), static_cast<int>(std::floor(between(low, high))));
    return engine_() % 2 == 0 ? size : -size;
  }
  double any() {
    const std::uint64_t bits = engine_();
    return limits.digits == 24 ? std::bit_cast<float>(static_cast<std::uint32_t>(bits))
                               : std::bit_cast<double>(bits);
  }
  double near(double x) { return x * (1 + sized(-limits.digits - 1, -3)); }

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
  const double x = random.sized(random.limits.lowest, random.limits.highest);
  return {{random.between(-3, 3), random.between(-3, 3)},
          {random.sized(-30, 60), random.sized(-30, 60)},
          {random.near(0.5), random.near(1)},
          {x * random.sized(-2, 2), x}};
}

Samples exponents(Random& random) {
  const double top = std::log(random.limits.most);
  return {{random.between(-2, 2)},
          {random.between(-25, 25)},
          {random.between(-top - 40, top + 40)},
          {random.between(-top - 37, -top + 3)},
          {random.between(top - 3, top + 1.5)},
          {random.sized(-60, 0)}};
}

Samples positives(Random& random) {
  return {{random.between(0.5, 2)},
          {random.near(1)},
          {random.between(0, 100)},
          {std::abs(random.sized(random.limits.lowest, random.limits.lowest + 54))}};
}

Samples powers(Random& random) {
  const double top = std::log(random.limits.most);
  Samples samples{{random.between(0, 10), random.between(-10, 10)},
                  {random.between(0.3, 3), random.between(-17, 17)},
                  {random.between(-10, 0), std::round(random.between(-300, 300))}};
  for (const double x : {random.near(1), random.between(0.7, 1.42), std::abs(random.any())}) {
    samples.push_back({x, random.between(-top - 37, top + 1.5) / std::log(x)});
  }
  return samples;
}

/// With both signs and both neighbours.
std::vector<double> edges(Form form) {
  const Limits limits = limits_of(form);
  std::vector<double> values{NAN};
  for (const double edge : {0.0, limits.least_normal, 0.5, 1.0, 2.0, 3.0, pi / 2,
                            std::ldexp(1, limits.digits), limits.most, HUGE_VAL}) {
    for (const double value : {next_after(edge, 0, form), edge, next_after(edge, HUGE_VAL, form)}) {
      values.insert(values.end(), {value, -value});
    }
  }
  return values;
}

/// Where exp and cosh overflow or underflow, and numbers very near to a multiple of pi / 2.
std::vector<double> hard_cases(Form form) {
  const Limits limits = limits_of(form);
  const double overflow = std::log(limits.most);
  return {overflow,
          overflow + std::numbers::ln2,
          std::log(limits.least_normal),
          limits.lowest * std::numbers::ln2,
          161 * pi / 2,
          0x1.bb1012p+11,
          std::ldexp(16367173.0, 72),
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
    {"sec", Function::sec, of_first<mpfr_sec>, angles},
    {"csc", Function::csc, of_first<mpfr_csc>, angles},
    {"cot", Function::cot, of_first<mpfr_cot>, angles},
    {"sqrt", Function::sqrt, of_first<mpfr_sqrt>, positives},
};

class Math : public testing::TestWithParam<Form> {};

TEST_P(Math, IsWithinTwoUlpOnSamples) {
  const char* setting = std::getenv("TRIMTAB_MATH_SAMPLES");
  const int count = setting != nullptr ? std::stoi(setting) : 1000;
  for (const Subject& subject : subjects) {
    Compiled compiled(subject.function, GetParam());
    Random random(GetParam());
    std::pair<double, Arguments> worst;
    for (int round = 0; round < count; ++round) {
      Samples samples = subject.sample(random);
      samples.push_back({random.any(), random.any()});
      for (const auto [x, y] : samples) {
        worst =
            std::max(worst, {error_of(compiled(x, y), subject.oracle, x, y, GetParam()), {x, y}});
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
  for (const double x : edges(GetParam())) {
    for (const double y : edges(GetParam())) {
      cases.push_back({x, y});
    }
  }
  for (const double hard : hard_cases(GetParam())) {
    for (const double x :
         {next_after(hard, 0, GetParam()), hard, next_after(hard, 2 * hard, GetParam()), -hard}) {
      cases.push_back({x, 1});
    }
  }

  for (const Subject& subject : subjects) {
    Compiled compiled(subject.function, GetParam());
    for (const auto [x, y] : cases) {
      if (arity_of(subject.function) == 1 && y != 1) {
        continue;
      }
      ASSERT_LT(error_of(compiled(x, y), subject.oracle, x, y, GetParam()), 2)
          << subject.name << std::hexfloat << "(" << x << ", " << y << ") = " << compiled(x, y);
    }
  }
}

TEST_P(Math, GivesFamiliarValuesExactly) {
  const Limits limits = limits_of(GetParam());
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
           {Function::log, 1, 0, 0},
           {Function::log, std::numbers::e, 0, 1},
           {Function::log, 2, 0, std::numbers::ln2},
           {Function::pow, 2, limits.lowest, std::ldexp(1, limits.lowest)},
           {Function::pow, 2, limits.highest - 1, std::ldexp(1, limits.highest - 1)},
           {Function::pow, limits.most, 1, limits.most},
           {Function::pow, -1, HUGE_VAL, 1},
           {Function::pow, 81, 0.25, 3}}) {
    EXPECT_EQ(Compiled(function, GetParam())(x, y), narrow(expected, GetParam()))
        << subjects[kernel::index_of(function)].name << " of " << x;
  }
}

TEST_P(Math, GivesWholePowersAndTheirLogarithmsExactly) {
  const double whole = std::ldexp(1, limits_of(GetParam()).digits);
  Compiled power(Function::pow, GetParam());
  for (int base = 2; base < 200; ++base) {
    double expected = 1;
    for (int exponent = 0; std::abs(expected) < whole; ++exponent, expected *= -base) {
      ASSERT_EQ(power(-base, exponent), expected) << -base << " ^ " << exponent;
      ASSERT_EQ(power(base, exponent), std::abs(expected)) << base << " ^ " << exponent;
    }
    ASSERT_EQ(power(base * base, 0.5), base);
  }

  Compiled logarithm(Function::log10, GetParam());
  const int top = static_cast<int>(std::log10(limits_of(GetParam()).most));
  for (int exponent = 1 - top; exponent <= top; ++exponent) {
    ASSERT_EQ(logarithm(std::stod("1e" + std::to_string(exponent))), exponent);
  }
}

TEST_P(Math, StaysInsideItsRange) {
  Compiled sine(Function::sin, GetParam());
  Compiled cosine(Function::cos, GetParam());
  Compiled hyperbolic_cosine(Function::cosh, GetParam());
  Compiled hyperbolic_tangent(Function::tanh, GetParam());
  Random random(GetParam());
  for (int round = 0; round < 5000; ++round) {
    const double small = random.sized(-random.limits.digits - 1, 1 - random.limits.digits / 2);
    ASSERT_LE(sine(pi / 2 + small), 1);
    ASSERT_LE(cosine(small), 1);
    ASSERT_GE(hyperbolic_cosine(small), 1);
    ASSERT_LE(hyperbolic_tangent(random.between(17, 21)), 1);
  }
}

std::string name_of_form(const testing::TestParamInfo<Form>& form) {
  return std::array{"unfused", "fused", "single"}.at(form.index);
}

INSTANTIATE_TEST_SUITE_P(Forms, Math, testing::Values(Form::unfused, Form::fused, Form::single),
                         name_of_form);

TEST(Library, KeepsToSinglePrecision) {
  kernel::Program program;
  Library library(program, true);
  kernel::Builder builder(program, "main");
  const kernel::Value x = builder.parameter(kernel::Type::f32);
  for (const Subject& subject : subjects) {
    library.call(builder, subject.function, std::vector(arity_of(subject.function), x));
  }

  ASSERT_EQ(library.elementary().size(), subjects.size());
  for (const auto& [id, function] : library.elementary()) {
    EXPECT_EQ(program[id].name, std::string("math_") + name_of(function) + "_f32");
  }
  for (const kernel::Function& function : program.functions) {
    EXPECT_EQ(std::ranges::count(function.values, kernel::Type::f64), 0) << function.name;
    EXPECT_TRUE(function.cold || std::ranges::count(function.values, kernel::Type::i64) == 0);
  }
  EXPECT_EQ(kernel::print(program).find("fma"), std::string::npos);
}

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
