// Runs a program that uses targets/runtime/probe.h, in the board's emulator.
#pragma once

#include "deploy/board/description.hpp"

namespace trimtab::deploy {

/// Throws `base::Error` (`Fault::internal`), naming the package, if a tool for it is missing.
void require_probe_tools(const Board& board);

/// Runs the probe.elf of a folder. It reads `input` with probe_read, and the result is what it has
/// written. Throws `base::Error` if it crashes or does not end.
std::string run_probe(const Board& board, const std::string& folder, const std::string& input);

/// Builds the .c files among `sources` as the board's firmware is built, and runs them. `flags` are
/// more for the compiler, as make takes them.
std::string build_and_run_probe(const Board& board, const std::vector<File>& sources,
                                const std::string& input, const std::string& flags = {});

/// Such as "simavr, an emulator".
std::string describe_emulator(const Board& board);

}  // namespace trimtab::deploy
