#include "analysis/sort.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "analysis/activity.hpp"
#include "analysis/claims.hpp"
#include "analysis/linear.hpp"
#include "analysis/residue.hpp"
#include "analysis/singular.hpp"
#include "analysis/tearing.hpp"
#include "analysis/variability.hpp"
#include "base/diagnostic.hpp"
#include "dae/build.hpp"

namespace trimtab::analysis {

using dae::Expr;

namespace {

using Members = std::vector<int>;

class Sorter {
public:
  Sorter(Context& context, const Graph& graph, const Matching& matching, bool initial)
      : context_(context),
        model_(context.model),
        graph_(graph),
        initial_(initial),
        owners_(graph.claims),
        defines_(graph.nodes.size()),
        activity_(context) {
    for (int unknown = 0; unknown < std::ssize(graph.unknowns); ++unknown) {
      if (const int slot = matching.right_of(unknown); slot != unmatched) {
        owners_.set(slice_of(graph.unknowns[unknown]), graph.node_of_slot[slot]);
        defines_[graph.node_of_slot[slot]].push_back(graph.unknowns[unknown]);
      }
    }
  }

  Schedule run() {
    const Adjacency needs = all_needs();
    std::vector<std::size_t> block_of(graph_.nodes.size());
    Schedule schedule;
    for (const Members& members : strong_components(needs)) {
      const Node& first = graph_.nodes[members.front()];
      if (first.row != nullptr && !first.is_loop() && defines_[members.front()].empty()) {
        continue;
      }

      Block block = make_block(members);
      if (!initial_) {
        activity_.assign_rate(block);
      }
      std::ranges::for_each(members, [&](int member) { block_of[member] = schedule.size(); });
      for (const int member : members) {
        for (const int needed : needs[member]) {
          block.needs.push_back(block_of[needed]);
        }
      }
      std::ranges::sort(block.needs);
      block.needs.erase(std::ranges::unique(block.needs).begin(), block.needs.end());
      std::erase(block.needs, schedule.size());
      schedule.push_back(std::move(block));
    }
    return schedule;
  }

private:
  [[nodiscard]] Adjacency all_needs() const {
    Adjacency needs(graph_.nodes.size());
    for (int index = 0; index < std::ssize(graph_.nodes); ++index) {
      const Node& node = graph_.nodes[index];
      for (const Access& access : node.accesses) {
        Graph::look_up(owners_, access, needs[index]);
      }
      if (node.procedure == nullptr) {
        continue;
      }
      // A row that was matched to a procedure's output is solved together with the procedure.
      std::vector<int> others;
      Graph::look_up(owners_, {.footprint = {node.procedure->outputs}}, others);
      std::erase(others, index);
      for (const int other : others) {
        needs[index].push_back(other);
        needs[other].push_back(index);
      }
    }
    return needs;
  }

  /// The components that `members` fall into when only some accesses count.
  template <class Counts>
  [[nodiscard]] std::vector<Members> split(const Members& members, Counts counts) const {
    Adjacency needs(members.size());
    for (std::size_t position = 0; position < members.size(); ++position) {
      std::vector<int> owners;
      for (const Access& access : graph_.nodes[members[position]].accesses) {
        if (counts(access)) {
          Graph::look_up(owners_, access, owners);
        }
      }
      for (const int owner : owners) {
        const auto found = std::ranges::lower_bound(members, owner);
        if (found != members.end() && *found == owner) {
          needs[position].push_back(static_cast<int>(found - members.begin()));
        }
      }
    }

    std::vector<Members> components = strong_components(needs);
    for (Members& component : components) {
      std::ranges::for_each(component, [&](int& member) { member = members[member]; });
    }
    return components;
  }

  [[nodiscard]] std::vector<Slice> slices_of(int member) const {
    const Node& node = graph_.nodes[member];
    if (node.is_loop()) {
      return node.accesses[*node.claim].footprint.slices;
    }
    std::vector<Slice> slices;
    for (const Element& element : defines_[member]) {
      if (!slices.empty() && slices.back().reference == element.reference &&
          slices.back().end() == element.offset) {
        ++slices.back().count;
      } else {
        slices.push_back(slice_of(element));
      }
    }
    return slices;
  }

  [[nodiscard]] bool is_real(const Slice& slice) const {
    return model_[slice.reference.variable].type == dae::Type::real;
  }

  [[nodiscard]] bool defines(int member, bool reals) const {
    return std::ranges::any_of(slices_of(member),
                               [&](const Slice& slice) { return is_real(slice) == reals; });
  }

  [[nodiscard]] std::vector<const Node*> nodes_of(const Members& members) const {
    std::vector<const Node*> nodes;
    std::ranges::for_each(members, [&](int member) { nodes.push_back(&graph_.nodes[member]); });
    return nodes;
  }

  /// Whether some member reads what one defines through a relation or a discrete variable.
  [[nodiscard]] bool is_mixed(const Members& members) const {
    if (members.size() > 1 &&
        std::ranges::any_of(members, [&](int member) { return defines(member, false); })) {
      return true;
    }
    std::vector<int> owners;
    for (const int member : members) {
      const Node& node = graph_.nodes[member];
      for (const Access& access : node.accesses) {
        // A recurrence reads earlier iterations, which are complete.
        if (access.held && (!node.is_loop() || access.expr == node.accesses[*node.claim].expr)) {
          Graph::look_up(owners_, access, owners);
        }
      }
    }
    return std::ranges::any_of(
        owners, [&](int owner) { return std::ranges::binary_search(members, owner); });
  }

  Block make_block(const Members& members) {
    refuse_loops_among(members);
    if (!is_mixed(members)) {
      Block block = solve(members);
      const bool settles = std::holds_alternative<AlgebraicLoop>(block.kind) &&
                           activity_.has_relations(nodes_of(members));
      return settles ? describe(MixedLoop{{block}, {}, {}, span_of(members)}, members) : block;
    }

    Members continuous;
    Members discrete;
    std::ranges::copy_if(members, std::back_inserter(continuous),
                         [&](int member) { return defines(member, true); });
    std::ranges::copy_if(members, std::back_inserter(discrete),
                         [&](int member) { return defines(member, false); });

    MixedLoop mixed{.span = span_of(members)};
    for (const Members& part : split(continuous, [&](const Access& access) {
           return !access.held && access.expr.type() == dae::Type::real;
         })) {
      mixed.continuous.push_back(solve(part));
    }
    for (const Members& part : split(discrete, [](const Access&) { return true; })) {
      for (const int member : part) {
        mixed.discrete.push_back(solve({member}));
        std::ranges::copy_if(slices_of(member), std::back_inserter(mixed.switches),
                             [&](const Slice& slice) { return !is_real(slice); });
      }
    }
    return describe(std::move(mixed), members);
  }

  [[nodiscard]] base::Span span_of(const Members& members) const {
    return graph_.nodes[members.front()].span();
  }

  void refuse_loops_among(const Members& members) const {
    Revision revision;
    for (const int member : members) {
      const Node& node = graph_.nodes[member];
      if (node.is_loop() && (members.size() > 1 || !order_iterations(node))) {
        revision.expand.push_back(node.span());
      }
    }
    if (!revision.expand.empty()) {
      throw Revision(std::move(revision));
    }
  }

  Block describe(decltype(Block::kind) kind, const Members& members) {
    Block block{std::move(kind)};
    for (const int member : members) {
      std::ranges::copy(slices_of(member), std::back_inserter(block.defines));
    }
    activity_.describe(block, nodes_of(members));
    return block;
  }

  Block solve(const Members& members) {
    const Node& node = graph_.nodes[members.front()];
    if (members.size() > 1) {
      return describe(solve_together(members), members);
    }
    if (node.procedure != nullptr) {
      return describe(*node.procedure, members);
    }
    return describe(solve_row(members.front()), members);
  }

  decltype(Block::kind) solve_row(int member) {
    const Node& node = graph_.nodes[member];
    const Row& row = *node.row;
    const Ranges ranges = node.is_loop() ? *order_iterations(node) : Ranges{};
    const Expr target = node.is_loop() ? node.accesses[*node.claim].expr
                                       : expression_of(model_, defines_[member].front(), row.span);

    const auto solution = is_tangled(member) ? std::nullopt : solve_for(model_, row, target);
    if ((row.in_when || target.type() != dae::Type::real) &&
        (!solution || !dae::as_real(solution->coefficient))) {
      const std::string& name = model_[target.as<dae::Reference>()->variable].name;
      base::fail("algebraic-loop", fmt::format("{} is defined in terms of itself", name), row.span,
                 fmt::format("pre({}) is its value before the event", name));
    }
    if (solution) {
      return Assignment{ranges, target, quotient(*solution, target, member), row.span};
    }

    AlgebraicLoop loop{.ranges = ranges,
                       .unknowns = {target},
                       .residuals = {row.left - row.right},
                       .span = row.span};
    linearise(context_, loop);
    return loop;
  }

  /// Whether a scalar row also reaches its unknown through a sum, a computed subscript or a call.
  [[nodiscard]] bool is_tangled(int member) const {
    const Node& node = graph_.nodes[member];
    std::vector<int> owners;
    for (const Access& access : node.accesses) {
      if (!node.is_loop() && !access.held && !element_of(model_, access.expr)) {
        Graph::look_up(owners_, access, owners);
      }
    }
    return std::ranges::find(owners, member) != owners.end();
  }

  Expr quotient(const Solution& solution, const Expr& target, int member) {
    const auto pivot = context_.parameters.evaluate(solution.coefficient);
    if (pivot && pivot->real() == 0) {
      const Slice first = slices_of(member).front();
      fail_dependent(context_, graph_, {graph_.nodes[member].row},
                     {{first.reference, first.first}});
    }
    if (!initial_ || is_parameter_expression(model_, solution.coefficient)) {
      return solution.value();
    }

    // At rest, as in x*vx + y*vy = 0 with y = 0, any value will do, so the start value stays.
    const auto is_zero = [](const Expr& expr) {
      return dae::apply(dae::Op::equal, {expr, dae::real(0)});
    };
    return dae::select(dae::apply(dae::Op::logical_and,
                                  {is_zero(solution.coefficient), is_zero(solution.numerator)}),
                       target, solution.value());
  }

  AlgebraicLoop solve_together(const Members& members) {
    std::vector<Element> unknowns;
    std::vector<const Row*> rows;
    for (const int member : members) {
      std::ranges::copy_if(defines_[member], std::back_inserter(unknowns),
                           [&](const Element& element) { return is_real(slice_of(element)); });
      if (graph_.nodes[member].row != nullptr) {
        rows.push_back(graph_.nodes[member].row);
      }
    }
    if (rows.size() == members.size()) {
      check_independent(rows, unknowns);
    }
    return tear(context_, nodes_of(members), unknowns);
  }

  void check_independent(const std::vector<const Row*>& rows,
                         const std::vector<Element>& unknowns) {
    ElementMap columns;
    for (int column = 0; column < std::ssize(unknowns); ++column) {
      columns.set(slice_of(unknowns[column]), column);
    }
    std::vector<Gradient> jacobian;
    std::ranges::for_each(
        rows, [&](const Row* row) { jacobian.push_back(gradient_of(context_, *row, columns)); });

    Elimination elimination(std::move(jacobian));
    for (int column = 0; column < std::ssize(unknowns); ++column) {
      if (!elimination.take(column)) {
        fail_dependent(context_, graph_, rows, unknowns);
      }
    }
  }

  Context& context_;
  const dae::Model& model_;
  const Graph& graph_;
  bool initial_;
  /// The node that defines each element.
  ElementMap owners_;
  std::vector<std::vector<Element>> defines_;
  Activity activity_;
};

}  // namespace

Schedule sort_blocks(Context& context, const Graph& graph, const Matching& matching, bool initial) {
  return Sorter(context, graph, matching, initial).run();
}

}  // namespace trimtab::analysis
