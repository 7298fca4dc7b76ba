#include "deploy/verilog/synthesis.hpp"

#include <fmt/core.h>

#include <cmath>
#include <sstream>

#include "backend/jit/jit.hpp"
#include "base/process.hpp"
#include "base/stopwatch.hpp"
#include "deploy/folders.hpp"
#include "deploy/replay.hpp"
#include "kernel/optimise.hpp"
#include "law/runner.hpp"

namespace trimtab::deploy {
namespace {

/// Of the iCE40 HX8K.
constexpr double logic_cells = 7680;
constexpr double memory_blocks = 32;

bool has_tool(const std::string& program) {
  try {
    base::require_tool(program, program);
    return true;
  } catch (const base::Error&) {
    return false;
  }
}

/// Adds up the counts of the cells in Yosys's statistics whose names begin with one of the words.
double count_cells(const std::string& statistics, const std::vector<std::string>& beginnings) {
  double total = 0;
  std::istringstream lines(statistics);
  for (std::string line; std::getline(lines, line);) {
    std::string name;
    double count = 0;
    std::istringstream(line) >> name >> count;
    const auto begins = [&](const std::string& beginning) { return name.starts_with(beginning); };
    total += std::ranges::any_of(beginnings, begins) ? count : 0;
  }
  return total;
}

/// The number after the colon of the last line that has the words.
double last_number(const std::string& log, const std::string& words) {
  const std::size_t colon = log.find(':', log.rfind(words));
  return colon != std::string::npos ? std::strtod(&log[colon + 1], nullptr) : 0;
}

/// Returns the number of its LUTs.
double report_spartan(const std::string& folder, std::vector<Figure>& figures) {
  make(folder, {"build/xc6s.txt"});
  const std::string cells = read_file(folder + "/build/xc6s.txt");
  // An inverter or a shift register takes one LUT, and a small RAM up to four.
  const double luts = count_cells(cells, {"LUT", "INV", "SRL"}) +
                      (4 * count_cells(cells, {"RAM32", "RAM64", "RAM128", "RAM256"}));
  figures.push_back({"LUTs", luts, "on a Spartan-6, by Yosys"});
  figures.push_back({"registers", count_cells(cells, {"FD"})});
  figures.push_back({"DSPs", count_cells(cells, {"DSP48"})});
  figures.push_back({"block RAMs", count_cells(cells, {"RAMB"})});
  return luts;
}

/// Returns the clock rate in MHz, if the design fits.
std::optional<double> report_ice40(const std::string& folder, std::vector<Figure>& figures) {
  make(folder, {"build/ice40.json"});
  const std::string cells = read_file(folder + "/build/ice40.txt");
  const double luts = count_cells(cells, {"SB_LUT4"});
  const double blocks = count_cells(cells, {"SB_RAM40"});
  figures.push_back({"iCE40 LUTs", luts, "with the serial port"});
  figures.push_back({"iCE40 block RAMs", blocks, fmt::format("of the HX8K's {}", memory_blocks)});

  const bool may_fit = luts <= logic_cells && blocks <= memory_blocks;
  const auto is_placed = [&] {
    return base::run({.words = {"make", "build/ice40.asc"},
                      .package = "make",
                      .folder = folder,
                      .environment = {"MAKEFLAGS"}})
               .status == 0;
  };
  if (!may_fit || !is_placed()) {
    figures.push_back({"iCE40 HX8K", logic_cells, "logic cells, where it does not fit"});
    return std::nullopt;
  }

  const std::string log = read_file(folder + "/build/ice40.log");
  figures.push_back({"iCE40 logic cells", last_number(log, "ICESTORM_LC:  "),
                     fmt::format("of the HX8K's {}", logic_cells)});
  figures.push_back({"clock rate", last_number(log, "Max frequency for clock"), "MHz, by nextpnr"});
  return figures.back().value;
}

/// The least time of a step in native code, in nanoseconds.
double processor_time(const law::Law& law, const Rows& inputs) {
  kernel::Program program = law.program;
  kernel::optimise(program, {});
  law::Runner runner(law, backend::jit::compile(program));
  const std::vector<Signal> signals = signals_of(law, law::Role::input);
  for (std::size_t at = 0; at < signals.size(); ++at) {
    runner.view().set_bits(signals[at].variable->buffer, signals[at].element, inputs.front()[at]);
  }

  constexpr int steps = 500;
  double least = HUGE_VAL;
  for (int round = 0; round < 10; ++round) {
    base::Stopwatch watch;
    for (int step = 0; step < steps; ++step) {
      runner.step();
    }
    least = std::min(least, watch.lap() * 1e9 / steps);
  }
  return least;
}

/// A network has as many nodes as its longest array of states has elements.
double node_count(const law::Law& law) {
  std::int64_t nodes = 1;
  for (const law::Variable& variable : law.variables) {
    nodes = std::max(nodes, variable.kept ? variable.size() : 1);
  }
  return static_cast<double>(nodes);
}

}  // namespace

std::optional<double> break_even(Pace fpga, double processor_per_node) {
  if (fpga.per_node >= processor_per_node) {
    return std::nullopt;
  }
  return std::floor(fpga.fixed / (processor_per_node - fpga.per_node)) + 1;
}

std::vector<Figure> synthesise(const law::Law& law, const verilog::Code& code,
                               const std::string& folder, const Rows& inputs, double cycles) {
  std::vector<Figure> figures;
  if (!has_tool("yosys")) {
    return figures;
  }
  if (report_spartan(folder, figures) > logic_cells) {
    figures.push_back({"iCE40 HX8K", logic_cells, "logic cells, where it does not fit"});
    return figures;
  }
  const auto megahertz = has_tool("nextpnr-ice40") ? report_ice40(folder, figures) : std::nullopt;
  if (!megahertz || inputs.empty()) {
    return figures;
  }

  const double period = 1000 / *megahertz;
  const double processor = processor_time(law, inputs);
  figures.push_back({"a step on the FPGA", std::round(cycles * period), "ns"});
  figures.push_back({"a step on this CPU", std::round(processor), "ns, with the same bits"});

  const double nodes = node_count(law);
  const auto streaming = static_cast<double>(code.streaming_cycles);
  const Pace pace{(cycles - streaming) * period, streaming / nodes * period};
  if (const std::optional<double> least = break_even(pace, processor / nodes)) {
    figures.push_back({"the FPGA beats this CPU from N", *least,
                       streaming > 0 ? "nodes" : "nodes or copies side by side, if they fit"});
  } else {
    figures.push_back({"the FPGA beats this CPU at no N", std::round(pace.per_node),
                       fmt::format("ns a node, against {:.3g}", processor / nodes)});
  }
  return figures;
}

}  // namespace trimtab::deploy
