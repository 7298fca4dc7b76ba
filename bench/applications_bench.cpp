// Times conditional evaluation on the three-level converter's controller, and a step of two plants.
// Usage: applications_bench TRIMTAB FOLDER, from the root of the sources. FOLDER takes the results.

#include <fmt/core.h>

#include <cmath>
#include <fstream>
#include <nlohmann/json.hpp>
#include <sstream>

#include "process.hpp"

namespace trimtab::bench {
namespace {

constexpr int repeats = 5;

using Words = std::vector<std::string>;

Words operator+(Words words, const Words& more) {
  words.insert(words.end(), more.begin(), more.end());
  return words;
}

struct Bench {
  std::string trimtab;
  std::string folder;

  /// Returns the result.
  [[nodiscard]] std::string simulate(const Words& options) const {
    const std::string path = folder + "/result.csv";
    run(Words{trimtab, "simulate", "--path=bench", "--path=examples/three-level-matrix-converter",
              "--path=examples/satellite-antenna", "--path=examples/cnc-machine",
              "--stats=" + folder + "/stats.json", "-o", "-"} +
            options,
        path);
    std::ostringstream text;
    text << std::ifstream(path).rdbuf();
    return text.str();
  }

  [[nodiscard]] double nanoseconds_a_step(const Words& options) const {
    static_cast<void>(simulate(options));
    const auto stats = nlohmann::json::parse(std::ifstream(folder + "/stats.json"));
    return 1e9 * stats.at("run_seconds").get<double>() / stats.at("steps").get<double>();
  }

  void compare_controllers() const {
    const Words with{"--model=Applications.ThreeLevelController",
                     "--controller=controller",
                     "--step=2e-4",
                     "--solver=euler",
                     "--record=controller.dwell",
                     "--record=controller.state"};
    const Words without = with + Words{"--no-conditional-evaluation"};
    if (simulate(with + Words{"--stop=0.8"}) != simulate(without + Words{"--stop=0.8"})) {
      throw std::runtime_error("conditional evaluation changes the controller's outputs");
    }

    const Words length{"--stop=100", "--interval=100"};
    double fast = HUGE_VAL;
    double slow = HUGE_VAL;
    for (int repeat = 0; repeat < repeats; ++repeat) {
      fast = std::min(fast, nanoseconds_a_step(with + length));
      slow = std::min(slow, nanoseconds_a_step(without + length));
    }
    fmt::print(
        "\nA step of the three-level converter's controller, with its test signals, takes {:.0f} "
        "ns\n"
        "with conditional evaluation and {:.0f} ns without: {:.2f} times as fast (at least 2: "
        "{}).\n"
        "Their outputs are the same in each of 4000 steps.\n\n",
        fast, slow, slow / fast, verdict(slow >= 2 * fast));
  }

  void time_plant(const std::string& name) const {
    double best = HUGE_VAL;
    for (int repeat = 0; repeat < repeats; ++repeat) {
      best = std::min(best, nanoseconds_a_step({"--model=Applications." + name, "--solver=rk4",
                                                "--step=1e-4", "--stop=30", "--interval=30"}));
    }
    fmt::print("An rk4 step of {} takes {:.0f} ns (under 2000: {}).\n", name, best,
               verdict(best < 2000));
  }
};

}  // namespace
}  // namespace trimtab::bench

int main(int argc, char** argv) {
  if (argc != 3) {
    fmt::print(stderr, "usage: applications_bench TRIMTAB FOLDER\n");
    return 2;
  }
  try {
    const trimtab::bench::Bench bench{argv[1], argv[2]};
    bench.compare_controllers();
    bench.time_plant("AntennaPlant");
    bench.time_plant("CncPlant");
  } catch (const std::exception& error) {
    fmt::print(stderr, "error: {}\n", error.what());
    return 1;
  }
  return 0;
}
