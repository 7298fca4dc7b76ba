// How QEMU is started for a board.
#pragma once

#include "deploy/board/description.hpp"

namespace trimtab::deploy {

/// The program's path. Throws `base::Error` (`Fault::internal`) if it is missing.
std::string require_qemu();

/// With no display, monitor, network or serial port.
std::vector<std::string> qemu_command(const Board& board, const std::string& firmware);

}  // namespace trimtab::deploy
