#include "lower/unit.hpp"
#include "kernel/scalar.hpp"

#include <fmt/core.h>

#include <limits>

#include "base/limits.hpp"
#include "lower/functions.hpp"

namespace trimtab::lower {

using kernel::Builder;
using kernel::Type;

namespace {

Site without_details(Site site) {
  std::string& text = site.diagnostic.text;
  for (const char* blank : {"{0}", "{1}", "{2}"}) {
    if (const std::size_t at = text.find(blank);
        site.subject != Site::Subject::none && at != std::string::npos) {
      text.replace(at, 3, "...");
    }
  }
  site.subject = Site::Subject::none;
  return site;
}

}  // namespace

Type kernel_type(dae::Type type) {
  if (type == dae::Type::real) {
    return Type::f64;
  }
  return type == dae::Type::boolean ? Type::boolean : Type::i64;
}

Unit::Unit(const analysis::SortedModel& sorted_model, const Options& chosen, Lowered& lowered,
           Dialect dialect)
    : sorted(sorted_model),
      model(sorted_model.model),
      options(chosen),
      result(lowered),
      program(lowered.program),
      fields(lowered.fields),
      math(lowered.program, chosen.fused),
      real(dialect.real),
      is_law(dialect.is_law),
      plain_messages(dialect.plain_messages),
      functions(std::make_unique<Functions>(*this)) {
  program.hosts.emplace_back("read_inputs");
  result.strings.emplace_back();
  handles_[""] = 0;

  result.fields = {
      .time = field("time", Type::f64),
      .details = field("details", Type::f64, 3),
      .next_event = field("next_event", Type::f64),
      .indicators = field("indicators", Type::f64),
      .terminal = field("terminal", Type::boolean),
      .terminated = field("terminated", Type::boolean),
      .farewell = field("farewell", Type::i64),
      .events = field("events", Type::i64),
      .nominals = field("nominals", Type::f64),
      .tick = field("tick", Type::i64),
      .steps = field("steps", Type::i64),
      .step = field("step", Type::f64),
      .stop = field("stop", Type::f64),
  };
  for (std::size_t index = 0; !dialect.is_law && index < model.variables.size(); ++index) {
    buffer_of({static_cast<dae::VariableId>(index)});
  }
}

Unit::~Unit() = default;

BufferId Unit::buffer_of(const dae::Reference& reference) {
  if (const auto found = result.buffers.find(reference); found != result.buffers.end()) {
    return found->second;
  }

  const dae::Variable& variable = model[reference.variable];
  std::string name = reference.pre ? fmt::format("pre({})", variable.name) : variable.name;
  for (int order = 0; order < reference.order; ++order) {
    name = fmt::format("der({})", name);
  }
  const BufferId id = field(name, type_of(variable.type), dae::element_count(variable.shape));
  count_bytes(program[id], variable.span);
  return result.buffers[reference] = id;
}

void Unit::count_bytes(const kernel::Buffer& buffer, base::Span span) {
  bytes_ += buffer.size * static_cast<std::int64_t>(kernel::size_of(buffer.type));
  if (bytes_ > base::limits::instance_bytes) {
    base::fail("limit",
               fmt::format("with {}, the model's variables need more than {} GiB", buffer.name,
                           base::limits::instance_bytes >> 30),
               span);
  }
}

BufferId Unit::field(std::string name, Type type, std::int64_t size) {
  return program.add({std::move(name), type, std::max<std::int64_t>(size, 1)});
}

kernel::Bits Unit::bits_of(const dae::Value& value, std::int64_t offset) {
  switch (value.type()) {
    case dae::Type::real:
      return kernel::float_bits(real, value.real(offset));
    case dae::Type::integer:
      return static_cast<kernel::Bits>(value.integer(offset));
    case dae::Type::boolean:
      return value.boolean(offset) ? 1 : 0;
    case dae::Type::string:
      break;
    case dae::Type::object:
      return 0;
  }
  const auto [entry, added] = handles_.try_emplace(value.string(offset), result.strings.size());
  if (added) {
    result.strings.push_back(entry->first);
  }
  return static_cast<kernel::Bits>(entry->second);
}

BufferId Unit::table(const dae::Value& value) {
  kernel::Buffer buffer{"table", type_of(value.type()), std::max<std::int64_t>(value.size(), 1),
                        kernel::Storage::constant};
  buffer.data.resize(buffer.size);
  for (std::int64_t offset = 0; offset < value.size(); ++offset) {
    buffer.data[offset] = bits_of(value, offset);
  }
  return program.add(std::move(buffer));
}

kernel::HostId Unit::add_host(HostFunction host) {
  program.hosts.push_back(host.function.name);
  result.hosts.push_back(std::move(host));
  return static_cast<kernel::HostId>(result.hosts.size());
}

void Unit::trap(Builder& builder, Site site, const std::vector<Value>& details) {
  if (plain_messages) {
    site = without_details(std::move(site));
  }
  for (std::int64_t position = 0; !plain_messages && position < std::ssize(details); ++position) {
    builder.store(fields.details, builder.i64(position),
                  builder.convert(details[position], Type::f64));
  }
  result.sites.push_back(std::move(site));
  builder.trap(static_cast<std::int32_t>(result.sites.size()));
}

void Unit::check_finite(Builder& builder, const analysis::Slice& slice, base::Span span) {
  if (!options.checked || model[slice.reference.variable].type != dae::Type::real) {
    return;
  }
  builder.loop(builder.i64(slice.first), builder.i64(slice.end()), [&](Value offset) {
    const Value value = builder.load(buffer_of(slice.reference), offset);
    builder.when(builder.bit_not(is_finite(builder, value)), [&] {
      trap(builder,
           {{"not-finite", "{0} becomes {1}", span}, Site::Subject::element, slice.reference},
           {offset, value});
    });
  });
}

Unit::Pending Unit::pending_of(dae::VariableId state) {
  if (!pending.contains(state)) {
    const dae::Variable& variable = model[state];
    const std::int64_t count = dae::element_count(variable.shape);
    pending[state] = {field(fmt::format("next({})", variable.name), real, count),
                      field(fmt::format("reinit({})", variable.name), Type::boolean, count)};
  }
  return pending[state];
}

Value is_finite(Builder& builder, Value value) {
  return builder.less(
      builder.abs(value),
      builder.convert(builder.f64(std::numeric_limits<double>::infinity()), builder.type(value)));
}

void for_each_offset(Builder& builder, std::int64_t first, std::int64_t count,
                     const std::function<void(Value)>& body) {
  constexpr std::int64_t longest_unrolled = 16;
  if (count > longest_unrolled) {
    builder.loop(builder.i64(first), builder.i64(first + count), body);
    return;
  }
  for (std::int64_t offset = first; offset < first + count; ++offset) {
    body(builder.i64(offset));
  }
}

void copy(Builder& builder, BufferId to, BufferId from, std::int64_t count) {
  for_each_offset(builder, 0, count,
                  [&](Value offset) { builder.store(to, offset, builder.load(from, offset)); });
}

void fill(Builder& builder, BufferId to, Value value, std::int64_t count) {
  for_each_offset(builder, 0, count, [&](Value offset) { builder.store(to, offset, value); });
}

}  // namespace trimtab::lower
