#include "sim/instance.hpp"

#include <algorithm>
#include <bit>

#include "analysis/context.hpp"
#include "analysis/variability.hpp"
#include "sim/failure.hpp"

namespace trimtab::sim {

namespace {

/// Without a branch, so that the compiler can vectorise it.
bool all_finite(std::span<const double> values) {
  constexpr std::uint64_t exponent = 0x7ff0000000000000;
  constexpr std::uint64_t lowest_bit = 0x0010000000000000;
  std::uint64_t carries = 0;
  for (const double value : values) {
    carries |= (std::bit_cast<std::uint64_t>(value) & exponent) + lowest_bit;
  }
  return (carries >> 63) == 0;
}

}  // namespace

Instance::Instance(const driver::CompiledModel& compiled, const Observer& watcher)
    : model(compiled),
      observer(watcher),
      fields(compiled.lowered.fields),
      entries(compiled.lowered.entries),
      memory(compiled.layout, compiled.engine->memory_bytes()),
      host(compiled, watcher),
      before_(compiled.layout, compiled.layout.bytes) {
  for (const driver::Inputs::Supply& supply : model.inputs.supplies) {
    input_buffers_.push_back(memory.at<void>(model.lowered.buffers.at({supply.variable})));
  }
  for (const auto& [reference, buffer] : model.lowered.buffers) {
    const dae::Variable& variable = model.sorted.model[reference.variable];
    if (variable.type == dae::Type::real && !reference.pre && !analysis::is_parameter(variable) &&
        !variable.name.starts_with(analysis::auxiliary_mark)) {
      real_buffers_.emplace_back(memory.at<double>(buffer), dae::element_count(variable.shape));
    }
  }
  time() = model.timing.start;
  if (const auto& place = model.lowered.controller) {
    for (const kernel::BufferId buffer : place->buffers) {
      law_offsets_.push_back(model.layout.offsets[kernel::index_of(buffer)]);
    }
    host.on_tick = [this](double now) { observer.tick(now, controller()); };
    set({});
  }
}

void Instance::set(const Comparison& comparison) {
  if (const auto& place = model.lowered.controller) {
    *memory.at<bool>(place->float_drives) = comparison.float_drives;
    *memory.at<double>(place->tolerance) = comparison.tolerance;
  }
}

void Instance::run(kernel::FunctionId entry) {
  if (const std::int32_t code = try_run(entry); code != 0) {
    throw failure_of(model, model.lowered, memory, host, code);
  }
}

void Instance::run_and_scan(kernel::FunctionId entry,
                            const std::vector<kernel::FunctionId>& repeated) {
  before_.copy_from(memory);
  const std::int32_t code = try_run(entry);
  if (code != 0 || !is_finite()) {
    fail(before_, repeated, code);
  }
}

void Instance::bind() {
  if (const std::int32_t code = try_run(entries.bind); code != 0) {
    // Nothing has run yet, so whatever goes wrong is in the model itself.
    const base::Error error = describe_trap(model, model.lowered, memory, host, code);
    throw base::Error(error.diagnostic(), base::Fault::model);
  }
}

void Instance::initialise() {
  read_inputs(data::Side::after);
  // Binding again is harmless, and shows a parameter that is not finite.
  run_and_scan(entries.initialise, {entries.bind, entries.initialise});
}

void Instance::handle_event() {
  run_and_scan(entries.event, {entries.event});
}

void Instance::fail(const Memory& before, const std::vector<kernel::FunctionId>& repeated,
                    std::int32_t code) {
  std::optional<base::Error> trapped;
  if (code != 0) {
    trapped = failure_of(model, model.lowered, memory, host, code);
  }
  // Interpreting an endless loop up to its limit would take minutes.
  if (!trapped || trapped->diagnostic().code != "limit") {
    if (const auto found = repeat_with_checks(model, host, before, repeated)) {
      throw base::Error(*found);
    }
  }
  throw trapped ? base::Error(*trapped) : name_any_not_finite(model, memory);
}

bool Instance::is_finite() const {
  return std::ranges::all_of(real_buffers_, all_finite);
}

bool Instance::read_inputs(data::Side side) {
  return host.read_inputs(time(), side, input_buffers_.data());
}

double* Instance::reals(const analysis::Slice& slice) const {
  return memory.at<double>(model.lowered.buffers.at(slice.reference)) + slice.first;
}

Memory Instance::snapshot() const {
  Memory copy(model.layout, model.layout.bytes);
  copy.copy_from(memory);
  return copy;
}

void Instance::report_progress() const {
  if (observer.go_on && !observer.go_on(time())) {
    throw base::Error(at_time({"interrupted", "the run was interrupted"}, time()),
                      base::Fault::run);
  }
}

}  // namespace trimtab::sim
