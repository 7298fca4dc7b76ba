// One run of a rig's model, an instant at a time. At each instant the controller first sees the
// outputs, and then gives the inputs, which the model's own samples at that instant already see.
#pragma once

#include "hil/rig.hpp"
#include "sim/recorder.hpp"
#include "sim/runs.hpp"

namespace trimtab::hil {

/// Where a signal lies in a plant's memory.
class Cell {
public:
  Cell(void* buffer, const Signal& signal);

  [[nodiscard]] double get() const;
  /// An Integer is rounded to nearest, and a Boolean is true unless the value is 0.
  void set(double value) const;

private:
  void* buffer_;
  std::int64_t offset_;
  dae::Type type_;
  double sign_;
};

/// Call `look`, `settle` and `advance` in turn. They allocate nothing, unless the model calls a
/// function that runs on the host. Each throws `base::Error` if the model fails.
class Plant {
public:
  /// Binds and initialises. Both arguments have to outlive it.
  Plant(const Rig& rig, const sim::Observer& observer);

  /// The outputs at this instant, with the inputs as they were.
  std::span<const double> look();

  /// Takes the inputs, and handles this instant's events.
  void settle(std::span<const double> inputs);

  /// Takes one step, with the inputs held.
  void advance();

  /// After `settle`: what is recorded.
  std::span<const double> row();

  /// As the model holds them.
  [[nodiscard]] std::span<const double> inputs() const { return inputs_; }

  [[nodiscard]] Cell cell(const Signal& signal) const;
  /// The model's own, if it still has one.
  [[nodiscard]] law::View controller() const { return instance_.controller(); }

  /// Call it after setting a cell, which is to be done before `look`.
  void note_change() { due_ = true; }

  [[nodiscard]] const Rig& rig() const { return rig_; }
  [[nodiscard]] std::int64_t step() const { return step_; }
  [[nodiscard]] double time() const { return instance_.time(); }
  [[nodiscard]] bool terminated() const { return instance_.terminated(); }
  /// The message with which the model terminated.
  [[nodiscard]] const std::string& farewell() const;
  [[nodiscard]] std::int64_t events() const;
  [[nodiscard]] std::int64_t report_saturations() const {
    return sim::report_saturations(instance_);
  }

private:
  template <class T>
  [[nodiscard]] T& field(kernel::BufferId buffer) const {
    return *instance_.memory.at<T>(buffer);
  }

  void run(kernel::FunctionId first, kernel::FunctionId second);

  const Rig& rig_;
  sim::Instance instance_;
  sim::Recorder recorder_;
  /// From which a failure is traced, and the instant as it was before `look`.
  sim::Memory before_;
  std::vector<Cell> input_cells_;
  std::vector<Cell> output_cells_;
  std::vector<double> inputs_;
  std::vector<double> outputs_;
  std::int64_t step_ = 0;
  bool due_ = true;
  bool looked_ahead_ = false;
};

}  // namespace trimtab::hil
