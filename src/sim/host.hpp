// Answers a model's host calls: input signals, strings, and the functions that are not compiled.
#pragma once

#include <exception>
#include <map>
#include <unordered_map>
#include <utility>

#include "dae/evaluate.hpp"
#include "sim/simulate.hpp"

namespace trimtab::sim {

class Host final : public kernel::Host, private dae::Environment {
public:
  /// What a run returns after a call that failed. `take_failure` then says why.
  static constexpr std::int32_t failed = -1;

  Host(const driver::CompiledModel& model, const Observer& observer);

  std::int32_t call(kernel::HostId host, void* const* buffers) noexcept override;
  std::exception_ptr take_failure() { return std::exchange(failure_, nullptr); }

  /// Writes the inputs just before or after an instant into their buffers. Only after it do the
  /// discrete ones change. Returns whether any has jumped.
  bool read_inputs(double time, data::Side side, void* const* buffers) const;

  [[nodiscard]] const std::string& string(std::int64_t handle) const { return strings_[handle]; }

  [[nodiscard]] dae::Value read(const lower::HostFunction::Slot& slot, const void* buffer) const;

  /// Passes a step of the controller on to the observer.
  std::function<void(double time)> on_tick;
  /// While a stretch of the run is repeated, the model says nothing a second time.
  bool muted = false;

private:
  dae::Value value(const dae::Reference& reference, base::Span use) override;
  const dae::Function& function(dae::FunctionId id) override { return model_.sorted.model[id]; }
  dae::Externals& externals() override { return *externals_; }

  void invoke(const lower::HostFunction& host, void* const* buffers);

  [[nodiscard]] dae::Scalar read(dae::Type type, const void* buffer, std::int64_t offset) const;
  void write(const dae::Value& value, dae::Type type, void* buffer);
  std::int64_t handle_of(const dae::Scalar& scalar);
  void warn(const std::string& message, base::Span span);

  const driver::CompiledModel& model_;
  const Observer& observer_;
  std::unique_ptr<dae::Externals> externals_;
  std::exception_ptr failure_;
  std::vector<std::string> strings_;
  std::unordered_map<std::string, std::int64_t> string_handles_;
  std::vector<dae::Object> objects_{nullptr};
  std::vector<base::Span> warned_;
};

}  // namespace trimtab::sim
