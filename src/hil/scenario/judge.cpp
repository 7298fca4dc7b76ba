#include "hil/scenario/judge.hpp"

#include <fmt/core.h>

#include <array>
#include <cmath>

namespace trimtab::hil {

using Measure = Criterion::Measure;
using Relation = Criterion::Relation;

bool Judge::holds(double value, double bound) const {
  switch (criterion_->relation) {
    case Relation::less:
      return value < bound;
    case Relation::less_equal:
      return value <= bound;
    case Relation::greater:
      return value > bound;
    case Relation::greater_equal:
      return value >= bound;
    case Relation::equal:
      break;
  }
  return std::abs(value - bound) <= criterion_->tolerance;
}

void Judge::see(std::int64_t step, double time, double value, double bound) {
  if (!steps_.contain(step)) {
    return;
  }
  ++seen_;
  if (holds(value, bound)) {
    ++held_;
  } else if (!first_breach_) {
    first_breach_ = {time, value, bound};
  }

  const bool squared = criterion_->measure == Measure::rms;
  value_sum_ += squared ? value * value : value;
  bound_sum_ += squared ? bound * bound : bound;
}

std::string Judge::compared(double value, double bound) const {
  constexpr std::array words{"below", "at most", "above", "at least", "equal to"};
  const std::string wanted = criterion_->tolerance > 0
                                 ? fmt::format("within {} of", criterion_->tolerance)
                                 : words[static_cast<std::size_t>(criterion_->relation)];
  return fmt::format(
      "{} is {}, and not {} {}",
      criterion_->signal.text + (criterion_->less ? " - " + criterion_->less->text : ""), value,
      wanted, bound);
}

/// Empty if the criterion holds for the steps so far.
std::string Judge::complaint() const {
  if (criterion_->measure == Measure::every && first_breach_) {
    return fmt::format("at time {:.12g}, {}; so it goes at {} of {} steps", first_breach_->time,
                       compared(first_breach_->value, first_breach_->bound), seen_ - held_, seen_);
  }
  if (criterion_->measure == Measure::some && held_ == 0) {
    return fmt::format("it holds at none of its {} steps", seen_);
  }
  if (criterion_->measure < Measure::mean) {
    return "";
  }

  const bool is_rms = criterion_->measure == Measure::rms;
  const auto average = [&](double sum) {
    const double mean = sum / static_cast<double>(seen_);
    return is_rms ? std::sqrt(mean) : mean;
  };
  const auto* number = std::get_if<double>(&criterion_->bound);
  const double value = average(value_sum_);
  const double bound = number != nullptr ? *number : average(bound_sum_);
  return holds(value, bound)
             ? ""
             : fmt::format("the {} of {}", is_rms ? "rms" : "mean", compared(value, bound));
}

Verdict Judge::verdict(bool terminated) const {
  const bool is_whole =
      seen_ == steps_.last - steps_.first + 1 || (terminated && seen_ > 0 && !criterion_->times.to);
  const bool is_settled = (criterion_->measure == Measure::every && first_breach_) ||
                          (criterion_->measure == Measure::some && held_ > 0);
  if (!is_whole && !is_settled) {
    return {criterion_->title, Verdict::Outcome::unfinished,
            "the run ended before this could be judged", criterion_->span};
  }

  const std::string reason = complaint();
  return {criterion_->title, reason.empty() ? Verdict::Outcome::passed : Verdict::Outcome::failed,
          reason, criterion_->span};
}

}  // namespace trimtab::hil
