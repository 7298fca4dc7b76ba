// Times PendulumStar in Trimtab beside plain C and Boost.odeint, and checks that the three agree.
// Usage: pendulum_star_bench TRIMTAB MODEL FOLDER, where FOLDER holds the peers and takes the
// results.

#include <fmt/core.h>

#include <array>
#include <cmath>
#include <fstream>
#include <nlohmann/json.hpp>

#include "data/signals.hpp"
#include "process.hpp"

namespace trimtab::bench {
namespace {

constexpr int repeats = 5;
constexpr int steps_per_second = 1000;
constexpr double tolerance = 1e-8;

struct Case {
  int size = 0;
  int steps = 0;
  /// How many times as fast as the faster peer Trimtab should be.
  double goal = 0;
};

constexpr std::array<Case, 3> cases{{{6, 1'000'000, 1}, {1024, 10'000, 3}, {100'000, 100, 3}}};

struct Outcome {
  double run_seconds = 0;
  /// theta[1], theta[N] and omega[N] at the end.
  std::array<double, 3> values{};
  /// Translating and compiling.
  double prepare_seconds = 0;
};

std::string cpu_field(const std::string& name) {
  std::ifstream file("/proc/cpuinfo");
  for (std::string line; std::getline(file, line);) {
    if (line.starts_with(name) && line.find(": ") != std::string::npos) {
      return line.substr(line.find(": ") + 2);
    }
  }
  return "unknown";
}

int vector_bits() {
  const std::string flags = cpu_field("flags") + " ";
  if (flags.find(" avx512f ") != std::string::npos) {
    return 512;
  }
  return flags.find(" avx ") != std::string::npos ? 256 : 128;
}

void check_agreement(const Outcome& ours, const Outcome& peer, int size) {
  for (std::size_t at = 0; at < ours.values.size(); ++at) {
    if (!(std::abs(ours.values[at] - peer.values[at]) <= tolerance)) {
      throw std::runtime_error(fmt::format("for N = {}, Trimtab ends with {} and a peer with {}",
                                           size, ours.values[at], peer.values[at]));
    }
  }
}

struct Bench {
  std::string trimtab;
  std::string model;
  std::string folder;

  [[nodiscard]] Outcome run_trimtab(int size, int steps) const {
    const std::string stop = fmt::format("{}", static_cast<double>(steps) / steps_per_second);
    const std::string stats_path = folder + "/stats.json";
    const std::string result_path = folder + "/result.csv";
    const std::array names{std::string("theta[1]"), fmt::format("theta[{}]", size),
                           fmt::format("omega[{}]", size)};
    run({trimtab, "simulate", model, fmt::format("--set=N={}", size), "--solver=rk4",
         "--step=0.001", "--stop=" + stop, "--interval=" + stop, "--record=" + names[0],
         "--record=" + names[1], "--record=" + names[2], "--stats=" + stats_path, "-o",
         result_path},
        folder + "/trimtab.txt");

    const auto stats = nlohmann::json::parse(std::ifstream(stats_path));
    const auto seconds = [&](const char* name) { return stats.at(name).get<double>(); };
    Outcome outcome{.run_seconds = seconds("run_seconds"),
                    .prepare_seconds = seconds("translate_seconds") + seconds("compile_seconds")};

    base::Sources sources;
    const auto result = data::Signals::read(sources.load(result_path), sources);
    for (std::size_t at = 0; at < names.size(); ++at) {
      outcome.values[at] = result.cell(result.times().size() - 1, result.find(names[at]).value());
    }
    return outcome;
  }

  [[nodiscard]] Outcome run_peer(const std::string& name, const Case& job) const {
    const std::string path = folder + "/peer.txt";
    run({fmt::format("{}/{}_{}", folder, name, job.size), std::to_string(job.steps)}, path);

    Outcome outcome;
    auto& [first_theta, last_theta, last_omega] = outcome.values;
    if (!(std::ifstream(path) >> outcome.run_seconds >> first_theta >> last_theta >> last_omega)) {
      throw std::runtime_error(name + " printed no result");
    }
    return outcome;
  }

  /// The three take turns, so that a busy moment does not fall on one of them alone.
  void compare_runs(const Case& job) const {
    std::array best{HUGE_VAL, HUGE_VAL, HUGE_VAL};
    for (int repeat = 0; repeat < repeats; ++repeat) {
      const std::array outcomes{run_trimtab(job.size, job.steps), run_peer("plain", job),
                                run_peer("odeint", job)};
      for (std::size_t at = 0; at < outcomes.size(); ++at) {
        check_agreement(outcomes[0], outcomes[at], job.size);
        best[at] = std::min(best[at], outcomes[at].run_seconds * 1e9 / job.size / job.steps);
      }
    }

    const double ratio = std::min(best[1], best[2]) / best[0];
    fmt::print("{:>7} {:>8} {:>8.2f} {:>8.2f} {:>8.2f} {:>8.2f}x   at least {}x: {}\n", job.size,
               job.steps, best[0], best[1], best[2], ratio, job.goal, verdict(ratio >= job.goal));
  }

  void compare_preparation() const {
    double small = HUGE_VAL;
    double large = HUGE_VAL;
    for (int repeat = 0; repeat < repeats; ++repeat) {
      small = std::min(small, run_trimtab(1000, 1).prepare_seconds);
      large = std::min(large, run_trimtab(1'000'000, 1).prepare_seconds);
    }
    fmt::print(
        "\nTranslating and compiling takes {:.0f} ms for N = 1000 and {:.0f} ms for "
        "N = 1000000,\nwhich is {:.2f} times as long (under 2: {}).\n",
        small * 1e3, large * 1e3, large / small, verdict(large < 2 * small));
  }

  void report() const {
    fmt::print("PendulumStar with rk4 on one thread of {}, with {}-bit vectors.\n",
               cpu_field("model name"), vector_bits());
    fmt::print("Nanoseconds for each pendulum and step, best of {}.\n\n", repeats);
    fmt::print("{:>7} {:>8} {:>8} {:>8} {:>8} {:>9}   goal\n", "N", "steps", "Trimtab", "plain C",
               "odeint", "speed-up");
    for (const Case& job : cases) {
      compare_runs(job);
    }
    fmt::print("\nBoth peers end within {} of Trimtab.\n", tolerance);
    compare_preparation();
  }
};

}  // namespace
}  // namespace trimtab::bench

int main(int argc, char** argv) {
  if (argc != 4) {
    fmt::print(stderr, "usage: pendulum_star_bench TRIMTAB MODEL FOLDER\n");
    return 2;
  }
  try {
    trimtab::bench::Bench{argv[1], argv[2], argv[3]}.report();
  } catch (const std::exception& error) {
    fmt::print(stderr, "error: {}\n", error.what());
    return 1;
  }
  return 0;
}
