// Carries rows and messages from the stepping thread to a thread that may write files.
#pragma once

#include <exception>
#include <thread>

#include "hil/queue.hpp"
#include "sim/simulate.hpp"

namespace trimtab::hil {

using RowSink = std::function<void(double time, std::span<const double> values)>;

class Relay {
public:
  /// The observer's `row`, `print` and `warn`, and the `journal`, are called on the relay's thread.
  /// No row is wider than `columns`.
  Relay(const sim::Observer& observer, const RowSink& journal, std::size_t columns);
  Relay(const Relay&) = delete;
  Relay& operator=(const Relay&) = delete;
  /// Passes on all that is still in the queue.
  ~Relay() { stop(); }

  /// These wait only if the queue is full, so nothing is lost. They throw what a sink has thrown.
  void row(double time, std::span<const double> values) { put(Kind::row, time, values); }
  void journal(double time, std::span<const double> values) { put(Kind::journal, time, values); }
  void print(const std::string& line) { put(Kind::line, {.text = line}); }
  void warn(const base::Diagnostic& warning) { put(Kind::warning, warning); }

  /// As the destructor, but throws what a sink has thrown.
  void finish();

private:
  enum class Kind : std::uint8_t { row, journal, line, warning };

  struct Entry {
    Kind kind = Kind::row;
    double time = 0;
    std::vector<double> values;
    base::Diagnostic message;
  };

  void put(Kind kind, double time, std::span<const double> values);
  void put(Kind kind, const base::Diagnostic& message);
  Entry& claim(Kind kind);
  void consume();
  void pass_on(const Entry& entry) const;
  void stop();

  Queue<Entry> queue_;
  const sim::Observer& observer_;
  const RowSink& journal_;
  std::exception_ptr failure_;
  std::atomic<bool> failed_ = false;
  std::atomic<bool> stopping_ = false;
  std::thread thread_;
};

}  // namespace trimtab::hil
