#include "fixed/fit.hpp"

#include <fmt/core.h>

namespace trimtab::fixed {

using law::Role;

namespace {

constexpr int most_passes = 400;
/// More than the product of two Integers, and less than what libraries write for "no limit".
constexpr double largest_value = 1e40;

class Fitter {
public:
  Fitter(const Subject& subject, Plan& plan, const Ranges& ranges)
      : subject_(subject),
        cells_(subject.cells),
        plan_(plan),
        ranges_(ranges),
        is_padded_(cells_.size(), false) {}

  void run() {
    for (std::size_t index = 0; index < cells_.size(); ++index) {
      if (!ranges_.exact[index].is_empty()) {
        plan_.cells[index].range = ranges_.exact[index];
      }
    }
    settle();
    if (make_room_for_errors()) {
      settle();
    }
  }

private:
  /// Its limit is a bound that was found, which rounding may pass by a little.
  [[nodiscard]] bool has_soft_limit(std::size_t index) const {
    const CellPlan& planned = plan_.cells[index];
    return cells_[index].is_computed() && planned.proof <= Proof::stable &&
           planned.limit != cells_[index].declared;
  }

  [[nodiscard]] bool overflows(std::size_t index) const {
    const CellPlan& planned = plan_.cells[index];
    return !outwards(planned.limit, planned.fraction).contains(planned.arriving);
  }

  void settle() {
    for (int pass = 0; pass < most_passes; ++pass) {
      plan_.changed = false;
      for (std::size_t index = 0; index < cells_.size(); ++index) {
        CellPlan& planned = plan_.cells[index];
        if (!cells_[index].is_computed() || cells_[index].is_state()) {
          plan_.cover(planned.range, planned.limit);
        }
        plan_.choose(planned, cells_[index]);
      }

      const Outcome outcome =
          analyse_step(subject_, plan_, premise_of(plan_, Mode::planning), ranges_.grid);
      for (std::size_t index = 0; index < cells_.size(); ++index) {
        plan_.cells[index].arriving = outcome.values[index];
        relax(index);
      }
      if (!plan_.changed) {
        return;
      }
    }
    base::fail("limit", "the formats of this controller do not settle", subject_.law.span,
               "give its states a min and a max");
  }

  /// In feedback a wider limit lets more arrive, so it is widened only once.
  void relax(std::size_t index) {
    CellPlan& planned = plan_.cells[index];
    if (!has_soft_limit(index) || !overflows(index) || is_padded_[index]) {
      return;
    }
    is_padded_[index] = cells_[index].in_feedback;
    const Interval padded =
        planned.limit + Interval::within(std::ldexp(planned.limit.magnitude(), -plan_.word / 2));
    plan_.cover(planned.limit, meet(cells_[index].in_feedback ? padded : planned.arriving,
                                    cells_[index].declared));
  }

  /// Widens the limits in feedback by the errors that build up there, so that nothing saturates.
  bool make_room_for_errors() {
    std::vector<std::pair<std::size_t, Interval>> soft;
    for (std::size_t index = 0; index < cells_.size(); ++index) {
      if (has_soft_limit(index) && cells_[index].in_feedback) {
        soft.emplace_back(index, plan_.cells[index].limit);
      }
    }
    if (std::ranges::none_of(soft, [&](const auto& entry) { return overflows(entry.first); })) {
      return false;
    }
    // Any limit that is left in a loop would hide that it is linear.
    for (const auto& entry : soft) {
      plan_.cells[entry.first].limit = cells_[entry.first].declared;
    }

    const Premise premise = premise_for_errors(subject_, plan_, {}, true);
    const Bounds errors = solve_feedback(subject_, plan_, premise, {}).bounds;
    for (const auto& [index, limit] : soft) {
      // One more bit of range doubles the errors. Errors beyond the range itself are not worth
      // room.
      const double room = 2.5 * errors[index].magnitude();
      const Interval reached = clamped(premise.values[index], limit) + Interval::within(room);
      const bool is_useful = reached.is_finite() && errors[index].magnitude() < limit.magnitude();
      plan_.cells[index].limit =
          is_useful ? hull(limit, meet(reached, cells_[index].declared)) : limit;
    }
    return true;
  }

  const Subject& subject_;
  const std::vector<Cell>& cells_;
  Plan& plan_;
  const Ranges& ranges_;
  std::vector<bool> is_padded_;
};

void require_finite(const Subject& subject, const Plan& plan) {
  for (std::size_t key = 0; key < plan.steps.size(); ++key) {
    if (const Interval range = plan.steps[key].range;
        !range.is_empty() && !(range.magnitude() < largest_value)) {
      const Cell& cell = subject.cells[subject.owners[key]];
      base::fail("no-range",
                 fmt::format("a part of the equation for {} has no finite range", shown_name(cell)),
                 cell.span,
                 "keep arguments away from poles with min and max, or give that part a variable "
                 "with a range");
    }
  }
}

void check_precision(const Cell& cell, const CellPlan& planned, int word,
                     base::Diagnostics& diagnostics) {
  const dae::Precision& precision = cell.variable->precision;
  const std::string range = fmt::format("{} reaches from {:.6g} to {:.6g}", shown_name(cell),
                                        planned.range.low, planned.range.high);
  if (precision.fraction_bits > planned.fraction) {
    base::fail("precision",
               fmt::format("{}, so {} bits leave it {} fraction bits and not {}", range, word,
                           planned.fraction, *precision.fraction_bits),
               cell.span, "take a longer word, or a narrower range");
  }
  const Interval scale = cell.declared.is_finite() ? cell.declared : planned.range;
  if (precision.resolution && scale.radius() > 0 &&
      unit_of(planned.fraction) > *precision.resolution * 2 * scale.radius()) {
    diagnostics.warning(
        "precision",
        fmt::format("{}, so {} bits give it a resolution of {:.2g} and not {:.2g}", range, word,
                    unit_of(planned.fraction) / (2 * scale.radius()), *precision.resolution),
        cell.span, "take a longer word");
  }
}

void check_values(const Cell& cell, const CellPlan& planned, base::Diagnostics& diagnostics) {
  constexpr double noticeable = 0.01;
  const Interval values = cell.first_values();
  if (cell.is_state() && !cell.variable->name.starts_with("latched(") &&
      !planned.limit.contains(values)) {
    diagnostics.warning(
        "precision", fmt::format("{} begins outside its range, and is saturated", shown_name(cell)),
        cell.span);
  }
  const double value = values.magnitude();
  if (const double taken = quantise(value, planned.fraction, false);
      cell.has(Role::parameter) && std::abs(taken - value) > noticeable * value) {
    diagnostics.warning(
        "precision",
        fmt::format("the parameter {} has a size of {:.4g}, but of {:.4g} in fixed point",
                    cell.name, value, taken),
        cell.span, "narrow its range, or take a longer word");
  }
}

}  // namespace

Premise premise_for_errors(const Subject& subject, Plan& plan, const Grid& grid, bool has_limits) {
  Premise premise = premise_of(plan, Mode::exact);
  premise.is_tuned = true;
  premise.has_limits = has_limits;
  premise.values = solve_feedback(subject, plan, premise, grid).bounds;
  premise.mode = Mode::errors;
  return premise;
}

void fit(const Subject& subject, Plan& plan, const Ranges& ranges, base::Diagnostics& diagnostics) {
  Fitter(subject, plan, ranges).run();
  require_finite(subject, plan);
  for (std::size_t index = 0; index < subject.cells.size(); ++index) {
    const Cell& cell = subject.cells[index];
    if (cell.variable != nullptr && cell.is_real() && !plan.cells[index].range.is_empty()) {
      check_precision(cell, plan.cells[index], plan.word, diagnostics);
      check_values(cell, plan.cells[index], diagnostics);
    }
  }
}

}  // namespace trimtab::fixed
