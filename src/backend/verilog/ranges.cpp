// Interval analysis (Cousot and Cousot), in which each side of a choice knows its condition.
#include "backend/verilog/ranges.hpp"

#include <utility>

namespace trimtab::verilog {
namespace {

/// How many operations lie between a comparison's operand and a value that it still bounds.
constexpr int reach_of_facts = 3;
/// The nodes that `narrow` may visit in following loops.
constexpr std::int64_t most_visits = 200'000;

using Facts = std::vector<std::pair<NodeId, Interval>>;

/// For an operation that is monotonic in each operand.
template <class Operation>
Interval corners(Interval left, Interval right, Operation operation) {
  const auto [low, high] =
      std::minmax({operation(left.low, right.low), operation(left.low, right.high),
                   operation(left.high, right.low), operation(left.high, right.high)});
  return {low, high};
}

Interval sum(Interval left, Interval right) {
  return {left.low + right.low, left.high + right.high};
}

Interval difference(Interval left, Interval right) {
  return {left.low - right.high, left.high - right.low};
}

Wide shifted(Wide value, Wide left_by) {
  const int count = static_cast<int>(left_by);
  return count >= 0 ? value * power_of_two(count) : value >> -count;
}

Interval quotient(Interval left, Interval right) {
  const auto divide = [](Wide a, Wide b) { return a / b; };
  if (!right.overlaps({0, 0})) {
    return corners(left, right, divide);
  }

  Interval range{0, 0};
  if (right.high > 0) {
    range = range.join(corners(left, {1, right.high}, divide));
  }
  return right.low < 0 ? range.join(corners(left, {right.low, -1}, divide)) : range;
}

Interval wrapped(Interval range, int bits) {
  if (bits == 0) {
    return range;
  }
  const Interval whole = Interval::of_signed(bits);
  const Wide turns = (range.low - whole.low) >> bits;
  const Wide offset = shifted(turns, bits);
  const Interval moved{range.low - offset, range.high - offset};
  return whole.contains(moved) ? moved : whole;
}

Interval bitwise(Op op, Interval left, Interval right) {
  if (left.is_single() && right.is_single()) {
    const Wide either = op == Op::bit_or ? left.low | right.low : left.low ^ right.low;
    const Wide value = op == Op::bit_and ? left.low & right.low : either;
    return {value, value};
  }
  if (op == Op::bit_and && left.is_signed() != right.is_signed()) {
    return {0, left.is_signed() ? right.high : left.high};
  }

  const Interval both = left.join(right);
  if (both.is_signed()) {
    return Interval::of_signed(both.signed_bits());
  }
  if (op == Op::bit_and) {
    return {0, std::min(left.high, right.high)};
  }
  return {op == Op::bit_or ? std::max(left.low, right.low) : 0, power_of_two(both.bits()) - 1};
}

Interval truth(bool surely, bool possibly) {
  return {surely ? 1 : 0, possibly ? 1 : 0};
}

Interval binary(Op op, Interval left, Interval right) {
  switch (op) {
    case Op::add:
      return sum(left, right);
    case Op::subtract:
      return difference(left, right);
    case Op::multiply:
      return corners(left, right, [](Wide a, Wide b) { return a * b; });
    case Op::divide:
      return quotient(left, right);
    case Op::shift_left:
      return corners(left, right, shifted);
    case Op::shift_right:
      return corners(left, {-right.high, -right.low}, shifted);
    case Op::less:
      return truth(left.high < right.low, left.low < right.high);
    case Op::equal:
      return truth(left.is_single() && right.is(left.low), left.overlaps(right));
    default:
      return bitwise(op, left, right);
  }
}

Interval looked_up(const Table& table, Interval offsets) {
  const Interval whole{0, std::ssize(table.values) - 1};
  const Interval inside = whole.meet(offsets);
  Interval range{table.values[inside.low], table.values[inside.low]};
  for (auto offset = static_cast<std::size_t>(inside.low); offset <= inside.high; ++offset) {
    range = range.join({table.values[offset], table.values[offset]});
  }
  return range;
}

bool is_arithmetic(Op op) {
  return op >= Op::shift && op <= Op::add_or_subtract;
}

class Bounds {
public:
  /// `present` stands in for the nodes' own ranges, unless it is empty.
  Bounds(const Circuit& circuit, const Design& design, const std::vector<Interval>& present)
      : circuit_(circuit), design_(design), present_(present) {}

  [[nodiscard]] Interval of(const Node& node) const {
    if (node.op == Op::lookup) {
      return looked_up(design_.tables[node.subject], known(node.operands[0]));
    }
    return is_arithmetic(node.op) ? compute(node, {}, reach_of_facts) : node.range;
  }

private:
  [[nodiscard]] Interval known(NodeId id) const {
    return present_.empty() ? circuit_[id].range : present_[static_cast<std::size_t>(id)];
  }

  [[nodiscard]] Interval given(NodeId id, const Facts& facts, int reach) const {
    Interval range = known(id);
    for (const auto& [subject, fact] : facts) {
      range = subject == id ? range.meet(fact) : range;
    }
    const bool looks_deeper = !facts.empty() && reach > 0 && is_arithmetic(circuit_[id].op);
    return looks_deeper ? range.meet(compute(circuit_[id], facts, reach - 1)) : range;
  }

  [[nodiscard]] Interval compute(const Node& node, const Facts& facts, int reach) const {
    if (node.op == Op::select || node.op == Op::add_or_subtract) {
      return choice(node, facts, reach);
    }

    const Interval first = given(node.operands[0], facts, reach);
    switch (node.op) {
      case Op::shift:
        return corners(first, {node.subject, node.subject}, shifted);
      case Op::fit:
        return wrapped(first, node.subject);
      case Op::bit_not:
        return {~first.high, ~first.low};
      default:
        return binary(node.op, first, given(node.operands[1], facts, reach));
    }
  }

  [[nodiscard]] Interval choice(const Node& node, const Facts& facts, int reach) const {
    const auto side = [&](bool holds) {
      Facts more = facts;
      learn(node.operands[0], holds, more, reach_of_facts);
      if (node.op == Op::select) {
        return given(node.operands[holds ? 1 : 2], more, reach);
      }
      return binary(holds == (node.subject == 1) ? Op::add : Op::subtract,
                    given(node.operands[1], more, 0), given(node.operands[2], more, 0));
    };

    const Interval condition = given(node.operands[0], facts, 0);
    return condition.is_single() ? side(condition.is(1)) : side(true).join(side(false));
  }

  void learn(NodeId condition, bool holds, Facts& facts, int reach) const {
    facts.emplace_back(condition, truth(holds, holds));
    const Node& node = circuit_[condition];
    if (node.operands.size() != 2 || reach == 0) {
      return;
    }

    const NodeId left = node.operands[0];
    const NodeId right = node.operands[1];
    const bool is_logic = known(left).is_boolean() && known(right).is_boolean();
    if (node.op == Op::less) {
      order(holds ? left : right, holds ? right : left, holds ? 1 : 0, facts);
    } else if (is_logic && node.op == Op::bit_xor && known(right).is(1)) {
      learn(left, !holds, facts, reach);
    } else if (is_logic && node.op == (holds ? Op::bit_and : Op::bit_or)) {
      learn(left, holds, facts, reach - 1);
      learn(right, holds, facts, reach - 1);
    }
  }

  /// Notes that `lower` + `gap` <= `upper`.
  void order(NodeId lower, NodeId upper, Wide gap, Facts& facts) const {
    const Interval below = known(lower);
    const Interval above = known(upper);
    if (below.low + gap <= above.high) {
      facts.emplace_back(lower, Interval{below.low, above.high - gap});
      facts.emplace_back(upper, Interval{below.low + gap, above.high});
    }
  }

  const Circuit& circuit_;
  const Design& design_;
  const std::vector<Interval>& present_;
};

class Narrower {
public:
  Narrower(Circuit& circuit, const Design& design)
      : circuit_(circuit), seen_(circuit.nodes.size()), bounds_(circuit, design, present_) {
    for (const Node& node : circuit.nodes) {
      present_.push_back(node.range);
    }
  }

  void run() && {
    follow(circuit_.sequence);
    for (std::size_t id = 0; id < seen_.size(); ++id) {
      circuit_.nodes[id].range = seen_[id].value_or(circuit_.nodes[id].range);
    }
  }

private:
  Interval& present(NodeId id) { return present_[static_cast<std::size_t>(id)]; }

  void set(NodeId id, Interval range) {
    present(id) = circuit_[id].range.meet(range);
    std::optional<Interval>& seen = seen_[static_cast<std::size_t>(id)];
    seen = seen.value_or(present(id)).join(present(id));
  }

  void follow(const Sequence& sequence) {
    for (std::size_t position = 0; position < sequence.blocks.size(); ++position) {
      follow(circuit_.blocks[sequence.blocks[position]]);
      if (position < sequence.loops.size()) {
        follow(circuit_.loops[sequence.loops[position]]);
      }
    }
  }

  void follow(const Block& block) {
    visits_ += std::ssize(block.nodes);
    for (const NodeId id : block.nodes) {
      const Node& node = circuit_[id];
      if (node.op != Op::carried) {
        set(id, node.op == Op::result ? present(node.operands[0]) : bounds_.of(node));
      }
    }
  }

  void follow(const Loop& loop) {
    std::int64_t done = 0;
    if (loop.count && carries_numbers(loop)) {
      carry(loop, &Loop::Carried::initial);
      for (; done < *loop.count && visits_ < most_visits; ++done) {
        follow(loop.body);
        carry(loop, &Loop::Carried::next);
      }
    }
    if (done == loop.count) {
      return;
    }

    for (const Loop::Carried& carried : loop.carried) {
      set(carried.current, circuit_[carried.current].range);
    }
    follow(loop.body);
  }

  [[nodiscard]] bool carries_numbers(const Loop& loop) const {
    return std::any_of(loop.carried.begin() + 1, loop.carried.end(), [&](const auto& carried) {
      return !circuit_[carried.current].range.is_boolean();
    });
  }

  /// All move at once.
  void carry(const Loop& loop, NodeId Loop::Carried::* source) {
    std::vector<Interval> ranges;
    for (const Loop::Carried& carried : loop.carried) {
      ranges.push_back(present(carried.*source));
    }
    for (std::size_t position = 0; position < ranges.size(); ++position) {
      set(loop.carried[position].current, ranges[position]);
    }
  }

  Circuit& circuit_;
  /// In the iteration that is being followed, and in all so far.
  std::vector<Interval> present_;
  std::vector<std::optional<Interval>> seen_;
  Bounds bounds_;
  std::int64_t visits_ = 0;
};

}  // namespace

Interval range_of(const Node& node, const Circuit& circuit, const Design& design) {
  return Bounds(circuit, design, {}).of(node);
}

void narrow(Circuit& circuit, const Design& design) {
  Narrower(circuit, design).run();
}

}  // namespace trimtab::verilog
