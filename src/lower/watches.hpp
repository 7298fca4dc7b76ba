// The values that change only at events: relations, roundings and samples.
#pragma once

#include "lower/clocks.hpp"
#include "lower/emitter.hpp"

namespace trimtab::lower {

/// Initialisation has one of these, and the run another.
class Watches {
public:
  Watches(Unit& unit, bool initial);

  /// The value of a node with a trigger, in the emitter's mode.
  Value watch(Emitter& emitter, const dae::Expr& expr);
  Value sample(Emitter& emitter, const dae::Expr& expr) {
    return emitter.builder.load(clocks.add(expr));
  }

  /// Sets an indicator that turns negative once `value` is no longer what `target` holds.
  void poll(Emitter& emitter, const dae::Expr& target, const dae::Expr& value);

  /// After an event: makes all indicators positive, and finds the next time event. Code that is
  /// emitted later must bring no new watches.
  void look_ahead(kernel::Builder& builder);

  /// Whether some indicator is not positive.
  Value any_crossed(kernel::Builder& builder);

  [[nodiscard]] bool has_time_events() const { return !instants_.empty() || !clocks.empty(); }

  Clocks clocks;
  /// Booleans for `Mode::settle`. A change sets the first. The second allows just one change, and
  /// none that rounding could explain, which breaks cycles (Murty's least-index rule).
  BufferId changed;
  BufferId careful;
  /// If this i64 is not zero, the relations take its bits for their values instead.
  BufferId shake;
  /// The f64 share of the simplified expression in each `homotopy`, which is mostly zero.
  BufferId simplified;

private:
  /// One node, for each iteration of `ranges`.
  struct Watch {
    const void* statement = nullptr;
    analysis::Ranges ranges;
    BufferId held{};
    std::optional<BufferId> instant;
    std::optional<std::int64_t> indicator;
  };

  Watch& find(Emitter& emitter, const dae::Expr& expr, kernel::Type type);
  static Value slot_of(Emitter& emitter, const Watch& watch);

  Value relation(Emitter& emitter, const dae::Expr& expr);
  Value rounding(Emitter& emitter, const dae::Expr& expr);
  /// `margin` is positive while `held` is right, give or take the hysteresis.
  Value update(Emitter& emitter, const dae::Expr& expr, Watch& watch, Value fresh,
               const std::function<Value(Value held)>& margin);
  void set_indicator(Emitter& emitter, const dae::Expr& expr, Watch& watch, Value indicator);
  Value hysteresis(Emitter& emitter, const dae::Expr& expr, Value size);

  Unit& unit_;
  bool initial_;
  std::unordered_multimap<dae::Expr, Watch, dae::ExprHash> watches_;
  std::vector<BufferId> instants_;
};

}  // namespace trimtab::lower
