#include "deploy/verilog/verilog_target.hpp"

#include <fmt/core.h>

#include <cmath>
#include <sstream>

#include "base/process.hpp"
#include "deploy/corners.hpp"
#include "deploy/folders.hpp"
#include "deploy/verilog/bus.hpp"
#include "deploy/verilog/synthesis.hpp"

namespace trimtab::deploy {
namespace {

using law::Role;

/// Of the board under targets/verilog.
constexpr double board_hertz = 12e6;

std::string filled(std::string text, const std::map<std::string, std::string>& words) {
  for (const auto& [word, value] : words) {
    for (std::size_t at = 0; (at = text.find(word, at)) != std::string::npos; at += value.size()) {
      text.replace(at, word.size(), value);
    }
  }
  return text;
}

std::string place_list(const char* name, const std::vector<Bus::Place>& places) {
  std::vector<std::string> entries;
  for (const Bus::Place place : places) {
    entries.push_back(fmt::format("{{{}, {}}}", place.is_pin, place.position));
  }
  return verilog::line(
      fmt::format("const std::vector<Place> {}{{{}}};", name, verilog::joined(entries, ", ")), "");
}

std::string places_header(const Bus& bus) {
  std::vector<Bus::Place> states;
  for (const auto& [signal, address] : bus.states()) {
    states.push_back({false, address});
  }
  return fmt::format(
             "// Where driver.cpp finds each signal.\n{}\n"
             "constexpr int word_bytes = {};\nconstexpr int lanes = {};\n"
             "constexpr int input_pins = {};\nconstexpr int output_pins = {};\n",
             replay_tables(bus.law()), bus.bytes(), bus.lanes(), bus.pins(Role::input),
             bus.pins(Role::output)) +
         place_list("inputs", bus.places(Role::input)) +
         place_list("outputs", bus.places(Role::output)) + place_list("states", states);
}

File core_file(const std::string& folder, const std::string& core) {
  return {folder + "/" + core + ".v", support_file("verilog/cores/" + core + ".v")};
}

/// A hundred steps, or fewer where that would make a long script.
Rows test_rows(const law::Law& law, int lanes) {
  const std::size_t signals =
      signals_of(law, Role::input).size() + signals_of(law, Role::output).size();
  const std::size_t starts = std::clamp<std::size_t>(5000 / (signals + 1) / lanes, 2, 100);
  Corners corners(law, {}, 1);
  Rows rows;
  while (rows.size() < starts * lanes) {
    rows.push_back(corners.next(Corners::Reach::within));
  }
  return rows;
}

class VerilogTarget final : public Target {
public:
  VerilogTarget(const verilog::Options& options, bool synthesises)
      : options_(options), synthesises_(synthesises) {}

  [[nodiscard]] std::vector<File> generate(const sim::Deployment& deployment) const override {
    return verilog_files(deployment.law, options_, test_rows(deployment.law, options_.lanes()));
  }

  [[nodiscard]] Replay replay(const sim::Deployment& deployment, const std::string& folder,
                              const Rows& inputs) const override {
    base::require_tool("verilator", "verilator");
    make(folder, {"replay"});
    Replay replay = run_replay(deployment.law, folder, inputs, {"REPLAY_CYCLES=build/cycles.txt"});
    replay.machine = "Verilator, a simulator";

    double cycles = 0;
    double starts = 0;
    std::istringstream(read_file(folder + "/build/cycles.txt")) >> cycles >> starts;
    cycles /= std::max(1.0, starts) * options_.lanes();
    replay.figures.push_back({"cycles a step", std::round(cycles * 1000) / 1000});
    if (synthesises_) {
      const verilog::Code code = verilog::generate(deployment.law, options_);
      for (Figure& figure : synthesise(deployment.law, code, folder, inputs, cycles)) {
        replay.figures.push_back(std::move(figure));
      }
    }
    return replay;
  }

private:
  verilog::Options options_;
  bool synthesises_;
};

}  // namespace

std::unique_ptr<Target> make_verilog_target(const verilog::Options& options, bool synthesises) {
  return std::make_unique<VerilogTarget>(options, synthesises);
}

std::vector<File> verilog_files(const law::Law& law, const verilog::Options& options,
                                const Rows& test_inputs) {
  const verilog::Code code = verilog::generate(law, options);
  const Bus bus(law, code, options);
  const std::string& name = code.modules.front().name;

  std::vector<File> files = replay_files();
  for (const verilog::Module& module : code.modules) {
    files.push_back({"rtl/" + module.name + ".v", module.text});
  }
  for (const std::string& core : code.cores) {
    files.push_back(core_file("rtl", core));
  }
  for (const char* core : {"trimtab_arrivals", "trimtab_register_bank", "trimtab_uart"}) {
    files.push_back(core_file("board", core));
  }
  files.push_back({"board/" + name + "_bus.v", bus.text()});
  files.push_back({"sim/places.h", places_header(bus)});
  files.push_back({"sim/script.txt", test_script(bus, test_inputs)});

  const std::map<std::string, std::string> words{
      {"@MODEL@", name},
      {"@MEGAHERTZ@", fmt::format("{:g}", options.megahertz)},
      {"@PERIOD_CYCLES@", fmt::format("{:.0f}", law.period * bus.lanes() * board_hertz)},
      {"@INPUTS@", std::to_string(bus.slots(Role::input))},
      {"@OUTPUTS@", std::to_string(bus.slots(Role::output))},
      {"@BYTES@", std::to_string(bus.bytes())}};
  for (const File& file : read_folder(targets_folder() + "/verilog/folder")) {
    files.push_back({filled(file.path, words), filled(file.text, words)});
  }
  return files;
}

}  // namespace trimtab::deploy
