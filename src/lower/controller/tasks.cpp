#include "lower/controller/tasks.hpp"

#include <algorithm>
#include <utility>

#include "analysis/variability.hpp"
#include "dae/print.hpp"
#include "dae/traverse.hpp"
#include "lower/controller/expressions.hpp"

namespace trimtab::lower {

using analysis::Block;
using dae::Expr;
using Variables = std::set<dae::VariableId>;

namespace {

bool defines_any(const Block& block, const Variables& variables) {
  return std::ranges::any_of(block.defines, [&](const analysis::Slice& slice) {
    return variables.contains(slice.reference.variable);
  });
}

/// A flag for each step of the foreground.
std::vector<bool> find_urgent(const Isolated& isolated) {
  const analysis::Controller& controller = isolated.controller();
  Variables awaited(isolated.outputs.begin(), isolated.outputs.end());
  for (const Isolated::Step& step : isolated.foreground) {
    for (const dae::Reference& read : references_read(step.block)) {
      if (controller.rate_of(read.variable) != step.block.rate) {
        awaited.insert(read.variable);
      }
    }
  }

  std::vector<bool> urgent(isolated.foreground.size(), false);
  for (bool grew = true; std::exchange(grew, false);) {
    for (std::size_t index = urgent.size(); index-- > 0;) {
      const Block& block = isolated.foreground[index].block;
      const bool can_wait = block.rate && controller.rates[*block.rate].multiple > 1 &&
                            controller.rates[*block.rate].states.empty() && !is_loop(block);
      if (urgent[index] || (can_wait && !defines_any(block, awaited))) {
        continue;
      }
      urgent[index] = grew = true;
      std::ranges::for_each(block.defines,
                            [&](const auto& slice) { awaited.insert(slice.reference.variable); });
      // The task has ended by its own rate's next tick, so that rate can read its `pre`.
      for (const dae::Reference& read : references_read(block)) {
        if (!read.pre) {
          awaited.insert(read.variable);
        }
      }
    }
  }
  return urgent;
}

dae::VariableId latch_for(Isolated& isolated, Isolated::Rate& rate, const dae::Reference& read) {
  const auto found =
      std::ranges::find(rate.latches, read, [](const auto& latch) { return latch.second; });
  if (found != rate.latches.end()) {
    return found->first;
  }
  const dae::Variable like = isolated.sorted.model[read.variable];
  const dae::VariableId id =
      isolated.add({.name = "latched(" + (read.pre ? "pre(" + like.name + ")" : like.name) + ")",
                    .type = like.type,
                    .shape = like.shape,
                    .precision = like.precision,
                    .unit = like.unit,
                    .span = like.span});
  rate.latches.emplace_back(id, read);
  return id;
}

void latch_reads(Isolated& isolated, Isolated::Rate& rate) {
  Variables own;
  for (const Isolated::Step& step : rate.deferred) {
    std::ranges::for_each(step.block.defines,
                          [&](const auto& slice) { own.insert(slice.reference.variable); });
  }
  const std::function<Expr(const Expr&)> latched = [&](const Expr& root) {
    return dae::replace(root, [&](const Expr& node) {
      const auto* read = node.as<dae::Reference>();
      if (read == nullptr || own.contains(read->variable) ||
          analysis::is_parameter(isolated.sorted.model[read->variable])) {
        return Expr{};
      }
      return analysis::with_reference(dae::map_operands(node, latched),
                                      {latch_for(isolated, rate, *read)});
    });
  };
  for (Isolated::Step& step : rate.deferred) {
    map_expressions(step.block, latched);
  }
}

}  // namespace

void defer_slow_work(Isolated& isolated) {
  if (!isolated.repeated.empty()) {
    return;
  }
  const std::vector<bool> urgent = find_urgent(isolated);
  Isolated::Steps steps = std::exchange(isolated.foreground, {});
  for (std::size_t index = 0; index < steps.size(); ++index) {
    auto& home =
        urgent[index] ? isolated.foreground : isolated.rates[*steps[index].block.rate].deferred;
    home.push_back(std::move(steps[index]));
  }
  std::ranges::for_each(isolated.rates, [&](Isolated::Rate& rate) { latch_reads(isolated, rate); });
}

}  // namespace trimtab::lower
