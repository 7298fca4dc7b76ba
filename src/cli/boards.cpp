// Boards as targets of `generate` and `verify`.
#include <fmt/core.h>

#include "cli/targets.hpp"
#include "deploy/board/target.hpp"

namespace trimtab::cli {

namespace {

std::unique_ptr<deploy::Target> board_target(deploy::Board board, Session& session) {
  return deploy::make_board_target(
      std::move(board), {[](const std::string& pins) {
                           fmt::print("{}", pins);
                           std::fflush(stdout);
                         },
                         [&session](const base::Diagnostic& warning) { session.show(warning); }});
}

}  // namespace

TargetKind declare_board_targets(Options& /*options*/) {
  return {deploy::board_names, [](const std::string& name, Session& session) {
            auto board = deploy::find_board(name, session.sources);
            return board ? board_target(std::move(*board), session) : nullptr;
          }};
}

}  // namespace trimtab::cli
