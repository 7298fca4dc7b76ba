#include "lower/demand.hpp"

#include <algorithm>
#include <functional>

#include "analysis/variability.hpp"
#include "lower/blocks.hpp"

namespace trimtab::lower {

using analysis::Block;
using analysis::Slice;

namespace {

using Flags = std::vector<bool>;
using Test = std::function<bool(std::size_t block)>;

bool is_checked(const Block& block) {
  return block.varies && std::ranges::any_of(procedures_in(block), [](const auto* procedure) {
           return has_checks(procedure->algorithm.body);
         });
}

class DemandFinder {
public:
  DemandFinder(const analysis::SortedModel& sorted, const std::vector<Slice>& observed,
               const std::vector<Slice>& sampled)
      : sorted_(sorted),
        blocks_(sorted.equations),
        observed_(analysis::blocks_defining(sorted, observed)),
        sampled_(analysis::blocks_defining(sorted, sampled)) {}

  Demand find() {
    Demand demand;
    demand.derivatives = analysis::blocks_for_derivatives(sorted_);
    demand.event = find_event();

    const Flags remembered = definers_of(sorted_.remembered);
    const Flags watched = closure(
        [&](std::size_t index) {
          return (remembered[index] && is_continuous(index)) || blocks_[index].triggers ||
                 is_checked(blocks_[index]);
        },
        [&](std::size_t index) { return is_continuous(index); });
    const auto is_stale = [&](std::size_t index) {
      return is_continuous(index) || !demand.event[index];
    };
    const Flags shown =
        closure([&](std::size_t index) { return observed_[index] && is_stale(index); }, is_stale);

    for (std::size_t index = 0; index < blocks_.size(); ++index) {
      const bool has_run = demand.derivatives[index] || watched[index];
      demand.monitor.push_back(watched[index] && !demand.derivatives[index]);
      demand.outputs.push_back(shown[index] && !has_run);
      demand.outputs_need_others = demand.outputs_need_others || (shown[index] && has_run);
    }
    return demand;
  }

private:
  [[nodiscard]] bool is_continuous(std::size_t index) const {
    return blocks_[index].runs_between_events();
  }

  [[nodiscard]] Flags definers_of(const std::vector<dae::VariableId>& variables) const {
    std::vector<Slice> slices;
    for (const dae::VariableId variable : variables) {
      slices.push_back(analysis::whole(sorted_.model, {variable}));
    }
    return analysis::blocks_defining(sorted_, slices);
  }

  /// The roots, and what they need as far as that passes `is_wanted`.
  [[nodiscard]] Flags closure(const Test& is_root, const Test& is_wanted = {}) const {
    Flags flags(blocks_.size(), false);
    for (std::size_t index = blocks_.size(); index-- > 0;) {
      flags[index] = flags[index] || is_root(index);
      for (const std::size_t needed : blocks_[index].needs) {
        flags[needed] = flags[needed] || (flags[index] && (!is_wanted || is_wanted(needed)));
      }
    }
    return flags;
  }

  /// Of the plant, only an assignment with no relation can wait until someone looks at it. The
  /// controller's cannot wait, but nothing is lost by leaving out one that no one will look at.
  [[nodiscard]] bool is_optional(const Block& block) const {
    const auto* assignment = std::get_if<analysis::Assignment>(&block.kind);
    return assignment != nullptr &&
           (block.rate ||
            (!block.discrete &&
             !analysis::has_trigger(sorted_.model, assignment->value, analysis::Trigger::time)));
  }

  [[nodiscard]] Flags find_event() const {
    std::vector<Slice> states = sorted_.states;
    for (std::size_t rate = 0; sorted_.controller && rate < sorted_.controller->rates.size();
         ++rate) {
      std::ranges::copy(sorted_.controller->rates[rate].states, std::back_inserter(states));
    }
    const Flags rates = analysis::blocks_defining_rates(sorted_, states);
    const Flags seen = closure([&](std::size_t index) { return observed_[index]; });

    // What a live block reads through `pre` is live too.
    Flags live(blocks_.size(), false);
    for (Flags before; before != live;) {
      before = live;
      std::vector<dae::VariableId> variables;
      for (std::size_t index = 0; index < blocks_.size(); ++index) {
        if (live[index] || seen[index]) {
          std::ranges::copy(blocks_[index].recalls, std::back_inserter(variables));
        }
      }
      const Flags recalled = definers_of(variables);
      live = closure([&](std::size_t index) {
        return before[index] || sampled_[index] || rates[index] || recalled[index] ||
               !is_optional(blocks_[index]) || (seen[index] && blocks_[index].rate);
      });
    }
    return live;
  }

  const analysis::SortedModel& sorted_;
  const analysis::Schedule& blocks_;
  Flags observed_;
  Flags sampled_;
};

}  // namespace

Demand find_demand(const analysis::SortedModel& sorted, const std::vector<Slice>& observed,
                   const std::vector<Slice>& sampled) {
  return DemandFinder(sorted, observed, sampled).find();
}

}  // namespace trimtab::lower
