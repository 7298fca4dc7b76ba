// If-conversion (Allen, Kennedy, Porterfield and Warren).
#include "backend/verilog/contents.hpp"

#include <utility>

namespace trimtab::verilog {

using kernel::BufferId;

Contents::Contents(const kernel::Program& program, Storage& storage, Wiring& wiring, bool is_top)
    : program_(program),
      storage_(storage),
      wiring_(wiring),
      is_top_(is_top),
      path_(wiring.constant(1)) {
  for (const Flag flag : {running, returned, failed, fault, saturated}) {
    set(flag, wiring.constant(flag == running ? 1 : 0));
  }
}

std::optional<NodeId> Contents::find(Slot slot) {
  if (const auto found = values_.find(slot); found != values_.end()) {
    return found->second;
  }
  if (program_[*slot.buffer].storage != kernel::Storage::instance) {
    return std::nullopt;
  }
  return wiring_.state(storage_.register_of(*slot.buffer, slot.offset));
}

NodeId Contents::get(Slot slot) {
  return find(slot).value_or(wiring_.constant(0));
}

void Contents::set(Slot slot, NodeId value) {
  if (slot.buffer || slot.offset < failed) {
    const auto before = values_.find(slot);
    journal_.emplace_back(slot,
                          before != values_.end() ? std::optional(before->second) : std::nullopt);
  }
  values_[slot] = value;
}

NodeId Contents::reached() {
  return wiring_.bit_and(path_, get(running));
}

void Contents::raise(Flag flag) {
  set(flag, wiring_.bit_or(get(flag), reached()));
}

bool Contents::is_memory(BufferId buffer) const {
  return is_top_ && storage_.is_memory(buffer);
}

NodeId Contents::load(BufferId buffer, NodeId offset) {
  const kernel::Buffer& declared = program_[buffer];
  const Interval offsets = wiring_.range(offset);
  if (!offsets.overlaps({0, declared.size - 1})) {
    return wiring_.constant(0);
  }
  if (declared.storage == kernel::Storage::constant) {
    return wiring_.compute(Op::lookup, {offset}, static_cast<int>(storage_.table_of(buffer)));
  }
  if (!is_memory(buffer)) {
    return pick(buffer, offset, 0, address_bits(declared.size));
  }

  const std::size_t memory = storage_.memory_of(buffer);
  return wiring_.place({Op::load, {offset}, static_cast<int>(memory), storage_.range_of(memory)});
}

/// Among the 2^`bit` elements from `first` on.
NodeId Contents::pick(BufferId buffer, NodeId offset, std::int64_t first, int bit) {
  if (bit == 0) {
    return get({buffer, first});
  }
  const Interval offsets = wiring_.range(offset).meet({0, program_[buffer].size - 1});
  const std::int64_t middle = first + (std::int64_t{1} << (bit - 1));
  if (offsets.high < middle || offsets.low >= middle) {
    return pick(buffer, offset, offsets.high < middle ? first : middle, bit - 1);
  }

  const NodeId is_upper = wiring_.bit_and(wiring_.shift(offset, 1 - bit), wiring_.constant(1));
  const NodeId upper = pick(buffer, offset, middle, bit - 1);
  return wiring_.select(is_upper, upper, pick(buffer, offset, first, bit - 1));
}

void Contents::store(BufferId buffer, NodeId offset, NodeId value) {
  const Interval inside{0, program_[buffer].size - 1};
  if (!inside.overlaps(wiring_.range(offset))) {
    return;
  }

  const Interval offsets = inside.meet(wiring_.range(offset));
  if (is_memory(buffer)) {
    const auto memory = static_cast<int>(storage_.memory_of(buffer));
    const law::Variable* variable = storage_.variable_of(buffer);
    value = variable != nullptr ? wiring_.named(value, variable->name + " new") : value;
    wiring_.place({Op::store, {offset, value, reached()}, memory, boolean_range});
    return;
  }
  for (auto element = static_cast<std::int64_t>(offsets.low); element <= offsets.high; ++element) {
    const NodeId is_chosen = wiring_.equal(offset, wiring_.constant(element));
    store_element({buffer, element}, value, wiring_.bit_and(get(running), is_chosen));
  }
}

void Contents::store_element(Slot slot, NodeId value, NodeId condition) {
  value = wiring_.assume(value, storage_.range_of(*slot.buffer, slot.offset));
  if (!wiring_.range(condition).is(1)) {
    value = wiring_.select(condition, value, find(slot).value_or(value));
  }

  const bool has_register = program_[*slot.buffer].storage == kernel::Storage::instance;
  const std::string name = storage_.name_of(*slot.buffer, slot.offset);
  set(slot, wiring_.named(value, has_register ? name + " new" : name));
}

Contents::Changes Contents::try_side(NodeId condition, const std::function<void()>& side) {
  const std::size_t mark = journal_.size();
  const NodeId outer = std::exchange(path_, wiring_.bit_and(path_, condition));
  if (side) {
    side();
  }
  path_ = outer;

  Changes changes;
  for (; journal_.size() > mark; journal_.pop_back()) {
    const auto& [slot, before] = journal_.back();
    changes.emplace(slot, values_.at(slot));
    if (before) {
      values_[slot] = *before;
    } else {
      values_.erase(slot);
    }
  }
  return changes;
}

void Contents::branch(NodeId condition, const std::function<void()>& then,
                      const std::function<void()>& otherwise) {
  if (const Interval known = wiring_.range(condition); known.is_single()) {
    if (const std::function<void()>& side = known.is(1) ? then : otherwise) {
      side();
    }
    return;
  }

  const Changes first = try_side(condition, then);
  const Changes second = try_side(wiring_.negation(condition), otherwise);
  Changes either = first;
  either.insert(second.begin(), second.end());
  for (const auto& [slot, any] : either) {
    const auto left_by = [&, at = slot, other = any](const Changes& side) {
      return side.contains(at) ? side.at(at) : find(at).value_or(other);
    };
    const NodeId if_true = left_by(first);
    set(slot, wiring_.select(condition, if_true, left_by(second)));
  }
}

}  // namespace trimtab::verilog
