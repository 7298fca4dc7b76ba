// Runs the fixed-point functions in arithmetic that cannot wrap, and compares them with MPFR.
// TRIMTAB_MATH_REQUESTS sets the number of random requests for each function.

#include <gtest/gtest.h>

#include <cmath>
#include <numbers>
#include <random>

#include "kernel/scalar.hpp"
#include "kernel/traverse.hpp"
#include "math/exact.hpp"
#include "math/fixed_library.hpp"

namespace trimtab::math {
namespace {

using kernel::Op;
using kernel::Value;
using std::numbers::pi;

/// One request as code. Running it throws if an operation overflows or a conversion changes a
/// value.
class Checked {
public:
  explicit Checked(const FixedRequest& request) {
    kernel::Builder builder(program_, "main");
    std::vector<Value> arguments;
    while (arguments.size() < request.arguments.size()) {
      arguments.push_back(builder.parameter(integer_type(request.word)));
    }
    builder.finish({FixedLibrary(program_).call(builder, request, arguments)});
    kernel::verify(program_);
    values_.resize(function().values.size());
  }

  [[nodiscard]] const kernel::Function& function() const { return program_.functions.front(); }
  [[nodiscard]] const kernel::Program& program() const { return program_; }

  std::int64_t operator()(const std::vector<std::int64_t>& arguments) {
    for (std::size_t position = 0; position < arguments.size(); ++position) {
      at(function().parameters[position]) = arguments[position];
    }
    run(function().body);
    return at(function().results.front());
  }

private:
  std::int64_t& at(Value value) { return values_[kernel::index_of(value)]; }

  void run(const kernel::Block& block) {
    for (const kernel::Statement& statement : block) {
      std::visit([&](const auto& kind) { run(kind); }, statement.kind);
    }
  }

  void run(const auto& /*other*/) { throw std::runtime_error("an unexpected statement"); }
  void run(const kernel::Constant& constant) { at(constant.result) = constant.bits; }
  void run(const kernel::Load& load) {
    at(load.result) = program_[load.buffer].data.at(at(load.offset));
  }

  void run(const kernel::If& branch) {
    const bool holds = at(branch.condition) != 0;
    run(holds ? branch.then : branch.otherwise);
    at(branch.results.at(0)) = at((holds ? branch.then_yields : branch.otherwise_yields)[0]);
  }

  void run(const kernel::Loop& loop) {
    for (const auto& carried : loop.carried) {
      at(carried.result) = at(carried.initial);
    }
    for (at(loop.index) = at(loop.begin); at(loop.index) < at(loop.end); ++at(loop.index)) {
      for (const auto& carried : loop.carried) {
        at(carried.current) = at(carried.result);
      }
      run(loop.body);
      for (const auto& carried : loop.carried) {
        at(carried.result) = at(carried.next);
      }
    }
  }

  void run(const kernel::Compute& compute) {
    const std::int64_t a = at(compute.operands.front());
    const std::int64_t last = at(compute.operands.back());
    const std::int64_t b = compute.operands.size() == 3 ? at(compute.operands[1]) : last;
    const kernel::Type type = function().type(compute.result);
    const std::int64_t result =
        kernel::evaluate(compute.op, function().type(compute.operands[0]), type,
                         {kernel::Bits(a), kernel::Bits(b), kernel::Bits(last)});

    const bool shifts = compute.op == Op::shift_left || compute.op == Op::shift_right;
    if ((shifts && kernel::Bits(b) >= 8 * kernel::size_of(type)) ||
        unbounded(compute.op, a, b, result) != result) {
      throw std::runtime_error(std::string("overflow in ") + kernel::name_of(compute.op));
    }
    at(compute.result) = result;
  }

  static __int128_t unbounded(Op op, __int128_t a, __int128_t b, __int128_t otherwise) {
    // clang-format off
    switch (op) {
      case Op::add:        return a + b;
      case Op::subtract:   return a - b;
      case Op::multiply:   return a * b;
      case Op::negate:     return -a;
      case Op::abs:        return a < 0 ? -a : a;
      case Op::shift_left: return a << b;
      case Op::convert:    return a;
      default:             return otherwise;
    }
    // clang-format on
  }

  kernel::Program program_;
  std::vector<std::int64_t> values_;
};

using Integers = std::vector<std::int64_t>;

double exact_value(const FixedRequest& request, const Integers& at) {
  return exact(request.function, {std::ldexp(at.front(), -request.arguments.front().fraction_bits)},
               {std::ldexp(at.back(), -request.arguments.back().fraction_bits)});
}

std::string describe(const FixedRequest& request) {
  std::string text = name_of(request.function);
  for (const auto& [low, high, fraction] : request.arguments) {
    text += testing::PrintToString(std::tuple(low, high, fraction));
  }
  return text + " fraction, word, double width, method " +
         testing::PrintToString(std::tuple(request.fraction_bits, request.word,
                                           request.double_width, int(request.method)));
}

class Random {
public:
  std::int64_t between(std::int64_t low, std::int64_t high) {
    return low + static_cast<std::int64_t>(engine_() % (high - low + 1));
  }

  /// Anywhere, or at any distance from an end, from zero or from one.
  std::int64_t within(const FixedArgument& range) {
    const std::int64_t one = std::int64_t{1} << std::clamp(range.fraction_bits, 0, 40);
    const std::int64_t reach = (range.high - range.low) >> between(0, 32);
    const Integers anchors{range.low, range.high, 0, one, between(range.low, range.high)};
    const std::int64_t anchor = anchors[std::min<std::int64_t>(between(0, 6), 4)];
    return std::clamp(anchor + between(-reach, reach), range.low, range.high);
  }

private:
  std::mt19937_64 engine_{1};
};

/// Gives the result the longest fraction that fits, less `spare`. False if the function is not
/// finite. No function here is largest anywhere but at an end, at zero, next to it, or at a crest.
bool fit_result(FixedRequest& request, int spare) {
  const auto marks = [](const FixedArgument& range) {
    Integers points{range.low, range.high};
    for (const std::int64_t point : {-1, 0, 1}) {
      points.push_back(std::clamp(point, range.low, range.high));
    }
    return points;
  };

  const FixedArgument& x = request.arguments.front();
  const bool wave = request.function == Function::sin || request.function == Function::cos;
  const bool short_range = std::ldexp(x.high - x.low, -x.fraction_bits) < 0.01;
  double most = wave && !short_range ? 1 : 1e-30;
  for (const std::int64_t first : marks(x)) {
    for (const std::int64_t second : marks(request.arguments.back())) {
      const double size = std::abs(exact_value(request, {first, second}));
      most = std::isnan(size) ? HUGE_VAL : std::max(most, size);
    }
  }
  request.fraction_bits = request.word - 2 - std::ilogb(std::min(most, 1e40) * 1.02) - spare;
  return most < 1e30;
}

void expect_within_a_unit(const FixedRequest& request, int samples) {
  SCOPED_TRACE(describe(request));
  Random random;
  try {
    Checked code(request);
    for (int sample = 0; sample < samples; ++sample) {
      Integers at;
      for (const FixedArgument& range : request.arguments) {
        const bool all = request.arguments.size() == 1 && range.high - range.low < samples;
        at.push_back(all ? std::min(range.low + sample, range.high) : random.within(range));
      }
      const double expected = std::ldexp(exact_value(request, at), request.fraction_bits);
      ASSERT_LT(std::abs(code(at) - expected), 1) << "at " << testing::PrintToString(at);
    }
  } catch (const std::exception& fault) {
    ADD_FAILURE() << fault.what();
  }
}

using Ranges = std::vector<std::pair<double, double>>;

FixedRequest request_for(Function function, const Ranges& ranges, int word, Method method) {
  FixedRequest request{.function = function, .word = word, .method = method};
  for (const auto& [low, high] : ranges) {
    const int fraction = word - 2 - std::ilogb(std::max(-low, high));
    const auto raw = [&](double x) { return std::ldexp(x, fraction); };
    request.arguments.push_back(
        {std::int64_t(std::ceil(raw(low))), std::int64_t(std::floor(raw(high))), fraction});
  }
  EXPECT_TRUE(fit_result(request, 0));
  return request;
}

const std::vector<std::pair<Function, Ranges>> usual_cases{
    {Function::sin, {{-3.2, 3.2}}},      {Function::sin, {{-1e4, 1e4}}},
    {Function::cos, {{0, 2 * pi}}},      {Function::tan, {{-1.4, 1.4}}},
    {Function::sec, {{2, 4}}},           {Function::csc, {{0.1, 3}}},
    {Function::cot, {{-3, -0.2}}},       {Function::asin, {{-1, 1}}},
    {Function::acos, {{-1, 1}}},         {Function::atan, {{-50, 50}}},
    {Function::sinh, {{-3, 3}}},         {Function::cosh, {{-3, 2}}},
    {Function::tanh, {{-10, 10}}},       {Function::exp, {{-20, 3}}},
    {Function::log, {{1e-9, 100}}},      {Function::log10, {{0.5, 1000}}},
    {Function::sqrt, {{0, 100}}},        {Function::atan2, {{-1, 1}, {-5, 5}}},
    {Function::pow, {{0, 3}, {0, 2.5}}},
};

TEST(Fixed, IsWithinAUnitByEachMethod) {
  for (const auto& [function, ranges] : usual_cases) {
    for (const Method method : {Method::polynomial, Method::table, Method::cordic}) {
      for (const int word : {8, 16, 32}) {
        if (word < 32 || method != Method::table) {
          expect_within_a_unit(request_for(function, ranges, word, method), 256);
        }
      }
    }
  }
}

TEST(Fixed, TakesTheMethodThatIsAskedFor) {
  for (const auto& [function, ranges] : usual_cases) {
    for (const Method method : {Method::table, Method::cordic}) {
      const FixedRequest request = request_for(function, ranges, 16, method);
      EXPECT_EQ(method_for(request) == method, function != Function::pow || method == Method::table)
          << describe(request);
    }
  }
}

/// Whether a pole of tan, sec, csc or cot might lie in the range.
bool has_pole(const FixedRequest& request) {
  const bool cosine = request.function == Function::tan || request.function == Function::sec;
  if (!cosine && request.function != Function::csc && request.function != Function::cot) {
    return false;
  }
  const auto [low, high, fraction] = request.arguments.front();
  const auto divisor = [&](std::int64_t x) {
    return exact(cosine ? Function::cos : Function::sin, std::ldexp(x, -fraction));
  };
  return std::ldexp(high - low, -fraction) > 3.14 || divisor(low) * divisor(high) <= 0;
}

FixedRequest random_request(Function function, Random& random) {
  for (;;) {
    FixedRequest request{.function = function,
                         .word = static_cast<int>(8 * random.between(1, 4)),
                         .double_width = random.between(0, 3) != 0,
                         .method = static_cast<Method>(random.between(0, 3))};
    const std::int64_t top = std::int64_t{1} << (request.word - 1);
    for (int at = 0; at < arity_of(function); ++at) {
      const int reach = random.between(0, 3) == 0 ? 70 : 8;
      const int fraction = request.word - 3 + static_cast<int>(random.between(-reach, reach));
      const FixedArgument word{-top, top - 1, fraction};
      const auto [low, high] = std::minmax({random.within(word), random.within(word)});
      request.arguments.push_back({low, high, fraction});
    }

    const FixedArgument& y = request.arguments.back();
    const bool complex = function == Function::pow && request.arguments[0].low < 0 &&
                         y.fraction_bits > 0 && y.low != y.high;
    const int spare = random.between(0, 2) == 0 ? static_cast<int>(random.between(0, 36)) : 0;
    if (!complex && !has_pole(request) && fit_result(request, spare)) {
      return request;
    }
  }
}

TEST(Fixed, IsWithinAUnitForAnyRangeAndFraction) {
  const char* setting = std::getenv("TRIMTAB_MATH_REQUESTS");
  Random random;
  for (int round = 0; round < (setting != nullptr ? std::stoi(setting) : 8); ++round) {
    for (int function = 0; function <= static_cast<int>(Function::sqrt); ++function) {
      expect_within_a_unit(random_request(static_cast<Function>(function), random), 100);
    }
  }
}

TEST(Fixed, TakesPowersOfNegativeNumbersAndHugePowersNearOne) {
  expect_within_a_unit({Function::pow, {{-3000, 3000, 10}, {0, 5, 0}}, 7}, 500);
  expect_within_a_unit({Function::pow, {{-3000, 3000, 10}, {12, 12, 2}}, 10}, 500);
  expect_within_a_unit({Function::pow, {{0, 1 << 30, 30}, {0, INT32_MAX, 0}}, 30, 32}, 500);
}

TEST(Fixed, TurnsA24BitSineInALoopWithNoProduct) {
  const FixedRequest request = request_for(Function::sin, {{-3.2, 3.2}}, 24, Method::cordic);
  expect_within_a_unit(request, 2000);

  const Checked code(request);
  const std::string text = kernel::print(code.program());
  EXPECT_EQ(text.find("multiply"), std::string::npos);
  EXPECT_EQ(text.find(": i64"), std::string::npos) << text;
  ASSERT_EQ(code.program().buffers.size(), 1);
  EXPECT_LE(code.program().buffers.front().size, 26);
}

TEST(Fixed, KeepsToSingleWordsWhereTheResolutionAllows) {
  FixedRequest request = request_for(Function::sin, {{-3.2, 3.2}}, 32, Method::polynomial);
  request.double_width = false;
  request.fraction_bits = 20;
  expect_within_a_unit(request, 500);

  // Offsets into tables are the only i64 values.
  const Checked code(request);
  kernel::walk(code.function().body, [&](const kernel::Statement& statement) {
    if (const auto* compute = kernel::as<kernel::Compute>(statement)) {
      EXPECT_NE(code.function().type(compute->operands.back()), kernel::Type::i64);
    }
  });
}

}  // namespace
}  // namespace trimtab::math
