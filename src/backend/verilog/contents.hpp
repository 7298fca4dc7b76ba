// What each buffer holds at one point of a kernel, as nodes. It turns stores in branches into
// choices between values.
#pragma once

#include <functional>

#include "backend/verilog/storage.hpp"
#include "backend/verilog/wiring.hpp"

namespace trimtab::verilog {

class Contents {
public:
  /// What the flow of control amounts to, where there are no jumps.
  enum Flag : std::uint8_t {
    /// No `break` or `return` has skipped this point.
    running,
    /// The present function has returned.
    returned,
    /// These three are about the whole step: whether it has trapped, with which code, and whether
    /// a value has saturated.
    failed,
    fault,
    saturated,
  };

  /// An element of a buffer, or with no buffer a `Flag`.
  struct Slot {
    std::optional<kernel::BufferId> buffer;
    std::int64_t offset = 0;

    auto operator<=>(const Slot&) const = default;
  };

  /// Only the top circuit has memories.
  Contents(const kernel::Program& program, Storage& storage, Wiring& wiring, bool is_top);

  NodeId get(Slot slot);
  void set(Slot slot, NodeId value);
  NodeId get(Flag flag) { return get(Slot{std::nullopt, flag}); }
  void set(Flag flag, NodeId value) { set(Slot{std::nullopt, flag}, value); }
  [[nodiscard]] const std::map<Slot, NodeId>& all() const { return values_; }

  /// Whether the kernel would have come to this point.
  NodeId reached();
  /// Sets a Boolean flag of the whole step, if this point is reached.
  void raise(Flag flag);

  [[nodiscard]] bool is_memory(kernel::BufferId buffer) const;
  NodeId load(kernel::BufferId buffer, NodeId offset);
  void store(kernel::BufferId buffer, NodeId offset, NodeId value);

  /// Runs each side that the condition allows, and joins what they leave behind.
  void branch(NodeId condition, const std::function<void()>& then,
              const std::function<void()>& otherwise = {});

private:
  using Changes = std::map<Slot, NodeId>;

  /// Nothing for a local element that has not been written.
  std::optional<NodeId> find(Slot slot);
  /// Runs one side, and takes back what it changes.
  Changes try_side(NodeId condition, const std::function<void()>& side);
  NodeId pick(kernel::BufferId buffer, NodeId offset, std::int64_t first, int bit);
  void store_element(Slot slot, NodeId value, NodeId condition);

  const kernel::Program& program_;
  Storage& storage_;
  Wiring& wiring_;
  bool is_top_;

  std::map<Slot, NodeId> values_;
  /// Each change, with the value before it.
  std::vector<std::pair<Slot, std::optional<NodeId>>> journal_;
  /// That the conditions of all enclosing branches hold.
  NodeId path_;
};

}  // namespace trimtab::verilog
