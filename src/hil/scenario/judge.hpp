// Follows one criterion of a scenario through a run.
#pragma once

#include "hil/scenario/faults.hpp"

namespace trimtab::hil {

struct Verdict {
  enum class Outcome : std::uint8_t { passed, failed, unfinished };

  std::string title;
  Outcome outcome = Outcome::passed;
  /// Why it did not pass.
  std::string reason;
  base::Span span;
};

class Judge {
public:
  Judge(const Criterion& criterion, Steps steps) : criterion_(&criterion), steps_(steps) {}

  /// Takes the two sides of the relation at a step.
  void see(std::int64_t step, double time, double value, double bound);

  /// `terminated` says that the model ended the run itself, which is where an open end then lies.
  [[nodiscard]] Verdict verdict(bool terminated) const;

private:
  struct Sample {
    double time = 0;
    double value = 0;
    double bound = 0;
  };

  [[nodiscard]] bool holds(double value, double bound) const;
  [[nodiscard]] std::string complaint() const;
  [[nodiscard]] std::string compared(double value, double bound) const;

  const Criterion* criterion_;
  Steps steps_;
  std::int64_t seen_ = 0;
  std::int64_t held_ = 0;
  std::optional<Sample> first_breach_;
  /// Of the values or their squares.
  double value_sum_ = 0;
  double bound_sum_ = 0;
};

}  // namespace trimtab::hil
