#include "fixed/ranges.hpp"

#include <fmt/core.h>

namespace trimtab::fixed {

using law::Role;

namespace {

/// The default range of an Integer (Nordström, 2012).
constexpr Interval any_integer = Interval::within(2147483647);

/// The statements that one analysis of all boxes may run. Feedback takes many analyses.
constexpr std::size_t grid_budget = 20'000;
constexpr std::size_t grid_budget_with_feedback = 3'000;
constexpr std::size_t most_cut_inputs = 8;

/// Cuts the ranges of those inputs for which that narrows the ranges of the results.
class GridFinder {
public:
  GridFinder(const Subject& subject, Plan& plan)
      : subject_(subject), plan_(plan), premise_(premise_of(plan, Mode::exact)) {
    const bool has_feedback = std::ranges::any_of(subject.cells, &Cell::in_feedback);
    most_boxes_ = (has_feedback ? grid_budget_with_feedback : grid_budget) / (subject.weight + 1);
    for (std::size_t index = 0; index < subject.cells.size(); ++index) {
      const Cell& cell = subject.cells[index];
      if (cell.has(Role::input) && cell.is_real() && cell.count == 1 &&
          grid_.size() < most_cut_inputs) {
        grid_.emplace_back(index, 1);
      }
    }
  }

  Grid run() {
    double score = score_of(grid_);
    for (std::size_t boxes = 1; 2 * boxes <= most_boxes_; boxes *= 2) {
      std::optional<Grid> best;
      for (std::size_t input = 0; input < grid_.size(); ++input) {
        Grid finer = grid_;
        finer[input].second *= 2;
        if (const double own = score_of(finer); own < score - worthwhile) {
          best = finer;
          score = own;
        }
      }
      // A divisor may need many cuts before the first of them shows any gain.
      if (!best && (score < unbounded || grid_.empty() || boxes > most_blind_boxes)) {
        break;
      }
      if (best) {
        grid_ = *best;
      } else {
        std::ranges::min_element(grid_, {}, &Grid::value_type::second)->second *= 2;
      }
    }
    std::erase_if(grid_, [](const auto& cut) { return cut.second == 1; });
    return grid_;
  }

private:
  static constexpr double unbounded = 1e6;
  static constexpr double worthwhile = 0.01;
  static constexpr std::size_t most_blind_boxes = 64;

  /// The bits that the ranges of all variables take, apart from those that depend on feedback.
  double score_of(const Grid& grid) {
    const Outcome outcome = analyse_step(subject_, plan_, premise_, grid);
    double bits = 0;
    for (std::size_t index = 0; index < subject_.cells.size(); ++index) {
      const Interval range = outcome.values[index];
      if (!range.is_empty() && !range.is_point() && !rests_on_state(index)) {
        bits += range.is_finite() ? std::log2(range.radius()) : 2 * unbounded;
      }
    }
    return bits;
  }

  [[nodiscard]] bool rests_on_state(std::size_t index) const {
    const Cell& cell = subject_.cells[index];
    for (std::size_t source = 0; source < cell.upstream.size(); ++source) {
      if (cell.upstream[source] && subject_.cells[source].in_feedback &&
          !premise_.values[source].is_finite()) {
        return true;
      }
    }
    return false;
  }

  const Subject& subject_;
  Plan& plan_;
  Premise premise_;
  std::size_t most_boxes_ = 1;
  Grid grid_;
};

class RangeFinder {
public:
  RangeFinder(const Subject& subject, Plan& plan, const std::function<Observed()>& observe)
      : subject_(subject), cells_(subject.cells), plan_(plan), observe_(observe) {}

  Ranges run() {
    for (std::size_t index = 0; index < cells_.size(); ++index) {
      declare(index);
    }
    grid_ = GridFinder(subject_, plan_).run();

    Solution solution = solve(false);
    while (!std::ranges::all_of(solution.bounds, &Interval::is_finite)) {
      const Solution tuned = solve(true);
      if (!take_stable(solution, tuned)) {
        supply_roots(solution);
      }
      solution = solve(false);
    }
    refuse_lacking();
    conclude(solution);
    return {std::move(grid_), std::move(solution.bounds)};
  }

private:
  Solution solve(bool is_tuned) {
    Premise premise = premise_of(plan_, Mode::exact);
    premise.is_tuned = is_tuned;
    return solve_feedback(subject_, plan_, std::move(premise), grid_);
  }

  void declare(std::size_t index) {
    const Cell& cell = cells_[index];
    CellPlan& planned = plan_.cells[index];
    if (cell.declared.is_empty() ||
        (cell.wraps() && !(cell.declared.is_finite() && cell.declared.radius() > 0))) {
      base::fail("no-range",
                 fmt::format(fmt::runtime(cell.wraps() ? "{} wraps, so it needs a min below its max"
                                                       : "the min of {} is above its max"),
                             shown_name(cell)),
                 cell.span);
    }
    // A counter would otherwise be bounded only by the fault at which 64 bits overflow.
    const bool is_counter = cell.is_state() && !cell.is_real() && !cell.declared.is_finite();
    planned.limit = is_counter ? clamped(any_integer, cell.declared) : cell.declared;
    planned.proof = Proof::declared;
    if (cell.has(Role::input) && !cell.declared.is_finite()) {
      supply(index, "is an input");
    } else if (!cell.is_computed() && !cell.has(Role::input)) {
      const Interval values = cell.first_values();
      const Interval tunable = cell.variable == nullptr
                                   ? values
                                   : meet(cell.declared, Interval::within(2 * values.magnitude()));
      planned.limit = hull(values, cell.declared.is_finite() ? cell.declared : tunable);
      if (!planned.limit.is_finite()) {
        base::fail("no-range", fmt::format("{} holds a number that is not finite", cell.name),
                   cell.span);
      }
    }
  }

  /// Feedback may be stable with its parameters as they are, though not over all of their ranges.
  bool take_stable(const Solution& tunable, const Solution& tuned) {
    bool any = false;
    for (std::size_t index = 0; index < cells_.size(); ++index) {
      if (cells_[index].in_feedback && cells_[index].variable != nullptr &&
          !tunable.bounds[index].is_finite() && tuned.bounds[index].is_finite() &&
          !follows_unbounded(index, tunable)) {
        plan_.cells[index].limit = tuned.bounds[index];
        plan_.cells[index].proof = Proof::stable;
        any = true;
      }
    }
    return any;
  }

  [[nodiscard]] bool follows_unbounded(std::size_t index, const Solution& solution) const {
    for (std::size_t source = 0; source < cells_.size(); ++source) {
      if (cells_[index].upstream[source] && !cells_[source].upstream[index] &&
          !solution.bounds[source].is_finite()) {
        return true;
      }
    }
    return false;
  }

  /// Only what is unbounded of itself is at fault: of a loop its states, unless they are bounded.
  void supply_roots(const Solution& solution) {
    std::vector<std::size_t> roots;
    for (std::size_t index = 0; index < cells_.size(); ++index) {
      if (!solution.bounds[index].is_finite() && !follows_unbounded(index, solution)) {
        roots.push_back(index);
      }
    }
    for (const std::size_t index : roots) {
      const Cell& cell = cells_[index];
      const auto is_its_state = [&](std::size_t other) {
        return cells_[other].is_state() && cell.upstream[other] && cells_[other].upstream[index];
      };
      if (cell.is_state() || std::ranges::none_of(roots, is_its_state)) {
        supply(index, cell.in_feedback
                          ? "feeds back into itself, and nothing shows that it stays bounded"
                          : "may have no finite value, as when a divisor can be zero");
      }
    }
  }

  void supply(std::size_t index, const char* reason) {
    const Cell& cell = cells_[index];
    CellPlan& planned = plan_.cells[index];
    const Interval seen = cell.is_real() ? observed(cell) : any_integer;
    planned.proof = cell.is_real() ? Proof::observed : Proof::assumed;
    planned.limit = clamped(seen.is_finite() ? seen : Interval::within(1), cell.declared);
    const auto is_named = [&](const base::Note& note) {
      return note.span == cell.span && note.text.starts_with(variable_name(cell) + " ");
    };
    if (!seen.is_finite() && std::ranges::none_of(lacking_, is_named)) {
      lacking_.push_back({variable_name(cell) + " " + reason, cell.span});
      names_ += (names_.empty() ? "" : ", ") + variable_name(cell);
    }
  }

  static std::string variable_name(const Cell& cell) {
    return shown_name({.variable = cell.variable,
                       .name = cell.variable != nullptr ? cell.variable->name : cell.name});
  }

  /// With guard bits. Not finite if there is none.
  Interval observed(const Cell& cell) {
    if (!observed_ && observe_) {
      observed_ = observe_();
    }
    if (!observed_ || cell.variable == nullptr || !observed_->contains(cell.variable->name)) {
      return Interval::whole();
    }
    Interval seen = cell.first_values();
    for (std::int64_t element = cell.first; element < cell.first + cell.count; ++element) {
      const law::Range range = observed_->at(cell.variable->name)[element];
      seen = hull(seen, {range.low, range.high});
    }
    if (seen.magnitude() == 0) {
      return Interval::whole();
    }
    const double radius = std::max(seen.radius(), seen.magnitude() / 16);
    return Interval::point(seen.middle()) +
           Interval::within(std::ldexp(radius, plan_.options.guard_bits));
  }

  void refuse_lacking() {
    if (lacking_.empty()) {
      return;
    }
    const base::Span first = lacking_.front().span;
    throw base::Error(
        {"no-range", "fixed point needs a range for " + names_, first, std::move(lacking_),
         observe_
             ? "give each a min and a max; the runs showed no range for them"
             : "give each a min and a max, or take ranges from a run with --ranges simulation"});
  }

  /// What is remembered, or lies in feedback, is held to its bound, since the next step relies on
  /// it.
  void conclude(const Solution& solution) {
    for (std::size_t index = 0; index < cells_.size(); ++index) {
      const Cell& cell = cells_[index];
      CellPlan& planned = plan_.cells[index];
      if (!cell.is_computed() || planned.proof != Proof::declared) {
        continue;
      }
      if (solution.exceeds[index]) {
        planned.proof = planned.limit == cell.declared ? Proof::declared : Proof::assumed;
        continue;
      }
      planned.proof = Proof::proved;
      if ((cell.is_state() || (cell.in_feedback && cell.variable != nullptr)) &&
          !solution.bounds[index].is_empty() && !cell.wraps()) {
        planned.limit = solution.bounds[index];
      }
    }
  }

  const Subject& subject_;
  const std::vector<Cell>& cells_;
  Plan& plan_;
  const std::function<Observed()>& observe_;
  std::optional<Observed> observed_;
  Grid grid_;
  std::vector<base::Note> lacking_;
  std::string names_;
};

}  // namespace

Premise premise_of(const Plan& plan, Mode mode) {
  Premise premise{mode};
  for (const CellPlan& cell : plan.cells) {
    premise.values.push_back(mode == Mode::planning ? outwards(cell.limit, cell.fraction)
                                                    : cell.limit);
  }
  return premise;
}

std::string shown_name(const Cell& cell) {
  if (cell.name.starts_with("$when")) {
    return "the condition of a when-clause";
  }
  const bool is_next =
      cell.variable != nullptr && cell.variable->auxiliary && cell.name.starts_with("next(");
  return is_next ? cell.name.substr(5, cell.name.rfind(')') - 5) : cell.name;
}

Ranges find_ranges(const Subject& subject, Plan& plan, const std::function<Observed()>& observe) {
  return RangeFinder(subject, plan, observe).run();
}

}  // namespace trimtab::fixed
