#include "lower/demand.hpp"

#include <algorithm>

#include "analysis/variability.hpp"
#include "lower/blocks.hpp"

namespace trimtab::lower {

using analysis::Block;
using analysis::Slice;

namespace {

using Flags = std::vector<bool>;

bool runs_between_events(const Block& block) {
  return block.varies && !block.discrete;
}

class DemandFinder {
public:
  explicit DemandFinder(const analysis::SortedModel& sorted) : blocks_(sorted.equations) {
    for (int index = 0; index < std::ssize(blocks_); ++index) {
      std::ranges::for_each(blocks_[index].defines,
                            [&](const Slice& slice) { owners_.set(slice, index); });
    }
  }

  [[nodiscard]] Flags owners_of(const std::vector<Slice>& slices) const {
    Flags flags(blocks_.size(), false);
    for (const Slice& slice : slices) {
      std::ranges::for_each(owners_.within(slice),
                            [&](const auto& entry) { flags[entry.value] = true; });
    }
    return flags;
  }

  /// Sets each flag to what `rule` makes of its position and its value.
  template <class Rule>
  [[nodiscard]] Flags changed(Flags flags, Rule rule) const {
    for (std::size_t index = 0; index < blocks_.size(); ++index) {
      flags[index] = rule(index, flags[index]);
    }
    return flags;
  }

  /// Adds what the flagged blocks need, as far as `is_wanted` says.
  template <class Wanted>
  [[nodiscard]] Flags with_needs(Flags flags, Wanted is_wanted) const {
    for (std::size_t index = blocks_.size(); index-- > 0;) {
      for (const std::size_t needed : blocks_[index].needs) {
        flags[needed] = flags[needed] || (flags[index] && is_wanted(needed));
      }
    }
    return flags;
  }

private:
  const analysis::Schedule& blocks_;
  analysis::ElementMap owners_;
};

/// Only a plain assignment with no relation can wait until someone looks at it.
bool can_wait(const dae::Model& model, const Block& block) {
  const auto* assignment = std::get_if<analysis::Assignment>(&block.kind);
  return assignment != nullptr && !block.discrete &&
         !analysis::has_trigger(model, assignment->value, analysis::Trigger::time);
}

bool is_checked(const Block& block) {
  return block.varies && std::ranges::any_of(procedures_in(block), [](const auto* procedure) {
           return has_checks(procedure->algorithm.body);
         });
}

}  // namespace

Demand find_demand(const analysis::SortedModel& sorted, const std::vector<Slice>& observed) {
  const analysis::Schedule& blocks = sorted.equations;
  const DemandFinder finder(sorted);
  const auto is_continuous = [&](std::size_t index) { return runs_between_events(blocks[index]); };

  std::vector<Slice> slices;
  for (const Slice& state : sorted.states) {
    slices.push_back({analysis::differentiated(state.reference), state.first, state.count});
  }
  const Flags rates = finder.owners_of(slices);
  slices.clear();
  for (const dae::VariableId variable : sorted.remembered) {
    slices.push_back(analysis::whole(sorted.model, {variable}));
  }
  const Flags remembered = finder.owners_of(slices);

  Demand demand;
  demand.derivatives = finder.with_needs(
      finder.changed(rates,
                     [&](std::size_t index, bool own) { return own && is_continuous(index); }),
      is_continuous);
  const Flags watched = finder.with_needs(finder.changed(remembered,
                                                         [&](std::size_t index, bool own) {
                                                           return (own && is_continuous(index)) ||
                                                                  blocks[index].triggers ||
                                                                  is_checked(blocks[index]);
                                                         }),
                                          is_continuous);
  demand.monitor = finder.changed(
      watched, [&](std::size_t index, bool own) { return own && !demand.derivatives[index]; });

  demand.event = finder.with_needs(finder.changed(rates,
                                                  [&](std::size_t index, bool own) {
                                                    return own || remembered[index] ||
                                                           !can_wait(sorted.model, blocks[index]);
                                                  }),
                                   [](std::size_t) { return true; });

  const auto is_stale = [&](std::size_t index) {
    return is_continuous(index) || !demand.event[index];
  };
  const Flags shown = finder.with_needs(
      finder.changed(finder.owners_of(observed),
                     [&](std::size_t index, bool own) { return own && is_stale(index); }),
      is_stale);
  demand.outputs = finder.changed(shown, [&](std::size_t index, bool own) {
    const bool has_run = demand.derivatives[index] || demand.monitor[index];
    demand.outputs_need_others = demand.outputs_need_others || (own && has_run);
    return own && !has_run;
  });
  return demand;
}

}  // namespace trimtab::lower
