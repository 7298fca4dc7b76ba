#include "deploy/emulator/probe.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cstring>
#include <fstream>

#include "base/process.hpp"
#include "base/temporary_folder.hpp"
#include "deploy/emulator/avr.hpp"
#include "deploy/emulator/qemu.hpp"
#include "deploy/folders.hpp"

namespace trimtab::deploy {

namespace {

[[noreturn]] void fail_run(std::string text) {
  throw base::Error({"firmware-fault", std::move(text)}, base::Fault::run);
}

/// The other half of targets/avr/probe.c.
class AvrProbe {
public:
  AvrProbe(const Board& board, const std::string& path, std::string_view input)
      : avr_(board.emulator.machine, board.clock, board.volts, read_elf(path, Elf::Machine::avr)),
        input_(input),
        patience_(static_cast<Avr::Cycle>(board.clock) * seconds_of_patience) {}

  std::string run() {
    const Elf::Symbol* host = avr_.program().find("probe_host");
    if (host == nullptr) {
      fail_run(avr_.program().path + " does not use probe.h");
    }
    do {
      if (!avr_.run(avr_.cycle() + patience_, host->address)) {
        fail_run(fmt::format("the program gave no result in {} s of the chip's time",
                             seconds_of_patience));
      }
    } while (serve());
    return std::move(output_);
  }

private:
  enum class Request : std::uint8_t { read, write, clock, end };
  static constexpr int seconds_of_patience = 20;

  /// avr-gcc passes the three arguments in r24, r22 and r20, and takes the result from r24.
  bool serve() {
    const std::span<std::uint8_t> memory = avr_.memory();
    const auto request = static_cast<Request>(memory[24]);
    const std::size_t address = memory[22] | (memory[23] << 8);
    const std::size_t size = memory[20] | (memory[21] << 8);
    if (address + size > memory.size()) {
      fail_run("the program has lost its way, perhaps for want of RAM");
    }

    const std::span<std::uint8_t> data = memory.subspan(address, size);
    if (request == Request::read) {
      const std::size_t count = std::min(size, input_.size());
      std::copy_n(input_.begin(), count, data.begin());
      input_.remove_prefix(count);
      memory[24] = count == size ? 1 : 0;
    } else if (request == Request::write) {
      output_.append(data.begin(), data.end());
    } else if (request == Request::clock) {
      const Avr::Cycle now = avr_.cycle();
      std::memcpy(data.data(), &now, std::min(size, sizeof now));
    }
    return request < Request::end;
  }

  Avr avr_;
  std::string_view input_;
  Avr::Cycle patience_;
  std::string output_;
};

std::string run_through_files(base::Invocation invocation, const std::string& input) {
  const base::TemporaryFolder scratch;
  if (!(std::ofstream(scratch.path() + "/probe.in", std::ios::binary) << input << std::flush)) {
    throw base::Error({"output", "cannot write to " + scratch.path()}, base::Fault::run);
  }
  invocation.folder = scratch.path();
  base::run_or_fail(invocation);
  return read_file(scratch.path() + "/probe.out");
}

}  // namespace

void require_probe_tools(const Board& board) {
  if (board.emulator.kind == Emulator::Kind::none) {
    throw base::Error({"usage", fmt::format("the board {} names no emulator", board.name)},
                      base::Fault::usage);
  }
  base::require_tool(board.compiler, board.compiler_package);
  if (board.emulator.kind == Emulator::Kind::qemu) {
    require_qemu();
  }
}

std::string run_probe(const Board& board, const std::string& folder, const std::string& input) {
  const std::string path = folder + "/probe.elf";
  if (board.emulator.kind == Emulator::Kind::simavr) {
    return AvrProbe(board, path, input).run();
  }
  if (board.emulator.kind == Emulator::Kind::native) {
    return run_through_files({.words = {path}}, input);
  }
  std::vector<std::string> words = qemu_command(board, path);
  words.insert(words.end(), {"-icount", "shift=0,sleep=off", "-semihosting"});
  return run_through_files({.words = words}, input);
}

std::string build_and_run_probe(const Board& board, const std::vector<File>& sources,
                                const std::string& input, const std::string& flags) {
  require_probe_tools(board);
  std::vector<File> files = support_files(board);
  std::string names;
  for (const File& source : sources) {
    files.push_back(source);
    names += source.path.ends_with(".c") ? " " + source.path : "";
  }
  files.push_back({"Makefile", fmt::format("PROBE ={}\nUSER_FLAGS = {}\n{}", names, flags,
                                           makefile_ending(board))});

  const base::TemporaryFolder folder;
  write_folder(folder.path(), files);
  make(folder.path(), {"probe.elf"});
  return run_probe(board, folder.path(), input);
}

std::string describe_emulator(const Board& board) {
  if (board.emulator.kind == Emulator::Kind::native) {
    return "this computer";
  }
  return fmt::format("{} in {}, an emulator", board.emulator.machine,
                     board.emulator.kind == Emulator::Kind::qemu ? "QEMU" : "simavr");
}

}  // namespace trimtab::deploy
