// Writes the C, other than wiring.c, that stands between a law and the code of targets/runtime.
#pragma once

#include "backend/c/c.hpp"
#include "deploy/board/plan.hpp"

namespace trimtab::deploy {

/// controller.h, controller.c and settings.h, in glue/.
std::vector<File> glue_files(const Board& board, const law::Law& law, const backend::c::Api& api,
                             const Plan& plan);

/// For the user: each block with its pins, and the signals that have none.
std::string print_pins(const Board& board, const law::Law& law, const Plan& plan);

}  // namespace trimtab::deploy
