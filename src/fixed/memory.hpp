// What an analysis knows of each element of a law's buffers, as one step goes on.
#pragma once

#include <map>
#include <optional>

#include "fixed/arithmetic.hpp"

namespace trimtab::fixed {

/// By cell.
using Bounds = std::vector<Interval>;

/// What one analysis of a step takes as given.
struct Premise {
  Mode mode = Mode::exact;
  /// What an input, parameter or state holds at first. Of any cell that a step computes, it is also
  /// a guess at what will be stored, which the analysis relies on and its caller has to confirm.
  Bounds values;
  /// The same for errors, of the cells that a step computes.
  Bounds errors;
  /// Parameters have their values, and not just any in their ranges.
  bool is_tuned = false;
  /// What is stored is saturated to its limit. For errors: the exact value is taken to be within
  /// it.
  bool has_limits = true;
  /// This rate ticks in the step.
  std::optional<int> rate;
  /// Only this cell, and its equation, are rounded.
  std::optional<std::size_t> only_source;
};

/// What a step stored in each cell, before any saturation.
struct Outcome {
  Bounds values;
  Bounds errors;
  /// Of a cell with one element: what the last store that is sure to happen brought.
  std::vector<std::optional<Fact>> stored;
};

class Memory {
public:
  Memory(const Subject& subject, Plan& plan, const Premise& premise, Facts& facts,
         Arithmetic& arithmetic);

  /// The symbols of a cell's first value and of its error.
  static Symbol value_symbol(std::size_t cell) { return static_cast<Symbol>(2 * cell); }
  static Symbol error_symbol(std::size_t cell) { return static_cast<Symbol>((2 * cell) + 1); }

  Operand load(kernel::BufferId buffer, FactId offset);
  void store(kernel::BufferId buffer, FactId offset, Operand value);

  /// A slot holds the fact of one element, or of a value that a loop carries.
  using Slot = std::size_t;
  Slot add_slot();
  FactId read(Slot slot);
  void write(Slot slot, FactId fact);

  /// What has been written since a mark, with the range that each fact had when this was taken.
  using Changes = std::map<Slot, FactId>;
  [[nodiscard]] std::size_t mark() const { return journal_.size(); }
  Changes changes_since(std::size_t mark);
  void undo(std::size_t mark);

  Outcome outcome;
  /// Each way through the step comes by here.
  bool is_certain = true;

private:
  FactId first_fact(std::size_t index, std::int64_t element);
  FactId settle(std::size_t index, Operand value);
  FactId saturate(std::size_t index, FactId arriving);
  [[nodiscard]] std::pair<std::int64_t, std::int64_t> elements_at(kernel::BufferId buffer,
                                                                  FactId offset) const;

  const Subject& subject_;
  Plan& plan_;
  const Premise& premise_;
  Facts& facts_;
  Arithmetic& arithmetic_;
  /// By `BufferId`.
  std::vector<Slot> first_slots_;
  /// By slot: its cell, what it held before the step, and what it has been given since.
  std::vector<std::size_t> cells_;
  std::vector<FactId> before_;
  std::vector<FactId> written_;
  std::vector<std::pair<Slot, FactId>> journal_;
};

}  // namespace trimtab::fixed
