#include "deploy/board/flash.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "deploy/emulator/elf.hpp"

namespace trimtab::deploy {

namespace {

[[noreturn]] void fail_usage(std::string text, std::string help = {}) {
  throw base::Error({"usage", std::move(text), {}, {}, std::move(help)}, base::Fault::usage);
}

void require_programmer(const Board& board) {
  if (board.programmer.kind == Programmer::Kind::none) {
    fail_usage(fmt::format("the board {} has no programmer", board.name),
               "build its folder with make, and copy or run firmware.elf");
  }
}

std::vector<std::string> for_avrdude(const Programmer& usual, const std::string& firmware,
                                     const FlashChoices& choices) {
  const bool is_usual = choices.adapter.empty() || choices.adapter == usual.adapter;
  std::vector<std::string> words{"avrdude", "-p", usual.chip, "-c",
                                 is_usual ? usual.adapter : choices.adapter};
  if (const std::string port = choices.port.empty() && is_usual ? usual.port : choices.port;
      !port.empty()) {
    words.insert(words.end(), {"-P", port});
  }
  if (choices.baud) {
    words.insert(words.end(), {"-b", std::to_string(*choices.baud)});
  }
  words.insert(words.end(), {"-U", fmt::format("flash:w:{}:e", firmware)});
  return words;
}

/// OpenOCD reads all its arguments as Tcl.
std::vector<std::string> for_openocd(const Programmer& usual, const std::string& firmware,
                                     const FlashChoices& choices) {
  std::string adapter = choices.adapter.empty() ? usual.adapter : choices.adapter;
  adapter = adapter.ends_with(".cfg") ? adapter : fmt::format("interface/{}.cfg", adapter);
  for (const std::string& text : {adapter, usual.chip, choices.port}) {
    if (!is_plain(text)) {
      fail_usage(fmt::format("OpenOCD cannot safely be given \"{}\"", text),
                 "use only letters, digits, and any of _ - + . /");
    }
  }
  if (choices.baud) {
    fail_usage("--baud is only for boards that avrdude programs");
  }

  std::vector<std::string> words{"openocd", "-f", adapter};
  if (!choices.port.empty()) {
    words.insert(words.end(), {"-c", "adapter serial " + choices.port});
  }
  words.insert(words.end(), {"-f", usual.chip, "-c",
                             "gdb_port disabled; tcl_port disabled; telnet_port disabled", "-c",
                             fmt::format("program {} verify reset exit", firmware)});
  return words;
}

}  // namespace

bool is_plain(const std::string& text) {
  return !text.starts_with('-') && std::ranges::all_of(text, [](unsigned char letter) {
    return (letter < 0x80 && std::isalnum(letter) != 0) ||
           std::string_view("_-+./").find(static_cast<char>(letter)) != std::string_view::npos;
  });
}

base::Invocation flash_command(const Board& board, const std::string& firmware,
                               const FlashChoices& choices) {
  require_programmer(board);
  const std::vector<std::string> words = board.programmer.kind == Programmer::Kind::avrdude
                                             ? for_avrdude(board.programmer, firmware, choices)
                                             : for_openocd(board.programmer, firmware, choices);
  return {.words = words, .package = words.front(), .time_limit = 300};
}

void check_firmware(const Board& board, const std::string& firmware) {
  require_programmer(board);
  const bool is_avr = board.programmer.kind == Programmer::Kind::avrdude;
  const Elf elf = read_elf(firmware, is_avr ? Elf::Machine::avr : Elf::Machine::arm);
  if (board.emulator.kind == Emulator::Kind::simavr) {
    elf.require_chip(board.emulator.machine);
  }
  if (board.flash > 0 && static_cast<double>(elf.flash_bytes) > board.flash) {
    base::fail("invalid-firmware", fmt::format("{} has {} bytes, but the {} holds {:.0f}", firmware,
                                               elf.flash_bytes, board.name, board.flash));
  }
}

}  // namespace trimtab::deploy
