#include "driver/pipeline.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "analysis/analyse.hpp"
#include "backend/jit/jit.hpp"
#include "base/stopwatch.hpp"
#include "dae/print.hpp"
#include "dae/verify.hpp"
#include "driver/controller.hpp"
#include "driver/own_library.hpp"
#include "externals/library.hpp"
#include "externals/users.hpp"
#include "kernel/optimise.hpp"
#include "law/print.hpp"

namespace trimtab::driver {

namespace {

analysis::Options analysis_for(const dae::Model& flat, const Timing& timing,
                               const Request& request) {
  analysis::Options options{request.expand_arrays, controller_request(request, flat, timing)};
  options.tangents = timing.fixed_step && lower::is_implicit(timing.fixed_step->method);
  return options;
}

void step_outside(const analysis::SortedModel& sorted, const Request& request,
                  lower::Options& options) {
  options.stepped_outside = true;
  for (std::size_t index = 0; index < sorted.model.variables.size(); ++index) {
    if (sorted.model.variables[index].causality != dae::Causality::internal) {
      options.observed.push_back(
          analysis::whole(sorted.model, {static_cast<dae::VariableId>(index)}));
    }
  }
  for (const std::string& pattern : request.observe) {
    try {
      for (const Channel& channel : choose_channels(sorted, {pattern})) {
        options.observed.push_back(channel.source);
      }
    } catch (const base::Error&) {
      // Whoever looks the name up later knows where it was written, and can say so.
      continue;
    }
  }
}

lower::Options lowering_for(const CompiledModel& model, const Request& request) {
  // A model with no continuous state may be a controller on its own, whose bits must be its law's.
  const bool may_fuse = !request.reproducible && !model.sorted.states.empty();
  lower::Options options{.fixed_step = model.timing.fixed_step,
                         .fused = may_fuse && backend::jit::host_has_fma()};
  for (const Inputs::Supply& supply : model.inputs.supplies) {
    options.supplied.push_back(supply.variable);
  }
  if (request.stepped_outside) {
    step_outside(model.sorted, request, options);
  }
  return options;
}

void dump(const Request& request, std::string_view stage,
          const std::function<std::string()>& text) {
  if (std::ranges::find(request.dump, stage) != request.dump.end()) {
    request.on_dump(text());
  }
}

void check_externals(const lower::Lowered& lowered) {
  for (const lower::HostFunction& host : lowered.hosts) {
    const auto& external = host.function.external;
    if (external && !externals::provides(*external) && !externals::is_users(*external)) {
      base::fail("unsupported",
                 fmt::format("the external function {} is not one that Trimtab supplies",
                             external->symbol),
                 host.span, "your own C needs an Include or a Library annotation");
    }
  }
}

/// The stages up to lowering. Null if it reported errors.
std::unique_ptr<CompiledModel> translate(const Request& request, base::Sources& sources,
                                         base::Diagnostics& diagnostics) {
  const auto externals = request.runs_users_c
                             ? externals::make_library({}, std::span<const dae::Function>())
                             : externals::make_library({});
  modelica::Request source = request.source;
  source.library_path.push_back(own_library_folder());
  auto flat = modelica::translate(source, sources, *externals, diagnostics);
  if (!flat) {
    return nullptr;
  }
  if (request.edit) {
    request.edit(*flat);
  }
  dump(request, "dae", [&] { return dae::print(*flat); });
  dae::verify(*flat);

  auto model = std::make_unique<CompiledModel>();
  model->timing = resolve_timing(request.timing, *flat);
  model->inputs = connect_inputs(
      *flat,
      request.input_file ? std::optional(data::Signals::read(*request.input_file, sources))
                         : std::nullopt,
      diagnostics, request.stepped_outside);

  analysis::Options options = analysis_for(*flat, model->timing, request);
  options.observe = [&](std::string_view stage, const auto& text) { dump(request, stage, text); };
  model->sorted = analysis::analyse(*flat, *externals, options);
  dump(request, "sorted", [&] { return analysis::print(model->sorted); });

  model->lowering = lowering_for(*model, request);
  prepare_loop(*model, request, *externals);
  return model;
}

/// The stages from lowering on.
void build(CompiledModel& model, const Request& request, base::Stopwatch& stopwatch) {
  model.lowered = lower::lower(model.sorted, model.lowering);
  check_externals(model.lowered);
  kernel::Program& program = model.lowered.program;
  if (model.lowered.controller) {
    dump(request, "law", [&] { return law::print(model.lowered.controller->law); });
  }
  dump(request, "kernel", [&] { return kernel::print(program); });
  kernel::verify(program);
  model.translate_seconds += stopwatch.lap();

  kernel::optimise(program, {model.lowering.fused, request.conditional_evaluation});
  dump(request, "optimised", [&] { return kernel::print(program); });
  dump(request, "llvm", [&] { return backend::jit::print_llvm(program); });
  model.layout = kernel::layout_of(program);
  model.engine = request.engine == EngineKind::jit ? backend::jit::compile(program)
                                                   : kernel::make_interpreter(program);
  model.compile_seconds += stopwatch.lap();
}

}  // namespace

const std::vector<std::string>& stage_names() {
  static const std::vector<std::string> names{"dae", "rows",   "aliases",   "reduced", "sorted",
                                              "law", "kernel", "optimised", "llvm"};
  return names;
}

std::unique_ptr<const CompiledModel> compile(const Request& request, base::Sources& sources,
                                             base::Diagnostics& diagnostics) {
  base::Stopwatch stopwatch;
  std::unique_ptr<CompiledModel> model = translate(request, sources, diagnostics);
  if (model) {
    model->lowering.controller.watch_all = law::is_fixed(request.numeric);
    build(*model, request, stopwatch);
  }
  return model;
}

std::unique_ptr<const CompiledModel> with_fixed_law(const CompiledModel& reference,
                                                    const Request& request, law::Law law) {
  base::Stopwatch stopwatch;
  auto model = std::make_unique<CompiledModel>(CompiledModel{reference.sorted, reference.timing,
                                                             reference.inputs, reference.channels,
                                                             reference.lowering});
  model->translate_seconds = reference.translate_seconds;
  model->compile_seconds = reference.compile_seconds;
  lower::ControllerLoop& loop = model->lowering.controller;
  loop.fixed = std::make_shared<const law::Law>(std::move(law));
  loop.watch_all = false;
  loop.tapped = request.tapped;
  build(*model, request, stopwatch);
  return model;
}

}  // namespace trimtab::driver
