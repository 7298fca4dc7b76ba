#include "analysis/tearing.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <tuple>

#include "analysis/linear.hpp"
#include "base/diagnostic.hpp"
#include "base/limits.hpp"
#include "dae/build.hpp"

namespace trimtab::analysis {

namespace {

/// Rounding errors can grow at each step of a chain of substitutions, as along a ladder network.
/// Cutting the chain gives the pivoting solver its say.
constexpr int longest_chain = 24;

class Tearer {
public:
  Tearer(Context& context, const std::vector<const Node*>& nodes,
         const std::vector<Element>& unknowns)
      : context_(context), nodes_(nodes), unknowns_(unknowns), is_output_(unknowns.size(), false) {
    for (int unknown = 0; unknown < std::ssize(unknowns); ++unknown) {
      positions_.set(slice_of(unknowns[unknown]), unknown);
    }
    for (const Node* node : nodes) {
      add_equation(*node);
    }
    Adjacency reads;
    std::ranges::for_each(equations_, [&](const Equation& own) { reads.push_back(own.reads); });
    readers_ = transposed(reads, unknowns.size());
  }

  AlgebraicLoop run() {
    State state{
        std::vector<int>(unknowns_.size(), open), {}, std::vector<bool>(nodes_.size(), false)};
    std::ranges::for_each(equations_, [&](const Equation& equation) {
      state.missing.push_back(static_cast<int>(equation.reads.size()));
    });

    AlgebraicLoop loop{.span = nodes_.front()->span()};
    std::vector<int> ready(nodes_.size());
    std::ranges::generate(ready, [next = 0]() mutable { return next++; });
    propagate(state, std::move(ready), &loop);
    while (state.known < std::ssize(unknowns_)) {
      const int torn = choose(state);
      loop.unknowns.push_back(expression_of(context_.model, unknowns_[torn], loop.span));
      check_size(loop);
      propagate(state, make_known(state, torn, 0), &loop);
    }

    for (std::size_t node = 0; node < nodes_.size(); ++node) {
      if (!state.used[node]) {
        loop.residuals.push_back(nodes_[node]->row->left - nodes_[node]->row->right);
      }
    }
    return loop;
  }

private:
  static constexpr int open = -1;

  struct Equation {
    std::vector<int> reads;
    /// Of a procedure.
    std::vector<int> outputs;
    /// Of a row: its value for each unknown that it can safely be solved for.
    std::map<int, dae::Expr> solutions;
  };

  struct State {
    /// How many substitutions lead to each unknown, or `open`.
    std::vector<int> depth;
    /// How many open unknowns each equation reads.
    std::vector<int> missing;
    std::vector<bool> used;
    int known = 0;
  };

  void add_equation(const Node& node) {
    Equation equation;
    std::vector<int> tangled;
    for (const Access& access : node.accesses) {
      if (!access.held) {
        Graph::look_up(positions_, access, equation.reads);
        if (!element_of(context_.model, access.expr)) {
          Graph::look_up(positions_, access, tangled);
        }
      }
    }
    std::ranges::sort(equation.reads);
    equation.reads.erase(std::ranges::unique(equation.reads).begin(), equation.reads.end());

    if (node.procedure != nullptr) {
      Graph::look_up(positions_, {.footprint = {node.procedure->outputs}}, equation.outputs);
      std::ranges::for_each(equation.outputs, [&](int output) { is_output_[output] = true; });
    } else if (tangled.empty()) {
      std::ranges::for_each(equation.reads, [&](int read) { solve(*node.row, read, equation); });
    }
    equations_.push_back(std::move(equation));
  }

  /// Divides only by parameters that are not zero.
  void solve(const Row& row, int unknown, Equation& equation) {
    const auto solution =
        solve_for(context_.model, row, expression_of(context_.model, unknowns_[unknown]));
    const auto pivot =
        solution ? context_.parameters.evaluate(solution->coefficient) : std::nullopt;
    if (pivot && pivot->real() != 0) {
      equation.solutions[unknown] = solution->value();
    }
  }

  std::vector<int> make_known(State& state, int unknown, int depth) const {
    state.depth[unknown] = depth;
    ++state.known;
    for (const int reader : readers_[unknown]) {
      --state.missing[reader];
    }
    return readers_[unknown];
  }

  /// The unknowns that an equation gives now, if any.
  [[nodiscard]] std::vector<int> gives(const State& state, int index) const {
    const Equation& equation = equations_[index];
    if (state.used[index] || state.missing[index] != (equation.outputs.empty() ? 1 : 0)) {
      return {};
    }
    if (!equation.outputs.empty()) {
      return equation.outputs;
    }
    const int unknown =
        *std::ranges::find_if(equation.reads, [&](int read) { return state.depth[read] == open; });
    const bool allowed = equation.solutions.contains(unknown) && !is_output_[unknown] &&
                         depth_of(state, index) <= longest_chain;
    return allowed ? std::vector{unknown} : std::vector<int>{};
  }

  [[nodiscard]] int depth_of(const State& state, int index) const {
    int depth = 0;
    for (const int read : equations_[index].reads) {
      depth = std::max(depth, state.depth[read]);
    }
    return depth + 1;
  }

  void propagate(State& state, std::vector<int> queue, AlgebraicLoop* loop) const {
    for (std::size_t next = 0; next < queue.size(); ++next) {
      const int index = queue[next];
      const std::vector<int> given = gives(state, index);
      if (given.empty()) {
        continue;
      }
      state.used[index] = true;
      const int depth = depth_of(state, index);
      for (const int unknown : given) {
        std::ranges::copy(make_known(state, unknown, depth), std::back_inserter(queue));
      }
      if (loop != nullptr) {
        add_step(index, given.front(), *loop);
      }
    }
  }

  void add_step(int index, int unknown, AlgebraicLoop& loop) const {
    const Node& node = *nodes_[index];
    if (node.procedure != nullptr) {
      loop.inner.emplace_back(*node.procedure);
      return;
    }
    loop.inner.emplace_back(Assignment{{},
                                       expression_of(context_.model, unknowns_[unknown]),
                                       equations_[index].solutions.at(unknown),
                                       node.span()});
  }

  /// The open unknown from which most others follow; of equals, one with a start value.
  [[nodiscard]] int choose(const State& state) const {
    std::optional<std::tuple<int, bool, std::size_t, int>> best;
    for (int unknown = 0; unknown < std::ssize(unknowns_); ++unknown) {
      if (state.depth[unknown] == open && !is_output_[unknown]) {
        const bool has_start = bool(context_.model[unknowns_[unknown].reference.variable].start);
        best = std::max(best, std::optional(std::tuple(gain(state, unknown), has_start,
                                                       readers_[unknown].size(), -unknown)));
      }
    }
    if (!best) {
      base::fail("unsupported", "algorithms that need one another's results form a loop",
                 nodes_.front()->span(), "write one of them as equations");
    }
    return -std::get<3>(*best);
  }

  [[nodiscard]] int gain(const State& state, int unknown) const {
    // A full trial takes time in proportion to the loop, so large ones look one step ahead.
    constexpr std::size_t small_loop = 300;
    if (unknowns_.size() > small_loop) {
      return static_cast<int>(std::ranges::count_if(
          readers_[unknown], [&](int reader) { return state.missing[reader] == 2; }));
    }
    State trial = state;
    propagate(trial, make_known(trial, unknown, 0), nullptr);
    return trial.known;
  }

  void check_size(const AlgebraicLoop& loop) const {
    if (std::ssize(loop.unknowns) > base::limits::loop_unknowns) {
      base::fail("limit",
                 fmt::format("{} equations form one algebraic loop, which keeps more than {} "
                             "unknowns after tearing",
                             nodes_.size(), base::limits::loop_unknowns),
                 loop.span);
    }
  }

  Context& context_;
  const std::vector<const Node*>& nodes_;
  const std::vector<Element>& unknowns_;
  ElementMap positions_;
  std::vector<bool> is_output_;
  std::vector<Equation> equations_;
  Adjacency readers_;
};

}  // namespace

AlgebraicLoop tear(Context& context, const std::vector<const Node*>& nodes,
                   const std::vector<Element>& unknowns) {
  AlgebraicLoop loop = Tearer(context, nodes, unknowns).run();
  linearise(context, loop);
  return loop;
}

}  // namespace trimtab::analysis
