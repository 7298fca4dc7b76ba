// Runs a controller's law inside its plant's events, as a processor would: once at each tick.
#pragma once

#include <unordered_set>

#include "law/copy.hpp"
#include "lower/controller/write.hpp"
#include "lower/watches.hpp"

namespace trimtab::lower {

class EmbeddedController {
public:
  /// The unit has no traps or hosts yet, so the law's keep their numbers.
  explicit EmbeddedController(Unit& unit);

  /// What the plant has to compute for it.
  [[nodiscard]] std::vector<analysis::Slice> inputs() const;

  /// At the end of initialisation.
  void start(Emitter& emitter);

  /// Writes an event's pass over the `chosen` blocks of the plant, with the law's step among them.
  void write_pass(Emitter& emitter, const std::vector<bool>& chosen,
                  const std::function<void(const analysis::Block&)>& write_block);

private:
  struct Placed {
    law::Law law;
    law::Copies copies;

    [[nodiscard]] BufferId buffer_of(const law::Variable& variable) const {
      return copies.buffers.at(variable.buffer);
    }
  };

  void place(law::Law law);
  [[nodiscard]] const WrittenLaw::Tie& tie_of(const law::Variable& variable) const;
  [[nodiscard]] bool is_needed(const std::optional<dae::Reference>& reference) const;
  [[nodiscard]] std::vector<std::size_t> step_positions(const std::vector<bool>& chosen) const;

  void encode(Emitter& emitter, const Placed& placed, const law::Variable& variable, BufferId from);
  void decode(kernel::Builder& builder, const Placed& placed, const law::Variable& variable,
              BufferId to);
  void for_driver(kernel::Builder& builder, const std::function<void(const Placed&)>& body);
  void show_results(kernel::Builder& builder, const Placed& placed);
  void show_next_states(kernel::Builder& builder, const Placed& placed);
  void step(Emitter& emitter, bool is_last);
  void compare(Emitter& emitter);
  void check_deviation(Emitter& emitter, const dae::Reference& output,
                       const ControllerLoop::Clones& clones);
  void tap(kernel::Builder& builder);

  Unit& unit_;
  const ControllerLoop& loop_;
  WrittenLaw written_;
  /// The law that is meant, and in a comparison the one in f64 after it.
  std::vector<Placed> laws_;
  std::unordered_set<dae::Reference, analysis::ElementHash> needed_;
};

}  // namespace trimtab::lower
