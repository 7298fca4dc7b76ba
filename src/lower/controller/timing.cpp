#include "lower/controller/timing.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "analysis/variability.hpp"
#include "dae/build.hpp"
#include "dae/print.hpp"
#include "dae/traverse.hpp"

namespace trimtab::lower {

using dae::Expr;
using dae::Op;

namespace {

/// In steps: an instant so near a tick counts as that tick.
constexpr double nearness = 1e-9;

/// Dividing by a whole frequency gives 0.3 where 3 * 0.1 would not.
Expr duration(const Expr& steps, double period) {
  const double frequency = std::round(1 / period);
  return 1 / frequency == period ? steps / dae::real(frequency) : steps * dae::real(period);
}

}  // namespace

Ticks::Ticks(Isolated& isolated, Coefficients& coefficients)
    : isolated_(isolated), coefficients_(coefficients) {
  const analysis::Controller& controller = isolated.controller();
  const double missed = (isolated.options.start - controller.start) / controller.period;
  skipped_ = std::max<std::int64_t>(std::llround(std::ceil(missed - nearness)), 0);
  isolated.first_time =
      controller.start +
      *dae::as_real(duration(dae::real(static_cast<double>(skipped_)), controller.period));
  for (const analysis::Controller::Rate& rate : controller.rates) {
    isolated.rates.push_back({counter_for(rate.multiple, 0)});
  }
}

std::optional<std::size_t> Ticks::counter_for(std::int64_t period, std::int64_t offset) {
  const std::int64_t ahead = offset - skipped_;
  const std::int64_t delay = ahead >= 0 ? ahead : ((ahead % period) + period) % period;
  if (period == 1 && delay == 0) {
    return std::nullopt;
  }
  auto& counters = isolated_.counters;
  const auto found = std::ranges::find_if(counters, [&](const auto& counter) {
    return counter.period == period && counter.delay == delay;
  });
  if (found != counters.end()) {
    return found - counters.begin();
  }

  const std::string name =
      fmt::format("every{}", period) + (delay > 0 ? fmt::format("from{}", delay) : "");
  const dae::VariableId countdown = isolated_.add({.name = name + ".countdown",
                                                   .type = dae::Type::integer,
                                                   .description = "Steps until it ticks"});
  isolated_.sources[countdown] = dae::integer(delay);
  isolated_.ranges[{countdown}] = {{0, static_cast<double>(std::max(delay, period - 1))}};
  counters.push_back({countdown,
                      isolated_.add({.name = name + ".ticks", .type = dae::Type::boolean}), period,
                      delay});
  return counters.size() - 1;
}

Expr Ticks::without_samples(const Expr& expr, int rate) {
  const analysis::Controller& controller = isolated_.controller();
  return dae::replace(expr, [&](const Expr& node) {
    if (!node.is(Op::sample)) {
      return node.is(Op::terminal) ? dae::boolean(false) : Expr{};
    }
    const auto start = coefficients_.evaluate(node.operand(0));
    const auto period = coefficients_.evaluate(node.operand(1));
    if (!start || !period) {
      base::fail("sample-period", "a controller's sample times must be known before the run",
                 node.span());
    }
    const auto in_steps = [&](double length) {
      const double steps = length / controller.period;
      if (!(std::abs(steps - std::round(steps)) <= nearness * std::abs(steps))) {
        base::fail("sample-period",
                   fmt::format("this sample does not fit the controller's base period {:.12g}",
                               controller.period),
                   node.span());
      }
      return std::llround(steps);
    };
    const auto counter = counter_for(std::max<std::int64_t>(in_steps(period->real()), 1),
                                     in_steps(start->real() - controller.start));
    return !counter || counter == isolated_.rates[rate].counter
               ? dae::boolean(true)
               : isolated_.whole(isolated_.counters[*counter].ticking);
  });
}

Expr Ticks::tick() {
  if (!isolated_.tick) {
    isolated_.tick =
        isolated_.add({.name = "tick", .type = dae::Type::integer, .description = "Steps so far"});
    isolated_.sources[*isolated_.tick] = dae::integer(0);
    isolated_.ranges[{*isolated_.tick}] = {{0, static_cast<double>(isolated_.last_tick())}};
  }
  return isolated_.whole(*isolated_.tick);
}

Expr Ticks::define(dae::Variable variable, const Expr& value) {
  const base::Span span = variable.span;
  const dae::VariableId id = isolated_.add(std::move(variable));
  const Expr target = isolated_.whole(id);
  const dae::Model& model = isolated_.sorted.model;
  definitions_.push_back(
      {{.kind = analysis::Assignment{{}, target, value, span}, .defines = {{{id}}}},
       fmt::format("{} = {}", model[id].name, dae::print(value, model))});
  return target;
}

Expr Ticks::time(base::Span span) {
  if (time_) {
    return time_;
  }
  const analysis::Controller& controller = isolated_.controller();
  Expr steps = tick();
  if (law::is_fixed(isolated_.options.numeric)) {
    if (!isolated_.options.horizon) {
      base::fail("no-range", "in fixed point, time needs a range", span,
                 "give the greatest time with --horizon, or the model a StopTime");
    }
    const double last =
        std::ceil((*isolated_.options.horizon - isolated_.first_time) / controller.period);
    steps = define({.name = "time.ticks", .type = dae::Type::integer, .span = span}, steps);
    isolated_.ranges[*steps.as<dae::Reference>()] = {{0, std::max(last, 1.0)}};
  }
  steps = dae::convert(steps, dae::Type::real) + dae::real(static_cast<double>(skipped_));
  return time_ = define({.name = "time", .unit = "s", .span = span},
                        dae::real(controller.start) + duration(steps, controller.period));
}

Expr Ticks::has_reached(const Expr& instant, bool strictly) {
  const Expr period = dae::real(isolated_.controller().period);
  const Expr steps = (instant - dae::real(isolated_.first_time)) / period;
  const Expr slack =
      dae::real(nearness) + dae::real(time_resolution) * dae::apply(Op::abs, {instant}) / period;
  Expr first = strictly ? dae::apply(Op::floor, {steps + slack}) + dae::real(1)
                        : dae::apply(Op::ceil, {steps - slack});
  const auto never = static_cast<double>(isolated_.last_tick() + 1);
  first = dae::apply(Op::min, {dae::apply(Op::max, {first, dae::real(0)}), dae::real(never)});
  first = dae::apply(Op::to_integer, {first});

  if (first.as<dae::Literal>() == nullptr && !thresholds_.contains(first)) {
    const std::string text = dae::print(instant, isolated_.sorted.model);
    const dae::VariableId id =
        isolated_.add({.name = text + (strictly ? ".tickAfter" : ".tick"),
                       .type = dae::Type::integer,
                       .variability = dae::Variability::parameter,
                       .description = fmt::format("The first step {} {}",
                                                  strictly ? "after" : "at or after", text),
                       .span = instant.span()});
    isolated_.sources[id] = first;
    isolated_.ranges[{id}] = {{0, never}};
    thresholds_[first] = isolated_.whole(id);
  }
  return dae::apply(Op::greater_equal,
                    {tick(), thresholds_.contains(first) ? thresholds_[first] : first});
}

Expr Ticks::without_time(const Expr& expr) {
  const auto is_instant = [&](const Expr& side) {
    return analysis::is_parameter_expression(isolated_.sorted.model, side) &&
           !dae::contains(side, [](const Expr& node) {
             return node.as<dae::Iterator>() != nullptr || node.as<dae::Local>() != nullptr;
           });
  };
  return dae::replace(expr, [&](const Expr& node) {
    const auto* operation = node.as<dae::Operation>();
    if (operation == nullptr || operation->op < Op::less || operation->op > Op::greater_equal) {
      return node.is(Op::time) ? time(node.span()) : Expr{};
    }
    const bool time_first = node.operand(0).is(Op::time);
    const Expr& instant = node.operand(time_first ? 1 : 0);
    if ((!time_first && !node.operand(1).is(Op::time)) || !is_instant(instant)) {
      return Expr{};
    }
    const bool is_later = (operation->op >= Op::greater) == time_first;
    const bool is_strict = node.is(Op::less) || node.is(Op::greater);
    const Expr reached = has_reached(instant, is_strict == is_later);
    return is_later ? reached : dae::apply(Op::logical_not, {reached});
  });
}

}  // namespace trimtab::lower
