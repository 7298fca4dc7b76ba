#include "sim/simulate.hpp"

#include <fmt/core.h>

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

}  // namespace

data::ResultHeader header_of(const driver::CompiledModel& model) {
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

Statistics simulate(const driver::CompiledModel& model, const Observer& observer) {
  Instance instance(model, observer);
  instance.bind();
  instance.initialise();

  Statistics statistics;
  statistics.steps =
      model.timing.fixed_step ? run_fixed_step(instance) : run_variable_step(instance);
  statistics.events = *instance.memory.at<std::int64_t>(instance.fields.events) - 1;
  statistics.states = analysis::count_elements(model.sorted.states);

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
