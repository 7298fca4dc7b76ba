// trimtab emulate
#include <fmt/core.h>

#include <cstdio>

#include "cli/commands.hpp"
#include "cli/session.hpp"
#include "deploy/emulator/live.hpp"

namespace trimtab::cli {

namespace {

struct Choices {
  std::string firmware;
  std::string target;
  std::optional<double> stop;
};

int emulate(Session& session, const Choices& choices) {
  if (choices.firmware.empty()) {
    fail_usage("there is no firmware to run", "name the firmware.elf of a generated folder");
  }
  const deploy::Board board = deploy::require_board(choices.target, session.sources);
  const auto firmware = deploy::LiveFirmware::start(board, choices.firmware);
  fmt::print("serial:{}\n", firmware->terminal());
  std::fflush(stdout);

  for (double time = 0; !choices.stop || time < *choices.stop;) {
    time = firmware->advance();
  }
  return 0;
}

}  // namespace

Action declare_emulate(Options& options, Arguments& /*arguments*/) {
  const auto choices = std::make_shared<Choices>();
  options.text("firmware", choices->firmware, "FILE", "An .elf file");
  options.text("--target", choices->target, "NAME", "A board's name, or a board's folder");
  options.number("--stop", choices->stop, "End after so many seconds, not at an interrupt");
  return [choices](Session& session) { return emulate(session, *choices); };
}

}  // namespace trimtab::cli
