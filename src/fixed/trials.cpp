#include "fixed/trials.hpp"

#include <algorithm>
#include <cmath>
#include <random>

#include "kernel/traverse.hpp"

namespace trimtab::fixed {

using law::Role;

namespace {

constexpr int runs = 16;
constexpr std::size_t most_steps = 1000;
/// The statements that the interpreter may run in all.
constexpr std::size_t budget = 20'000'000;

bool is_visible(const law::Law& law, const law::Variable& variable) {
  return law.program[variable.buffer].storage == kernel::Storage::instance;
}

/// The same on every machine, which the standard distributions are not.
double share(std::mt19937_64& random) {
  return std::ldexp(static_cast<double>(random() >> 11), -53);
}

double pick(const law::Variable& input, std::int64_t element, std::mt19937_64& random) {
  constexpr double usual = 1000;
  const law::Range declared =
      input.type == dae::Type::boolean ? law::Range{0, 1} : input.ranges[element];
  const double low =
      std::isfinite(declared.low) ? declared.low : std::min(declared.high, 0.0) - usual;
  const double high =
      std::isfinite(declared.high) ? declared.high : std::max(declared.low, 0.0) + usual;
  const std::uint64_t kind = random() % 8;
  const double value = kind < 2 ? (kind == 0 ? low : high) : low + ((high - low) * share(random));
  return input.type == dae::Type::real ? value : std::round(value);
}

std::size_t steps_for(const law::Law& law) {
  std::size_t weight = 1;
  std::ranges::for_each(law.program.functions,
                        [&](const auto& function) { weight += kernel::weight_of(function.body); });
  std::ranges::for_each(
      law.variables, [&](const law::Variable& variable) { weight += 20 * (variable.size() - 1); });
  return std::clamp<std::size_t>(budget / runs / weight, 10, most_steps);
}

}  // namespace

void note_values(const law::View& view, Observed& observed) {
  for (const law::Variable& variable : view.law().variables) {
    if (variable.role == Role::parameter || variable.type != dae::Type::real ||
        !is_visible(view.law(), variable)) {
      continue;
    }
    const auto [entry, is_first] = observed.try_emplace(variable.name, variable.size());
    for (std::int64_t element = 0; element < variable.size(); ++element) {
      const double value = view.value(variable, element);
      law::Range& range = entry->second[element];
      range = is_first ? law::Range{value, value}
                       : law::Range{std::min(range.low, value), std::max(range.high, value)};
    }
  }
}

void run_at_random(const law::Law& law, const std::function<void()>& start,
                   const std::function<void(const law::View&)>& after_step) {
  std::mt19937_64 random(1);
  law::Runner runner(law);
  const std::vector<std::size_t> inputs = law.with_role(Role::input);
  const std::size_t steps = steps_for(law);
  const bool has_memory = std::ranges::any_of(law.variables, &law::Variable::kept);
  for (int run = 0; run < (inputs.empty() ? 1 : runs); ++run) {
    runner.reset();
    start();
    // An input is held for 1 to 128 steps on average.
    const std::uint64_t hold = has_memory ? std::uint64_t{1} << (run % 8) : 1;
    for (std::size_t step = 0; step < steps; ++step) {
      for (const std::size_t position : inputs) {
        const law::Variable& input = law.variables[position];
        for (std::int64_t element = 0; element < input.size(); ++element) {
          if (step == 0 || random() % hold == 0) {
            runner.view().set(input, element, pick(input, element, random));
          }
        }
      }
      if (runner.step() != 0) {
        break;
      }
      after_step(runner.view());
    }
  }
}

Follower::Follower(const law::Law& fixed, std::vector<Entry>& entries)
    : fixed_(fixed), entries_(entries), runner_(fixed) {}

void Follower::restart() {
  saturations_ = saturations();
  runner_.reset();
  has_failed_ = false;
}

void Follower::follow(const law::View& original) {
  for (std::size_t at = variables_.size(); at < entries_.size(); ++at) {
    variables_.emplace_back(original.law().find(entries_[at].variable),
                            fixed_.find(entries_[at].variable));
  }
  for (const std::size_t position : fixed_.with_role(Role::input)) {
    const law::Variable& input = fixed_.variables[position];
    const law::Variable& source = *original.law().find(input.name);
    for (std::int64_t element = 0; element < input.size(); ++element) {
      runner_.view().set(input, element, original.value(source, element));
    }
  }
  has_failed_ = has_failed_ || runner_.step() != 0;
  steps_ += has_failed_ ? 0 : 1;

  for (std::size_t at = 0; !has_failed_ && at < entries_.size(); ++at) {
    const auto [exact, rounded] = variables_[at];
    if (exact != nullptr && rounded != nullptr && is_visible(original.law(), *exact) &&
        is_visible(fixed_, *rounded)) {
      Entry& entry = entries_[at];
      const double error = std::abs(runner_.view().value(*rounded, entry.element) -
                                    original.value(*exact, entry.element));
      entry.observed_error = std::max(entry.observed_error.value_or(0), error);
    }
  }
}

}  // namespace trimtab::fixed
