// One run's copy of a model, and the operations that both run loops share.
#pragma once

#include <optional>

#include "sim/host.hpp"
#include "sim/memory.hpp"

namespace trimtab::sim {

class Instance {
public:
  Instance(const driver::CompiledModel& compiled, const Observer& watcher);

  /// Binds the parameters, solves for the first values, or iterates an event. Each throws if that
  /// fails, or leaves a value that is not finite.
  void bind();
  void initialise();
  void handle_event();

  /// Returns 0, or the code of a trap.
  std::int32_t try_run(kernel::FunctionId entry) {
    return model.engine->run(entry, memory.data(), host);
  }

  /// Throws if the entry traps.
  void run(kernel::FunctionId entry);

  /// Throws the best account of why some entries failed when they ran from the state `before`: the
  /// first value that was not finite, or else the trap `code`, if that is not zero.
  [[noreturn]] void fail(const Memory& before, const std::vector<kernel::FunctionId>& repeated,
                         std::int32_t code);

  /// Whether all Real variables and derivatives are finite.
  [[nodiscard]] bool is_finite() const;

  /// Returns whether an input has jumped.
  bool read_inputs(data::Side side);

  [[nodiscard]] double& time() const { return *memory.at<double>(fields.time); }
  [[nodiscard]] bool terminated() const { return *memory.at<bool>(fields.terminated); }
  [[nodiscard]] double* reals(const analysis::Slice& slice) const;
  [[nodiscard]] Memory snapshot() const;

  /// The model has one.
  [[nodiscard]] law::View controller() const {
    return {model.lowered.controller->law, memory.data(), law_offsets_.data()};
  }
  void set(const Comparison& comparison);

  /// Throws if the observer wants the run to end.
  void report_progress() const;

  const driver::CompiledModel& model;
  const Observer& observer;
  const lower::Fields& fields;
  const lower::Entries& entries;
  Memory memory;
  Host host;

private:
  void run_and_scan(kernel::FunctionId entry, const std::vector<kernel::FunctionId>& repeated);

  std::vector<void*> input_buffers_;
  std::vector<std::size_t> law_offsets_;
  std::vector<std::span<const double>> real_buffers_;
  Memory before_;
};

}  // namespace trimtab::sim
