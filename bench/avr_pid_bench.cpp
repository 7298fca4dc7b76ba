// Cycles of Pid.mo at fixed16 on an ATmega328P, beside two versions by hand.
// Usage: avr_pid_bench TRIMTAB BENCH_FOLDER
#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstring>

#include "base/process.hpp"
#include "base/temporary_folder.hpp"
#include "deploy/emulator/probe.hpp"
#include "deploy/folders.hpp"
#include "process.hpp"

namespace trimtab::bench {
namespace {

constexpr int steps = 2000;
constexpr double unit = 2048;

/// As bench/avr/main.c writes it: generated, float, and fixed point by hand.
struct Step {
  std::array<std::int32_t, 3> cycles;
  std::array<std::int32_t, 3> commands;
};

/// A set point that jumps, and a measurement that follows it with a lag and a ripple.
std::string make_inputs() {
  std::string bytes;
  double lagging = 0;
  for (int step = 0; step < steps; ++step) {
    const double setpoint = 8 * std::sin(1.7 * std::floor(step / 100.0));
    lagging += 0.05 * (setpoint - lagging);
    for (const double value : {setpoint, lagging + (0.3 * std::sin(0.9 * step))}) {
      const auto raw = static_cast<std::int16_t>(std::lround(value * unit));
      bytes.append(reinterpret_cast<const char*>(&raw), sizeof raw);
    }
  }
  return bytes;
}

std::string run_all(const std::string& trimtab, const std::string& folder) {
  const base::TemporaryFolder generated;
  base::run_or_fail({.words = {trimtab, "generate", folder + "/Pid.mo", "--target", "atmega328p",
                               "--numeric", "fixed16", "-o", generated.path()}});
  std::vector<deploy::File> sources = deploy::read_folder(folder + "/avr");
  for (const std::string name : {"Pid.h", "Pid.c"}) {
    sources.push_back({name, deploy::read_file(generated.path() + "/" + name)});
  }
  base::Sources descriptions;
  return deploy::build_and_run_probe(deploy::require_board("atmega328p", descriptions), sources,
                                     make_inputs());
}

int report(const std::string& results) {
  std::int32_t overhead = 0;
  std::vector<Step> rows(steps);
  if (results.size() != sizeof overhead + (steps * sizeof(Step))) {
    throw std::runtime_error("the program gave too few results");
  }
  std::memcpy(&overhead, results.data(), sizeof overhead);
  std::memcpy(rows.data(), results.data() + sizeof overhead, steps * sizeof(Step));

  std::array<double, 3> mean{};
  std::array<int, 3> worst{};
  std::array<double, 3> error{};
  fmt::print("Pid.mo on an ATmega328P in simavr, with avr-gcc -O2\n{:<24}{:>8}{:>8}{:>22}\n",
             "cycles a step", "mean", "worst", "differs from float by");
  const std::array names{"generated, fixed16", "by hand, float", "by hand, fixed point"};
  for (std::size_t which = 0; which < names.size(); ++which) {
    for (const Step& row : rows) {
      mean[which] += static_cast<double>(row.cycles[which] - overhead) / steps;
      worst[which] = std::max(worst[which], row.cycles[which] - overhead);
      error[which] = std::max(error[which], std::abs(row.commands[which] - row.commands[1]) / unit);
    }
    fmt::print("{:<24}{:>8.0f}{:>8}{:>22.4f}\n", names[which], mean[which], worst[which],
               error[which]);
  }

  fmt::print("generated / float: {:.2f}, at most 0.33: {}\n", mean[0] / mean[1],
             verdict(3 * mean[0] <= mean[1]));
  fmt::print("generated / fixed point by hand: {:.2f}, at most 1.25: {}\n", mean[0] / mean[2],
             verdict(mean[0] <= 1.25 * mean[2]));
  if (std::ranges::max(error) > 0.1) {
    throw std::runtime_error("the three do not compute the same");
  }
  return 0;
}

}  // namespace
}  // namespace trimtab::bench

int main(int count, char** words) {
  try {
    if (count != 3) {
      throw std::runtime_error("usage: avr_pid_bench TRIMTAB BENCH_FOLDER");
    }
    return trimtab::bench::report(trimtab::bench::run_all(words[1], words[2]));
  } catch (const std::exception& error) {
    fmt::print(stderr, "error: {}\n", error.what());
    return 1;
  }
}
