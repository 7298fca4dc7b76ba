#include "analysis/claims.hpp"

#include <algorithm>

namespace trimtab::analysis {

namespace {

class Claimer {
public:
  Claimer(const Context& context, Graph& graph, const Unknowns& unknowns)
      : context_(context), graph_(graph), open_(unknowns.optional) {}

  void run() {
    std::vector<int> waiting;
    for (std::size_t node = 0; node < graph_.nodes.size(); ++node) {
      if (graph_.nodes[node].is_loop()) {
        waiting.push_back(static_cast<int>(node));
      }
    }
    if (waiting.empty()) {
      return;
    }

    close_defined_elements();
    std::size_t guesses = 0;
    while (!waiting.empty()) {
      const std::size_t before = waiting.size();
      std::erase_if(waiting, [&](int node) { return try_claim(node, guesses); });
      // One guess at a time is best, but would take quadratic time on thousands of loops.
      guesses = waiting.size() == before ? 1 + (before / 100) : 0;
    }
    if (!stuck_.expand.empty()) {
      throw Revision(stuck_);
    }
  }

private:
  /// Takes out what procedures define, and what a scalar row has as its only unknown.
  void close_defined_elements() {
    for (const Node& node : graph_.nodes) {
      if (node.procedure != nullptr) {
        std::ranges::for_each(node.procedure->outputs,
                              [&](const Slice& slice) { open_.erase(slice); });
      }
    }
    for (const Node& node : graph_.nodes) {
      if (node.row == nullptr || node.is_loop()) {
        continue;
      }
      const std::vector<std::size_t> choices = choices_of(node, true);
      const auto element = choices.size() == 1
                               ? element_of(context_.model, node.accesses[choices[0]].expr)
                               : std::nullopt;
      if (element) {
        open_.erase(slice_of(*element));
      }
    }
  }

  /// The distinct accesses that a row could be solved for, all of whose elements are open.
  [[nodiscard]] std::vector<std::size_t> choices_of(const Node& node, bool partly) const {
    std::vector<std::size_t> choices;
    for (std::size_t position = 0; position < node.accesses.size(); ++position) {
      const Access& access = node.accesses[position];
      const bool known = std::ranges::any_of(
          choices, [&](std::size_t other) { return node.accesses[other].expr == access.expr; });
      if (access.solvable && !known &&
          (partly ? is_partly_open(access) : can_claim(node, access))) {
        choices.push_back(position);
      }
    }
    return choices;
  }

  [[nodiscard]] bool is_partly_open(const Access& access) const {
    return std::ranges::any_of(access.footprint.slices,
                               [&](const Slice& slice) { return open_.overlaps(slice); });
  }

  [[nodiscard]] bool can_claim(const Node& node, const Access& access) const {
    std::int64_t count = 0;
    for (const Slice& slice : access.footprint.slices) {
      count += slice.count;
      if (!open_.gaps(slice).empty() || (!node.row->in_when && is_for_a_when(slice))) {
        return false;
      }
    }
    return access.footprint.exact && count == iterations(node.row->ranges) &&
           is_one_to_one(access.expr, node.row->ranges);
  }

  [[nodiscard]] bool is_for_a_when(const Slice& slice) const {
    return has_when_rows_ && context_.when_defined.overlaps(slice);
  }

  bool try_claim(int index, std::size_t& guesses) {
    Node& node = graph_.nodes[index];
    const std::vector<std::size_t> choices = choices_of(node, false);
    if (choices.empty()) {
      stuck_.expand.push_back(node.span());
      return true;
    }
    if (choices.size() > 1) {
      if (guesses == 0) {
        return false;
      }
      --guesses;
    }

    node.claim = *std::ranges::min_element(choices, {}, [&](std::size_t choice) {
      const Slice& first = node.accesses[choice].footprint.slices.front();
      return open_.at({first.reference, first.first});
    });
    for (const Slice& slice : node.accesses[*node.claim].footprint.slices) {
      open_.erase(slice);
      graph_.claims.set(slice, index);
    }
    return true;
  }

  const Context& context_;
  Graph& graph_;
  ElementMap open_;
  Revision stuck_;
  bool has_when_rows_ = std::ranges::any_of(
      graph_.nodes, [](const Node& node) { return node.row != nullptr && node.row->in_when; });
};

/// By how many iterations of each range the element that `other` reads is defined later.
std::optional<std::vector<std::int64_t>> distances(const dae::Expr& defined, const dae::Expr& other,
                                                   const Ranges& ranges) {
  if (other.operands().size() != defined.operands().size()) {
    return std::nullopt;
  }
  std::vector<std::int64_t> result(ranges.size(), 0);
  for (std::size_t dimension = 0; dimension < defined.operands().size(); ++dimension) {
    const auto own = affine_of(defined.operand(dimension));
    const auto read = affine_of(other.operand(dimension));
    if (!own || !read || own->slope != read->slope ||
        (own->slope != 0 && own->iterator != read->iterator)) {
      return std::nullopt;
    }
    if (own->slope != 0) {
      result[find_range(ranges, own->iterator) - ranges.data()] =
          (read->offset - own->offset) / own->slope;
    }
  }
  return result;
}

}  // namespace

void claim_loops(const Context& context, Graph& graph, const Unknowns& unknowns) {
  Claimer(context, graph, unknowns).run();
}

std::optional<Ranges> order_iterations(const Node& loop) {
  const Access& claim = loop.accesses[*loop.claim];
  ElementMap claimed;
  for (const Slice& slice : claim.footprint.slices) {
    claimed.set(slice, 1);
  }

  Ranges ranges = loop.row->ranges;
  std::vector<bool> settled(ranges.size(), false);
  for (const Access& access : loop.accesses) {
    const auto overlaps = [&](const Slice& slice) { return claimed.overlaps(slice); };
    if (access.expr == claim.expr || std::ranges::none_of(access.footprint.slices, overlaps)) {
      continue;
    }
    const auto steps = distances(claim.expr, access.expr, ranges);
    if (!steps) {
      return std::nullopt;
    }
    const auto depth = static_cast<std::size_t>(
        std::ranges::find_if(*steps, [](std::int64_t step) { return step != 0; }) - steps->begin());
    if (depth == ranges.size() ||
        (settled[depth] && ranges[depth].backwards != ((*steps)[depth] > 0))) {
      return std::nullopt;
    }
    settled[depth] = true;
    ranges[depth].backwards = (*steps)[depth] > 0;
  }
  return ranges;
}

}  // namespace trimtab::analysis
