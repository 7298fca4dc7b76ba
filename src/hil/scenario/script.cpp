#include "hil/scenario/script.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace trimtab::hil {

namespace {

std::optional<std::size_t> position_of(const Signal& signal, const std::vector<Signal>& ports) {
  const auto found = std::ranges::find(ports, signal.element, &Signal::element);
  return found == ports.end() ? std::nullopt : std::optional<std::size_t>(found - ports.begin());
}

void require_type(const Signal& target, double value) {
  if (target.type == dae::Type::boolean && value != 0 && value != 1) {
    base::fail("scenario", fmt::format("{} is true or false, and not {}", target.name, value));
  }
  if (target.type == dae::Type::integer &&
      (value != std::floor(value) || std::abs(value) > 0x1p53)) {
    base::fail("scenario", fmt::format("{} is a whole number, and not {}", target.name, value));
  }
}

/// Reports what a line throws, at that line unless it has a place of its own.
template <class Add>
void reporting(base::Diagnostics& diagnostics, base::Span span, Add add) {
  try {
    add();
  } catch (const base::Error& error) {
    base::Diagnostic diagnostic = error.diagnostic();
    diagnostic.span = diagnostic.span.known() ? diagnostic.span : span;
    diagnostics.report(std::move(diagnostic));
  }
}

}  // namespace

Script::Script(const Scenario& scenario, const Rig& rig, std::int64_t period, Writer writer,
               base::Diagnostics& diagnostics)
    : rig_(rig), period_(period), writer_(writer), diagnostics_(diagnostics) {
  std::vector<Setting> settings = scenario.settings;
  std::ranges::stable_sort(settings, {},
                           [&](const Setting& own) { return step_from(own.times.from); });
  Tuner tuner(rig);
  for (const Setting& setting : settings) {
    reporting(diagnostics, setting.span, [&] { add(setting, tuner); });
  }
  for (const Fault& fault : scenario.faults) {
    reporting(diagnostics, fault.span, [&] { add(fault); });
  }
  for (const Criterion& criterion : scenario.criteria) {
    reporting(diagnostics, criterion.span, [&] { add(criterion); });
  }
}

Signal Script::find(const Name& name) const {
  try {
    return rig_.find(name.text);
  } catch (const base::Error& error) {
    base::fail(error.diagnostic().code, error.diagnostic().text, name.span,
               error.diagnostic().help);
  }
}

/// The first step at or after a time.
std::int64_t Script::step_from(std::optional<double> time) const {
  const double start = rig_.model->timing.start;
  const double steps = (time.value_or(start) - start) / rig_.grid().step();
  return static_cast<std::int64_t>(
      std::clamp(std::ceil(steps - lower::whole_step_tolerance), 0.0, 0x1p62));
}

/// The last step at or before a time.
std::int64_t Script::step_until(std::optional<double> time) const {
  if (!time) {
    return rig_.steps;
  }
  const double steps = (*time - rig_.model->timing.start) / rig_.grid().step();
  return static_cast<std::int64_t>(
      std::clamp(std::floor(steps + lower::whole_step_tolerance), -1.0, 0x1p62));
}

void Script::warn_if_late(std::int64_t step, base::Span span) const {
  if (step > rig_.steps) {
    diagnostics_.warning("scenario", "the run stops before this happens", span);
  }
}

void Script::add(const Setting& setting, Tuner& tuner) {
  const Signal target = find(setting.target);
  const std::int64_t step = step_from(setting.times.from);
  require_type(target, setting.value);
  warn_if_late(step, setting.span);

  const auto input = position_of(target, rig_.inputs);
  if (input && writer_ == Writer::controller) {
    base::fail("scenario", fmt::format("it is the controller that writes {}", target.name), {},
               fmt::format("`fault {} stuck at {}` overrides it", target.name, setting.value));
  }
  if (input) {
    actions_.push_back({step, {target, setting.value}, input});
    return;
  }
  for (const Change& change : tuner.set(target, setting.value)) {
    actions_.push_back({step, change});
  }
}

std::size_t Script::delay_of(const Fault& fault) const {
  if (fault.kind != Fault::Kind::delayed) {
    return 0;
  }
  const double period = static_cast<double>(period_) * rig_.grid().step();
  const auto exchanges = lower::whole_steps(*fault.amount, period);
  constexpr std::int64_t longest = 10'000'000;
  if (!exchanges || *exchanges > longest) {
    base::fail("scenario",
               fmt::format("the delay {} is not a whole number of exchanges of {:.12g} s, up to {}",
                           *fault.amount, period, longest));
  }
  return static_cast<std::size_t>(*exchanges);
}

void Script::add(const Fault& fault) {
  const Signal signal = find(fault.signal);
  const auto input = position_of(signal, rig_.inputs);
  const auto output = position_of(signal, rig_.outputs);
  if (!input && !output) {
    base::fail("scenario",
               fmt::format("{} does not pass between plant and controller", signal.name),
               fault.signal.span, "`trimtab hil --ports` lists the signals that do");
  }
  if (!input && writer_ == Writer::nobody) {
    base::fail("scenario", fmt::format("no controller outside the model reads {}", signal.name),
               fault.signal.span, "a fault lies on the link, so give one with --link");
  }

  const Steps steps{step_from(fault.times.from),
                    fault.times.to ? step_from(fault.times.to) - 1 : rig_.steps};
  warn_if_late(steps.first, fault.span);
  if (writer_ != Writer::recording) {
    (input ? of_inputs_ : of_outputs_)
        .push_back({input ? *input : *output, Injector(fault, steps, delay_of(fault))});
  }
}

void Script::add(const Criterion& criterion) {
  const Times& times = criterion.times;
  const bool is_instant = times.to && times.from == times.to;
  const Steps steps{step_from(times.from), is_instant ? step_from(times.to) : step_until(times.to)};
  if (std::max(steps.first, steps.last) > rig_.steps) {
    base::fail("scenario",
               fmt::format("this cannot be judged, since the run stops at time {:.12g}",
                           rig_.grid().at(rig_.steps)),
               {}, "give a later --stop");
  }
  if (steps.last < steps.first) {
    base::fail("scenario", "this cannot be judged, since no step lies within its times");
  }

  Trial trial{Judge(criterion, steps), {find(criterion.signal)}};
  if (criterion.less) {
    trial.less.signal = find(*criterion.less);
  }
  if (const auto* name = std::get_if<Name>(&criterion.bound)) {
    trial.bound.signal = find(*name);
  } else {
    trial.bound.number = std::get<double>(criterion.bound);
  }
  trials_.push_back(std::move(trial));
}

void Script::attach(const Plant& plant) {
  for (Action& action : actions_) {
    action.cell = plant.cell(action.change.signal);
  }
  for (Trial& trial : trials_) {
    for (Operand* operand : {&trial.signal, &trial.less, &trial.bound}) {
      if (operand->signal) {
        operand->cell = plant.cell(*operand->signal);
      }
    }
  }
}

void Script::act(Plant& plant, std::span<double> inputs) {
  for (; next_action_ < actions_.size() && actions_[next_action_].step <= plant.step();
       ++next_action_) {
    const Action& action = actions_[next_action_];
    if (action.input) {
      inputs[*action.input] = action.change.value;
      continue;
    }
    action.cell->set(action.change.value);
    if (const Change& change = action.change; change.copy != nullptr) {
      plant.controller().set(*change.copy, change.signal.element.offset, change.value);
    }
    plant.note_change();
  }
}

void Script::disturb_outputs(std::int64_t step, std::span<double> outputs) {
  for (auto& [port, injector] : of_outputs_) {
    outputs[port] = injector.pass(step, outputs[port]);
  }
}

void Script::disturb_inputs(std::int64_t step, std::span<double> inputs) {
  for (auto& [port, injector] : of_inputs_) {
    inputs[port] = injector.pass(step, inputs[port]);
  }
}

void Script::judge(const Plant& plant) {
  for (Trial& trial : trials_) {
    trial.judge.see(plant.step(), plant.time(), trial.signal.value() - trial.less.value(),
                    trial.bound.value());
  }
  terminated_ = plant.terminated();
}

std::vector<Verdict> Script::verdicts() const {
  std::vector<Verdict> verdicts;
  for (const Trial& trial : trials_) {
    verdicts.push_back(trial.judge.verdict(terminated_));
  }
  return verdicts;
}

}  // namespace trimtab::hil
