// Writes wiring.c, which joins a law's inputs and outputs to a board's drivers.
#pragma once

#include "backend/c/c.hpp"
#include "deploy/board/plan.hpp"

namespace trimtab::deploy {

/// It adds a warning to the plan for each value that may differ from the simulation's.
std::string print_wiring(const Board& board, const law::Law& law, const backend::c::Api& api,
                         Plan& plan);

}  // namespace trimtab::deploy
