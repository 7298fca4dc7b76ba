#include "hil/scenario/faults.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

namespace trimtab::hil {

/// Above 0, and up to 1. The standard library's distributions differ from one library to another.
double Injector::uniform() {
  return std::ldexp(static_cast<double>((random_() >> 11) + 1), -53);
}

/// Box and Muller.
double Injector::normal() {
  const double radius = std::sqrt(-2 * std::log(uniform()));
  return radius * std::cos(2 * std::numbers::pi * uniform());
}

/// Returns the value of one delay ago. Before the run, the signal had its first value.
double Injector::remember(double value) {
  if (past_.empty()) {
    return value;
  }
  if (count_ == 0) {
    std::ranges::fill(past_, value);
  }
  return std::exchange(past_[count_++ % past_.size()], value);
}

double Injector::pass(std::int64_t step, double value) {
  const double delayed = remember(value);
  if (!steps_.contain(step)) {
    return value;
  }
  held_ = held_.value_or(value);

  switch (fault_->kind) {
    case Fault::Kind::stuck:
      return fault_->amount.value_or(*held_);
    case Fault::Kind::noisy:
      return value + (*fault_->amount * normal());
    case Fault::Kind::delayed:
      return delayed;
    case Fault::Kind::dropping:
      held_ = uniform() <= *fault_->amount ? *held_ : value;
      return *held_;
    case Fault::Kind::lost:
      break;
  }
  return 0;
}

}  // namespace trimtab::hil
