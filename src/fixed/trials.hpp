// Runs laws to see what analysis cannot prove: ranges, and the errors that really occur.
#pragma once

#include "fixed/assess.hpp"
#include "law/runner.hpp"

namespace trimtab::fixed {

/// Takes in the values that a law has after a step.
void note_values(const law::View& view, Observed& observed);

/// Runs a law on seeded random inputs within their ranges: noise, steps, and the ends of the
/// ranges. Calls `start` before each run, and `after_step` after each step.
void run_at_random(const law::Law& law, const std::function<void()>& start,
                   const std::function<void(const law::View&)>& after_step);

/// Follows a law in f64 with its fixed-point twin, on the same inputs.
class Follower {
public:
  Follower(const law::Law& fixed, std::vector<Entry>& entries);

  void restart();
  /// The original has just taken a step.
  void follow(const law::View& original);

  [[nodiscard]] std::int64_t steps() const { return steps_; }
  [[nodiscard]] std::int64_t saturations() const {
    return saturations_ + runner_.view().saturations();
  }

private:
  const law::Law& fixed_;
  std::vector<Entry>& entries_;
  law::Runner runner_;
  /// For each entry, its variable in each law.
  std::vector<std::pair<const law::Variable*, const law::Variable*>> variables_;
  std::int64_t steps_ = 0;
  std::int64_t saturations_ = 0;
  bool has_failed_ = false;
};

}  // namespace trimtab::fixed
