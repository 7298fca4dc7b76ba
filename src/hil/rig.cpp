#include "hil/rig.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "analysis/variability.hpp"
#include "dae/build.hpp"
#include "sim/deployment.hpp"

namespace trimtab::hil {

namespace {

Ports declared_ports(const dae::Model& model) {
  Ports ports;
  for (std::size_t index = 0; index < model.variables.size(); ++index) {
    const dae::Variable& variable = model.variables[index];
    if (variable.causality != dae::Causality::internal && !analysis::is_parameter(variable)) {
      (variable.causality == dae::Causality::input ? ports.inputs : ports.outputs)
          .push_back(static_cast<dae::VariableId>(index));
    }
  }
  return ports;
}

/// An input's default becomes the value that it has until the controller first writes it.
void open_inputs(dae::Model& model, const Ports& ports, bool varying_too) {
  for (const dae::VariableId id : ports.inputs) {
    dae::Variable& input = model.variables[dae::index_of(id)];
    if (input.binding && analysis::is_parameter_expression(model, input.binding)) {
      input.start = dae::convert(std::exchange(input.binding, {}), input.type);
    } else if (varying_too) {
      input.binding = {};
    }
  }
}

void open_outputs(dae::Model& model, const Ports& ports) {
  for (const dae::VariableId id : ports.outputs) {
    dae::Variable& output = model.variables[dae::index_of(id)];
    if (output.causality == dae::Causality::internal) {
      output.causality = dae::Causality::output;
    }
  }
}

Signal signal_of(const dae::Model& model, const analysis::Element& element) {
  const dae::Variable& variable = model[element.reference.variable];
  return {.name = analysis::name_of(model, element),
          .element = element,
          .type = variable.type,
          .fraction_bits = variable.precision.fraction_bits,
          .span = variable.span};
}

std::vector<Signal> signals_of(const dae::Model& model, const std::vector<dae::VariableId>& ids) {
  std::vector<Signal> signals;
  for (const dae::VariableId id : ids) {
    if (model[id].type >= dae::Type::string) {
      base::fail(
          "unsupported",
          fmt::format("a link carries numbers and Booleans, but {} is neither", model[id].name),
          model[id].span);
    }
    for (std::int64_t offset = 0; offset < dae::element_count(model[id].shape); ++offset) {
      signals.push_back(signal_of(model, {{id}, offset}));
    }
  }
  return signals;
}

std::vector<driver::Channel> channels_of(const analysis::SortedModel& sorted,
                                         const std::string& name) {
  try {
    return driver::choose_channels(sorted, {name});
  } catch (const base::Error& error) {
    throw base::Error(
        {"unknown-name", "the plant has no variable " + name, {}, {}, error.diagnostic().help},
        error.fault());
  }
}

std::int64_t count_steps(const driver::Timing& timing) {
  const double span = timing.stop - timing.start;
  const double step = timing.fixed_step->grid.step();
  return lower::whole_steps(span, step).value_or(static_cast<std::int64_t>(span / step));
}

class RigBuilder {
public:
  RigBuilder(RigRequest wanted, base::Sources& sources, base::Diagnostics& diagnostics)
      : wanted_(std::move(wanted)),
        request_(wanted_.request),
        sources_(sources),
        diagnostics_(diagnostics) {}

  std::optional<Rig> build() {
    if (request_.timing.solver == "cvode") {
      throw base::Error({"usage", "a plant in the loop takes fixed steps, so cvode does not apply"},
                        base::Fault::usage);
    }
    if (!request_.timing.step && !choose_step()) {
      return std::nullopt;
    }

    request_.stepped_outside = true;
    request_.edit = [&](dae::Model& model) { prepare(model); };
    if (wanted_.outside) {
      request_.controller.clear();
      request_.numeric = law::Numeric::f64;
    }
    rig_.model = sim::compile(request_, sources_, diagnostics_);
    if (!rig_.model) {
      return std::nullopt;
    }
    list_signals();
    rig_.steps = count_steps(rig_.model->timing);
    return std::move(rig_);
  }

private:
  /// Only the front end runs: the edit ends the pipeline once it has seen the model.
  bool choose_step() {
    struct Seen {};
    driver::Request first = request_;
    first.edit = [&](const dae::Model& model) {
      const driver::Timing timing = driver::resolve_timing({request_.timing.experiment}, model);
      request_.timing.step =
          controller_period(model, {request_.controller, false, timing.interval, timing.start})
              .value_or(timing.interval);
      throw Seen{};
    };
    try {
      driver::compile(first, sources_, diagnostics_);
      return false;
    } catch (const Seen&) {
      return true;
    }
  }

  void prepare(dae::Model& model) {
    if (wanted_.request.edit) {
      wanted_.request.edit(model);
    }
    const double start = driver::resolve_timing(request_.timing, model).start;
    const auto cut = wanted_.outside ? cut_controller(model, {wanted_.request.controller, false,
                                                              request_.timing.step, start})
                                     : std::nullopt;
    ports_ = cut.value_or(declared_ports(model));
    if (wanted_.rewire) {
      wanted_.rewire(model, ports_);
    }
    if (wanted_.outside || wanted_.scripted) {
      open_inputs(model, ports_, wanted_.outside);
    }
    if (wanted_.outside) {
      open_outputs(model, ports_);
    }
  }

  /// With no controller outside, an input may have become an equation or a file's column.
  void list_signals() {
    const dae::Model& model = rig_.model->sorted.model;
    std::erase_if(ports_.inputs, [&](dae::VariableId id) {
      return model[id].causality != dae::Causality::input ||
             std::ranges::count(rig_.model->lowering.supplied, id) > 0;
    });
    if (!wanted_.outside) {
      std::erase_if(ports_.outputs,
                    [&](dae::VariableId id) { return model[id].type >= dae::Type::string; });
    }
    rig_.inputs = signals_of(model, ports_.inputs);
    rig_.outputs = signals_of(model, ports_.outputs);
  }

  RigRequest wanted_;
  driver::Request request_;
  base::Sources& sources_;
  base::Diagnostics& diagnostics_;
  Ports ports_;
  Rig rig_;
};

}  // namespace

Signal Rig::find(const std::string& name) const {
  const std::vector<driver::Channel> channels = channels_of(model->sorted, name);
  if (channels.size() != 1 || channels[0].source.count != 1) {
    throw base::Error({"unknown-name", fmt::format("{} is not the name of one scalar", name)},
                      base::Fault::usage);
  }

  const driver::Channel& channel = channels[0];
  Signal signal = signal_of(model->sorted.model, {channel.named.reference, channel.named.first});
  signal.element = {channel.source.reference, channel.source.first};
  signal.sign = channel.sign;
  return signal;
}

std::optional<Rig> build_rig(RigRequest wanted, base::Sources& sources,
                             base::Diagnostics& diagnostics) {
  return RigBuilder(std::move(wanted), sources, diagnostics).build();
}

}  // namespace trimtab::hil
