#include "backend/verilog/translate.hpp"

#include <fmt/core.h>

#include <set>
#include <utility>

#include "backend/verilog/operations.hpp"
#include "backend/verilog/trips.hpp"
#include "kernel/scalar.hpp"
#include "kernel/traverse.hpp"

namespace trimtab::verilog {
namespace {

using kernel::BufferId;
using kernel::Value;
using Slot = Contents::Slot;

/// Where a circuit can have no loops.
constexpr std::int64_t most_written_out = 1 << 16;

/// One call of a function, written out in place.
class Translator {
public:
  Translator(const Project& project, Wiring& wiring, Contents& contents, std::int64_t most_unrolled,
             kernel::FunctionId function)
      : project_(project),
        program_(project.prepared.program),
        wiring_(wiring),
        contents_(contents),
        most_unrolled_(most_unrolled),
        function_(program_[function]),
        values_(function_.values.size()) {}

  std::vector<NodeId> run(const std::vector<NodeId>& arguments,
                          const std::vector<BufferId>& buffers) && {
    assign(function_.parameters, arguments);
    for (std::size_t position = 0; position < buffers.size(); ++position) {
      passed_[function_.buffers[position]] = buffers[position];
    }

    const NodeId running = contents_.get(Contents::running);
    const NodeId returned = contents_.get(Contents::returned);
    contents_.set(Contents::returned, wiring_.constant(0));
    run(function_.body);
    contents_.set(Contents::running, running);
    contents_.set(Contents::returned, returned);
    return nodes_of(function_.results);
  }

private:
  NodeId& node(Value value) { return values_[kernel::index_of(value)]; }

  std::vector<NodeId> nodes_of(const std::vector<Value>& values) {
    std::vector<NodeId> nodes;
    for (const Value value : values) {
      nodes.push_back(node(value));
    }
    return nodes;
  }

  void assign(const std::vector<Value>& values, const std::vector<NodeId>& nodes) {
    for (std::size_t position = 0; position < values.size(); ++position) {
      node(values[position]) = nodes[position];
    }
  }

  [[nodiscard]] BufferId actual(BufferId buffer) const {
    const auto found = passed_.find(buffer);
    return found != passed_.end() ? found->second : buffer;
  }

  void run(const kernel::Block& block) {
    for (const kernel::Statement& statement : block) {
      std::visit([&](const auto& kind) { run(kind); }, statement.kind);
    }
  }

  void run(const kernel::Constant& constant) {
    node(constant.result) = wiring_.constant(kernel::integer_value(constant.bits));
  }

  void run(const kernel::Compute& compute) {
    node(compute.result) =
        operate(wiring_, compute.op, function_.type(compute.result), nodes_of(compute.operands));
  }

  void run(const kernel::Load& load) {
    node(load.result) = contents_.load(actual(load.buffer), node(load.offset));
  }

  void run(const kernel::Store& store) {
    if (project_.prepared.alarms.contains(store.buffer)) {
      contents_.raise(Contents::saturated);
    } else {
      contents_.store(actual(store.buffer), node(store.offset), node(store.value));
    }
  }

  void run(const kernel::Note& note) {
    wiring_.note = project_.design.notes.size();
    project_.design.notes.push_back(note.text);
  }

  /// Those that remain only warn.
  void run(const kernel::HostCall& /*call*/) {}

  void run(const kernel::Break& /*jump*/) { contents_.set(Contents::running, wiring_.constant(0)); }

  void run(const kernel::Return& /*jump*/) {
    contents_.set(Contents::returned, wiring_.bit_or(contents_.get(Contents::returned),
                                                     contents_.get(Contents::running)));
    contents_.set(Contents::running, wiring_.constant(0));
  }

  void run(const kernel::Trap& trap) {
    const NodeId has_not_failed = wiring_.negation(contents_.get(Contents::failed));
    const NodeId is_first = wiring_.bit_and(contents_.reached(), has_not_failed);
    contents_.set(Contents::fault, wiring_.select(is_first, wiring_.constant(trap.code),
                                                  contents_.get(Contents::fault)));
    contents_.raise(Contents::failed);
  }

  void run(const kernel::If& branch) {
    const NodeId condition = node(branch.condition);
    contents_.branch(condition, [&] { run(branch.then); }, [&] { run(branch.otherwise); });
    for (std::size_t position = 0; position < branch.results.size(); ++position) {
      node(branch.results[position]) = wiring_.select(condition, node(branch.then_yields[position]),
                                                      node(branch.otherwise_yields[position]));
    }
  }

  void run(const kernel::Call& call) {
    const std::vector<NodeId> arguments = nodes_of(call.arguments);
    if (project_.call_module) {
      if (const auto result = project_.call_module(wiring_, call.function, arguments)) {
        node(call.results.front()) = *result;
        return;
      }
    }

    std::vector<BufferId> buffers;
    for (const BufferId buffer : call.buffers) {
      buffers.push_back(actual(buffer));
    }
    const std::optional<std::size_t> note = wiring_.note;
    assign(call.results, Translator(project_, wiring_, contents_, most_unrolled_, call.function)
                             .run(arguments, buffers));
    wiring_.note = note;
  }

  void run(const kernel::Loop& loop) {
    std::vector<NodeId> carried;
    for (const kernel::Loop::Carried& value : loop.carried) {
      carried.push_back(node(value.initial));
    }

    const NodeId running = contents_.get(Contents::running);
    const Interval indices = indices_of(loop);
    if (most_unrolled_ == all_unrolled || indices.high - indices.low < most_unrolled_) {
      unroll(loop, indices, carried);
    } else {
      keep(loop, indices, carried);
    }

    const NodeId goes_on = wiring_.negation(contents_.get(Contents::returned));
    contents_.set(Contents::running, wiring_.bit_and(running, goes_on));
    for (std::size_t position = 0; position < carried.size(); ++position) {
      node(loop.carried[position].result) = carried[position];
    }
  }

  [[nodiscard]] std::optional<kernel::Bits> bits_of(NodeId id) const {
    const Interval range = wiring_.range(id);
    return range.is_single() ? std::optional(static_cast<kernel::Bits>(range.low)) : std::nullopt;
  }

  Interval indices_of(const kernel::Loop& loop) {
    const Interval indices{wiring_.range(node(loop.begin)).low,
                           wiring_.range(node(loop.end)).high - 1};
    if (!kernel::has_break(loop.body) || indices.high - indices.low < most_side_by_side) {
      return indices;
    }

    const auto value = [&](Value outer) { return bits_of(node(outer)); };
    const auto element = [&](BufferId buffer, std::int64_t offset) {
      const auto found = contents_.all().find({actual(buffer), offset});
      return found != contents_.all().end() ? bits_of(found->second) : std::nullopt;
    };
    const std::optional<std::int64_t> trips = most_trips(function_, loop, {value, element});
    return trips ? indices.meet({indices.low, indices.low + *trips - 1}) : indices;
  }

  /// One iteration, which changes nothing unless it is `wanted`.
  void iterate(const kernel::Loop& loop, NodeId index, NodeId wanted,
               std::vector<NodeId>& carried) {
    node(loop.index) = index;
    for (std::size_t position = 0; position < carried.size(); ++position) {
      node(loop.carried[position].current) = carried[position];
    }
    contents_.branch(wanted, [&] { run(loop.body); });
    for (std::size_t position = 0; position < carried.size(); ++position) {
      carried[position] =
          wiring_.select(wanted, node(loop.carried[position].next), carried[position]);
    }
  }

  void unroll(const kernel::Loop& loop, Interval indices, std::vector<NodeId>& carried) {
    for (Wide at = indices.low; at <= indices.high; ++at) {
      if (wiring_.range(contents_.get(Contents::running)).is(0)) {
        return;
      }
      if (at - indices.low == most_written_out) {
        base::fail("limit",
                   fmt::format("a loop may run more than {} times, which is too many for one cycle",
                               most_written_out),
                   project_.law.span, "use --schedule pipelined or --schedule shared");
      }
      const NodeId index = wiring_.constant(at);
      const NodeId has_begun = wiring_.negation(wiring_.less(index, node(loop.begin)));
      iterate(loop, index, wiring_.bit_and(has_begun, wiring_.less(index, node(loop.end))),
              carried);
    }
  }

  /// What a loop's body may change, other than memories.
  struct Changes {
    std::set<BufferId> buffers;
    bool traps = false;
    bool saturates = false;
  };

  void find_changes(const kernel::Block& block, Changes& changes) const {
    kernel::walk(block, [&](const kernel::Statement& statement) {
      changes.traps |= kernel::is<kernel::Trap>(statement);
      if (const auto* store = kernel::as<kernel::Store>(statement)) {
        const bool is_alarm = project_.prepared.alarms.contains(store->buffer);
        changes.saturates |= is_alarm;
        changes.buffers.insert(actual(store->buffer));
      } else if (const auto* call = kernel::as<kernel::Call>(statement)) {
        for (const BufferId buffer : call->buffers) {
          changes.buffers.insert(actual(buffer));
        }
        find_changes(program_[call->function].body, changes);
      }
    });
  }

  /// With the range of each.
  [[nodiscard]] std::map<Slot, Interval> slots_of(const kernel::Loop& loop, bool jumps) const {
    Changes changes;
    find_changes(loop.body, changes);

    std::map<Slot, Interval> slots;
    for (const BufferId buffer : changes.buffers) {
      const kernel::Storage storage = program_[buffer].storage;
      if (contents_.is_memory(buffer) || project_.prepared.alarms.contains(buffer) ||
          storage == kernel::Storage::argument || storage == kernel::Storage::constant) {
        continue;
      }
      for (std::int64_t offset = 0; offset < program_[buffer].size; ++offset) {
        slots[{buffer, offset}] = project_.storage.range_of(buffer, offset);
      }
    }
    if (changes.traps) {
      slots[{{}, Contents::failed}] = boolean_range;
      slots[{{}, Contents::fault}] = {0, std::ssize(project_.law.faults)};
    }
    if (changes.saturates) {
      slots[{{}, Contents::saturated}] = boolean_range;
    }
    if (jumps) {
      slots[{{}, Contents::returned}] = boolean_range;
    }
    return slots;
  }

  static bool has_jump(const kernel::Loop& loop) {
    bool returns = false;
    kernel::walk(loop.body, [&](const kernel::Statement& statement) {
      returns |= kernel::is<kernel::Return>(statement);
    });
    return returns || kernel::has_break(loop.body);
  }

  NodeId carry(Loop& loop, NodeId initial, Interval range, std::string name) {
    const NodeId current = wiring_.place(
        {.op = Op::carried, .range = range.join(wiring_.range(initial)), .name = std::move(name)});
    return loop.carried.emplace_back(Loop::Carried{initial, current, current}).current;
  }

  NodeId result_of(const Loop::Carried& carried) {
    return wiring_.place(
        {.op = Op::result, .operands = {carried.current}, .range = wiring_.range(carried.current)});
  }

  /// The index, the kernel's own carried values and the slots are carried in this order.
  void keep(const kernel::Loop& source, Interval indices, std::vector<NodeId>& carried) {
    const bool jumps = has_jump(source);
    const std::map<Slot, Interval> slots = slots_of(source, jumps);
    Loop loop;
    if (!jumps && wiring_.range(node(source.begin)).is_single() &&
        wiring_.range(node(source.end)).is_single()) {
      loop.count = static_cast<std::int64_t>(indices.high - indices.low + 1);
    }

    wiring_.begin_loop();
    const NodeId index = carry(loop, node(source.begin), indices, "index");
    for (std::size_t position = 0; position < carried.size(); ++position) {
      const kernel::Type type = function_.type(source.carried[position].current);
      carried[position] = carry(loop, carried[position], range_of(type), "");
    }
    for (const auto& [slot, range] : slots) {
      const std::string name =
          slot.buffer ? project_.storage.name_of(*slot.buffer, slot.offset) + " so far" : "";
      contents_.set(slot, carry(loop, contents_.get(slot), range, name));
    }

    iterate(source, index, wiring_.less(index, node(source.end)), carried);
    close(loop, node(source.end));
    auto next = loop.carried.begin() + 1;
    for (const NodeId value : carried) {
      (next++)->next = value;
    }
    for (const auto& [slot, range] : slots) {
      (next++)->next = contents_.get(slot);
    }
    wiring_.end_loop(loop);

    auto ended = loop.carried.begin() + 1;
    for (NodeId& value : carried) {
      value = result_of(*ended++);
    }
    for (const auto& [slot, range] : slots) {
      contents_.set(slot, result_of(*ended++));
    }
  }

  /// A counted loop takes its time even where it is not reached, so that all steps are as long.
  void close(Loop& loop, NodeId end) {
    Loop::Carried& index = loop.carried.front();
    const NodeId one = wiring_.constant(1);
    index.next = wiring_.assume(wiring_.add(index.current, one), wiring_.range(index.current));
    loop.again = wiring_.less(index.current, wiring_.subtract(end, one));
    if (!loop.count) {
      const NodeId has_not_failed = wiring_.negation(contents_.get(Contents::failed));
      loop.again =
          wiring_.bit_and(loop.again, wiring_.bit_and(contents_.reached(), has_not_failed));
    }
  }

  const Project& project_;
  const kernel::Program& program_;
  Wiring& wiring_;
  Contents& contents_;
  std::int64_t most_unrolled_;
  const kernel::Function& function_;
  std::vector<NodeId> values_;
  /// The caller's buffer for each argument.
  std::map<BufferId, BufferId> passed_;
};

}  // namespace

std::vector<NodeId> translate(const Project& project, Wiring& wiring, Contents& contents,
                              std::int64_t most_unrolled, kernel::FunctionId function,
                              const std::vector<NodeId>& arguments) {
  return Translator(project, wiring, contents, most_unrolled, function).run(arguments, {});
}

}  // namespace trimtab::verilog
