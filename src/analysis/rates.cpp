#include "analysis/rates.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "base/diagnostic.hpp"

namespace trimtab::analysis {

namespace {

struct Timing {
  double start = 0;
  double period = 0;
  base::Span span;
};

class RateAssigner {
public:
  RateAssigner(Context& context, const Flow& flow, Controller& controller)
      : context_(context),
        flow_(flow),
        controller_(controller),
        multiples_(flow.sources.size(), 0) {}

  void run(const ControllerRequest& request) {
    collect_timings();
    if (timings_.empty()) {
      collect_output_timings();
    }
    if (timings_.empty() && !request.step) {
      return;
    }
    shortest_ = timings_.empty() ? Timing{request.start, *request.step}
                                 : std::ranges::min(timings_, {}, [](const auto& entry) {
                                     return entry.second.period;
                                   }).second;
    controller_.period = shortest_.period;
    controller_.span = shortest_.span;
    controller_.start = shortest_.start;
    for (const auto& entry : timings_) {
      controller_.start = std::min(controller_.start, entry.second.start);
    }

    std::vector<int> changed;
    for (const auto& [variable, timing] : timings_) {
      const std::int64_t multiple =
          std::gcd(in_periods(timing.period, "period", timing.span),
                   in_periods(timing.start - controller_.start, "offset", timing.span));
      multiples_[variable] = std::gcd(multiples_[variable], multiple);
      changed.push_back(variable);
    }
    propagate(std::move(changed));
    number_rates();
  }

private:
  [[nodiscard]] bool is_member(int variable) const {
    return controller_.contains(static_cast<dae::VariableId>(variable));
  }

  /// Of the controller's variables, and of the discrete ones of the plant that set their pace.
  void collect_timings() {
    std::vector<int> waiting;
    involved_.resize(flow_.sources.size(), false);
    for (int variable = 0; variable < std::ssize(involved_); ++variable) {
      if (is_member(variable)) {
        involved_[variable] = true;
        waiting.push_back(variable);
      }
    }

    while (!waiting.empty()) {
      const int variable = waiting.back();
      waiting.pop_back();
      for (const Flow::Sample& sample : flow_.samples[variable]) {
        timings_.emplace_back(variable, timing_of(sample));
      }
      for (const int source : flow_.pacers[variable]) {
        if (!involved_[source] && is_part_of_input(source, variable)) {
          involved_[source] = true;
          waiting.push_back(source);
        }
      }
    }
  }

  /// In open loop, the controller keeps pace with what it drives.
  void collect_output_timings() {
    for (const dae::VariableId output : controller_.outputs) {
      const dae::Variable& border = context_.model[output];
      const std::string owner = border.name.substr(0, border.name.rfind('.') + 1);
      for (std::size_t variable = 0; variable < flow_.samples.size(); ++variable) {
        if (border.border == dae::Border::out_of_controller &&
            (flow_.components[variable] + ".").starts_with(owner)) {
          for (const Flow::Sample& sample : flow_.samples[variable]) {
            const Timing timing = timing_of(sample);
            timings_.emplace_back(static_cast<int>(output), Timing{0, timing.period, timing.span});
          }
        }
      }
    }
  }

  /// An input peripheral's own variables, up to its sample; or the signal that is wired in.
  [[nodiscard]] bool is_part_of_input(int source, int reader) const {
    const dae::Variable& variable = context_.model.variables[source];
    if (variable.border == dae::Border::into_controller ||
        variable.variability == dae::Variability::discrete) {
      return true;
    }
    return !is_member(reader) && !flow_.components[source].empty() &&
           flow_.components[source] == flow_.components[reader];
  }

  Timing timing_of(const Flow::Sample& sample) {
    const auto start = context_.parameters.freeze(sample.expr.operand(0));
    const auto period = context_.parameters.freeze(sample.expr.operand(1));
    if (!start || !period) {
      base::fail("sample-period", "a controller's sample times must be known before the run",
                 sample.span);
    }
    if (!(period->real() > 0)) {
      base::fail("sample-period",
                 fmt::format("the sample period is {}, but must be positive", period->real()),
                 sample.span);
    }
    return {start->real(), period->real(), sample.span};
  }

  [[nodiscard]] std::int64_t in_periods(double length, const char* what, base::Span span) const {
    const double ratio = length / shortest_.period;
    if (!(std::abs(ratio - std::round(ratio)) <= 1e-9 * std::abs(ratio) &&
          std::abs(ratio) < 0x1p53)) {
      throw base::Error(
          {"sample-period",
           fmt::format(
               "the sample {} {:.12g} is no multiple of the controller's base period {:.12g}", what,
               length, shortest_.period),
           span,
           {{"the base period is this one, the shortest", shortest_.span}},
           fmt::format("{:.12g} would fit", std::max(std::round(ratio), 1.0) * shortest_.period)});
    }
    return std::llround(ratio);
  }

  void propagate(std::vector<int> changed) {
    const Adjacency paced = transposed(flow_.pacers, flow_.pacers.size());
    while (!changed.empty()) {
      const int source = changed.back();
      changed.pop_back();
      for (const int reader : paced[source]) {
        const std::int64_t joined = std::gcd(multiples_[reader], multiples_[source]);
        if (involved_[reader] && joined != multiples_[reader]) {
          multiples_[reader] = joined;
          changed.push_back(reader);
        }
      }
    }
  }

  void number_rates() {
    std::map<std::int64_t, int> rates;
    for (int variable = 0; variable < std::ssize(multiples_); ++variable) {
      multiples_[variable] = std::max<std::int64_t>(multiples_[variable], 1);
      if (is_member(variable)) {
        rates[multiples_[variable]] = 0;
      }
    }
    for (auto& [multiple, rate] : rates) {
      rate = static_cast<int>(controller_.rates.size());
      controller_.rates.push_back({multiple});
    }
    for (int variable = 0; variable < std::ssize(multiples_); ++variable) {
      if (is_member(variable)) {
        controller_.members[variable]->rate = rates[multiples_[variable]];
      }
    }
  }

  Context& context_;
  const Flow& flow_;
  Controller& controller_;
  std::vector<bool> involved_;
  std::vector<std::pair<int, Timing>> timings_;
  Timing shortest_;
  /// Each variable's period, in base periods; 0 while it has none.
  std::vector<std::int64_t> multiples_;
};

}  // namespace

void assign_rates(Context& context, const Flow& flow, const ControllerRequest& request,
                  Controller& controller) {
  RateAssigner(context, flow, controller).run(request);
}

}  // namespace trimtab::analysis
