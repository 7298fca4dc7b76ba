// List scheduling with chaining, and modulo scheduling (Rau and Glaeser) for streams.
#include "backend/verilog/schedule.hpp"

#include <cmath>
#include <map>
#include <set>
#include <tuple>

namespace trimtab::verilog {
namespace {

// Delays of an iCE40 HX in nanoseconds, each with the wires that lead to it.
constexpr double register_delay = 2.5;
constexpr double table_delay = 1.4;
constexpr double carry_delay = 0.16;
/// A signal that steers a whole word has far to go.
constexpr double steering_delay = 1.0;
constexpr double memory_delay = 2.5;
constexpr double multiplier_block_delay = 8;

constexpr int multiplier_latency = 3;
/// The product of the factors' widths up to which a unit is not worth its registers.
constexpr int smallest_multiplier = 64;
constexpr std::size_t most_read_ports = 4;
constexpr std::size_t largest_logic_table = 64;
/// How often the reading of carried values is put off before a stream takes a longer interval.
constexpr int most_attempts = 4;

/// What a node asks of the schedule.
struct Need {
  /// Nanoseconds in the cycle in which it takes its operands.
  double delay = 0;
  int latency = 0;
  /// With a latency: how far into its cycle the result appears.
  double arrival = 0;

  std::optional<Unit::Kind> unit;
  /// The cycles for which it keeps the unit.
  int occupancy = 1;
  /// How many such units there may be. With 0, it has one to itself.
  std::size_t most_units = 1;
};

struct Time {
  int cycle = 0;
  double offset = 0;

  auto operator<=>(const Time&) const = default;
};

bool accesses_memory(const Node& node) {
  return node.op == Op::load || node.op == Op::store;
}

class Needs {
public:
  Needs(const Circuit& circuit, const Design& design, const Options& options)
      : circuit_(circuit), design_(design), options_(options) {}

  [[nodiscard]] Need of(const Node& node, bool is_stream) const {
    if (circuit_.timing == Timing::combinational) {
      return node.op == Op::call ? Need{.unit = Unit::Kind::function, .most_units = 0} : Need{};
    }

    const bool is_eager = is_stream && !shares();
    switch (node.op) {
      case Op::multiply:
        return product(node);
      case Op::divide:
        return quotient(node, is_eager);
      case Op::call:
        return call(design_.functions[node.subject], is_eager);
      case Op::load:
        return {table_delay,           1, memory_delay,
                Unit::Kind::read_port, 1, is_eager ? most_read_ports : 1};
      case Op::store:
        return {.delay = 2 * table_delay, .unit = Unit::Kind::write_port};
      default:
        return is_registered_lookup(circuit_, design_, node) ? Need{table_delay, 1, memory_delay}
                                                             : Need{logic_delay(node)};
    }
  }

private:
  [[nodiscard]] bool shares() const {
    return options_.schedule == Schedule::shared && circuit_.timing == Timing::stepped;
  }

  [[nodiscard]] Need product(const Node& node) const {
    const int left = operand_bits(circuit_, node, 0);
    const int right = operand_bits(circuit_, node, 1);
    if (left * right <= smallest_multiplier) {
      return {(2 * table_delay) + (0.4 * (left + right))};
    }
    if (options_.dsp && !shares()) {
      return {multiplier_block_delay};
    }
    const auto most = static_cast<std::size_t>(shares() ? options_.multipliers : 0);
    const double delay = (3 * table_delay) + (carry_delay * right);
    return {delay, multiplier_latency, 0, Unit::Kind::multiplier, 1, most};
  }

  /// A divider takes a cycle for each bit of the dividend, and one before and one after them.
  [[nodiscard]] Need quotient(const Node& node, bool is_eager) const {
    const int bits = operand_bits(circuit_, node, 0);
    const int latency = bits + 2;
    const double delay = (3 * table_delay) + (carry_delay * node.width);
    if (is_eager) {
      return {delay, latency, 0, Unit::Kind::pipelined_divider, 1, 0};
    }
    if (!shares()) {
      return {delay, latency, 0, Unit::Kind::iterative_divider, latency, 0};
    }
    const int shared_latency = widest_dividend() + 2;
    return {delay, shared_latency, 0, Unit::Kind::iterative_divider, shared_latency, 1};
  }

  [[nodiscard]] int widest_dividend() const {
    int widest = 0;
    for (const Node& node : circuit_.nodes) {
      if (node.op == Op::divide && node.width > 0) {
        widest = std::max(widest, operand_bits(circuit_, node, 0));
      }
    }
    return widest;
  }

  [[nodiscard]] Need call(const Circuit& function, bool is_eager) const {
    const int latency = static_cast<int>(*cycles_of(function)) - 1;
    const bool is_stepped = function.timing == Timing::stepped;
    Need need{2 * table_delay, latency, function.budget, Unit::Kind::function};
    need.occupancy = is_stepped ? latency + 1 : 1;
    if (!shares() && (is_stepped || is_eager)) {
      need.most_units = is_stepped ? 0 : circuit_.nodes.size();
    }
    return need;
  }

  [[nodiscard]] double logic_delay(const Node& node) const {
    const auto range = [&](std::size_t operand) { return circuit_[node.operands[operand]].range; };
    switch (node.op) {
      case Op::add:
        return table_delay + (carry_delay * node.width);
      case Op::subtract:
        return (2 * table_delay) + (carry_delay * node.width);
      case Op::add_or_subtract:
        return steering_delay + (2 * table_delay) + (carry_delay * node.width);
      case Op::less:
        return range(1).is(0) ? 0
                              : (2 * table_delay) + (carry_delay * range(0).join(range(1)).bits());
      case Op::equal:
        return table_delay * std::ceil(std::log2(range(0).join(range(1)).bits() + 1) / 2);
      case Op::select:
        return steering_delay + table_delay;
      case Op::shift_left:
      case Op::shift_right:
        return steering_delay + (table_delay * range(1).bits());
      case Op::lookup:
        return steering_delay + (table_delay * std::max(1, range(0).bits() - 3));
      case Op::bit_and:
      case Op::bit_or:
      case Op::bit_xor:
        return range(1).is_single() ? 0 : table_delay;
      default:
        return 0;
    }
  }

  const Circuit& circuit_;
  const Design& design_;
  const Options& options_;
};

/// Units of one kind and subject are counted from 0. One that a node has to itself takes the
/// node's id, and is marked.
using UnitKey = std::tuple<Unit::Kind, int, std::size_t, bool>;

class BlockScheduler {
public:
  /// `stream` is the loop whose whole body the block is, if any.
  BlockScheduler(Circuit& circuit, const Needs& needs, std::size_t block, const Loop* stream)
      : circuit_(circuit), block_(circuit.blocks[block]), position_(block), stream_(stream) {
    block_.interval = stream != nullptr || circuit.timing == Timing::streamed ? 1 : 0;
    for (const NodeId id : block_.nodes) {
      needs_[id] = needs.of(circuit[id], block_.interval > 0);
    }
  }

  /// Returns the unit of each node that has one.
  std::map<NodeId, UnitKey> run() && {
    while (!try_interval()) {
      block_.interval += 1 + (block_.interval / 16);
    }
    block_.length = std::max(block_.length, block_.interval);
    return std::move(units_);
  }

private:
  bool try_interval() {
    not_before_.clear();
    for (int attempt = 0; attempt < most_attempts && place_all(); ++attempt) {
      if (stream_ == nullptr) {
        return true;
      }
      if (close_recurrences()) {
        return time_of(stream_->again).cycle < block_.interval && keeps_memory_order();
      }
    }
    return false;
  }

  bool place_all() {
    times_.clear();
    taken_.clear();
    accesses_.clear();
    block_.length = 1;
    return std::ranges::all_of(block_.nodes, [&](NodeId id) { return place(id); });
  }

  [[nodiscard]] Time time_of(NodeId id) const {
    const auto found = times_.find(id);
    return found != times_.end() ? found->second : Time{};
  }

  bool place(NodeId id) {
    Node& node = circuit_[id];
    const Need& need = needs_[id];
    Time start = earliest(id);
    if (need.delay > 0 && start.offset > 0 && start.offset + need.delay > circuit_.budget) {
      start = {start.cycle + 1};
    }
    if (need.unit) {
      const std::optional<int> cycle = reserve(id, start.cycle);
      if (!cycle) {
        return false;
      }
      start = std::max(start, Time{*cycle});
    }

    node.issue = start.cycle;
    node.cycle = node.last_cycle = start.cycle + need.latency;
    times_[id] = {node.cycle, need.latency > 0 ? need.arrival : start.offset + need.delay};
    block_.length = std::max(block_.length, node.cycle + 1);
    if (accesses_memory(node)) {
      accesses_.push_back(id);
    }
    return true;
  }

  Time earliest(NodeId id) {
    const Node& node = circuit_[id];
    // Nothing is known of the path that leads to a port.
    if (node.op == Op::input && circuit_.timing != Timing::combinational) {
      return {0, circuit_.budget};
    }

    Time start{not_before_[id]};
    for (const NodeId operand : node.operands) {
      start = std::max(start, time_of(operand));
    }
    for (const NodeId earlier : accesses_memory(node) ? accesses_ : std::vector<NodeId>{}) {
      if (conflict(circuit_[earlier], node)) {
        start = std::max(start, Time{circuit_[earlier].issue + 1});
      }
    }
    return start;
  }

  [[nodiscard]] bool conflict(const Node& first, const Node& second) const {
    return first.subject == second.subject && (first.op == Op::store || second.op == Op::store) &&
           circuit_[first.operands[0]].range.overlaps(circuit_[second.operands[0]].range);
  }

  /// The first cycle from `from` on in which the node gets a unit.
  std::optional<int> reserve(NodeId id, int from) {
    const Need& need = needs_[id];
    const int interval = block_.interval;
    if (interval > 0 && need.occupancy > interval) {
      return std::nullopt;
    }
    const int subject = *need.unit >= Unit::Kind::function ? circuit_[id].subject : 0;
    if (need.most_units == 0) {
      units_[id] = {*need.unit, subject, static_cast<std::size_t>(id), true};
      return from;
    }

    for (int cycle = from; interval == 0 || cycle < from + interval; ++cycle) {
      for (std::size_t number = 0; number < need.most_units; ++number) {
        units_[id] = {*need.unit, subject, number, false};
        if (take(taken_[units_[id]], cycle, need.occupancy)) {
          return cycle;
        }
      }
    }
    return std::nullopt;
  }

  bool take(std::set<int>& taken, int first, int count) const {
    std::vector<int> slots;
    for (int cycle = first; cycle < first + count; ++cycle) {
      slots.push_back(block_.interval > 0 ? cycle % block_.interval : cycle);
      if (taken.contains(slots.back())) {
        return false;
      }
    }
    taken.insert(slots.begin(), slots.end());
    return true;
  }

  /// Whether each carried value is written before the next iteration reads it. Where one is not,
  /// the next attempt reads it later.
  bool close_recurrences() {
    bool closed = true;
    for (const Loop::Carried& carried : stream_->carried) {
      Node& current = circuit_[carried.current];
      if (current.op != Op::carried || current.width == 0) {
        continue;
      }
      current.last_cycle = std::max(current.cycle, time_of(carried.next).cycle);
      if (current.last_cycle - current.cycle >= block_.interval) {
        not_before_[carried.current] = current.last_cycle - block_.interval + 1;
        closed = false;
      }
    }
    return closed;
  }

  /// Whether no access overtakes one of an earlier iteration that may touch the same element.
  [[nodiscard]] bool keeps_memory_order() const {
    for (const NodeId first : accesses_) {
      for (const NodeId second : accesses_) {
        const Node& early = circuit_[first];
        const Node& late = circuit_[second];
        const bool is_private = early.operands[0] == late.operands[0] && moves(early.operands[0]);
        if (late.issue - early.issue >= block_.interval && conflict(early, late) && !is_private) {
          return false;
        }
      }
    }
    return true;
  }

  /// Whether the value is different in each iteration.
  [[nodiscard]] bool moves(NodeId id) const {
    const Node& node = circuit_[id];
    const auto stays = [&](std::size_t operand) {
      return circuit_[node.operands[operand]].block != position_;
    };
    switch (node.op) {
      case Op::add:
      case Op::subtract:
        return (stays(1) && moves(node.operands[0])) || (stays(0) && moves(node.operands[1]));
      case Op::shift:
        return node.subject > 0 && moves(node.operands[0]);
      default:
        return id == stream_->carried.front().current;
    }
  }

  Circuit& circuit_;
  Block& block_;
  std::size_t position_;
  const Loop* stream_;
  std::map<NodeId, Need> needs_;
  std::map<NodeId, int> not_before_;

  /// Of the attempt in hand.
  std::map<NodeId, Time> times_;
  std::map<NodeId, UnitKey> units_;
  std::map<UnitKey, std::set<int>> taken_;
  std::vector<NodeId> accesses_;
};

std::optional<std::int64_t> cycles_of(const Circuit& circuit, const Sequence& sequence);

std::optional<std::int64_t> cycles_of(const Circuit& circuit, const Loop& loop) {
  const std::optional<std::int64_t> body = cycles_of(circuit, loop.body);
  if (!loop.count || !body) {
    return std::nullopt;
  }
  const Block& first = circuit.blocks[loop.body.blocks.front()];
  return *body + ((*loop.count - 1) * (loop.is_stream() ? first.interval : *body));
}

std::optional<std::int64_t> cycles_of(const Circuit& circuit, const Sequence& sequence) {
  std::int64_t total = 0;
  for (const std::size_t block : sequence.blocks) {
    total += circuit.blocks[block].handover + 1;
  }
  for (const std::size_t loop : sequence.loops) {
    const std::optional<std::int64_t> cycles = cycles_of(circuit, circuit.loops[loop]);
    if (!cycles) {
      return std::nullopt;
    }
    total += *cycles;
  }
  return total;
}

/// Lets a stream begin as soon as the block before it has done all that the stream rests on.
void overlap(Circuit& circuit, const Needs& needs, std::size_t before, const Loop& loop) {
  const std::optional<std::int64_t> cycles = cycles_of(circuit, loop);
  if (!loop.is_stream() || !cycles) {
    return;
  }

  Block& block = circuit.blocks[before];
  auto handover = static_cast<int>(std::max<std::int64_t>(0, block.handover - *cycles));
  const auto await = [&](NodeId id) {
    handover = std::max(handover, circuit[id].block == before ? circuit[id].cycle : 0);
  };
  for (const Loop::Carried& carried : loop.carried) {
    await(carried.initial);
    await(carried.next);
  }
  for (const NodeId id : circuit.blocks[loop.body.blocks.front()].nodes) {
    std::ranges::for_each(circuit[id].operands, await);
  }
  for (const NodeId id : block.nodes) {
    if (const Need need = needs.of(circuit[id], false); need.unit && need.most_units > 0) {
      handover = std::max(handover, circuit[id].issue + need.occupancy - 1);
    }
  }
  block.handover = std::min(block.handover, handover);
}

}  // namespace

double budget_of(const Options& options) {
  return std::max(table_delay, (1000 / options.megahertz) - register_delay);
}

void schedule(Circuit& circuit, const Design& design, const Options& options) {
  std::vector<const Loop*> streams(circuit.blocks.size());
  for (const Loop& loop : circuit.loops) {
    streams[loop.body.blocks.front()] = loop.is_stream() ? &loop : nullptr;
  }

  const Needs needs(circuit, design, options);
  std::map<UnitKey, std::size_t> positions;
  for (std::size_t block = 0; block < circuit.blocks.size(); ++block) {
    for (const auto& [id, key] : BlockScheduler(circuit, needs, block, streams[block]).run()) {
      const auto [position, is_new] = positions.emplace(key, circuit.units.size());
      if (is_new) {
        circuit.units.push_back({std::get<0>(key), std::get<1>(key)});
      }
      circuit[id].unit = position->second;
      circuit.units[position->second].users.push_back(id);
    }
    circuit.blocks[block].handover = circuit.blocks[block].length - 1;
  }

  const Sequence& sequence = circuit.sequence;
  for (std::size_t position = 0; position < sequence.loops.size(); ++position) {
    overlap(circuit, needs, sequence.blocks[position], circuit.loops[sequence.loops[position]]);
  }
}

std::optional<std::int64_t> cycles_of(const Circuit& circuit) {
  return cycles_of(circuit, circuit.sequence);
}

int operand_bits(const Circuit& circuit, const Node& node, std::size_t operand) {
  const int bits = circuit[node.operands[operand]].range.signed_bits();
  return std::max(2, node.op == Op::multiply ? std::min(bits, node.width) : bits);
}

bool is_registered_lookup(const Circuit& circuit, const Design& design, const Node& node) {
  return node.op == Op::lookup && circuit.timing != Timing::combinational &&
         design.tables[node.subject].values.size() > largest_logic_table;
}

}  // namespace trimtab::verilog
