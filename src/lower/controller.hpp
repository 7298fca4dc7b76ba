// The controller's part of a model: exact arithmetic in its own type, at its own rates.
#pragma once

#include "lower/blocks.hpp"

namespace trimtab::lower {

class ControllerWriter {
public:
  /// `live` has the blocks that an event evaluates.
  ControllerWriter(Unit& unit, Watches& watches, BlockWriter& writer,
                   const std::vector<bool>& live);

  /// Writes the live blocks from `first` on that have one rate, to run at that rate's ticks.
  /// Returns the position after them.
  std::size_t write_run(Emitter& caller, std::size_t first);

  /// At the beginning of an event: notes which rates tick, and gives their states their next
  /// values.
  void begin_event(Emitter& emitter);

  /// At its end: works out those values, by one step of the method with the inputs held.
  void end_event(Emitter& emitter);

private:
  struct Rate {
    BufferId ticking{};
    /// Whether `next` has been computed yet.
    BufferId started{};
    /// One for each slice of states, in the shape of its variable.
    std::vector<BufferId> next;
  };

  kernel::FunctionId define(const std::string& name, const std::function<void(Emitter&)>& body);
  void write_block(Emitter& emitter, const analysis::Block& block);
  void keep_private(Emitter& emitter, std::size_t first, std::size_t end) const;
  [[nodiscard]] std::vector<bool> moved_by_states(int rate) const;
  void discretise(Emitter& emitter, int rate);

  Unit& unit_;
  Watches& watches_;
  BlockWriter& writer_;
  const analysis::Controller& controller_;
  const analysis::Schedule& blocks_;
  const std::vector<bool>& live_;
  std::vector<Rate> rates_;
  /// For each variable that could do without memory: the first and last block that names it.
  std::map<dae::VariableId, std::pair<std::size_t, std::size_t>> lifetimes_;
};

}  // namespace trimtab::lower
