// The result of analysis: what to compute, and in which order.
#pragma once

#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "analysis/system.hpp"

namespace trimtab::analysis {

/// target := value, for each iteration of `ranges`.
struct Assignment {
  Ranges ranges;
  dae::Expr target;
  dae::Expr value;
  base::Span span;
};

/// Equations that hold together, torn: given `unknowns`, the `inner` steps compute the rest, and
/// the `residuals` are to vanish. With more unknowns than residuals, the nearest solution is meant.
struct AlgebraicLoop {
  /// The derivative of the residuals along `seeds`, which has an auxiliary variable an unknown.
  struct Tangent {
    std::vector<dae::Expr> seeds;
    std::vector<Assignment> inner;
    std::vector<dae::Expr> residuals;
  };

  /// It is solved anew for each iteration.
  Ranges ranges;
  std::vector<dae::Expr> unknowns;
  std::vector<dae::Expr> nominals;
  std::vector<std::variant<Assignment, Procedure>> inner;
  std::vector<dae::Expr> residuals;
  /// Absent where something in the loop has no symbolic derivative.
  std::optional<Tangent> tangent;
  bool linear = false;
  /// Linear, with coefficients that change only at events.
  bool constant_matrix = false;
  base::Span span;
};

struct Block;

/// Blocks that depend on one another through relations or discrete variables. At an event, the two
/// parts take turns until the relations and `switches` stay as they are.
struct MixedLoop {
  std::vector<Block> continuous;
  std::vector<Block> discrete;
  std::vector<Slice> switches;
  base::Span span;
};

struct Block {
  std::variant<Assignment, Procedure, AlgebraicLoop, MixedLoop> kind;
  std::vector<Slice> defines;
  /// The earlier blocks whose results it reads.
  std::vector<std::size_t> needs;
  /// The variables whose `pre` it reads.
  std::vector<dae::VariableId> recalls;
  /// Of a controller's block: its position in `Controller::rates`. Such a block is discrete.
  std::optional<int> rate;
  /// It has no when-clause.
  bool stateless = true;
  /// What it defines is stored at events only.
  bool discrete = false;
  /// It reads something that changes between events.
  bool varies = false;
  /// It has to be watched between events, since it may trigger one.
  bool triggers = false;

  [[nodiscard]] bool runs_between_events() const { return varies && !discrete; }
};

using Schedule = std::vector<Block>;

/// The part of a model that runs on a processor: only at its ticks, and with no events of its own.
struct Controller {
  enum class Basis : std::uint8_t { peripherals, instance, whole_model };

  struct Member {
    int rate = 0;
    /// Between peripherals: an output that it lies upstream of.
    std::optional<dae::VariableId> drives;
  };

  struct Rate {
    /// In base periods.
    std::int64_t multiple = 1;
    /// Its continuous states, which are discretised. Lower derivatives come first.
    std::vector<Slice> states;
  };

  Basis basis = Basis::peripherals;
  std::string instance;
  /// By `VariableId`.
  std::vector<std::optional<Member>> members;
  std::vector<dae::VariableId> inputs;
  std::vector<dae::VariableId> outputs;

  /// The first tick, the base period, and the sample that it comes from.
  double start = 0;
  double period = 0;
  base::Span span;
  /// The fastest comes first.
  std::vector<Rate> rates;

  [[nodiscard]] std::optional<int> rate_of(dae::VariableId variable) const;
  [[nodiscard]] bool contains(dae::VariableId variable) const {
    return rate_of(variable).has_value();
  }
  [[nodiscard]] double period_of(int rate) const;
  /// A `sample`.
  [[nodiscard]] dae::Expr clock_of(int rate) const;
};

/// Given a direction in the tangents of the states, the blocks give those of their derivatives.
struct Tangents {
  std::unordered_map<dae::Reference, dae::VariableId, ElementHash> variables;
  Schedule blocks;
};

/// sign * element, or zero if the sign is.
struct SignedElement {
  Element element;
  int sign = 1;
};

struct SortedModel {
  /// With auxiliary variables and functions added. Its own equations are not used any more.
  dae::Model model;

  /// Initialisation binds the parameters, gives each variable its start value, applies the
  /// `guesses`, runs `initial`, and tests the `surplus` equations that it did not need.
  std::vector<Assignment> parameters;
  std::vector<Assignment> guesses;
  Schedule initial;
  std::vector<Row> surplus;

  /// These put states that are not independent back on their constraints, before `equations`.
  std::vector<AlgebraicLoop> projections;
  Schedule equations;
  std::optional<Controller> controller;
  std::optional<Tangents> tangents;

  /// Of the plant. Lower derivatives come first. The derivative of each is
  /// `differentiated(reference)`.
  std::vector<Slice> states;
  /// Where one element stands for others, their nominal value, if it has none of its own.
  PerElement<dae::Expr> nominals;
  /// The elements that were replaced. They have values, but no derivatives of their own.
  PerElement<SignedElement> aliases;
  /// The highest derivative that is computed of each element that has any.
  ElementMap orders;
  /// The variables whose `pre` is read, and of those the ones whose change goes on with an event.
  std::vector<dae::VariableId> remembered;
  std::vector<dae::VariableId> iterated;
  /// Whether something other than a when-clause would still see a sample as true after one
  /// iteration.
  bool reads_samples = false;

  /// Nothing for a variable of the plant.
  [[nodiscard]] std::optional<int> rate_of(dae::VariableId variable) const {
    return controller ? controller->rate_of(variable) : std::nullopt;
  }
  /// Null where there is none.
  [[nodiscard]] dae::Expr nominal_of(const Element& element) const;
  /// Where the time derivative of an element is to be found, if it is computed.
  [[nodiscard]] std::optional<SignedElement> derivative_of(const Element& element) const;
};

// These give a flag for each block of `SortedModel::equations`.

std::vector<bool> blocks_defining(const SortedModel& sorted, const std::vector<Slice>& slices);
std::vector<bool> blocks_defining_rates(const SortedModel& sorted, std::vector<Slice> states);
/// What has to run between events to give the derivatives of the plant's states.
std::vector<bool> blocks_for_derivatives(const SortedModel& sorted);

base::Span span_of(const Block& block);
std::string name_unknowns(const dae::Model& model, const AlgebraicLoop& loop);

std::string print(const System& system, const dae::Model& model);
std::string print(const SortedModel& sorted);

}  // namespace trimtab::analysis
