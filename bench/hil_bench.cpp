// Times lockstep beside a bare pseudo-terminal, and real time beside cyclictest.
// Usage: hil_bench TRIMTAB CONTROLLER FOLDER, from the root of the sources. FOLDER takes the
// results.

#include <fmt/core.h>
#include <sched.h>
#include <termios.h>

#include <algorithm>
#include <array>
#include <csignal>
#include <fstream>
#include <nlohmann/json.hpp>
#include <sstream>

#include "base/stopwatch.hpp"
#include "process.hpp"

namespace trimtab::bench {
namespace {

constexpr int repeats = 3;
constexpr int exchanges = 10'000;

/// The antenna's controller, waiting at the master's end of a pseudo-terminal.
class Controller {
public:
  Controller(const std::string& program, const char* protocol) {
    const int master = posix_openpt(O_RDWR | O_NOCTTY | O_CLOEXEC);
    if (master < 0 || unlockpt(master) != 0) {
      throw std::runtime_error("there is no pseudo-terminal");
    }
    path = ptsname(master);
    terminal = open(path.c_str(), O_RDWR | O_NOCTTY | O_CLOEXEC);
    termios settings{};
    tcgetattr(terminal, &settings);
    cfmakeraw(&settings);
    tcsetattr(terminal, TCSANOW, &settings);

    id_ = fork();
    if (id_ == 0) {
      dup2(master, STDIN_FILENO);
      dup2(master, STDOUT_FILENO);
      execl(program.c_str(), program.c_str(), protocol, "-", nullptr);
      _exit(1);
    }
    close(master);
  }

  Controller(const Controller&) = delete;
  Controller& operator=(const Controller&) = delete;

  ~Controller() {
    if (id_ > 0) {
      kill(id_, SIGTERM);
      waitpid(id_, nullptr, 0);
    }
    close(terminal);
  }

  std::string path;
  int terminal = -1;

private:
  pid_t id_ = 0;
};

struct Latency {
  double median = 0;
  double p99 = 0;
  double longest = 0;
};

/// Its histogram has a line for each whole microsecond. That is rounded down, in its favour.
Latency read_cyclictest(const std::string& path, int cycles) {
  Latency latency;
  std::ifstream file(path);
  int counted = 0;
  for (std::string line; std::getline(file, line);) {
    double microseconds = 0;
    int count = 0;
    if (line.starts_with("# Max Latencies:")) {
      latency.longest = std::stod(line.substr(line.find(':') + 1));
    } else if (std::istringstream(line) >> microseconds >> count) {
      latency.median = counted < 0.5 * cycles ? microseconds : latency.median;
      latency.p99 = counted < 0.99 * cycles ? microseconds : latency.p99;
      counted += count;
    }
  }
  return latency;
}

int last_core() {
  cpu_set_t cores{};
  sched_getaffinity(0, sizeof cores, &cores);
  int core = CPU_SETSIZE - 1;
  while (core > 0 && !CPU_ISSET(core, &cores)) {
    --core;
  }
  return core;
}

struct Bench {
  std::string trimtab;
  std::string controller;
  std::string folder;

  [[nodiscard]] nlohmann::json hil(std::vector<std::string> words) const {
    words.insert(words.begin(),
                 {trimtab, "hil", "--stats=" + folder + "/stats.json", "-o", folder + "/hil.csv"});
    run(words, folder + "/hil.txt");
    return nlohmann::json::parse(std::ifstream(folder + "/stats.json"));
  }

  [[nodiscard]] double antenna_rate(const char* protocol) const {
    const Controller outside(controller, protocol);
    const auto statistics =
        hil({"examples/satellite-antenna/Antenna.mo",
             "examples/satellite-antenna/hil/AntennaRig.mo", "--model=AntennaRig", "--step=1e-4",
             "--period=1e-3", "--interval=1e-3", fmt::format("--stop={}", exchanges / 1000),
             "--link=serial:" + outside.path, "--protocol", protocol});
    return exchanges / statistics.at("run_seconds").get<double>();
  }

  /// The same bytes with no plant: each request ends with its last read, and is answered with
  /// zeros.
  [[nodiscard]] double bare_rate() const {
    const Controller outside(controller, "registers");
    constexpr std::array<char, 10> zeros{};
    std::array<char, 64> bytes{};
    base::Stopwatch stopwatch;
    for (int answered = 0; answered < exchanges;) {
      const ssize_t count = read(outside.terminal, bytes.data(), bytes.size());
      if (count <= 0) {
        throw std::runtime_error("the controller has gone");
      }
      if (bytes.at(count - 1) == 'e' && write(outside.terminal, zeros.data(), zeros.size()) > 0) {
        ++answered;
      }
    }
    return exchanges / stopwatch.lap();
  }

  void lockstep() const {
    double registers = 0;
    double frames = 0;
    double bare = 0;
    for (int repeat = 0; repeat < repeats; ++repeat) {
      registers = std::max(registers, antenna_rate("registers"));
      frames = std::max(frames, antenna_rate("frames"));
      bare = std::max(bare, bare_rate());
    }
    fmt::print(
        "The antenna in lockstep over a pseudo-terminal, in exchanges a second, each of 10 steps\n"
        "  registers {:.0f} (at least 10000: {}), frames {:.0f}, with no plant {:.0f}; ratio "
        "{:.2f}\n",
        registers, verdict(registers >= 10'000), frames, bare, registers / bare);
  }

  void real_time() const {
    constexpr int cycles = 64'000;
    // cyclictest also gives up the deadlines that it has missed.
    const auto statistics = hil(
        {"examples/cnc-machine/Cnc.mo", "--clock=realtime", "--step=5e-5", "--overrun=skip",
         "--record=plant.rotor[*].phi", "--record=plant.rotor[*].w", "--record=plant.slide[*].s",
         "--record=plant.slide[*].v", "--record=controller.*.integral", "--record=torque"});
    const auto& wake = statistics.at("wake_us");
    const Latency own{wake.at("p50"), wake.at("p99"), wake.at("max")};
    fmt::print("The CNC machine at 20 kHz, recording its {} states: {} overruns in {} steps\n",
               statistics.at("states").get<int>(), statistics.at("overruns").get<int>(),
               statistics.at("steps").get<int>());

    const double step = statistics.at("step_us").at("p99");
    fmt::print("  p99 of a step {:.1f} microseconds, within its 50: {}\n", step,
               verdict(step < 50));

    const std::string histogram = folder + "/cyclictest.txt";
    run({"/usr/bin/cyclictest", "--quiet", "--mlockall", "--default-system", "--priority=80",
         "--interval=50", "--histogram=20000", fmt::format("--affinity={}", last_core()),
         fmt::format("--loops={}", cycles)},
        histogram);
    const Latency peer = read_cyclictest(histogram, cycles);
    for (const auto& [name, latency] : {std::pair("trimtab", own), {"cyclictest", peer}}) {
      fmt::print("  {:<10} wakes late by p50 {:.1f}, p99 {:.1f}, max {:.0f} microseconds\n", name,
                 latency.median, latency.p99, latency.longest);
    }
    fmt::print("  p99 no worse than cyclictest's: {}\n", verdict(own.p99 <= peer.p99));
  }
};

}  // namespace
}  // namespace trimtab::bench

int main(int count, char** words) try {
  if (count != 4) {
    throw std::runtime_error("usage: hil_bench TRIMTAB CONTROLLER FOLDER");
  }
  const trimtab::bench::Bench bench{words[1], words[2], words[3]};
  bench.lockstep();
  bench.real_time();
  return 0;
} catch (const std::exception& error) {
  fmt::print(stderr, "{}\n", error.what());
  return 1;
}
