// The operations of a law as fixed point does them: exact ones, with the plan's roundings between.
#pragma once

#include "fixed/facts.hpp"
#include "fixed/plan.hpp"

namespace trimtab::fixed {

/// A value of the program at one moment.
struct Operand {
  FactId fact = no_fact;
  int fraction = 0;
  bool is_constant = false;
};

enum class Mode : std::uint8_t {
  /// Nothing is rounded.
  exact,
  /// Finds the ranges of what fixed point computes, and fits the plan to them.
  planning,
  /// Finds how far that is from the exact values.
  errors,
};

/// What both the analysis and the code do with an operand before they use it.
Rounding rounding_for(const Step& step, const Plan& plan);

/// What the first argument of a function is held to. Zero is kept clear where it gives no finite
/// value.
Interval allowed_for(math::Function function, const Step& step);

class Arithmetic {
public:
  Arithmetic(Facts& facts, Plan& plan, Mode mode) : facts_(facts), plan_(plan), mode_(mode) {}

  Operand constant(double value, bool is_whole);

  /// Any operation but `select`. `type` is that of the result, and `key` names its step.
  Operand compute(std::size_t key, kernel::Op op, kernel::Type type, bool of_reals, Operand left,
                  Operand right);
  Operand call(std::size_t key, math::Function function, Operand first, Operand second);

  /// What one side of a branch yields, in the format of the result.
  FactId yield(std::size_t key, std::size_t side, bool is_real, Operand operand);
  /// What a loop carries, likewise.
  FactId carry(std::size_t key, bool is_real, Operand operand);
  /// The result of a step that has computed it.
  Operand finish(std::size_t key, FactId fact);

  FactId round(Operand operand, int fraction, Rounding rounding, bool is_compared = false);

  /// While this is false, rounding does nothing. That shows what the other roundings do.
  bool rounds = true;

private:
  void observe(Step& step, std::size_t position, Operand operand);
  std::pair<FactId, FactId> take(Step& step, Plan::Rule rule, Operand left, Operand right);
  FactId compute_reals(Step& step, kernel::Op op, Operand left, Operand right);
  FactId clamp(Step& step, kernel::Op op, Operand left, Operand right);
  FactId hold_in_domain(FactId argument, Interval allowed);

  Facts& facts_;
  Plan& plan_;
  Mode mode_;
};

}  // namespace trimtab::fixed
