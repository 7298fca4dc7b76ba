// Firmware in an emulated AVR as the controller of a plant, wired to it pin by pin.
//
// At each instant the chip runs through the coming step first, and sees the plant's signals
// extrapolated. The plant then takes that step with the means of the chip's pins, so the coupling
// adds no delay to the loop.
#pragma once

#include "hil/board/wires.hpp"
#include "hil/peer.hpp"
#include "hil/rig.hpp"

namespace trimtab::hil {

/// The rig has to have had the wires attached. `period` is the time between exchanges. Throws
/// `base::Error` if the file is no program for the board.
std::unique_ptr<Peer> make_virtual_board(const deploy::Board& board, const std::string& firmware,
                                         const std::vector<Wire>& wires, const Rig& rig,
                                         double period);

}  // namespace trimtab::hil
