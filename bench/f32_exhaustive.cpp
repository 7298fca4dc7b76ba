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
#include "kernel/optimise.hpp"
#include "math/exact.hpp"
#include "math/functions.hpp"

namespace trimtab::math {
namespace {

constexpr int batch = 256;
constexpr int most_members = 6;
constexpr double limit = 2;

/// The instance of a program that maps `x` and `y` to `results`.
struct alignas(kernel::Layout::alignment) Cells {
  float x[batch];
  float y[batch];
  float results[most_members][batch];
  std::byte temporaries[4096];
};

/// The bodies of some functions in one loop, where they can share the reduction of an argument.
class Compiled : kernel::Host {
public:
  explicit Compiled(const std::vector<Function>& functions) {
    kernel::Program program;
    std::vector<kernel::BufferId> columns;
    while (columns.size() < 2 + most_members) {
      columns.push_back(program.add({.name = "column", .type = kernel::Type::f32, .size = batch}));
    }

    kernel::Builder builder(program, "main");
    builder.function().entry = true;
    std::map<std::string, kernel::FunctionId> added;
    const Context context{&builder, kernel::Type::f32, false, &added};
    builder.loop(builder.i64(0), builder.i64(batch), [&](kernel::Value at) {
      const Reals arguments{{&context, builder.load(columns[0], at)},
                            {&context, builder.load(columns[1], at)}};
      for (std::size_t member = 0; member < functions.size(); ++member) {
        const Reals results = routine_for(functions[member], context.real).write(arguments);
        builder.store(columns[2 + member], at, results.front().value);
      }
    });
    entry_ = builder.finish();

    // Here the slow paths take half of all arguments.
    for (kernel::Function& each : program.functions) {
      each.cold = false;
    }
    kernel::optimise(program, {});
    engine_ = backend::jit::compile(program);
    if (kernel::layout_of(program).offsets[2] != offsetof(Cells, results) ||
        engine_->memory_bytes() > sizeof(Cells)) {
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

/// In ULP. NaN, infinity, zero and the sign have to be right. Having no branch, it runs in vectors.
inline double error_of(float result, double expected) {
  const auto nearest = static_cast<float>(expected);
  const auto exponent = (std::bit_cast<std::int64_t>(expected) >> 52) & 0x7ff;
  const auto per_ulp = (2046 + 23 - std::max<std::int64_t>(exponent, 1023 - 126)) << 52;
  const double error = std::abs(result - expected) * std::bit_cast<double>(per_ulp);

  const auto differences =
      std::bit_cast<std::int32_t>(result) ^ std::bit_cast<std::int32_t>(nearest);
  const bool same = (differences == 0) | (std::isnan(result) & std::isnan(nearest));
  const bool ordinary = (std::abs(nearest) < HUGE_VALF) & (expected != 0) & (error < HUGE_VAL);
  const double special = same ? 0 : HUGE_VAL;
  return ordinary & (differences >= 0) ? error : special;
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

using Expected = std::array<double, most_members>;
using Column = std::array<double, batch>;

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

void measure(Function function, const Cells& cells, const float* results, const Column& expected,
             Worst& worst) {
  Column errors;
  std::int64_t worse = 0;
  for (int at = 0; at < batch; ++at) {
    errors[at] = error_of(results[at], expected[at]);
    worse += errors[at] > worst.error ? 1 : 0;
  }

  for (int at = 0; at < batch && worse != 0; ++at) {
    if (errors[at] > std::max(worst.error, limit - 0.01)) {
      errors[at] = error_of(results[at], exact(function, {cells.x[at]}, {cells.y[at]}));
    }
    worst = errors[at] > worst.error ? Worst{errors[at], cells.x[at], cells.y[at]} : worst;
  }
}

/// Takes batches from `next` until there are none.
std::vector<Worst> work(const Family& family, Compiled& code, std::atomic<std::uint64_t>& next,
                        int stride) {
  const int bits = family.sample != nullptr ? 27 : family.both_signs ? 32 : 31;
  Cells cells{};
  std::array<Column, most_members> expected{};
  std::vector<Worst> worst(family.members.size());
  for (std::uint64_t number = 0; (number = next.fetch_add(stride)) * batch < 1ULL << bits;) {
    fill(family, number, cells);
    code.run(cells);
    for (int at = 0; at < batch; ++at) {
      const Expected values = family.expect(cells.x[at], cells.y[at]);
      for (std::size_t member = 0; member < worst.size(); ++member) {
        expected[member][at] = values[member];
      }
    }
    for (std::size_t member = 0; member < worst.size(); ++member) {
      measure(family.members[member], cells, cells.results[member], expected[member],
              worst[member]);
    }
  }
  return worst;
}

bool check(const Family& family, int stride) {
  Compiled code(family.members);
  std::atomic<std::uint64_t> next = 0;
  std::vector<std::vector<Worst>> found(std::max(1U, std::thread::hardware_concurrency()));
  {
    std::vector<std::jthread> threads;
    for (std::vector<Worst>& worst : found) {
      threads.emplace_back([&] { worst = work(family, code, next, stride); });
    }
  }

  bool met = true;
  for (std::size_t member = 0; member < family.members.size(); ++member) {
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
