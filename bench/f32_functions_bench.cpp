// Counts the instructions of the f32 functions and of newlib's on an emulated Cortex-M4F. Both are
// called from a step that reads an argument and stores the result, whose own count is taken off.

#include <fmt/core.h>

#include <cmath>
#include <cstring>
#include <random>

#include "backend/c/c.hpp"
#include "base/sources.hpp"
#include "deploy/emulator/probe.hpp"
#include "math/library.hpp"
#include "process.hpp"

namespace trimtab::bench {
namespace {

using math::Function;

constexpr int samples = 2000;
constexpr double goal = 1.5;

/// The arguments are spread evenly over ranges that controllers meet.
struct Case {
  Function function;
  law::Range x;
  law::Range y{0, 0};
};

const std::vector<Case> cases{
    {Function::sin, {-2 * M_PI, 2 * M_PI}},
    {Function::cos, {-2 * M_PI, 2 * M_PI}},
    {Function::tan, {-1.5, 1.5}},
    {Function::asin, {-1, 1}},
    {Function::acos, {-1, 1}},
    {Function::atan, {-4, 4}},
    {Function::atan2, {-1, 1}, {-1, 1}},
    {Function::sinh, {-4, 4}},
    {Function::cosh, {-4, 4}},
    {Function::tanh, {-4, 4}},
    {Function::exp, {-10, 10}},
    {Function::log, {0.01, 100}},
    {Function::log10, {0.01, 100}},
    {Function::pow, {0.01, 10}, {-4, 4}},
};

/// The law z = function(x, y).
law::Law law_for(Function function) {
  law::Law law{.name = std::string("Own_") + name_of(function),
               .numeric = law::Numeric::f32,
               .period = 1,
               .rates = {{}}};
  const auto add = [&](const std::string& name, law::Role role) {
    const kernel::BufferId buffer = law.program.add({name, kernel::Type::f32});
    law.variables.push_back({.name = name, .role = role, .buffer = buffer, .ranges = {{}}});
    return buffer;
  };

  kernel::Builder builder(law.program, "step");
  builder.function().entry = true;
  std::vector arguments{builder.load(add("x", law::Role::input)),
                        builder.load(add("y", law::Role::input))};
  arguments.resize(arity_of(function));
  math::Library library(law.program, false);
  const kernel::Value result = library.call(builder, function, arguments);
  builder.store(add("z", law::Role::output), result);

  law.step = law.foreground = builder.finish();
  law.elementary = library.elementary();
  return law;
}

constexpr std::string_view main_text = R"(#include <math.h>
#include "probe.h"
#include "{0}.h"

__attribute__((noipa)) static int peer_step({0}_instance* law) {{
  law->outputs.z = {1}f(law->inputs.x{2});
  return 0;
}}

__attribute__((noipa)) static int empty_step({0}_instance* law) {{
  law->outputs.z = law->inputs.x;
  return 0;
}}

__attribute__((noipa)) static void measure(int (*step)({0}_instance*), {0}_instance* law) {{
  const uint32_t start = probe_clock();
  step(law);
  const uint32_t count = probe_clock() - start;
  probe_write(&count, 4);
  probe_write(&law->outputs.z, 4);
}}

int main(void) {{
  {0}_instance law;
  probe_init();
  while (probe_read(&law.inputs.x, 4) && probe_read(&law.inputs.y, 4)) {{
    measure(empty_step, &law);
    measure({0}_step, &law);
    measure(peer_step, &law);
  }}
  probe_end();
}})";

std::string arguments_for(const Case& subject) {
  std::mt19937 random(1);
  std::string bytes;
  for (int at = 0; at < 2 * samples; ++at) {
    const law::Range& range = at % 2 == 0 ? subject.x : subject.y;
    const auto value = static_cast<float>(std::lerp(range.low, range.high, random() * 0x1p-32));
    bytes.append(reinterpret_cast<const char*>(&value), sizeof value);
  }
  return bytes;
}

struct Reading {
  std::uint32_t count;
  float result;
};

struct Readings {
  Reading empty;
  Reading own;
  Reading peer;
};

std::vector<Readings> run_case(const deploy::Board& board, const Case& subject) {
  const backend::c::Code code = backend::c::generate(law_for(subject.function));
  const std::string& name = code.api.name;
  const std::string main = fmt::format(main_text, name, name_of(subject.function),
                                       arity_of(subject.function) == 2 ? ", law->inputs.y" : "");

  // The flag makes both sides pay for a call.
  const std::string bytes = deploy::build_and_run_probe(
      board, {{name + ".h", code.header}, {name + ".c", code.source}, {"main.c", main}},
      arguments_for(subject), "-fno-inline-functions-called-once");

  std::vector<Readings> readings(samples);
  if (bytes.size() != samples * sizeof(Readings)) {
    throw std::runtime_error("the probe ended early");
  }
  std::memcpy(readings.data(), bytes.data(), bytes.size());
  return readings;
}

/// Prints a row, and returns its ratio.
double compare(const deploy::Board& board, const Case& subject) {
  double own = 0;
  double peer = 0;
  for (const Readings& sample : run_case(board, subject)) {
    if (!(std::abs(sample.own.result / sample.peer.result - 1) < 1e-6)) {
      throw std::runtime_error(fmt::format("{} differs from newlib's", name_of(subject.function)));
    }
    own += (sample.own.count - sample.empty.count) / double{samples};
    peer += (sample.peer.count - sample.empty.count) / double{samples};
  }
  fmt::print("{:8}{:8.1f}{:8.1f}{:8.2f}\n", name_of(subject.function), own, peer, peer / own);
  return peer / own;
}

int compare_all() {
  base::Sources sources;
  const deploy::Board board = deploy::require_board("stm32f405", sources);
  fmt::print("Instructions a call in f32, on a Cortex-M4F in QEMU\n");
  fmt::print("{:8}{:>8}{:>8}{:>8}\n", "", "Trimtab", "newlib", "ratio");

  double mean = 1;
  for (const Case& subject : cases) {
    mean *= std::pow(compare(board, subject), 1.0 / static_cast<double>(cases.size()));
  }
  fmt::print("Geometric mean {:.2f}, against a goal of {}: {}\n", mean, goal,
             verdict(mean >= goal));
  return 0;
}

}  // namespace
}  // namespace trimtab::bench

int main() {
  return trimtab::bench::compare_all();
}
