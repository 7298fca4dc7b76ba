#include "sim/fixing.hpp"

#include <algorithm>

#include "fixed/trials.hpp"
#include "sim/deployment.hpp"

namespace trimtab::sim {

namespace {

void run_model(const driver::CompiledModel& model,
               const std::function<void(const law::View&)>& after_step) {
  simulate(model, {.row = [](double, std::span<const double>) {},
                   .tick = [&](double, const law::View& controller) { after_step(controller); }});
}

bool has_open_inputs(const driver::CompiledModel& model) {
  return !model.inputs.signals &&
         std::ranges::any_of(model.sorted.controller->inputs, [&](dae::VariableId id) {
           return model.sorted.model[id].causality == dae::Causality::input;
         });
}

fixed::Observed observe(const driver::CompiledModel& reference, const law::Law& law,
                        fixed::Ranging ranging) {
  fixed::Observed observed;
  const auto note = [&](const law::View& view) { fixed::note_values(view, observed); };
  if (ranging == fixed::Ranging::simulation) {
    run_model(reference, note);
    return observed;
  }
  fixed::run_at_random(law, [] {}, note);
  // What was fed in at random says nothing about an input.
  std::ranges::for_each(law.with_role(law::Role::input), [&](std::size_t position) {
    observed.erase(law.variables[position].name);
  });
  return observed;
}

}  // namespace

std::unique_ptr<const driver::CompiledModel> compile_reference(driver::Request request,
                                                               base::Sources& sources,
                                                               base::Diagnostics& diagnostics) {
  request.tapped = request.tapped || request.fixed.ranging == fixed::Ranging::simulation;
  request.engine = request.tapped ? request.engine : driver::EngineKind::interpreter;
  // The later stages are shown of the model in fixed point.
  const auto& stages = driver::stage_names();
  std::erase_if(request.dump, [&](const std::string& stage) {
    return std::ranges::find(stages, stage) >= std::ranges::find(stages, "law");
  });
  return driver::compile(request, sources, diagnostics);
}

fixed::Conversion to_fixed_point(const driver::CompiledModel& reference,
                                 const driver::Request& request, base::Diagnostics& diagnostics) {
  const law::Law law = configured_law(reference);
  const fixed::Ranging ranging = request.fixed.ranging;
  std::function<fixed::Observed()> observer;
  if (ranging != fixed::Ranging::none) {
    observer = [&] { return observe(reference, law, ranging); };
  }
  return fixed::convert(law, request.numeric, request.fixed, observer, diagnostics);
}

fixed::Report report_on(const driver::CompiledModel& reference, const fixed::Conversion& conversion,
                        bool with_sources) {
  fixed::Report report{conversion.law.name, conversion.law.numeric,
                       fixed::assess(conversion, with_sources)};
  fixed::Follower follower(conversion.law, report.entries);
  const auto follow = [&](const law::View& original) { follower.follow(original); };
  if (has_open_inputs(reference)) {
    report.trial = "random inputs";
    fixed::run_at_random(configured_law(reference), [&] { follower.restart(); }, follow);
  } else {
    report.trial = "the model's run in f64";
    run_model(reference, follow);
  }
  report.steps = follower.steps();
  report.saturations = follower.saturations();
  return report;
}

}  // namespace trimtab::sim
