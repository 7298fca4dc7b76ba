#include "driver/controller.hpp"

#include <algorithm>

#include "analysis/context.hpp"
#include "lower/controller/isolate.hpp"

namespace trimtab::driver {

namespace {

using Clones = std::map<std::string, lower::ControllerLoop::Clones>;

/// Gives each Real of the controller three more variables, for a comparison to show.
Clones add_clones(analysis::SortedModel& sorted) {
  const analysis::Controller& controller = *sorted.controller;
  auto& variables = sorted.model.variables;
  Clones clones;
  for (std::size_t index = 0; index < controller.members.size(); ++index) {
    const auto id = static_cast<dae::VariableId>(index);
    const dae::Variable like = variables[index];
    if (like.type != dae::Type::real || like.name.starts_with(analysis::auxiliary_mark) ||
        (!controller.contains(id) && std::ranges::count(controller.inputs, id) == 0)) {
      continue;
    }
    const auto add = [&](const char* part, const std::string& unit) {
      variables.push_back({.name = "fixedpoint." + like.name + "." + part,
                           .shape = like.shape,
                           .variability = dae::Variability::discrete,
                           .is_protected = like.is_protected,
                           .unit = unit,
                           .span = like.span});
      return static_cast<dae::VariableId>(variables.size() - 1);
    };
    clones[like.name] = {add("original", like.unit), add("fromfixedpoint", like.unit),
                         add("raw", "")};
  }
  return clones;
}

/// The clones of what is recorded are recorded too.
std::vector<std::string> with_clones(const CompiledModel& model,
                                     std::vector<std::string> patterns) {
  const Clones& clones = model.lowering.controller.clones;
  if (patterns.empty() || clones.empty()) {
    return patterns;
  }
  for (const Channel& channel : choose_channels(model.sorted, patterns)) {
    const std::string& name = model.sorted.model[channel.named.reference.variable].name;
    if (const auto found = clones.find(name); found != clones.end()) {
      for (const dae::VariableId clone :
           {found->second.original, found->second.recovered, found->second.raw}) {
        patterns.push_back(model.sorted.model[clone].name);
      }
    }
  }
  return patterns;
}

/// The time between rows serves as the period of a controller to which its period means nothing.
void require_period(const CompiledModel& model, const Request& request) {
  const lower::Isolated& isolated = *model.lowering.controller.isolated;
  const bool is_given = model.timing.fixed_step || isolated.controller().span.known();
  if (!is_given && (!isolated.next.empty() || (isolated.tick && request.for_target))) {
    throw base::Error({"sample-period",
                       "the controller has no sample period of its own",
                       model.sorted.model.span,
                       {},
                       "give it one with --step"},
                      base::Fault::usage);
  }
}

}  // namespace

analysis::ControllerRequest controller_request(const Request& request, const dae::Model& model,
                                               const Timing& timing) {
  const bool is_whole = request.controller == model.name &&
                        std::ranges::none_of(model.variables, [&](const dae::Variable& variable) {
                          return variable.name.starts_with(model.name + ".");
                        });
  analysis::ControllerRequest result{
      is_whole ? "" : request.controller,
      is_whole || request.for_target || request.numeric != law::Numeric::f64, std::nullopt,
      timing.start};
  if (timing.fixed_step) {
    result.step = timing.fixed_step->grid.step();
  } else if (result.required && timing.interval > 0) {
    result.step = timing.interval;
  }
  return result;
}

void prepare_loop(CompiledModel& model, const Request& request, dae::Externals& externals) {
  lower::Options& lowering = model.lowering;
  if (request.compare) {
    lowering.controller.clones = add_clones(model.sorted);
  }
  // A target shows only what it is asked to.
  if (!request.for_target || !request.record.empty()) {
    model.channels = choose_channels(model.sorted, with_clones(model, request.record));
  }
  for (const Channel& channel : model.channels) {
    lowering.observed.push_back(channel.source);
  }
  if (!model.sorted.controller) {
    return;
  }

  const lower::Method of_plant =
      lowering.fixed_step ? lowering.fixed_step->method : lower::Method::rk4;
  const lower::ControllerOptions options{
      .numeric = request.numeric,
      .method = request.controller_method.value_or(std::min(of_plant, lower::Method::rk4)),
      .start = model.timing.start,
      .horizon = request.fixed.horizon ? request.fixed.horizon : model.sorted.model.experiment.stop,
      .plain_messages = request.for_target,
      .observed = lowering.observed};
  lowering.controller.isolated =
      std::make_shared<const lower::Isolated>(lower::isolate(model.sorted, externals, options));
  lowering.controller.tapped = request.tapped;
  require_period(model, request);
}

}  // namespace trimtab::driver
