#include "deploy/board/replay.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <array>

#include "deploy/emulator/avr.hpp"
#include "deploy/emulator/probe.hpp"
#include "deploy/folders.hpp"
#include "deploy/replay.hpp"
#include "kernel/scalar.hpp"

namespace trimtab::deploy {

namespace {

using backend::c::Api;
using kernel::Type;

std::string wire_type(Type type) {
  if (kernel::is_float(type)) {
    return backend::c::type_name(type);
  }
  return fmt::format("int{}_t", 8 * kernel::size_of(type));
}

std::string print_transfers(const law::Law& law, const Api& api, law::Role role) {
  std::string text;
  for (const std::size_t position : law.with_role(role)) {
    const law::Variable& variable = law.variables[position];
    const backend::c::Member& member = api[variable.buffer];
    const std::string loop = fmt::format("for (size_t at = 0; at < {}; ++at) ", variable.size());
    text += fmt::format("  {}{}({}, instance.{}{});\n", member.is_array ? loop : "",
                        role == law::Role::input ? "TAKE" : "GIVE", wire_type(member.type),
                        member.path, member.is_array ? "[at]" : "");
  }
  return text;
}

class Results {
public:
  explicit Results(std::string bytes) : bytes_(std::move(bytes)) {}

  kernel::Bits take(Type type) {
    const std::size_t size = kernel::size_of(type);
    if (size > bytes_.size() - taken_) {
      throw base::Error({"firmware-fault", "the program gave too few results"}, base::Fault::run);
    }
    taken_ += size;
    return kernel::read_scalar(type, reinterpret_cast<std::byte*>(&bytes_[taken_ - size]));
  }

  double take_count() { return static_cast<std::uint32_t>(take(Type::i32)); }

private:
  std::string bytes_;
  std::size_t taken_ = 0;
};

std::string encode_inputs(const law::Law& law, const Api& api, const Rows& inputs) {
  std::string bytes;
  const auto add = [&](Type type, kernel::Bits bits) {
    std::array<char, sizeof bits> image{};
    kernel::write_scalar(type, reinterpret_cast<std::byte*>(image.data()), bits);
    bytes.append(image.data(), kernel::size_of(type));
  };

  add(Type::i32, inputs.size());
  const std::vector<Signal> signals = signals_of(law, law::Role::input);
  for (const std::vector<kernel::Bits>& row : inputs) {
    for (std::size_t at = 0; at < signals.size(); ++at) {
      add(api[signals[at].variable->buffer].type, row[at]);
    }
  }
  return bytes;
}

Figure time_figure(const Board& board, const law::Law& law, std::string name, double time) {
  const bool is_native = board.emulator.kind == Emulator::Kind::native;
  const double period = law.period * (is_native ? 1e9 : board.clock);
  const char* unit = board.emulator.kind == Emulator::Kind::qemu ? "instructions" : "cycles";
  return {std::move(name), time,
          fmt::format("{}, against a period of {:.0f} {} ({:.1f} %){}", is_native ? "ns" : unit,
                      period, is_native ? "ns" : "cycles", 100 * time / period,
                      time > period ? ", which is too slow" : "")};
}

/// The whole firmware on an AVR, for its first steps, with nothing at its pins.
class IdleRun {
public:
  IdleRun(const Board& board, const law::Law& law, Elf firmware)
      : avr_(board.emulator.machine, board.clock, board.volts, std::move(firmware)),
        end_(static_cast<Avr::Cycle>(std::min(steps * law.period, 2.0) * board.clock) + start_up) {
    avr_.feed_adc([middle = board.volts / 2](int) { return middle; });
    std::ranges::fill(free_ram(), untouched);
  }

  /// In cycles.
  double worst_step() {
    const Elf::Symbol* step = avr_.program().find("control_step");
    Avr::Cycle worst = 0;
    while (step != nullptr && avr_.run(end_, step->address)) {
      const Avr::Cycle began = avr_.cycle();
      avr_.run(2 * end_, return_address());
      worst = std::max(worst, avr_.cycle() - began);
    }
    return static_cast<double>(worst);
  }

  double stack() {
    const std::span<std::uint8_t> ram = free_ram();
    return static_cast<double>(
        ram.end() - std::ranges::find_if(ram, [](std::uint8_t byte) { return byte != untouched; }));
  }

private:
  static constexpr double steps = 100;
  static constexpr Avr::Cycle start_up = 100000;
  static constexpr std::uint8_t untouched = 0xA5;

  std::span<std::uint8_t> free_ram() {
    const Elf::Symbol* end = avr_.program().find("_end");
    const std::size_t first = end != nullptr ? end->address - avr_ram_offset : SIZE_MAX;
    return avr_.memory().subspan(std::min(first, avr_.memory().size()));
  }

  std::uint32_t return_address() {
    constexpr std::size_t stack_pointer = 0x5D;
    const std::span<std::uint8_t> memory = avr_.memory();
    const std::size_t top = std::min<std::size_t>(
        memory[stack_pointer] | (memory[stack_pointer + 1] << 8), memory.size() - 3);
    return 2 * ((memory[top + 1] << 8) | memory[top + 2]);
  }

  Avr avr_;
  Avr::Cycle end_;
};

bool builds_firmware(const std::string& folder) {
  try {
    if (access((folder + "/glue/wiring.c").c_str(), F_OK) != 0) {
      return false;
    }
    make(folder, {"firmware.elf"});
    return true;
  } catch (const base::Error&) {
    return false;
  }
}

void add_sizes(Replay& replay, const Board& board, const law::Law& law, const std::string& folder,
               double stack) {
  const bool is_avr = board.emulator.kind == Emulator::Kind::simavr;
  const bool is_whole = builds_firmware(folder);
  const Elf elf = read_elf(folder + (is_whole ? "/firmware.elf" : "/probe.elf"),
                           is_avr ? Elf::Machine::avr : Elf::Machine::arm);
  if (is_whole && is_avr) {
    IdleRun run(board, law, elf);
    replay.figures.push_back(
        time_figure(board, law, "with drivers and link, at rest", run.worst_step()));
    stack = std::max(stack, run.stack());
  }

  const char* what = is_whole ? "" : ", for the law alone: the whole firmware cannot be built";
  replay.figures.push_back({"flash", static_cast<double>(elf.flash_bytes),
                            fmt::format("bytes of {:.0f}{}", board.flash, what)});
  replay.figures.push_back({"RAM", static_cast<double>(elf.ram_bytes) + stack,
                            fmt::format("bytes of {:.0f}, of which {} stack", board.ram, stack)});
}

}  // namespace

std::string print_replay(const law::Law& law, const Api& api) {
  std::string tasks;
  for (std::size_t task = 0; task < law.tasks.size(); ++task) {
    tasks += fmt::format("  if (trap == 0 && instance.{}) {{\n    trap = {}(&instance);\n  }}\n",
                         api[law.tasks[task].due].path, api.tasks[task]);
  }
  return fmt::format(R"(/* Steps {0} for trimtab verify. Generated by Trimtab. */
#include "../{0}.h"

static {1} instance;

#define REPLAY_INIT() {2}(&instance)
#define REPLAY_STEP() {3}(&instance)
#include "replay.h"

static void replay_take_inputs(void) {{
{4}}}

static int replay_tasks(int trap) {{
{5}  return trap;
}}

static void replay_give_outputs(void) {{
{6}}}
)",
                     api.name, api.instance, api.init, api.foreground,
                     print_transfers(law, api, law::Role::input), tasks,
                     print_transfers(law, api, law::Role::output));
}

Replay replay_on(const Board& board, const law::Law& law, const Api& api, const std::string& folder,
                 const Rows& inputs) {
  require_probe_tools(board);
  make(folder, {"probe.elf"});
  Results results(run_probe(board, folder, encode_inputs(law, api, inputs)));

  Replay replay{.machine = describe_emulator(board)};
  const std::vector<Signal> outputs = signals_of(law, law::Role::output);
  while (replay.outputs.size() < inputs.size() && !replay.fault) {
    if (const kernel::Bits trap = results.take(Type::i32); trap != 0) {
      replay.fault = static_cast<std::int32_t>(trap);
      continue;
    }
    std::ranges::transform(
        outputs, std::back_inserter(replay.outputs.emplace_back()),
        [&](const Signal& signal) { return results.take(api[signal.variable->buffer].type); });
  }

  replay.figures.push_back(time_figure(board, law, "worst step", results.take_count()));
  const double with_tasks = results.take_count();
  if (!law.tasks.empty()) {
    Figure figure = time_figure(board, law, "worst step with its slower tasks", with_tasks);
    figure.unit.erase(figure.unit.find(','));
    replay.figures.push_back(std::move(figure));
  }
  if (board.emulator.kind != Emulator::Kind::native) {
    add_sizes(replay, board, law, folder, results.take_count());
  }
  return replay;
}

}  // namespace trimtab::deploy
