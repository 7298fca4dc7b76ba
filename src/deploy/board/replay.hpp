// Runs a law's object code on a board's emulator, with no pins and no timer, and measures it.
#pragma once

#include "backend/c/c.hpp"
#include "deploy/board/description.hpp"

namespace trimtab::deploy {

/// The main function of probe.elf.
std::string print_replay(const law::Law& law, const backend::c::Api& api);

/// Builds the folder. Where it has a whole firmware that links, the sizes are those of that.
Replay replay_on(const Board& board, const law::Law& law, const backend::c::Api& api,
                 const std::string& folder, const Rows& inputs);

}  // namespace trimtab::deploy
