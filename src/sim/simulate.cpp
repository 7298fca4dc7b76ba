#include "sim/simulate.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>

#include "analysis/variability.hpp"
#include "sim/runs.hpp"

namespace trimtab::sim {

namespace {

std::string unit_of(const dae::Variable& variable, int order) {
  if (order == 0 || variable.unit.empty()) {
    return variable.unit;
  }
  if (variable.unit.ends_with("/s")) {
    return variable.unit + "2";
  }
  return variable.unit.find('/') == std::string::npos ? variable.unit + "/s"
                                                      : "(" + variable.unit + ")/s";
}

base::Span largest_variable(const dae::Model& model) {
  const auto largest = std::ranges::max_element(
      model.variables, {},
      [](const dae::Variable& variable) { return dae::element_count(variable.shape); });
  return largest == model.variables.end() ? model.span : largest->span;
}

/// The system grants more memory than it has, and kills the process when that is used.
void require_memory(const driver::CompiledModel& model) {
  constexpr double snapshots = 3;
  constexpr double cvode_vectors = 50;
  const auto states = static_cast<double>(analysis::count_elements(model.sorted.states));
  const double needed = static_cast<double>(model.engine->memory_bytes()) +
                        (snapshots * static_cast<double>(model.layout.bytes)) +
                        (model.timing.fixed_step ? 0 : cvode_vectors * sizeof(double) * states);
  const double present =
      static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
  if (needed > present) {
    base::fail(
        "limit",
        fmt::format("the run needs about {:.0f} GB of memory, and this machine has {:.0f} GB",
                    needed / 1e9, present / 1e9),
        largest_variable(model.sorted.model));
  }
}

void require_few_columns(const driver::CompiledModel& model) {
  constexpr std::int64_t most_columns = 10'000'000;
  std::int64_t columns = 0;
  for (const driver::Channel& channel : model.channels) {
    columns += channel.named.count;
  }
  if (columns > most_columns) {
    base::fail("limit",
               fmt::format("the result would have {} columns, and at most {} are written", columns,
                           most_columns),
               largest_variable(model.sorted.model), "choose some with --record");
  }
}

}  // namespace

std::int64_t report_saturations(const Instance& instance) {
  const auto last =
      instance.model.lowered.controller ? instance.controller().last_saturated() : std::nullopt;
  if (!last) {
    return 0;
  }
  const std::int64_t count = instance.controller().saturations();
  const auto& [name, span] = instance.controller().law().saturations->names[*last];
  if (instance.observer.warn) {
    instance.observer.warn(
        {.code = "saturation",
         .text = fmt::format("fixed point saturated in {}; the last to do so was {}",
                             analysis::counted(count, "step"), name),
         .span = span,
         .help = "widen its min and max",
         .severity = base::Severity::warning});
  }
  return count;
}

data::ResultHeader header_of(const driver::CompiledModel& model) {
  require_few_columns(model);
  const dae::Model& flat = model.sorted.model;
  data::ResultHeader header{flat.name, {}, model.timing.start, model.timing.stop};
  for (const driver::Channel& channel : model.channels) {
    const analysis::Slice& named = channel.named;
    const dae::Variable& variable = flat[named.reference.variable];
    for (std::int64_t offset = named.first; offset < named.end(); ++offset) {
      header.columns.push_back({analysis::name_of(flat, {named.reference, offset}),
                                unit_of(variable, named.reference.order),
                                !analysis::is_continuous(variable)});
    }
  }
  return header;
}

Statistics simulate(const driver::CompiledModel& model, const Observer& observer,
                    const Comparison& comparison) {
  require_memory(model);
  Instance instance(model, observer);
  instance.set(comparison);
  instance.bind();
  instance.initialise();

  Statistics statistics;
  statistics.steps =
      model.timing.fixed_step ? run_fixed_step(instance) : run_variable_step(instance);
  statistics.events = *instance.memory.at<std::int64_t>(instance.fields.events) - 1;
  statistics.states = analysis::count_elements(model.sorted.states);

  statistics.saturations = report_saturations(instance);

  if (instance.terminated() && observer.print) {
    observer.print(fmt::format(
        "terminated at time {:.12g}: {}", instance.time(),
        instance.host.string(*instance.memory.at<std::int64_t>(instance.fields.farewell))));
  }
  return statistics;
}

void check_parameters(const driver::CompiledModel& model, const Observer& observer) {
  Instance(model, observer).bind();
}

}  // namespace trimtab::sim
