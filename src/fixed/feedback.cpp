#include "fixed/feedback.hpp"

#include <array>
#include <map>

#include "fixed/gain.hpp"

namespace trimtab::fixed {

namespace {

constexpr std::size_t most_linear_rows = 96;
constexpr int most_descents = 6;

/// By how much a guess is widened when it has failed so many times. A loop that does settle has
/// done so long before the last.
double growth_after(int failures, bool in_feedback) {
  if (!in_feedback) {
    return failures < 120 ? 1 : infinity;
  }
  constexpr std::array<std::pair<int, double>, 5> schedule{
      {{6, 1.001}, {10, 1.1}, {16, 2}, {26, 4}, {32, 256}}};
  const auto* stage =
      std::ranges::find_if(schedule, [&](const auto& entry) { return failures < entry.first; });
  return stage != schedule.end() ? stage->second : infinity;
}

class Solver {
public:
  Solver(const Subject& subject, Plan& plan, Premise premise, const Grid& grid)
      : subject_(subject),
        cells_(subject.cells),
        plan_(plan),
        premise_(std::move(premise)),
        grid_(grid),
        of_errors_(premise_.mode == Mode::errors),
        guess_(of_errors_ ? premise_.errors : premise_.values),
        failures_(cells_.size()) {
    guess_.resize(cells_.size(), Interval::whole());
    for (std::size_t index = 0; index < cells_.size(); ++index) {
      first_.push_back(cells_[index].is_state() ? first_of(index) : Interval::empty());
      if (cells_[index].is_computed()) {
        guess_[index] = is_guessed(index) ? first_[index] : Interval::whole();
      }
    }
  }

  Solution run() {
    Bounds image = step();
    while (widen(image)) {
      image = step();
    }
    // What a proved guess gives is proved too, and may be less.
    for (int descent = 0; narrow(image) && descent < most_descents; ++descent) {
      image = step();
    }

    Solution solution;
    for (std::size_t index = 0; index < cells_.size(); ++index) {
      solution.exceeds.push_back(!limit_of(index).contains(image[index]));
      solution.bounds.push_back(cells_[index].is_computed() ? held(index, image[index])
                                                            : guess_[index]);
    }
    return solution;
  }

private:
  [[nodiscard]] bool is_guessed(std::size_t index) const {
    return cells_[index].is_state() || cells_[index].in_feedback;
  }

  [[nodiscard]] Interval limit_of(std::size_t index) const {
    const bool applies =
        !of_errors_ && (premise_.has_limits || cells_[index].type == kernel::Type::boolean);
    return applies ? plan_.cells[index].limit : Interval::whole();
  }

  /// What the cell holds if this arrives.
  [[nodiscard]] Interval held(std::size_t index, Interval arriving) const {
    const Interval limit = limit_of(index);
    if (limit.contains(arriving)) {
      return arriving;
    }
    return cells_[index].wraps() ? limit : clamped(arriving, limit);
  }

  [[nodiscard]] Interval first_of(std::size_t index) const {
    const Cell& cell = cells_[index];
    if (!of_errors_) {
      return held(index, cell.first_values());
    }
    const CellPlan& planned = plan_.cells[index];
    const Interval limit = outwards(planned.limit, planned.fraction);
    Interval errors;
    for (const double value : cell.values) {
      const double taken =
          std::clamp(quantise(value, planned.fraction, false), limit.low, limit.high);
      errors = premise_.only_source.value_or(index) == index
                   ? hull(errors, Interval::point(taken) - Interval::point(value))
                   : errors;
    }
    return errors;
  }

  /// All that may come to each cell in a step from within the guess, and what it holds at first.
  Bounds step() {
    Premise premise = premise_;
    Bounds& guess = of_errors_ ? premise.errors : premise.values;
    for (std::size_t index = 0; index < cells_.size(); ++index) {
      // Only a state that has some room shows how the next step depends on it.
      if (cells_[index].is_state() && cells_[index].is_real() && cells_[index].in_feedback &&
          guess[index].is_point()) {
        guess[index] = meet(guess[index] + Interval::within(0x1p-200), limit_of(index));
      }
    }

    const Outcome whole = analyse_step(subject_, plan_, premise);
    Bounds image = of_errors_ ? whole.errors : whole.values;
    if (!grid_.empty()) {
      const Outcome divided = analyse_step(subject_, plan_, premise, grid_);
      std::ranges::transform(image, of_errors_ ? divided.errors : divided.values, image.begin(),
                             meet);
    }
    for (int rate = 0; rate < std::ssize(subject_.law.rates); ++rate) {
      if (!linear_cells(rate).empty()) {
        premise.rate = rate;
        bound_linear_part(
            premise,
            subject_.law.rates[rate].countdown ? analyse_step(subject_, plan_, premise) : whole,
            image);
      }
    }
    std::ranges::transform(image, first_, image.begin(),
                           [](Interval a, Interval b) { return a.is_empty() ? b : hull(a, b); });
    return image;
  }

  /// Those of one rate that lie in, before or after its feedback. The states come first.
  [[nodiscard]] std::vector<std::size_t> linear_cells(int rate) const {
    std::vector<std::size_t> chosen;
    for (std::size_t index = 0; index < cells_.size(); ++index) {
      const Cell& cell = cells_[index];
      if (cell.is_real() && cell.count == 1 && cell.is_stored_once && cell.variable != nullptr &&
          cell.rate() == rate && (is_guessed(index) || cell.has(law::Role::output))) {
        chosen.push_back(index);
      }
    }
    if (std::ranges::none_of(chosen,
                             [&](std::size_t index) { return cells_[index].in_feedback; })) {
      return {};
    }
    std::ranges::stable_sort(chosen, {}, [&](std::size_t index) {
      return std::pair(!cells_[index].is_state(), !cells_[index].in_feedback);
    });
    chosen.resize(std::min(chosen.size(), most_linear_rows));
    return chosen;
  }

  [[nodiscard]] Symbol symbol_of(std::size_t index) const {
    return of_errors_ ? Memory::error_symbol(index) : Memory::value_symbol(index);
  }

  /// Reads x' = A x + disturbances off the affine forms of what a step stores.
  void bound_linear_part(const Premise& premise, const Outcome& outcome, Bounds& image) const {
    const Bounds& guess = of_errors_ ? premise.errors : premise.values;
    const auto form_of = [&](std::size_t index) -> const Quantity& {
      return of_errors_ ? outcome.stored[index]->error : outcome.stored[index]->value;
    };
    std::vector<std::size_t> rows = linear_cells(*premise.rate);
    std::erase_if(rows, [&](std::size_t index) {
      return !outcome.stored[index] || std::isinf(form_of(index).rest);
    });

    // A state that saturates or does not decay is no part of the system, but disturbs it.
    std::map<Symbol, std::size_t> states;
    std::vector<std::size_t> ordered;
    for (const bool as_state : {true, false}) {
      for (const std::size_t index : rows) {
        const double radius = guess[index].radius();
        const bool is_linear =
            cells_[index].is_state() && radius > 0 && std::isfinite(radius) &&
            is_clear_of(guess[index], limit_of(index)) &&
            (std::abs(form_of(index).factor_of(symbol_of(index))) < radius || has_partner(index));
        if (is_linear == as_state) {
          ordered.push_back(index);
        }
        if (is_linear && as_state) {
          states[symbol_of(index)] = states.size();
        }
      }
    }
    if (!states.empty()) {
      bound_rows(ordered, states, guess, form_of, image);
    }
  }

  /// Whether another state shares its feedback.
  [[nodiscard]] bool has_partner(std::size_t index) const {
    for (std::size_t other = 0; other < cells_.size(); ++other) {
      if (other != index && cells_[other].is_state() && cells_[index].upstream[other] &&
          cells_[other].upstream[index]) {
        return true;
      }
    }
    return false;
  }

  /// States are counted from their first values. What is constant counts as one more disturbance.
  template <class Forms>
  void bound_rows(const std::vector<std::size_t>& rows, const std::map<Symbol, std::size_t>& states,
                  const Bounds& guess, const Forms& form_of, Bounds& image) const {
    std::map<Symbol, std::size_t> columns;
    for (const std::size_t index : rows) {
      for (const Quantity::Term& term : form_of(index).terms) {
        if (!states.contains(term.symbol)) {
          columns.try_emplace(term.symbol, columns.size());
        }
      }
    }

    Matrix dynamics(rows.size(), std::vector<double>(states.size()));
    Matrix disturbances(rows.size(), std::vector<double>(columns.size() + 1 + rows.size()));
    std::vector<double> origins;
    for (std::size_t row = 0; row < rows.size(); ++row) {
      const Quantity& form = form_of(rows[row]);
      double constant = form.centre;
      double rest = form.rest + (std::abs(form.centre) * 0x1p-48);
      for (const Quantity::Term& term : form.terms) {
        if (const auto state = states.find(term.symbol); state != states.end()) {
          const std::size_t cell = rows[state->second];
          const double factor = dynamics[row][state->second] = term.factor / guess[cell].radius();
          constant += factor * (first_[cell].middle() - guess[cell].middle());
          rest += std::abs(factor) * (first_[cell].radius() + (guess[cell].magnitude() * 0x1p-48));
        } else {
          disturbances[row][columns[term.symbol]] = term.factor;
        }
      }
      origins.push_back(row < states.size() ? first_[rows[row]].middle() : constant);
      disturbances[row][columns.size()] = constant - origins.back();
      disturbances[row][columns.size() + 1 + row] = rest;
    }

    const std::vector<double> gains =
        peak_gains(dynamics, without_trifles(std::move(disturbances), columns.size() + 1));
    for (std::size_t row = 0; row < rows.size(); ++row) {
      image[rows[row]] =
          meet(image[rows[row]], Interval::point(origins[row]) + Interval::within(gains[row]));
    }
  }

  /// Each row has a column of its own from `first_own` on. What disturbs one row alone goes there.
  static Matrix without_trifles(Matrix disturbances, std::size_t first_own) {
    Matrix kept(disturbances.size());
    for (std::size_t column = 0; column < disturbances[0].size(); ++column) {
      const auto is_used = [&](const std::vector<double>& row) { return row[column] != 0; };
      const bool is_shared = std::ranges::count_if(disturbances, is_used) > 1;
      for (std::size_t row = 0; row < disturbances.size(); ++row) {
        if (is_shared || column >= first_own) {
          kept[row].push_back(disturbances[row][column]);
        } else {
          disturbances[row][first_own + row] += std::abs(disturbances[row][column]);
        }
      }
    }
    return kept;
  }

  /// Returns whether the guess failed anywhere.
  bool widen(const Bounds& image) {
    bool failed = false;
    for (std::size_t index = 0; index < cells_.size(); ++index) {
      const Interval limit = limit_of(index);
      Interval& guess = guess_[index];
      if (!cells_[index].is_computed() || guess.contains(held(index, image[index]))) {
        continue;
      }
      failed = true;
      if (!limit.contains(image[index]) && (limit.is_finite() || cells_[index].wraps())) {
        guess = limit;
        continue;
      }
      const Interval wanted = hull(guess, held(index, image[index]));
      const double growth = growth_after(failures_[index]++, cells_[index].in_feedback) - 1;
      const double more =
          growth == 0 ? 0
                      : growth * std::max(wanted.high - wanted.low, wanted.magnitude() * 0x1p-30);
      guess = meet({wanted.low < guess.low ? wanted.low - more : wanted.low,
                    wanted.high > guess.high ? wanted.high + more : wanted.high},
                   limit);
    }
    return failed;
  }

  /// Returns whether that gained anything worth another step.
  bool narrow(const Bounds& image) {
    bool gained = false;
    for (std::size_t index = 0; index < cells_.size(); ++index) {
      if (cells_[index].is_computed() && is_guessed(index) && !image[index].is_empty() &&
          limit_of(index).contains(image[index])) {
        gained = gained || image[index].radius() < 0.99 * guess_[index].radius();
        guess_[index] = meet(guess_[index], image[index]);
      }
    }
    return gained;
  }

  const Subject& subject_;
  const std::vector<Cell>& cells_;
  Plan& plan_;
  Premise premise_;
  const Grid& grid_;
  bool of_errors_;
  /// A part of the premise.
  Bounds& guess_;
  Bounds first_;
  std::vector<int> failures_;
};

}  // namespace

Solution solve_feedback(const Subject& subject, Plan& plan, Premise premise, const Grid& grid) {
  return Solver(subject, plan, std::move(premise), grid).run();
}

}  // namespace trimtab::fixed
