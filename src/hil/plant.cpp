#include "hil/plant.hpp"

#include <algorithm>
#include <cmath>

namespace trimtab::hil {

Cell::Cell(void* buffer, const Signal& signal)
    : buffer_(buffer), offset_(signal.element.offset), type_(signal.type), sign_(signal.sign) {}

double Cell::get() const {
  if (type_ == dae::Type::real) {
    return sign_ * static_cast<const double*>(buffer_)[offset_];
  }
  if (type_ == dae::Type::boolean) {
    return static_cast<const bool*>(buffer_)[offset_] ? 1 : 0;
  }
  return static_cast<double>(static_cast<const std::int64_t*>(buffer_)[offset_]);
}

void Cell::set(double value) const {
  if (type_ == dae::Type::real) {
    // Adding zero turns -0 into 0, as a recording does. Otherwise a replay could differ.
    static_cast<double*>(buffer_)[offset_] = (sign_ * value) + 0.0;
  } else if (type_ == dae::Type::boolean) {
    static_cast<bool*>(buffer_)[offset_] = value != 0;
  } else {
    static_cast<std::int64_t*>(buffer_)[offset_] = std::llround(std::clamp(value, -0x1p53, 0x1p53));
  }
}

Plant::Plant(const Rig& rig, const sim::Observer& observer)
    : rig_(rig),
      instance_(*rig.model, observer),
      recorder_(instance_),
      before_(rig.model->layout, rig.model->layout.bytes),
      outputs_(rig.outputs.size()) {
  instance_.bind();
  instance_.initialise();
  field<double>(instance_.fields.stop) = rig.model->timing.stop;
  field<double>(instance_.fields.step) = rig.grid().step();
  field<std::int64_t>(instance_.fields.steps) = 1;

  for (const Signal& input : rig.inputs) {
    input_cells_.push_back(cell(input));
    inputs_.push_back(input_cells_.back().get());
  }
  for (const Signal& output : rig.outputs) {
    output_cells_.push_back(cell(output));
  }
}

Cell Plant::cell(const Signal& signal) const {
  return {instance_.memory.at<void>(rig_.model->lowered.buffers.at(signal.element.reference)),
          signal};
}

void Plant::run(kernel::FunctionId first, kernel::FunctionId second) {
  before_.copy_from(instance_.memory);
  std::int32_t code = instance_.try_run(first);
  code = code != 0 ? code : instance_.try_run(second);
  if (code != 0 || !instance_.is_finite()) {
    instance_.fail(before_, {first, second}, code);
  }
}

/// An input peripheral samples in the same event as an output peripheral, which has to wait for the
/// controller. So the event runs twice: here to show the outputs, and from the same state in
/// `settle`.
std::span<const double> Plant::look() {
  const lower::Entries& entries = instance_.entries;
  looked_ahead_ = due_;
  instance_.host.muted = due_;
  run(due_ ? entries.event : entries.check, entries.outputs);
  instance_.host.muted = false;

  std::ranges::transform(output_cells_, outputs_.begin(), &Cell::get);
  return outputs_;
}

void Plant::settle(std::span<const double> inputs) {
  if (std::exchange(looked_ahead_, false)) {
    instance_.memory.copy_from(before_);
  }
  for (std::size_t index = 0; index < inputs_.size(); ++index) {
    const double old = input_cells_[index].get();
    input_cells_[index].set(inputs[index]);
    inputs_[index] = input_cells_[index].get();
    due_ = due_ || inputs_[index] != old;
  }

  const lower::Entries& entries = instance_.entries;
  if (step_ == rig_.steps && rig_.model->lowered.uses_terminal) {
    field<bool>(instance_.fields.terminal) = true;
    due_ = true;
  }
  if (due_) {
    run(entries.event, entries.outputs);
    field<std::int64_t>(instance_.fields.history) = 0;
  }
}

void Plant::advance() {
  before_.copy_from(instance_.memory);
  const std::int32_t code = instance_.try_run(instance_.entries.advance);
  if (code != 0 || !instance_.is_finite()) {
    instance_.fail(before_, {instance_.entries.advance}, code);
  }
  due_ = field<bool>(instance_.fields.due);
  ++step_;
}

std::span<const double> Plant::row() {
  recorder_.gather();
  return recorder_.row();
}

const std::string& Plant::farewell() const {
  return instance_.host.string(field<std::int64_t>(instance_.fields.farewell));
}

std::int64_t Plant::events() const {
  return field<std::int64_t>(instance_.fields.events) - 1;
}

}  // namespace trimtab::hil
