// Runs each f32 function of one argument on every argument, and atan2 and pow on a dense sample.
// The C library in f64 measures each result, and MPFR has the last word near the limit.
// Usage: f32_exhaustive [STRIDE], where a stride above 1 skips arguments.

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <bit>
#include <cmath>
#include <random>
#include <thread>

#include "backend/jit/jit.hpp"
#include "math/exact.hpp"
#include "math/library.hpp"

namespace trimtab::math {
namespace {

constexpr int batch = 256;
constexpr double limit = 2;

/// The instance of a program that maps `x` and `y` to `result`.
struct alignas(kernel::Layout::alignment) Cells {
  float x[batch];
  float y[batch];
  float result[batch];
  std::byte temporaries[4096];
};

class Compiled : kernel::Host {
public:
  explicit Compiled(Function function) {
    kernel::Program program;
    const auto cells = program.add({.name = "cells", .type = kernel::Type::f32, .size = 3 * batch});
    kernel::Builder builder(program, "main");
    builder.function().entry = true;
    Library library(program, false);
    builder.loop(builder.i64(0), builder.i64(batch), [&](kernel::Value at) {
      const auto place = [&](int column) { return builder.add(at, builder.i64(column * batch)); };
      std::vector<kernel::Value> arguments;
      for (int column = 0; column < arity_of(function); ++column) {
        arguments.push_back(builder.load(cells, place(column)));
      }
      builder.store(cells, place(2), library.call(builder, function, arguments));
    });
    entry_ = builder.finish();

    // Here the slow paths take half of all arguments.
    for (kernel::Function& each : program.functions) {
      each.cold = false;
    }
    engine_ = backend::jit::compile(program);
    if (kernel::layout_of(program).offsets[0] != 0 || engine_->memory_bytes() > sizeof(Cells)) {
      throw std::runtime_error("the instance has another layout");
    }
  }

  void run(Cells& cells) { engine_->run(entry_, reinterpret_cast<std::byte*>(&cells), *this); }

private:
  std::int32_t call(kernel::HostId /*host*/, void* const* /*buffers*/) noexcept override {
    return 1;
  }

  kernel::FunctionId entry_{};
  std::unique_ptr<kernel::Engine> engine_;
};

/// In ULP. NaN, infinity, zero and the sign have to be right.
inline double error_of(float result, double expected) {
  const auto nearest = static_cast<float>(expected);
  if (std::isnan(nearest) || std::isnan(result)) {
    return std::isnan(nearest) == std::isnan(result) ? 0 : HUGE_VAL;
  }
  if (std::signbit(nearest) != std::signbit(result)) {
    return HUGE_VAL;
  }
  if (std::isinf(nearest) || expected == 0) {
    return result == nearest ? 0 : HUGE_VAL;
  }
  const auto exponent = (std::bit_cast<std::uint64_t>(expected) >> 52) & 0x7ff;
  const auto per_ulp = (2046 + 23 - std::max<std::uint64_t>(exponent, 1023 - 126)) << 52;
  return std::abs(result - expected) * std::bit_cast<double>(per_ulp);
}

/// Knuth's MMIX generator, which is quick to seed.
class Random {
public:
  explicit Random(std::uint64_t seed) : engine_(seed * 0x9e3779b97f4a7c15) {}

  std::uint32_t operator()() { return static_cast<std::uint32_t>(engine_() >> 32); }

private:
  std::linear_congruential_engine<std::uint64_t, 6364136223846793005, 1442695040888963407, 0>
      engine_;
};

struct Worst {
  double error = 0;
  float x = 0;
  float y = 0;
};

using Expected = std::array<double, 6>;

/// Functions that share the work of finding what to expect.
struct Family {
  std::vector<Function> members;
  Expected (*expect)(double x, double y);
  /// The other functions take |x| first, and then give the result the sign of x or none.
  bool both_signs = false;
  /// For two arguments.
  void (*sample)(Random& random, float& x, float& y) = nullptr;
};

Expected circular(double x, double /*y*/) {
  const double sine = std::sin(x);
  const double cosine = std::cos(x);
  return {sine, cosine, sine / cosine, 1 / cosine, 1 / sine, cosine / sine};
}

Expected hyperbolic(double x, double /*y*/) {
  const double excess = std::expm1(std::min(x, 100.0));
  const double cosh = (excess + 1 + 1 / (excess + 1)) / 2;
  const double sinh = (excess + excess / (excess + 1)) / 2;
  return {sinh, cosh, sinh / cosh};
}

Expected arcs(double x, double /*y*/) {
  return std::abs(x) > 1 ? Expected{NAN, NAN} : Expected{std::asin(x), std::acos(x)};
}

Expected powers(double x, double /*y*/) {
  const double log = x < 0 ? NAN : std::log(x);
  return {std::exp(std::clamp(x, -200.0, 200.0)), log, log / M_LN10, x < 0 ? NAN : std::sqrt(x)};
}

float between(Random& random, float low, float high) {
  return low + (high - low) * (static_cast<float>(random()) * 0x1p-32F);
}

void sample_point(Random& random, float& y, float& x) {
  x = std::bit_cast<float>(random());
  y = x * between(random, -3, 3);
}

void sample_power(Random& random, float& x, float& y) {
  const bool usual = random() % 2 == 0;
  x = std::exp(between(random, -1, 1) * std::ldexp(88.0F, -static_cast<int>(random() % 12)));
  y = usual ? between(random, -16, 16) : between(random, -104, 88) / std::log(x);
}

void fill(const Family& family, std::uint64_t number, Cells& cells) {
  if (family.sample != nullptr) {
    Random random(number);
    for (int at = 0; at < batch; ++at) {
      family.sample(random, cells.x[at], cells.y[at]);
    }
    return;
  }
  for (int at = 0; at < batch; ++at) {
    cells.x[at] = std::bit_cast<float>(static_cast<std::uint32_t>(number * batch + at));
  }
}

void measure(Function function, const Cells& cells, const std::vector<Expected>& expected,
             std::size_t member, Worst& worst) {
  for (int at = 0; at < batch; ++at) {
    double error = error_of(cells.result[at], expected[at][member]);
    if (error <= worst.error) {
      continue;
    }
    if (error > limit - 0.01) {
      error = error_of(cells.result[at], exact(function, {cells.x[at]}, {cells.y[at]}));
    }
    worst = error > worst.error ? Worst{error, cells.x[at], cells.y[at]} : worst;
  }
}

/// Takes batches from `next` until there are none.
std::vector<Worst> work(const Family& family, std::vector<Compiled>& code,
                        std::atomic<std::uint64_t>& next, int stride) {
  const int bits = family.sample != nullptr ? 27 : family.both_signs ? 32 : 31;
  const auto cells = std::make_unique<Cells>();
  std::vector<Expected> expected(batch);
  std::vector<Worst> worst(code.size());
  for (std::uint64_t number = 0; (number = next.fetch_add(stride)) * batch < 1ULL << bits;) {
    fill(family, number, *cells);
    for (int at = 0; at < batch; ++at) {
      expected[at] = family.expect(cells->x[at], cells->y[at]);
    }
    for (std::size_t member = 0; member < code.size(); ++member) {
      code[member].run(*cells);
      measure(family.members[member], *cells, expected, member, worst[member]);
    }
  }
  return worst;
}

bool check(const Family& family, int stride) {
  std::vector<Compiled> code(family.members.begin(), family.members.end());
  std::atomic<std::uint64_t> next = 0;
  std::vector<std::vector<Worst>> found(std::max(1U, std::thread::hardware_concurrency()));
  {
    std::vector<std::jthread> threads;
    for (std::vector<Worst>& worst : found) {
      threads.emplace_back([&] { worst = work(family, code, next, stride); });
    }
  }

  bool met = true;
  for (std::size_t member = 0; member < code.size(); ++member) {
    const auto error = [&](const std::vector<Worst>& worst) { return worst[member].error; };
    const Worst worst = (*std::ranges::max_element(found, {}, error))[member];
    fmt::print("{:6} {:.3f} ULP at {:a}{}\n", name_of(family.members[member]), worst.error, worst.x,
               family.sample != nullptr ? fmt::format(", {:a}", worst.y) : "");
    met = met && worst.error < limit;
  }
  std::fflush(stdout);
  return met;
}

bool check_all(int stride) {
  using enum Function;
  const std::vector<Family> families{
      {{sin, cos, tan, sec, csc, cot}, circular},
      {{asin, acos}, arcs, true},
      {{atan}, [](double x, double) { return Expected{std::atan(x)}; }},
      {{sinh, cosh, tanh}, hyperbolic},
      {{exp, log, log10, sqrt}, powers, true},
      {{atan2}, [](double y, double x) { return Expected{std::atan2(y, x)}; }, true, sample_point},
      {{pow}, [](double x, double y) { return Expected{std::pow(x, y)}; }, true, sample_power},
  };

  bool met = true;
  for (const Family& family : families) {
    met = check(family, stride) && met;
  }
  return met;
}

}  // namespace
}  // namespace trimtab::math

int main(int count, char** arguments) {
  return trimtab::math::check_all(count > 1 ? std::max(1, std::atoi(arguments[1])) : 1) ? 0 : 1;
}
