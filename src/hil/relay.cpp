#include "hil/relay.hpp"

#include <algorithm>

namespace trimtab::hil {

namespace {

/// Neither side wakes the other, since that would take a lock in the kernel.
void nap() {
  std::this_thread::sleep_for(std::chrono::milliseconds(1));
}

/// Enough to ride out a disk that stalls for about a second at 20 kHz.
std::size_t capacity_for(std::size_t columns) {
  constexpr std::size_t most_bytes = 32 << 20;
  return std::clamp<std::size_t>(most_bytes / (sizeof(double) * (columns + 1)), 4, 1 << 15);
}

}  // namespace

Relay::Relay(const sim::Observer& observer, const RowSink& journal, std::size_t columns)
    : queue_(capacity_for(columns), {.values = std::vector<double>(columns)}),
      observer_(observer),
      journal_(journal),
      thread_([this] { consume(); }) {}

Relay::Entry& Relay::claim(Kind kind) {
  while (!failed_.load(std::memory_order_acquire)) {
    if (Entry* entry = queue_.back()) {
      entry->kind = kind;
      return *entry;
    }
    nap();
  }
  std::rethrow_exception(failure_);
}

void Relay::put(Kind kind, double time, std::span<const double> values) {
  Entry& entry = claim(kind);
  entry.time = time;
  entry.values.assign(values.begin(), values.end());
  queue_.push();
}

void Relay::put(Kind kind, const base::Diagnostic& message) {
  claim(kind).message = message;
  queue_.push();
}

void Relay::consume() {
  try {
    for (bool last_round = false; !last_round; nap()) {
      last_round = stopping_.load(std::memory_order_acquire);
      for (; queue_.front() != nullptr; queue_.pop()) {
        pass_on(*queue_.front());
      }
    }
  } catch (...) {
    failure_ = std::current_exception();
    failed_.store(true, std::memory_order_release);
  }
}

void Relay::pass_on(const Entry& entry) const {
  if (entry.kind == Kind::row) {
    observer_.row(entry.time, entry.values);
  } else if (entry.kind == Kind::journal) {
    journal_(entry.time, entry.values);
  } else if (entry.kind == Kind::line && observer_.print) {
    observer_.print(entry.message.text);
  } else if (entry.kind == Kind::warning && observer_.warn) {
    observer_.warn(entry.message);
  }
}

void Relay::stop() {
  stopping_.store(true, std::memory_order_release);
  if (thread_.joinable()) {
    thread_.join();
  }
}

void Relay::finish() {
  stop();
  if (failure_) {
    std::rethrow_exception(failure_);
  }
}

}  // namespace trimtab::hil
