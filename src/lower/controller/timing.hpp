// Takes samples and the time out of a controller's expressions, which then count its steps.
#pragma once

#include "lower/controller/coefficients.hpp"

namespace trimtab::lower {

class Ticks {
public:
  /// Sets `first_time`, and gives each rate its counter.
  Ticks(Isolated& isolated, Coefficients& coefficients);

  /// A sample that ticks whenever the rate does becomes true, and any other a counter's flag.
  dae::Expr without_samples(const dae::Expr& expr, int rate);

  /// A relation between the time and parameters compares counts of steps, which is exact in any
  /// arithmetic. Elsewhere the time is a variable, which `definitions` computes.
  dae::Expr without_time(const dae::Expr& expr);
  [[nodiscard]] const Isolated::Steps& definitions() const { return definitions_; }

private:
  std::optional<std::size_t> counter_for(std::int64_t period, std::int64_t offset);
  dae::Expr tick();
  dae::Expr time(base::Span span);
  dae::Expr has_reached(const dae::Expr& instant, bool strictly);
  dae::Expr define(dae::Variable variable, const dae::Expr& value);

  Isolated& isolated_;
  Coefficients& coefficients_;
  /// The ticks before the start of the run.
  std::int64_t skipped_ = 0;
  dae::Expr time_;
  Isolated::Steps definitions_;
  std::unordered_map<dae::Expr, dae::Expr, dae::ExprHash> thresholds_;
};

}  // namespace trimtab::lower
