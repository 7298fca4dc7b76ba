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
  /// What it defines is stored at events only.
  bool discrete = false;
  /// It reads something that changes between events.
  bool varies = false;
  /// It has to be watched between events, since it may trigger one.
  bool triggers = false;
};

using Schedule = std::vector<Block>;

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

  /// Lower derivatives come first. The derivative of each is `differentiated(reference)`.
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

  /// Null where there is none.
  [[nodiscard]] dae::Expr nominal_of(const Element& element) const;
  /// Where the time derivative of an element is to be found, if it is computed.
  [[nodiscard]] std::optional<SignedElement> derivative_of(const Element& element) const;
};

std::string name_unknowns(const dae::Model& model, const AlgebraicLoop& loop);

std::string print(const System& system, const dae::Model& model);
std::string print(const SortedModel& sorted);

}  // namespace trimtab::analysis
