#include "analysis/activity.hpp"

#include <algorithm>

#include "analysis/procedures.hpp"
#include "analysis/variability.hpp"
#include "base/diagnostic.hpp"
#include "dae/build.hpp"
#include "dae/traverse.hpp"

namespace trimtab::analysis {

using dae::Expr;

namespace {

/// Whether `holds` is true of some expression that is evaluated between events.
template <class Predicate>
bool any_outside_when(const Node& node, Predicate holds) {
  if (node.row != nullptr) {
    return !node.row->in_when && (holds(node.row->left) || holds(node.row->right));
  }
  bool found = false;
  for_each_place(node.procedure->algorithm.body, [&](const Expr& expr, const Place& place) {
    found = found || (!place.target && !place.in_when && holds(expr));
  });
  return found;
}

bool has_when(const Node& node) {
  if (node.row != nullptr) {
    return node.row->in_when;
  }
  return std::ranges::any_of(node.procedure->algorithm.body, [](const dae::Statement& statement) {
    return std::holds_alternative<dae::When>(statement.kind);
  });
}

}  // namespace

bool Activity::has_relations(const std::vector<const Node*>& nodes) const {
  return std::ranges::any_of(nodes, [&](const Node* node) {
    return any_outside_when(
        *node, [&](const Expr& expr) { return has_trigger(model_, expr, Trigger::time); });
  });
}

bool Activity::is_discrete(const Node& node) const {
  if (node.row != nullptr) {
    return node.row->in_when || node.row->left.type() != dae::Type::real;
  }
  const auto is_continuous_output = [&](const Slice& slice) {
    return is_continuous(model_[slice.reference.variable]) &&
           !context_.when_defined.gaps(slice).empty();
  };
  return std::ranges::none_of(node.procedure->outputs, is_continuous_output) &&
         !any_outside_when(node,
                           [&](const Expr& expr) { return varies_between_events(model_, expr); });
}

/// A discrete variable that follows a continuous one without a relation, as in n = sign(x).
bool Activity::is_polled(const Node& node) const {
  return node.row != nullptr && is_discrete(node) && any_outside_when(node, [&](const Expr& expr) {
           return varies_between_events(model_, expr);
         });
}

bool Activity::is_varying(const Access& access, const ElementMap& own) const {
  const dae::VariableId variable = access.reference().variable;
  if (access.reference().pre || !is_continuous(model_[variable]) ||
      context_.sorted.rate_of(variable)) {
    return false;
  }
  return std::ranges::any_of(access.footprint.slices, [&](const Slice& slice) {
    return std::ranges::any_of(steady_.gaps(slice),
                               [&](const Slice& gap) { return !own.gaps(gap).empty(); });
  });
}

bool Activity::reads_time(const Expr& expr, bool events) const {
  if (expr.is(dae::Op::time) || is_impure_call(expr)) {
    return true;
  }
  if (events && trigger_of(model_, expr) == Trigger::time) {
    return false;
  }
  return std::ranges::any_of(expr.operands(), [&](const Expr& operand) {
    return reads_time(operand, events && !expr.is(dae::Op::no_event));
  });
}

bool Activity::has_constant_matrix(const AlgebraicLoop& loop) const {
  const auto is_constant = [&](const Expr& expr) {
    const auto varies = [&](const Access& access) {
      return !access.held && is_varying(access, {});
    };
    return !reads_time(expr, true) &&
           std::ranges::none_of(accesses_of(context_, Row{{}, expr, dae::real(0)}), varies);
  };
  return loop.linear && loop.ranges.empty() &&
         std::ranges::all_of(loop.tangent->residuals, is_constant) &&
         std::ranges::all_of(loop.tangent->inner, is_constant, &Assignment::value);
}

void Activity::assign_rate(Block& block) {
  std::vector<Element> of_controller;
  std::vector<Element> of_plant;
  for (const Slice& slice : block.defines) {
    const auto rate = context_.sorted.rate_of(slice.reference.variable);
    (rate ? of_controller : of_plant).push_back({slice.reference, slice.first});
    block.rate = rate ? std::min(*rate, block.rate.value_or(*rate)) : block.rate;
  }
  // The other results of a controller's algorithm are the controller's too.
  if (block.rate && !of_plant.empty() && !std::holds_alternative<Procedure>(block.kind)) {
    throw base::Error({"algebraic-loop",
                       "the controller and the plant form an algebraic loop",
                       span_of(block),
                       {{"of the controller: " + list_names(model_, of_controller)},
                        {"of the plant: " + list_names(model_, of_plant)}},
                       "delay the controller's output by one sample, as a processor does"});
  }
  if (block.rate) {
    block.discrete = true;
    block.varies = false;
    block.triggers = false;
    std::ranges::for_each(block.defines, [&](const Slice& slice) { steady_.set(slice, 1); });
  }
}

void Activity::describe(Block& block, const std::vector<const Node*>& nodes) {
  ElementMap own;
  std::ranges::for_each(block.defines, [&](const Slice& slice) { own.set(slice, 1); });

  block.discrete = true;
  bool watched = false;
  for (const Node* node : nodes) {
    block.discrete = block.discrete && is_discrete(*node);
    block.stateless = block.stateless && !has_when(*node);
    for (const Access& access : node->accesses) {
      if (access.reference().pre) {
        block.recalls.push_back(access.reference().variable);
      }
    }
    block.varies =
        block.varies ||
        any_outside_when(*node, [&](const Expr& expr) { return reads_time(expr, true); }) ||
        std::ranges::any_of(node->accesses, [&](const Access& access) {
          return !access.in_when && is_varying(access, own);
        });
    watched = watched || is_polled(*node) || any_outside_when(*node, [&](const Expr& expr) {
                return has_trigger(model_, expr, Trigger::relation);
              });
  }
  block.triggers = block.varies && watched;

  if (auto* loop = std::get_if<AlgebraicLoop>(&block.kind)) {
    loop->constant_matrix = has_constant_matrix(*loop);
  }
  if (block.discrete || !block.varies) {
    std::ranges::for_each(block.defines, [&](const Slice& slice) { steady_.set(slice, 1); });
  }
}

}  // namespace trimtab::analysis
