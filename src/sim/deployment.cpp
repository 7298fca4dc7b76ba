#include "sim/deployment.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "analysis/variability.hpp"
#include "dae/print.hpp"
#include "law/copy.hpp"
#include "lower/controller/isolate.hpp"
#include "lower/controller/start.hpp"
#include "sim/fixing.hpp"
#include "sim/instance.hpp"

namespace trimtab::sim {

namespace {

/// With no input file an output may have no first value, such as 1 / u. Nothing rests on that.
void start(Instance& instance) {
  instance.bind();
  instance.read_inputs(data::Side::after);
  instance.run(instance.entries.initialise);
}

std::map<std::string, dae::Value> read_parameters(const Instance& instance) {
  const dae::Model& model = instance.model.sorted.model;
  std::map<std::string, dae::Value> values;
  for (std::size_t index = 0; index < model.variables.size(); ++index) {
    const dae::Variable& variable = model.variables[index];
    if (analysis::is_parameter(variable) && variable.type != dae::Type::object) {
      const kernel::BufferId buffer =
          instance.model.lowered.buffers.at({static_cast<dae::VariableId>(index)});
      values.emplace(variable.name, instance.host.read({variable.type, variable.shape},
                                                       instance.memory.at<void>(buffer)));
    }
  }
  return values;
}

/// Where a law cannot find first values itself, it begins with those of this model's own start.
void warn_of_solved_starts(const driver::CompiledModel& model, const law::Law& law,
                           base::Diagnostics& diagnostics) {
  if (model.lowering.controller.isolated->started) {
    return;
  }
  for (const dae::VariableId id : lower::find_solved_start(model.sorted).states) {
    const dae::Variable& variable = model.sorted.model[id];
    const law::Variable* own = law.find(variable.name);
    if ((own != nullptr && own->kept) || law.find("next(" + variable.name + ")") != nullptr) {
      diagnostics.warning(
          "solved-start",
          fmt::format("the first value of {} depends on an input, but generated code always begins "
                      "with the one that it has here",
                      variable.name.starts_with('$') ? "this condition" : variable.name),
          variable.span);
    }
  }
}

[[noreturn]] void fail_retuning(const std::string& text, base::Span span) {
  base::fail("not-tunable", text, span, "generate the code again with this setting");
}

void check_tuned(const law::Variable& before, const law::Variable& after) {
  for (std::int64_t element = 0; element < before.size(); ++element) {
    const law::Range range = before.ranges[element];
    const double slack =
        before.formats.empty() ? 0 : std::ldexp(0.5, -before.formats[element].fraction_bits);
    if (const double value = after.values[element];
        !(value >= range.low - slack && value <= range.high + slack)) {
      fail_retuning(fmt::format("{} would be {:.6g}, but its range is {:.6g} to {:.6g}",
                                law::element_name(before, element), value, range.low, range.high),
                    before.span);
    }
  }
}

}  // namespace

law::Law configured_law(const driver::CompiledModel& model) {
  const Observer silent;
  Instance instance(model, silent);
  start(instance);

  law::Law law = model.lowered.controller->law;
  for (law::Variable& variable : law.variables) {
    const bool is_read =
        variable.values.empty() && (variable.kept || variable.role == law::Role::parameter);
    for (std::int64_t element = 0; is_read && element < variable.size(); ++element) {
      variable.values.push_back(instance.controller().value(variable, element));
      if (!std::isfinite(variable.values.back())) {
        base::fail("not-finite",
                   fmt::format("the first value of {} is not finite",
                               law::element_name(variable, element)),
                   variable.span);
      }
    }
  }
  return law;
}

std::unique_ptr<const driver::CompiledModel> compile(const driver::Request& request,
                                                     base::Sources& sources,
                                                     base::Diagnostics& diagnostics) {
  if (!law::is_fixed(request.numeric)) {
    return driver::compile(request, sources, diagnostics);
  }
  const auto reference = compile_reference(request, sources, diagnostics);
  if (!reference) {
    return nullptr;
  }
  return driver::with_fixed_law(*reference, request,
                                to_fixed_point(*reference, request, diagnostics).law);
}

std::optional<Deployment> deploy(driver::Request request, base::Sources& sources,
                                 base::Diagnostics& diagnostics) {
  request.for_target = true;
  // Compiling would take longer than finding the first values does.
  request.engine = request.tapped ? request.engine : driver::EngineKind::interpreter;
  Deployment deployment{sim::compile(request, sources, diagnostics)};
  if (!deployment.model) {
    return std::nullopt;
  }

  const driver::CompiledModel& model = *deployment.model;
  std::set<std::string> recorded;
  for (const driver::Channel& channel : model.channels) {
    recorded.insert(dae::print(
        analysis::expression_of(model.sorted.model, channel.source.reference), model.sorted.model));
  }
  deployment.law = configured_law(model);
  law::watch_only(deployment.law,
                  [&](const law::Variable& variable) { return recorded.contains(variable.name); });
  warn_of_solved_starts(model, deployment.law, diagnostics);

  const Observer silent;
  Instance instance(model, silent);
  start(instance);
  deployment.parameters = read_parameters(instance);
  return deployment;
}

std::vector<std::vector<double>> retune(const law::Law& law, driver::Request request,
                                        base::Sources& sources, base::Diagnostics& diagnostics) {
  request.for_target = true;
  request.engine = driver::EngineKind::interpreter;
  request.fixed.ranging = fixed::Ranging::none;
  const auto model = compile_reference(request, sources, diagnostics);
  if (!model) {
    fail_retuning("the model does not translate with this setting", law.span);
  }
  const law::Law tuned = configured_law(*model);
  if (tuned.form != law.form) {
    fail_retuning("this setting changes the controller's code, and not only its parameters",
                  law.span);
  }

  std::vector<std::vector<double>> values(law.variables.size());
  for (const std::size_t position : law.with_role(law::Role::parameter)) {
    const law::Variable& before = law.variables[position];
    const law::Variable* after = tuned.find(before.name);
    if (after != nullptr && after->values != before.values) {
      check_tuned(before, *after);
      values[position] = after->values;
    }
  }
  return values;
}

}  // namespace trimtab::sim
