// Gives each of a law's peripherals its pins and timers on a board.
#pragma once

#include "deploy/board/peripherals.hpp"
#include "deploy/board/timing.hpp"

namespace trimtab::deploy {

struct Placed {
  Peripheral block;
  const Channel* channel = nullptr;
  /// Of an SPI block.
  const Channel* select = nullptr;
  /// Of PWM.
  TimerSetting timer;
};

/// It points into the board and the deployment.
struct Plan {
  TimerSetting tick;
  std::vector<Placed> placed;
  /// Null if the board has none, or a block needs its pins.
  const Channel* link = nullptr;
  /// Where the board falls short of the model.
  std::vector<base::Diagnostic> warnings;

  void warn(std::string text, base::Span span, std::string help = {});
};

/// Pins that are given come first. The others get the first that are free, in the board's order.
/// Throws `base::Error`, at the block, if the board cannot serve one.
Plan plan_for(const Board& board, const sim::Deployment& deployment);

}  // namespace trimtab::deploy
