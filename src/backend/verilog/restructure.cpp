#include "backend/verilog/restructure.hpp"

#include <deque>
#include <map>
#include <utility>

#include "backend/verilog/ranges.hpp"

namespace trimtab::verilog {
namespace {

/// Drops what tighter ranges have made needless, and lets one adder both add and subtract.
class Simplifier {
public:
  explicit Simplifier(Circuit& circuit) : circuit_(circuit) {}

  void run() && {
    // Ids are still in the order in which the nodes were made, so operands come first.
    for (std::size_t position = 0; position < circuit_.nodes.size(); ++position) {
      const auto id = static_cast<NodeId>(position);
      for (NodeId& operand : circuit_[id].operands) {
        forward(operand);
      }
      simplify(id);
    }
    for_each_root(circuit_, [&](NodeId& id) { forward(id); });
  }

private:
  void forward(NodeId& id) const {
    if (const auto found = replaced_.find(id); found != replaced_.end()) {
      id = found->second;
    }
  }

  void simplify(NodeId id) {
    Node& node = circuit_[id];
    const auto range = [&](std::size_t operand) { return circuit_[node.operands[operand]].range; };
    if (node.range.is_single() && node.op != Op::store && node.op != Op::input) {
      node = {.op = Op::constant, .range = node.range, .block = node.block};
    } else if (node.op == Op::fit && node.name.empty() && node.range.contains(range(0))) {
      replaced_[id] = node.operands[0];
    } else if (node.op == Op::select && range(0).is_single()) {
      replaced_[id] = node.operands[range(0).is(1) ? 1 : 2];
    } else if (node.op == Op::select) {
      join_sides(node);
    } else if (node.op == Op::add || node.op == Op::subtract) {
      absorb_sign(node);
    }
  }

  /// c ? a + b : a - b
  void join_sides(Node& node) const {
    const Node& then = circuit_[node.operands[1]];
    const Node& otherwise = circuit_[node.operands[2]];
    const bool adds = then.op == Op::add;
    const Node& sum = adds ? then : otherwise;
    const Node& difference = adds ? otherwise : then;
    if (sum.op == Op::add && difference.op == Op::subtract &&
        std::ranges::is_permutation(sum.operands, difference.operands)) {
      make_signed_sum(node, {node.operands[0], difference.operands[0], difference.operands[1]},
                      adds);
    }
  }

  /// a + (c ? b : -b)
  void absorb_sign(Node& node) const {
    const Node& term = circuit_[node.operands[1]];
    if (term.op != Op::select) {
      return;
    }
    for (const std::size_t side : {1, 2}) {
      if (is_negative_of(term.operands[3 - side], term.operands[side])) {
        make_signed_sum(node, {term.operands[0], node.operands[0], term.operands[side]},
                        (side == 1) == (node.op == Op::add));
        return;
      }
    }
  }

  [[nodiscard]] bool is_negative_of(NodeId negative, NodeId value) const {
    const Node& node = circuit_[negative];
    if (node.range.is_single()) {
      return circuit_[value].range.is(-node.range.low);
    }
    return node.op == Op::subtract && node.operands[1] == value &&
           circuit_[node.operands[0]].range.is(0);
  }

  static void make_signed_sum(Node& node, std::vector<NodeId> operands, bool adds_if_true) {
    node.op = Op::add_or_subtract;
    node.operands = std::move(operands);
    node.subject = adds_if_true ? 1 : 0;
  }

  Circuit& circuit_;
  std::map<NodeId, NodeId> replaced_;
};

struct Term {
  NodeId value{};
  bool is_negative = false;
};

/// Their positions, and whether each is -1 rather than 1.
using Digits = std::vector<std::pair<int, bool>>;

/// The digits 1 and -1 of the shortest signed binary form (Reitwiesner), by their positions.
std::map<int, bool> signed_digits(Wide value) {
  std::map<int, bool> is_negative;
  for (int position = 0; value != 0; ++position, value >>= 1) {
    if ((value & 1) != 0) {
      is_negative[position] = (value & 2) != 0;
      value += is_negative[position] ? 1 : -1;
    }
  }
  return is_negative;
}

/// Makes balanced trees of long sums, of long disjunctions, and of products with constants.
class Balancer {
public:
  /// A product with a constant of at most `most_digits` signed digits becomes a sum.
  Balancer(Circuit& circuit, const Design& design, std::size_t most_digits)
      : circuit_(circuit), design_(design), most_digits_(most_digits) {
    for (const Block& block : circuit.blocks) {
      for (const NodeId id : block.nodes) {
        for (const NodeId operand : circuit[id].operands) {
          users_[operand].push_back(id);
        }
      }
    }
    for_each_root(circuit, [&](NodeId id) { users_[id].resize(users_[id].size() + 2, id); });
  }

  void run() && {
    for (Block& block : circuit_.blocks) {
      for (const NodeId id : block.nodes) {
        root_ = id;
        rewrite();
        order_.push_back(id);
      }
      block.nodes = std::exchange(order_, {});
    }
  }

private:
  /// The operation that a chain of this one amounts to.
  static std::optional<Op> family_of(Op op) {
    if (op == Op::add || op == Op::subtract) {
      return Op::add;
    }
    return op == Op::bit_or ? std::optional(op) : std::nullopt;
  }

  [[nodiscard]] bool is_inner(NodeId id) const {
    const auto users = users_.find(id);
    if (users == users_.end() || users->second.size() != 1) {
      return false;
    }
    const Node& node = circuit_[id];
    const Node& user = circuit_[users->second.front()];
    return family_of(node.op) && family_of(node.op) == family_of(user.op) &&
           node.block == user.block;
  }

  void rewrite() {
    const Op op = circuit_[root_].op;
    if (op == Op::multiply) {
      expand_product();
    } else if (family_of(op) && !is_inner(root_)) {
      std::vector<Term> terms = terms_of_root();
      if ((op != Op::bit_or && tuck_constant(terms)) || terms.size() > 3) {
        become(tree(*family_of(op), terms));
      }
    }
  }

  /// The half that rounds a sum often fits in the zeros of a shifted term, and needs no adder.
  bool tuck_constant(std::vector<Term>& terms) {
    const auto constant = std::ranges::find_if(terms, [&](Term term) {
      return !term.is_negative && circuit_[term.value].op == Op::constant;
    });
    if (constant == terms.end()) {
      return false;
    }
    const auto host = std::ranges::find_if(terms, [&](Term term) {
      const Node& node = circuit_[term.value];
      return !term.is_negative && node.op == Op::shift && node.subject > 0 &&
             Interval{0, power_of_two(node.subject) - 1}.contains(circuit_[constant->value].range);
    });
    if (host == terms.end()) {
      return false;
    }
    host->value = add(Op::bit_or, {host->value, constant->value});
    terms.erase(constant);
    return true;
  }

  [[nodiscard]] std::vector<Term> terms_of_root() const {
    std::vector<Term> terms;
    std::vector<Term> pending{{root_}};
    while (!pending.empty()) {
      const Term term = pending.back();
      pending.pop_back();
      const Node& node = circuit_[term.value];
      if (term.value == root_ || is_inner(term.value)) {
        pending.push_back({node.operands[1], term.is_negative != (node.op == Op::subtract)});
        pending.push_back({node.operands[0], term.is_negative});
      } else if (!node.range.is(0)) {
        terms.push_back(term);
      }
    }
    return terms;
  }

  void expand_product() {
    const NodeId value = circuit_[root_].operands[0];
    const Interval factor = circuit_[circuit_[root_].operands[1]].range;
    const std::map<int, bool> digits = signed_digits(factor.low);
    if (!factor.is_single() || digits.empty() || digits.size() > most_digits_) {
      return;
    }
    multiples_.clear();
    const Term product = multiple(value, {digits.begin(), digits.end()});
    become({shifted(product.value, digits.begin()->first), product.is_negative});
  }

  /// Without the weight of its lowest digit, which keeps zeros out of the adders.
  Term multiple(NodeId value, Digits digits) {
    const int lowest = digits.front().first;
    const bool is_negative = digits.back().second;
    for (auto& [position, sign] : digits) {
      position -= lowest;
      sign = sign != is_negative;
    }
    if (!multiples_.contains(digits)) {
      multiples_[digits] = digits.size() == 1 ? Term{value} : sum_of_halves(value, digits);
    }
    const Term term = multiples_[digits];
    return {term.value, term.is_negative != is_negative};
  }

  Term sum_of_halves(NodeId value, const Digits& digits) {
    const auto middle = digits.begin() + (std::ssize(digits) / 2);
    const Term low = multiple(value, {digits.begin(), middle});
    Term high = multiple(value, {middle, digits.end()});
    high.value = shifted(high.value, middle->first - digits.front().first);
    return pair(Op::add, high, low);
  }

  /// What a loop carries joins last, so that the next iteration need not wait for the tree.
  Term tree(Op op, const std::vector<Term>& terms) {
    std::deque<Term> level;
    std::vector<Term> last;
    for (const Term term : terms) {
      if (circuit_[term.value].op == Op::carried && last.empty()) {
        last.push_back(term);
      } else {
        level.push_back(term);
      }
    }
    while (level.size() > 1) {
      level.push_back(pair(op, level[0], level[1]));
      level.erase(level.begin(), level.begin() + 2);
    }
    return last.empty() ? level.front() : pair(op, last.front(), level.front());
  }

  Term pair(Op op, Term left, Term right) {
    if (left.is_negative == right.is_negative) {
      return {add(op, {left.value, right.value}), left.is_negative};
    }
    if (left.is_negative) {
      std::swap(left, right);
    }
    return {add(Op::subtract, {left.value, right.value})};
  }

  NodeId shifted(NodeId value, int left_by) {
    return left_by == 0 ? value : add(Op::shift, {value}, left_by);
  }

  NodeId add(Op op, std::vector<NodeId> operands, int subject = 0) {
    Node node{.op = op, .operands = std::move(operands), .subject = subject};
    node.note = circuit_[root_].note;
    node.block = circuit_[root_].block;
    node.range = range_of(node, circuit_, design_);
    return order_.emplace_back(circuit_.add(std::move(node)));
  }

  void become(Term term) {
    if (term.is_negative) {
      term.value = add(Op::subtract, {add(Op::constant, {}), term.value});
    }
    const bool is_new_sum = !order_.empty() && term.value == order_.back() &&
                            !users_.contains(term.value) && circuit_[term.value].op != Op::shift;
    Node& root = circuit_[root_];
    root.op = is_new_sum ? circuit_[term.value].op : Op::fit;
    root.operands = is_new_sum ? circuit_[term.value].operands : std::vector{term.value};
  }

  Circuit& circuit_;
  const Design& design_;
  std::size_t most_digits_;
  std::map<NodeId, std::vector<NodeId>> users_;
  NodeId root_{};
  std::vector<NodeId> order_;
  /// Of the product in hand, whose constant may repeat a pattern.
  std::map<Digits, Term> multiples_;
};

bool touches(const Circuit& circuit, const std::vector<NodeId>& nodes, const Node& store) {
  return std::ranges::any_of(nodes, [&](NodeId id) {
    const Node& node = circuit[id];
    return (node.op == Op::load || node.op == Op::store) && node.subject == store.subject &&
           circuit[node.operands[0]].range.overlaps(circuit[store.operands[0]].range);
  });
}

/// Moves stores past a stream that leaves their elements alone, so that it need not wait for them.
void postpone_stores(Circuit& circuit, const Sequence& sequence) {
  for (std::size_t position = 0; position < sequence.loops.size(); ++position) {
    const Loop& loop = circuit.loops[sequence.loops[position]];
    if (!loop.is_stream()) {
      continue;
    }

    std::vector<NodeId>& before = circuit.blocks[sequence.blocks[position]].nodes;
    std::vector<NodeId>& after = circuit.blocks[sequence.blocks[position + 1]].nodes;
    std::vector<NodeId> passed = circuit.blocks[loop.body.blocks.front()].nodes;
    for (auto at = std::ssize(before) - 1; at >= 0; --at) {
      const NodeId id = before[at];
      if (circuit[id].op != Op::store || touches(circuit, passed, circuit[id])) {
        passed.push_back(id);
        continue;
      }
      circuit[id].block = sequence.blocks[position + 1];
      after.insert(after.begin(), id);
      before.erase(before.begin() + at);
    }
  }
}

std::size_t most_digits(const Circuit& circuit, const Options& options) {
  const bool shares = options.schedule == Schedule::shared && circuit.timing == Timing::stepped;
  return shares || options.dsp ? 2 : 64;
}

}  // namespace

void restructure(Circuit& circuit, const Design& design, const Options& options) {
  narrow(circuit, design);
  Simplifier(circuit).run();
  narrow(circuit, design);
  Simplifier(circuit).run();

  find_widths(circuit, design);
  Balancer(circuit, design, most_digits(circuit, options)).run();
  find_widths(circuit, design);
  postpone_stores(circuit, circuit.sequence);
}

}  // namespace trimtab::verilog
