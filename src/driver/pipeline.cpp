#include "driver/pipeline.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "analysis/analyse.hpp"
#include "backend/jit/jit.hpp"
#include "base/stopwatch.hpp"
#include "dae/print.hpp"
#include "dae/verify.hpp"
#include "driver/own_library.hpp"
#include "externals/library.hpp"
#include "kernel/optimise.hpp"

namespace trimtab::driver {

namespace {

analysis::Options analysis_for(const Timing& timing, const Request& request) {
  analysis::Options options{
      request.expand_arrays,
      {request.controller, request.numeric != law::Numeric::f64, std::nullopt, timing.start}};
  if (timing.fixed_step) {
    options.controller.step = timing.fixed_step->grid.step();
    options.tangents = lower::is_implicit(timing.fixed_step->method);
  }
  return options;
}

lower::Options lowering_for(const CompiledModel& model, const Request& request) {
  lower::Options options{.fixed_step = model.timing.fixed_step,
                         .controller_real = request.numeric == law::Numeric::f32
                                                ? kernel::Type::f32
                                                : kernel::Type::f64,
                         .fused = !request.reproducible && backend::jit::host_has_fma()};
  const lower::Method of_plant =
      options.fixed_step ? options.fixed_step->method : lower::Method::rk4;
  options.controller_method =
      request.controller_method.value_or(std::min(of_plant, lower::Method::rk4));
  for (const Channel& channel : model.channels) {
    options.observed.push_back(channel.source);
  }
  for (const Inputs::Supply& supply : model.inputs.supplies) {
    options.supplied.push_back(supply.variable);
  }
  return options;
}

void check_externals(const lower::Lowered& lowered) {
  for (const lower::HostFunction& host : lowered.hosts) {
    const auto& external = host.function.external;
    if (external && !externals::provides(*external)) {
      base::fail("unsupported",
                 fmt::format("the external function {} is not one that Trimtab supplies",
                             external->symbol),
                 host.span);
    }
  }
}

class Pipeline {
public:
  Pipeline(const Request& request, base::Sources& sources, base::Diagnostics& diagnostics)
      : request_(request),
        sources_(sources),
        diagnostics_(diagnostics),
        externals_(externals::make_library({})) {}

  /// The stages, in their order.
  std::unique_ptr<const CompiledModel> run() {
    base::Stopwatch stopwatch;
    modelica::Request source = request_.source;
    source.library_path.push_back(own_library_folder());
    auto flat = modelica::translate(source, sources_, *externals_, diagnostics_);
    if (!flat) {
      return nullptr;
    }
    if (request_.edit) {
      request_.edit(*flat);
    }
    dump("dae", [&] { return dae::print(*flat); });
    dae::verify(*flat);

    auto model = std::make_unique<CompiledModel>();
    model->timing = resolve_timing(request_.timing, *flat);
    model->inputs = connect_inputs(*flat, read_signals(), diagnostics_);

    analysis::Options options = analysis_for(model->timing, request_);
    options.observe = [&](std::string_view stage, const auto& text) { dump(stage, text); };
    model->sorted = analysis::analyse(*flat, *externals_, options);
    dump("sorted", [&] { return analysis::print(model->sorted); });

    model->channels = choose_channels(model->sorted, request_.record);
    model->lowering = lowering_for(*model, request_);
    model->lowered = lower::lower(model->sorted, model->lowering);
    check_externals(model->lowered);
    kernel::Program& program = model->lowered.program;
    dump("kernel", [&] { return kernel::print(program); });
    kernel::verify(program);
    model->translate_seconds = stopwatch.lap();

    kernel::optimise(program, {model->lowering.fused, request_.conditional_evaluation});
    dump("optimised", [&] { return kernel::print(program); });
    dump("llvm", [&] { return backend::jit::print_llvm(program); });
    model->layout = kernel::layout_of(program);
    model->engine = request_.engine == EngineKind::jit ? backend::jit::compile(program)
                                                       : kernel::make_interpreter(program);
    model->compile_seconds = stopwatch.lap();
    return model;
  }

private:
  void dump(std::string_view stage, const std::function<std::string()>& text) const {
    if (std::ranges::find(request_.dump, stage) != request_.dump.end()) {
      request_.on_dump(text());
    }
  }

  [[nodiscard]] std::optional<data::Signals> read_signals() const {
    if (!request_.input_file) {
      return std::nullopt;
    }
    return data::Signals::read(*request_.input_file, sources_);
  }

  const Request& request_;
  base::Sources& sources_;
  base::Diagnostics& diagnostics_;
  std::unique_ptr<dae::Externals> externals_;
};

}  // namespace

const std::vector<std::string>& stage_names() {
  static const std::vector<std::string> names{"dae",    "rows",   "aliases",   "reduced",
                                              "sorted", "kernel", "optimised", "llvm"};
  return names;
}

std::unique_ptr<const CompiledModel> compile(const Request& request, base::Sources& sources,
                                             base::Diagnostics& diagnostics) {
  return Pipeline(request, sources, diagnostics).run();
}

}  // namespace trimtab::driver
