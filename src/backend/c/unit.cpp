#include "backend/c/unit.hpp"

#include <fmt/core.h>

#include <cmath>

#include "backend/c/lines.hpp"
#include "kernel/traverse.hpp"

namespace trimtab::backend::c {

using namespace kernel;

namespace {

std::string file_name(Unit& unit, const std::string& wanted) {
  return unit.names.take(unit.api.name + "_" + wanted);
}

void name_entry_points(Unit& unit) {
  Api& api = unit.api;
  for (const char* part : {"inputs", "outputs", "parameters", "state", "period"}) {
    file_name(unit, part);
  }
  api.instance = api.name + "_instance";
  unit.names.take(api.instance);

  const auto name = [&](FunctionId id, const std::string& wanted) {
    return unit.signatures[id].name = file_name(unit, wanted);
  };
  api.init = name(unit.prepared.init, "init");
  api.step = name(unit.prepared.step, "step");
  api.foreground = unit.law.tasks.empty() ? api.step : name(unit.law.foreground, "foreground");
  for (const law::Task& task : unit.law.tasks) {
    api.tasks.push_back(name(task.function, fmt::format("task_{}", api.tasks.size() + 1)));
  }
}

const char* part_of(const law::Variable* variable) {
  constexpr std::array parts{"inputs", "parameters", "outputs", "state"};
  return parts[static_cast<std::size_t>(variable != nullptr ? variable->role
                                                            : law::Role::internal)];
}

void name_members(Unit& unit) {
  std::map<std::string, Names> parts;
  const auto add = [&](BufferId id, const std::string& wanted) {
    if (unit.law.program[id].storage == Storage::instance && !unit.api.members.contains(id)) {
      const std::string part = part_of(unit.variable(id));
      unit.api.members[id] = {part + "." + parts[part].take(wanted), unit.type(id),
                              unit.is_array(id)};
    }
  };

  // A name that C can take as it is comes before those that might be changed into it.
  for (const bool exactly : {true, false}) {
    for (const law::Variable& variable : unit.law.variables) {
      if (!exactly || identifier(variable.name) == variable.name) {
        add(variable.buffer, variable.name);
      }
    }
  }
  for (std::size_t index = 0; index < unit.law.program.buffers.size(); ++index) {
    add(static_cast<BufferId>(index), unit.law.program.buffers[index].name);
  }
}

void survey_call(Unit& unit, const Call& call, Signature& caller) {
  const Signature& callee = unit.signatures.at(call.function);
  caller.takes_self = caller.takes_self || callee.takes_self;
  caller.returns_fault = caller.returns_fault || callee.returns_fault;
  for (std::size_t at = 0; at < call.buffers.size(); ++at) {
    unit.passed.insert(call.buffers[at]);
    if (unit.written.contains(unit.prepared.program[call.function].buffers[at])) {
      unit.written.insert(call.buffers[at]);
    }
  }
}

void survey_host_call(Unit& unit, const HostCall& call) {
  const law::HostFunction& host = unit.law.hosts.at(index_of(call.host) - 1);
  if (unit.host_calls.emplace(call.host, &call).second) {
    unit.hosts[call.host] = file_name(unit, "call_" + prefix_of(host.function.name));
  }
  unit.passed.insert(call.buffers.begin(), call.buffers.end());
  unit.written.insert(call.buffers.begin() + std::ssize(host.inputs), call.buffers.end());
}

void survey_function(Unit& unit, FunctionId id) {
  const Program& program = unit.prepared.program;
  Signature& signature = unit.signatures[id];
  if (signature.name.empty()) {
    signature.name = file_name(unit, program[id].name);
  }
  signature.takes_self = program[id].entry;
  signature.returns_fault = program[id].entry && id != unit.prepared.init;

  walk(program[id].body, [&](const Statement& statement) {
    for_each_buffer(statement, [&](BufferId buffer) {
      signature.takes_self = signature.takes_self || program[buffer].storage == Storage::instance;
      if (program[buffer].storage == Storage::constant && !unit.tables.contains(buffer)) {
        unit.tables[buffer] = file_name(unit, program[buffer].name);
      }
    });
    signature.returns_fault = signature.returns_fault || is<Trap>(statement);
    if (const auto* store = as<Store>(statement)) {
      unit.written.insert(store->buffer);
    } else if (const auto* call = as<Call>(statement)) {
      survey_call(unit, *call, signature);
    } else if (const auto* host_call = as<HostCall>(statement)) {
      survey_host_call(unit, *host_call);
    }
  });
}

law::Variable element_of(const Origin& origin) {
  const law::Variable& whole = *origin.variable;
  law::Variable element{.name = law::element_name(whole, origin.element),
                        .description = whole.description,
                        .unit = whole.unit,
                        .type = whole.type};
  if (!whole.formats.empty()) {
    element.formats = {whole.formats[origin.element]};
  }
  return element;
}

std::string formats_text(const std::vector<law::Format>& formats) {
  std::vector<std::string> names;
  std::ranges::transform(formats, std::back_inserter(names),
                         [](law::Format format) { return law::name_of(format); });
  const bool is_even = !names.empty() && std::ranges::count(names, names[0]) == std::ssize(names);
  return is_even ? names[0] : joined(names, " ");
}

std::string range_text(const std::vector<law::Range>& ranges) {
  law::Range all{HUGE_VAL, -HUGE_VAL};
  for (const law::Range& range : ranges) {
    all = {std::min(all.low, range.low), std::max(all.high, range.high)};
  }
  const bool is_bounded = std::abs(all.low) < 1e30 && std::abs(all.high) < 1e30;
  return is_bounded ? fmt::format("{:.6g} to {:.6g}", all.low, all.high) : "";
}

}  // namespace

Unit::Unit(const law::Law& law)
    : law(law),
      prepared(prepare(law)),
      summaries(prepared.program),
      functions(callees_first(prepared.program)),
      api{.name = prefix_of(law.name)} {
  for (const law::Variable& variable : law.variables) {
    variables[variable.buffer] = &variable;
  }
  for (const auto& [buffer, origin] : prepared.origins) {
    variables[buffer] = &elements.emplace_back(element_of(origin));
  }
  names.take("self");
  names.take("fault");
  name_entry_points(*this);
  name_members(*this);
  for (const FunctionId id : functions) {
    summaries.summarise(prepared.program, id);
    survey_function(*this, id);
  }
}

Type Unit::type(FunctionId function, Value value) const {
  const Type type = prepared.program[function].type(value);
  const Interval range = prepared.ranges.values[index_of(function)][index_of(value)].range;
  return is_integer(type) ? std::min(type, type_for(range)) : type;
}

const law::Variable* Unit::variable(BufferId buffer) const {
  const auto found = variables.find(buffer);
  return found == variables.end() ? nullptr : found->second;
}

bool Unit::is_array(BufferId id) const {
  const Buffer& buffer = prepared.program[id];
  return buffer.size != 1 || buffer.storage == Storage::argument ||
         buffer.storage == Storage::constant ||
         (variable(id) != nullptr && !variable(id)->shape.empty());
}

std::string Unit::remark(BufferId buffer, const std::string& name) const {
  const law::Variable* own = variable(buffer);
  if (own == nullptr) {
    return "";
  }
  std::vector<std::string> sizes;
  std::ranges::transform(own->shape, std::back_inserter(sizes),
                         [](std::int64_t size) { return std::to_string(size); });
  const bool is_evident =
      identifier(own->name) == name && own->name.find_first_of("'(*/+-^") == std::string::npos;
  const bool is_real = own->type == dae::Type::real;
  const bool has_range = own->type != dae::Type::boolean;
  const std::string facts = joined(
      {is_evident ? "" : own->name, sizes.size() > 1 ? joined(sizes, " by ") : "",
       is_real ? formats_text(own->formats) : "",
       joined({has_range ? range_text(own->ranges) : "", own->unit == "1" ? "" : own->unit}, " ")});
  return joined({facts, own->description}, ": ");
}

}  // namespace trimtab::backend::c
