#include "sim/host.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "externals/library.hpp"

namespace trimtab::sim {

using lower::HostFunction;

namespace {

/// Returns whether that changed it.
template <class T>
bool put(void* buffer, std::size_t offset, T value) {
  return std::exchange(static_cast<T*>(buffer)[offset], value) != value;
}

}  // namespace

Host::Host(const driver::CompiledModel& model, const Observer& observer)
    : model_(model), observer_(observer), strings_(model.lowered.strings) {
  const auto print = [this](const std::string& line) {
    if (!muted && observer_.print) {
      observer_.print(line);
    }
  };
  externals_ = externals::make_library(
      {print, [this](const std::string& message, base::Span span) { warn(message, span); }},
      model.sorted.model.functions);
  for (std::int64_t handle = 0; handle < std::ssize(strings_); ++handle) {
    string_handles_[strings_[handle]] = handle;
  }
}

void Host::warn(const std::string& message, base::Span span) {
  if (!muted && observer_.warn && std::ranges::find(warned_, span) == warned_.end()) {
    warned_.push_back(span);
    observer_.warn(
        {.code = "assertion", .text = message, .span = span, .severity = base::Severity::warning});
  }
}

dae::Value Host::value(const dae::Reference& /*reference*/, base::Span use) {
  base::internal_error("a function names a variable of the model", use);
}

std::int32_t Host::call(kernel::HostId host, void* const* buffers) noexcept {
  try {
    if (host == lower::read_inputs) {
      bool& flag = *static_cast<bool*>(buffers[1]);
      flag = read_inputs(*static_cast<const double*>(buffers[0]),
                         flag ? data::Side::after : data::Side::before, buffers + 2);
    } else if (model_.lowered.controller && host == model_.lowered.controller->tap) {
      if (!muted && observer_.tick) {
        on_tick(*static_cast<const double*>(buffers[0]));
      }
    } else {
      invoke(model_.lowered.hosts[kernel::index_of(host) - 1], buffers);
    }
    return 0;
  } catch (...) {
    failure_ = std::current_exception();
    return failed;
  }
}

bool Host::read_inputs(double time, data::Side side, void* const* buffers) const {
  bool jumped = false;
  for (const driver::Inputs::Supply& supply : model_.inputs.supplies) {
    const data::Signals& signals = *model_.inputs.signals;
    const dae::Type type = model_.sorted.model[supply.variable].type;
    void* buffer = *buffers++;
    for (std::size_t offset = 0; offset < supply.columns.size(); ++offset) {
      const std::size_t column = supply.columns[offset];
      if (supply.interpolated) {
        jumped |= put(buffer, offset, signals.interpolated(column, time, side));
      } else if (side == data::Side::before) {
        continue;
      } else if (const double value = signals.held(column, time, side); type == dae::Type::real) {
        jumped |= put(buffer, offset, value);
      } else {
        jumped |= type == dae::Type::boolean
                      ? put(buffer, offset, value != 0)
                      : put(buffer, offset, static_cast<std::int64_t>(value));
      }
    }
  }
  return jumped;
}

void Host::invoke(const HostFunction& host, void* const* buffers) {
  std::vector<dae::Value> inputs;
  inputs.reserve(host.function.locals.size());
  for (const HostFunction::Slot& slot : host.inputs) {
    inputs.push_back(read(slot, *buffers++));
  }

  const std::vector<dae::Value> outputs = dae::invoke(host.function, std::move(inputs), *this);
  for (const HostFunction::Slot& slot : host.outputs) {
    const dae::Value& output = outputs[slot.position];
    if (output.shape() != slot.shape) {
      base::fail("size-mismatch",
                 fmt::format("{} returns {} elements where {} are needed", host.function.name,
                             output.size(), dae::element_count(slot.shape)),
                 host.span);
    }
    write(output, slot.type, *buffers++);
  }
}

dae::Scalar Host::read(dae::Type type, const void* buffer, std::int64_t offset) const {
  if (type == dae::Type::real) {
    return static_cast<const double*>(buffer)[offset];
  }
  if (type == dae::Type::boolean) {
    return static_cast<const bool*>(buffer)[offset];
  }
  const std::int64_t number = static_cast<const std::int64_t*>(buffer)[offset];
  if (type == dae::Type::integer) {
    return number;
  }
  return type == dae::Type::string ? dae::Scalar(strings_[number]) : dae::Scalar(objects_[number]);
}

dae::Value Host::read(const HostFunction::Slot& slot, const void* buffer) const {
  if (slot.shape.empty()) {
    return dae::Value(read(slot.type, buffer, 0));
  }
  std::vector<dae::Scalar> elements;
  for (std::int64_t offset = 0; offset < dae::element_count(slot.shape); ++offset) {
    elements.push_back(read(slot.type, buffer, offset));
  }
  return {slot.type, slot.shape, std::move(elements)};
}

std::int64_t Host::handle_of(const dae::Scalar& scalar) {
  if (const auto* number = std::get_if<std::int64_t>(&scalar)) {
    return *number;
  }
  if (const auto* object = std::get_if<dae::Object>(&scalar)) {
    const std::int64_t handle = std::ranges::find(objects_, *object) - objects_.begin();
    if (handle == std::ssize(objects_)) {
      objects_.push_back(*object);
    }
    return handle;
  }
  const auto [entry, added] =
      string_handles_.try_emplace(std::get<std::string>(scalar), strings_.size());
  if (added) {
    strings_.push_back(entry->first);
  }
  return entry->second;
}

void Host::write(const dae::Value& value, dae::Type type, void* buffer) {
  for (std::int64_t offset = 0; offset < value.size(); ++offset) {
    if (type == dae::Type::real) {
      static_cast<double*>(buffer)[offset] = value.real(offset);
    } else if (type == dae::Type::boolean) {
      static_cast<bool*>(buffer)[offset] = value.boolean(offset);
    } else {
      static_cast<std::int64_t*>(buffer)[offset] = handle_of(value.at(offset));
    }
  }
}

}  // namespace trimtab::sim
