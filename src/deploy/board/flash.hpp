// The command that puts a program on a board.
#pragma once

#include "base/process.hpp"
#include "deploy/board/description.hpp"

namespace trimtab::deploy {

/// Each that is empty is the board's usual one.
struct FlashChoices {
  std::string adapter;
  /// avrdude's port, or the serial number of OpenOCD's adapter.
  std::string port;
  std::optional<std::int64_t> baud;
};

/// Whether a tool can be given this text with no fear that it reads a command in it.
bool is_plain(const std::string& text);

/// `firmware` has to be a plain path. Throws `base::Error` unless the board has a programmer that
/// takes the choices.
base::Invocation flash_command(const Board& board, const std::string& firmware,
                               const FlashChoices& choices);

/// Throws `base::Error` unless the file is a program for the board's chip that fits it.
void check_firmware(const Board& board, const std::string& firmware);

}  // namespace trimtab::deploy
