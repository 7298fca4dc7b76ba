#include "analysis/accesses.hpp"

#include "analysis/procedures.hpp"
#include "analysis/variability.hpp"

namespace trimtab::analysis {

using dae::Expr;
using dae::Op;

namespace {

/// Whether solving for a node's value can lead to this operand.
bool passes_value(const Expr& node, std::size_t position) {
  const Expr& operand = node.operand(position);
  if (operand.type() != node.type() || (node.is(Op::select) && position == 0)) {
    return false;
  }
  if (node.type() == dae::Type::real) {
    return !node.is(Op::floor) && !node.is(Op::ceil) && !node.is(Op::div);
  }
  return node.is(Op::add) || node.is(Op::subtract) || node.is(Op::negate) ||
         node.is(Op::logical_not) || node.is(Op::no_event);
}

class Collector {
public:
  Collector(const Context& context, Ranges ranges, std::vector<Access>& accesses)
      : context_(context), ranges_(std::move(ranges)), accesses_(accesses) {}

  struct State {
    bool solvable = false;
    bool held = false;
    bool events = true;
    bool in_when = false;
  };

  void collect(const Expr& node, State state) {
    if (const auto* reference = node.as<dae::Reference>()) {
      add(node, *reference, state);
      state.solvable = false;
    }
    state.events = state.events && !node.is(Op::no_event);
    state.held = state.held || (state.events && is_held(context_.model, node));

    const std::size_t depth = ranges_.size();
    bind_iterator(node);
    for (std::size_t position = 0; position < node.operands().size(); ++position) {
      State inner = state;
      inner.solvable = state.solvable && passes_value(node, position);
      collect(node.operand(position), inner);
    }
    ranges_.resize(depth);
  }

private:
  void add(const Expr& node, const dae::Reference& reference, const State& state) {
    if (!is_parameter(context_.model[reference.variable]) ||
        context_.parameters.is_free(reference.variable)) {
      accesses_.push_back({node, footprint_of(context_.model, node, ranges_), state.solvable,
                           state.held, state.in_when});
    }
  }

  void bind_iterator(const Expr& node) {
    if (const auto range = bound_range(node)) {
      ranges_.push_back(*range);
    }
  }

  const Context& context_;
  Ranges ranges_;
  std::vector<Access>& accesses_;
};

}  // namespace

std::vector<Access> accesses_of(const Context& context, const Row& row) {
  std::vector<Access> accesses;
  Collector collector(context, row.ranges, accesses);
  collector.collect(row.left, {.solvable = true, .in_when = row.in_when});
  collector.collect(row.right, {.solvable = !row.in_when, .in_when = row.in_when});
  return accesses;
}

std::vector<Access> accesses_of(const Context& context, const Procedure& procedure) {
  std::vector<Access> accesses;
  for_each_place(procedure.algorithm.body, [&](const Expr& expr, const Place& place) {
    if (!place.target) {
      const bool solvable = expr.type() == dae::Type::real && !place.in_when;
      Collector(context, place.ranges, accesses)
          .collect(expr, {solvable, false, !place.in_when, place.in_when});
    }
  });

  ElementMap own;
  for (const Slice& slice : procedure.outputs) {
    own.set(slice, 1);
  }
  for (Access& access : accesses) {
    std::vector<Slice> outside;
    for (const Slice& slice : access.footprint.slices) {
      const std::vector<Slice> gaps = own.gaps(slice);
      outside.insert(outside.end(), gaps.begin(), gaps.end());
    }
    access.footprint.slices = std::move(outside);
  }
  return accesses;
}

}  // namespace trimtab::analysis
