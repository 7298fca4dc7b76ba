#include "analysis/flow.hpp"

#include <algorithm>
#include <utility>

#include "analysis/index_reduction.hpp"
#include "analysis/procedures.hpp"
#include "analysis/variability.hpp"
#include "dae/traverse.hpp"

namespace trimtab::analysis {

using dae::Expr;

namespace {

int index_of(const dae::Reference& reference) {
  return static_cast<int>(reference.variable);
}

void remove_repeats(Adjacency& adjacency) {
  for (std::vector<int>& list : adjacency) {
    std::ranges::sort(list);
    list.erase(std::ranges::unique(list).begin(), list.end());
  }
}

class Tracer {
public:
  explicit Tracer(const Context& context) : context_(context), model_(context.model) {
    const std::size_t count = model_.variables.size();
    flow_.sources.resize(count);
    flow_.pacers.resize(count);
    flow_.samples.resize(count);
    flow_.spans.resize(count);
    flow_.components.resize(count);
  }

  void add(const Node& node, int variable) {
    flow_.spans[variable] = node.span();
    flow_.components[variable] = node.component();
    for (const Access& access : node.accesses) {
      const int source = index_of(access.reference());
      if (source == variable || is_parameter(model_.variables[source])) {
        continue;
      }
      flow_.sources[variable].push_back(source);
      if (!access.in_when || is_condition(source)) {
        flow_.pacers[variable].push_back(source);
      }
    }

    const auto find_samples = [&](const Expr& root) {
      dae::walk(root, [&](const Expr& expr) {
        if (expr.is(dae::Op::sample)) {
          flow_.samples[variable].push_back(
              {expr, expr.span().known() ? expr.span() : node.span()});
        }
        return true;
      });
    };
    if (node.row != nullptr) {
      find_samples(node.row->left);
      find_samples(node.row->right);
    } else {
      dae::for_each_expression(node.procedure->algorithm.body, find_samples);
    }
  }

  Flow take() {
    remove_repeats(flow_.sources);
    remove_repeats(flow_.pacers);
    flow_.readers = transposed(flow_.sources, flow_.sources.size());
    return std::move(flow_);
  }

private:
  [[nodiscard]] bool is_condition(int variable) const {
    return context_.conditions.contains(static_cast<dae::VariableId>(variable));
  }

  const Context& context_;
  const dae::Model& model_;
  Flow flow_;
};

}  // namespace

Flow trace_flow(Context& context, System system, std::size_t variable_count) {
  const Structure structure = reduce_index(context, system, variable_count);
  // The equations of a manifold are left over, which does no harm here.
  const Graph graph =
      make_graph(context, system, unknowns_of(context.model, structure, variable_count, false));
  const Matching matching = match(graph);

  Tracer tracer(context);
  for (const Node& node : graph.nodes) {
    if (node.claim) {
      tracer.add(node, index_of(node.accesses[*node.claim].reference()));
    }
  }
  std::pair<int, int> last{unmatched, unmatched};
  for (int unknown = 0; unknown < std::ssize(graph.unknowns); ++unknown) {
    const int slot = matching.right_of(unknown);
    if (slot == unmatched) {
      continue;
    }
    const std::pair next(graph.node_of_slot[slot], index_of(graph.unknowns[unknown].reference));
    if (std::exchange(last, next) != next) {
      tracer.add(graph.nodes[next.first], next.second);
    }
  }
  return tracer.take();
}

}  // namespace trimtab::analysis
