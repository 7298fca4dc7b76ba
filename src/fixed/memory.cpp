#include "fixed/memory.hpp"

namespace trimtab::fixed {

using kernel::BufferId;
using law::Role;

Memory::Memory(const Subject& subject, Plan& plan, const Premise& premise, Facts& facts,
               Arithmetic& arithmetic)
    : outcome{Bounds(subject.cells.size(), Interval::empty()),
              Bounds(subject.cells.size(), Interval::empty()),
              std::vector<std::optional<Fact>>(subject.cells.size())},
      subject_(subject),
      plan_(plan),
      premise_(premise),
      facts_(facts),
      arithmetic_(arithmetic),
      first_slots_(subject.law.program.buffers.size()) {
  for (std::size_t index = 0; index < subject.cells.size(); ++index) {
    const Cell& cell = subject.cells[index];
    first_slots_[kernel::index_of(cell.buffer)] = cells_.size() - cell.first;
    cells_.insert(cells_.end(), cell.count, index);
  }
  before_.resize(cells_.size(), no_fact);
  written_.resize(cells_.size(), no_fact);
}

/// None for what has to be written before it is read.
FactId Memory::first_fact(std::size_t index, std::int64_t element) {
  const Cell& cell = subject_.cells[index];
  const int fraction = plan_.cells[index].fraction;
  const auto any_in = [&](Interval range, Symbol symbol) {
    return cell.count == 1 ? Quantity::spanning(range, symbol) : facts_.algebra.any_in(range);
  };
  if (premise_.rate && subject_.law.rates[*premise_.rate].countdown == cell.buffer) {
    return facts_.point(0, true);
  }
  if (cell.is_computed() && !cell.is_state()) {
    return no_fact;
  }

  const bool is_off = premise_.mode == Mode::errors && cell.is_real() &&
                      premise_.only_source.value_or(index) == index;
  Fact fact{any_in(premise_.values[index], value_symbol(index)), {}, !cell.is_real()};
  if (cell.is_state()) {
    fact.error = premise_.mode == Mode::errors ? any_in(premise_.errors[index], error_symbol(index))
                                               : Quantity{};
  } else if (cell.has(Role::input)) {
    fact.error = any_in(Interval::within(is_off ? unit_of(fraction) / 2 : 0), error_symbol(index));
  } else if (premise_.is_tuned || !cell.has(Role::parameter)) {
    const double exact = cell.values[element - cell.first];
    const double taken = quantise(exact, fraction, false);
    fact.value = Quantity::point(premise_.mode == Mode::planning ? taken : exact);
    fact.error = facts_.algebra.any_in(is_off ? Interval::point(taken) - Interval::point(exact)
                                              : Interval{});
  }
  return facts_.add(std::move(fact));
}

Memory::Slot Memory::add_slot() {
  written_.push_back(no_fact);
  return written_.size() - 1;
}

FactId Memory::read(Slot slot) {
  if (written_[slot] != no_fact || slot >= before_.size()) {
    return written_[slot];
  }
  if (before_[slot] == no_fact) {
    const Slot first = first_slots_[kernel::index_of(subject_.cells[cells_[slot]].buffer)];
    before_[slot] = first_fact(cells_[slot], static_cast<std::int64_t>(slot - first));
  }
  return before_[slot];
}

void Memory::write(Slot slot, FactId fact) {
  journal_.emplace_back(slot, std::exchange(written_[slot], fact));
}

Memory::Changes Memory::changes_since(std::size_t mark) {
  Changes changes;
  for (std::size_t at = mark; at < journal_.size(); ++at) {
    const Slot slot = journal_[at].first;
    if (written_[slot] != no_fact && !changes.contains(slot)) {
      const Fact fact = facts_[written_[slot]];
      changes[slot] = facts_.add({fact.value, fact.error, fact.is_whole});
    }
  }
  return changes;
}

void Memory::undo(std::size_t mark) {
  for (; journal_.size() > mark; journal_.pop_back()) {
    written_[journal_.back().first] = journal_.back().second;
  }
}

/// The first and the last. The code has checked its subscripts before it uses them.
std::pair<std::int64_t, std::int64_t> Memory::elements_at(BufferId buffer, FactId offset) const {
  const Interval all{0, static_cast<double>(subject_.law.program[buffer].size - 1)};
  const Interval range = clamped(hull(facts_[offset].value.range, facts_[offset].computed()), all);
  return {static_cast<std::int64_t>(range.low), static_cast<std::int64_t>(range.high)};
}

Operand Memory::load(BufferId buffer, FactId offset) {
  const auto [first, last] = elements_at(buffer, offset);
  const std::size_t index = subject_.cell_of(buffer, first);
  const int fraction = plan_.cells[index].fraction;
  const Slot base = first_slots_[kernel::index_of(buffer)];
  if (const FactId only = first == last ? read(base + first) : no_fact; only != no_fact) {
    return {only, fraction};
  }

  Interval values = Interval::empty();
  Interval errors;
  for (std::int64_t element = first; element <= last; ++element) {
    if (const FactId fact = read(base + element); fact != no_fact) {
      values = hull(values, facts_[fact].value.range);
      errors = hull(errors, facts_[fact].error.range);
    }
  }
  values = values.is_empty() ? Interval{} : values;
  if (!facts_[offset].error.is_zero()) {
    errors =
        facts_[offset].error.range.is_finite() ? errors + (values - values) : Interval::whole();
  }
  return {facts_.add({facts_.algebra.any_in(values), facts_.algebra.any_in(errors),
                      !subject_.cells[index].is_real()}),
          fraction};
}

void Memory::store(BufferId buffer, FactId offset, Operand value) {
  const auto [first, last] = elements_at(buffer, offset);
  const std::size_t index = subject_.cell_of(buffer, first);
  const FactId fact = settle(index, value);
  const bool is_unsure = first != last && !facts_[offset].error.is_zero();
  for (std::int64_t element = first; element <= last; ++element) {
    const Slot slot = first_slots_[kernel::index_of(buffer)] + element;
    write(slot, first == last ? fact : facts_.join(read(slot), fact, is_unsure ? infinity : 0));
  }
}

/// What a cell holds once a value has been rounded to its format and held to its limit.
FactId Memory::settle(std::size_t index, Operand value) {
  const Cell& cell = subject_.cells[index];
  CellPlan& planned = plan_.cells[index];
  if (premise_.mode == Mode::planning) {
    plan_.cover(planned.range, cell.wraps()
                                   ? planned.limit
                                   : clamped(facts_[value.fact].value.range, planned.limit));
    plan_.choose(planned, cell);
  }
  arithmetic_.rounds = premise_.only_source.value_or(index) == index;
  const FactId arriving = arithmetic_.round(value, planned.fraction, plan_.options.rounding);

  const Fact& fact = facts_[arriving];
  outcome.values[index] = hull(outcome.values[index], fact.value.range);
  outcome.errors[index] = hull(outcome.errors[index], fact.error.range);
  if (cell.count == 1 && is_certain) {
    outcome.stored[index] = fact;
  }
  return saturate(index, arriving);
}

FactId Memory::saturate(std::size_t index, FactId arriving) {
  const Cell& cell = subject_.cells[index];
  const CellPlan& planned = plan_.cells[index];
  const Interval limit =
      premise_.mode == Mode::exact ? planned.limit : outwards(planned.limit, planned.fraction);
  Fact fact{facts_[arriving].value, facts_[arriving].error, facts_[arriving].is_whole,
            kernel::Op::convert, arriving};
  const Interval guess = premise_.values[index];
  // A guess that is clear of the limit, once confirmed, means that nothing saturates.
  const bool is_guessed =
      premise_.mode == Mode::errors ||
      (premise_.mode == Mode::exact && (!premise_.has_limits || is_clear_of(guess, limit)));
  if (is_guessed) {
    fact.value.narrow(guess);
  }

  if (premise_.mode == Mode::errors) {
    fact.error.narrow(premise_.errors[index]);
    const bool is_inside =
        !cell.wraps() && (premise_.has_limits || limit.contains(fact.value.range));
    if (premise_.has_limits) {
      fact.value.narrow(limit);
    }
    // Saturating a value that ought to be inside only brings it nearer.
    const bool may_saturate = !limit.contains(planned.arriving) && !limit.contains(fact.computed());
    if (may_saturate) {
      fact.error = is_inside ? facts_.algebra.join(fact.error, {}) : Quantity::unknown();
      outcome.errors[index] = hull(outcome.errors[index], fact.error.range);
      outcome.stored[index] = outcome.stored[index] ? std::optional(fact) : std::nullopt;
    }
  } else if (!is_guessed && !limit.contains(fact.value.range)) {
    fact = {facts_.algebra.any_in(cell.wraps() ? limit : clamped(fact.value.range, limit)),
            {},
            !cell.is_real()};
  }
  return facts_.add(std::move(fact));
}

}  // namespace trimtab::fixed
