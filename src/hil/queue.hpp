// A queue between one producer and one consumer that takes no lock: Lamport's ring.
#pragma once

#include <atomic>
#include <vector>

namespace trimtab::hil {

/// Slots are filled and read in place, so whatever room they have is used again.
template <class Slot>
class Queue {
public:
  Queue(std::size_t capacity, const Slot& blank) : slots_(capacity, blank) {}

  /// The producer's next slot, or null if the queue is full.
  Slot* back() {
    const std::size_t pushed = pushed_.load(std::memory_order_relaxed);
    const bool is_full = pushed - popped_.load(std::memory_order_acquire) == slots_.size();
    return is_full ? nullptr : &slots_[pushed % slots_.size()];
  }

  void push() { pushed_.fetch_add(1, std::memory_order_release); }

  /// The consumer's next slot, or null if the queue is empty.
  const Slot* front() {
    const std::size_t popped = popped_.load(std::memory_order_relaxed);
    const bool is_empty = pushed_.load(std::memory_order_acquire) == popped;
    return is_empty ? nullptr : &slots_[popped % slots_.size()];
  }

  void pop() { popped_.fetch_add(1, std::memory_order_release); }

private:
  static constexpr std::size_t cache_line = 64;

  alignas(cache_line) std::atomic<std::size_t> pushed_ = 0;
  alignas(cache_line) std::atomic<std::size_t> popped_ = 0;
  std::vector<Slot> slots_;
};

}  // namespace trimtab::hil
