// A board as a target of `generate` and `verify`.
#pragma once

#include <functional>
#include <memory>

#include "deploy/board/description.hpp"

namespace trimtab::deploy {

/// Whoever generates firmware. Both may be empty.
struct BoardListener {
  /// Gets the table of pins.
  std::function<void(const std::string& text)> list;
  std::function<void(const base::Diagnostic& warning)> warn;
};

std::unique_ptr<Target> make_board_target(Board board, BoardListener listener = {});

}  // namespace trimtab::deploy
