// trimtab flash
#include "deploy/board/flash.hpp"

#include <fmt/core.h>

#include <filesystem>

#include "base/temporary_folder.hpp"
#include "cli/commands.hpp"
#include "cli/targets.hpp"
#include "deploy/folders.hpp"

namespace trimtab::cli {

namespace {

namespace fs = std::filesystem;

struct Choices {
  std::string target;
  deploy::FlashChoices tool;
  bool dry_run = false;
};

std::string build(const deploy::Board& board, const std::string& folder) {
  base::require_tool(board.compiler, board.compiler_package);
  deploy::make(folder, {"firmware.elf"});
  return (fs::path(folder) / "firmware.elf").string();
}

/// The files are a program, a generated folder, or a model. Nothing after errors.
std::optional<std::string> find_firmware(Session& session, const deploy::Board& board,
                                         const TargetKind& boards, const Choices& choices,
                                         const std::string& scratch) {
  const std::vector<std::string>& paths = session.arguments.request.source.paths;
  std::error_code ignored;
  if (paths.size() == 1 && (paths[0].ends_with(".elf") || paths[0].ends_with(".hex"))) {
    return paths[0];
  }
  if (paths.size() == 1 && fs::exists(paths[0] + "/runtime/rules.mk", ignored)) {
    return build(board, paths[0]);
  }

  const auto target = boards.make(choices.target, session);
  const auto deployment = deploy_for(*target, session.request(), session);
  if (!deployment) {
    return std::nullopt;
  }
  deploy::write_folder(scratch, target->generate(*deployment));
  return build(board, scratch);
}

/// As a shell would take it, though none does.
std::string quoted(const std::vector<std::string>& words) {
  std::string line;
  for (const std::string& word : words) {
    std::string bare = word;
    std::erase(bare, ':');
    std::string inside;
    for (const char letter : word) {
      inside += letter == '\'' ? "'\\''" : std::string(1, letter);
    }
    line += (line.empty() ? "" : " ") + (deploy::is_plain("_" + bare) ? word : "'" + inside + "'");
  }
  return line;
}

int flash(Session& session, const TargetKind& boards, const Choices& choices) {
  const deploy::Board board = deploy::require_board(choices.target, session.sources);
  // A fault in the choices shows before anything is built.
  deploy::flash_command(board, "firmware.elf", choices.tool);
  const base::TemporaryFolder scratch;
  const auto firmware = find_firmware(session, board, boards, choices, scratch.path());
  if (!firmware) {
    return static_cast<int>(base::Fault::model);
  }
  deploy::check_firmware(board, *firmware);

  const bool is_copied = !deploy::is_plain(*firmware);
  base::Invocation command =
      deploy::flash_command(board, is_copied ? "copy.elf" : *firmware, choices.tool);
  if (is_copied) {
    fs::copy_file(*firmware, scratch.path() + "/copy.elf");
    command.folder = scratch.path();
    fmt::print(stderr, "note: the tool gets a copy of {} under a plain name\n", *firmware);
  }
  fmt::print("{}\n", quoted(command.words));
  if (!choices.dry_run) {
    std::fflush(stdout);
    base::run_or_fail(command);
    fmt::print("programmed the {}\n", board.name);
  }
  return 0;
}

}  // namespace

Action declare_flash(Options& options, Arguments& arguments) {
  add_model_options(options, arguments);
  add_run_options(options, arguments);
  const auto choices = std::make_shared<Choices>();
  options.text("--target", choices->target, "NAME", "A board's name, or a board's folder");
  options.text("--programmer", choices->tool.adapter, "NAME",
               "The adapter, as avrdude or OpenOCD names it");
  options.text("--port", choices->tool.port, "PORT",
               "avrdude's port, or the serial number of OpenOCD's adapter");
  options.integer(
      "--baud", 1, 100000000, [choices](std::int64_t baud) { choices->tool.baud = baud; },
      "The speed of a boot loader");
  options.flag("--dry-run", choices->dry_run, "Print the command, and do not run it");
  return [choices, boards = declare_board_targets(options)](Session& session) {
    return flash(session, boards, *choices);
  };
}

}  // namespace trimtab::cli
