#include "lower/controller/start.hpp"

#include <algorithm>

#include "lower/controller/expressions.hpp"

namespace trimtab::lower {

namespace {

std::set<dae::VariableId> states_of(const analysis::SortedModel& sorted) {
  std::set<dae::VariableId> states(sorted.remembered.begin(), sorted.remembered.end());
  std::erase_if(states, [&](dae::VariableId id) { return !sorted.controller->contains(id); });
  for (const analysis::Controller::Rate& rate : sorted.controller->rates) {
    std::ranges::for_each(rate.states, [&](const analysis::Slice& slice) {
      states.insert(slice.reference.variable);
    });
  }
  return states;
}

/// A flag for each initial block.
std::vector<bool> following_inputs(const analysis::SortedModel& sorted) {
  const auto is_open = [&](const dae::Reference& read) {
    return std::ranges::count(sorted.controller->inputs, read.variable) > 0 &&
           sorted.model[read.variable].border == dae::Border::none;
  };
  std::vector<bool> follows;
  for (const analysis::Block& block : sorted.initial) {
    follows.push_back(
        std::ranges::any_of(references_read(block), is_open) ||
        std::ranges::any_of(block.needs, [&](std::size_t needed) { return follows[needed]; }));
  }
  return follows;
}

}  // namespace

SolvedStart find_solved_start(const analysis::SortedModel& sorted) {
  const std::set<dae::VariableId> states = states_of(sorted);
  const std::vector<bool> follows = following_inputs(sorted);
  std::vector<bool> needed(follows.size(), false);
  SolvedStart result;
  for (std::size_t index = needed.size(); index-- > 0;) {
    const analysis::Block& block = sorted.initial[index];
    for (const analysis::Slice& slice : block.defines) {
      const dae::Reference& defined = slice.reference;
      if (follows[index] && defined == dae::Reference{defined.variable} &&
          states.contains(defined.variable)) {
        result.states.insert(defined.variable);
        needed[index] = true;
      }
    }
    if (needed[index]) {
      std::ranges::for_each(block.needs, [&](std::size_t source) { needed[source] = true; });
      result.blocks.push_back(block);
    }
  }
  std::ranges::reverse(result.blocks);
  return result;
}

}  // namespace trimtab::lower
