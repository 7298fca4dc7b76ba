#include "fixed/assess.hpp"

#include <array>

#include "fixed/analysis.hpp"
#include "fixed/fit.hpp"
#include "fixed/rewrite.hpp"

namespace trimtab::fixed {

using law::Role;

namespace {

constexpr std::size_t most_sources = 5;
/// The statements that all searches for sources may run, each once.
constexpr std::size_t source_budget = 60'000;

std::string role_of(const Cell& cell) {
  constexpr std::array names{"input", "parameter", "output", "signal"};
  return cell.has(Role::internal) && cell.is_state()
             ? "state"
             : names[static_cast<std::size_t>(cell.variable->role)];
}

std::string kind_of(const Cell& cell, Proof proof) {
  constexpr std::array names{"proved", "stable", "declared", "assumed", "observed"};
  return cell.has(Role::parameter) ? "tunable" : names[static_cast<std::size_t>(proof)];
}

class Assessor {
public:
  explicit Assessor(Analysis& analysis)
      : subject_(analysis.subject),
        cells_(subject_.cells),
        plan_(analysis.plan),
        grid_(analysis.ranges.grid),
        always_(premise_for_errors(subject_, plan_, grid_, false)),
        in_range_(premise_for_errors(subject_, plan_, grid_, true)),
        errors_(solve_feedback(subject_, plan_, always_, grid_).bounds),
        errors_in_range_(solve_feedback(subject_, plan_, in_range_, grid_).bounds),
        sources_(cells_.size()) {}

  std::vector<Entry> run(bool with_sources) {
    for (std::size_t source = 0;
         with_sources && source < cells_.size() && cells_.size() * subject_.weight <= source_budget;
         ++source) {
      add_source(source);
    }

    std::vector<Entry> entries;
    for (const law::Variable& variable : subject_.law.variables) {
      const bool is_shown = variable.role == Role::parameter || !variable.auxiliary;
      for (std::int64_t element = 0;
           is_shown && variable.type < dae::Type::boolean && element < variable.size(); ++element) {
        if (!plan_.cells[subject_.cell_of(variable.buffer, element)].range.is_empty()) {
          entries.push_back(entry_for(variable, element));
        }
      }
    }
    return entries;
  }

private:
  [[nodiscard]] std::optional<double> bound_of(std::size_t index, std::int64_t element,
                                               const Bounds& errors, const Premise& premise) const {
    const Cell& cell = cells_[index];
    const int fraction = plan_.cells[index].fraction;
    if (!cell.is_computed()) {
      const double value = cell.values.empty() ? 0 : cell.values[element - cell.first];
      return cell.has(Role::input) && cell.is_real()
                 ? unit_of(fraction) / 2
                 : std::abs(quantise(value, fraction, false) - value);
    }
    const double bound = errors[index].magnitude();
    if (std::isinf(bound)) {
      return std::nullopt;
    }
    // The law's constants are doubles, and so a little off the decimals that were written.
    return bound == 0 ? 0
                      : bound + (0x1p-46 * std::min(premise.values[index].magnitude(),
                                                    plan_.cells[index].range.magnitude()));
  }

  [[nodiscard]] bool is_explained(std::size_t index) const {
    return cells_[index].has(Role::output) && errors_in_range_[index].is_finite();
  }

  void add_source(std::size_t source) {
    bool matters = false;
    for (std::size_t index = 0; index < cells_.size(); ++index) {
      matters =
          matters || (is_explained(index) && (index == source || cells_[index].upstream[source]));
    }
    if (!matters) {
      return;
    }
    Premise premise = in_range_;
    premise.only_source = source;
    const Bounds errors = solve_feedback(subject_, plan_, premise, {}).bounds;
    for (std::size_t index = 0; index < cells_.size(); ++index) {
      if (const double bound = errors[index].magnitude(); is_explained(index) && bound > 0) {
        sources_[index].push_back(
            {shown_name(cells_[source]), std::min(bound, errors_in_range_[index].magnitude())});
      }
    }
  }

  /// A continuous state is a copy of its next value, which is what is held to a range.
  [[nodiscard]] std::size_t holder_of(const law::Variable& variable, std::int64_t element) const {
    const law::Variable* next = subject_.law.find("next(" + variable.name + ")");
    return subject_.cell_of(next != nullptr ? next->buffer : variable.buffer, element);
  }

  Entry entry_for(const law::Variable& variable, std::int64_t element) {
    const std::size_t index = subject_.cell_of(variable.buffer, element);
    const std::size_t holder = holder_of(variable, element);
    const CellPlan& planned = plan_.cells[index];
    std::vector<Entry::Source> sources = sources_[index];
    std::ranges::stable_sort(sources, std::greater(), &Entry::Source::bound);
    sources.resize(std::min(sources.size(), most_sources));
    return {.name = law::element_name(variable, element),
            .variable = variable.name,
            .element = element,
            .unit = variable.unit,
            .role = role_of(cells_[variable.role == Role::output ? index : holder]),
            .range = {planned.range.low + 0.0, planned.range.high + 0.0},
            .range_kind = kind_of(cells_[index], plan_.cells[holder].proof),
            .format = format_of(subject_, plan_, index),
            .error_bound = bound_of(index, element, errors_, always_),
            .bound_in_range = bound_of(index, element, errors_in_range_, in_range_),
            .sources = std::move(sources)};
  }

  const Subject& subject_;
  const std::vector<Cell>& cells_;
  Plan& plan_;
  const Grid& grid_;
  Premise always_;
  Premise in_range_;
  Bounds errors_;
  Bounds errors_in_range_;
  /// By cell.
  std::vector<std::vector<Entry::Source>> sources_;
};

}  // namespace

std::vector<Entry> assess(const Conversion& conversion, bool with_sources) {
  return Assessor(*conversion.analysis).run(with_sources);
}

}  // namespace trimtab::fixed
