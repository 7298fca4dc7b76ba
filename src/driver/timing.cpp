#include "driver/timing.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "base/diagnostic.hpp"

namespace trimtab::driver {

namespace {

constexpr double default_tolerance = 1e-6;
constexpr double default_rows = 500;

[[noreturn]] void fail_usage(std::string text, std::string help = {}) {
  throw base::Error({"usage", std::move(text), {}, {}, std::move(help)}, base::Fault::usage);
}

/// A value from the command line, or else from the model.
struct Setting {
  double value = 0;
  bool given = false;
};

class Resolver {
public:
  Resolver(const TimingRequest& request, const dae::Model& model)
      : request_(request), model_(model) {}

  Timing resolve() {
    const Setting start = pick(&dae::Experiment::start, 0);
    const Setting stop = pick(&dae::Experiment::stop, std::max(start.value, 0.0) + 1);
    require(std::isfinite(start.value), start.given, "the start time must be a finite number");
    require(std::isfinite(stop.value - start.value), stop.given,
            "the stop time must be a finite number");
    require(stop.value >= start.value, start.given || stop.given,
            fmt::format("the stop time {} is before the start time {}", stop.value, start.value));
    timing_ = {start.value, stop.value};

    const Setting tolerance = pick(&dae::Experiment::tolerance, default_tolerance);
    require(tolerance.value >= 1e-15 && tolerance.value < 1, tolerance.given,
            fmt::format("the tolerance {} is not between 1e-15 and 1", tolerance.value));
    timing_.tolerance = tolerance.value;

    const double span = stop.value - start.value;
    const Setting interval = pick(&dae::Experiment::interval, span > 0 ? span / default_rows : 1);
    require_resolvable(interval, "interval");
    timing_.interval = interval.value;

    if (const auto method = fixed_method()) {
      set_fixed_step(*method, interval);
    }
    return timing_;
  }

private:
  [[nodiscard]] Setting pick(std::optional<double> dae::Experiment::* field,
                             double fallback) const {
    const std::optional<double>& given = request_.experiment.*field;
    return {given.value_or((model_.experiment.*field).value_or(fallback)), given.has_value()};
  }

  void require(bool condition, bool given, const std::string& text) const {
    if (!condition && given) {
      fail_usage(text);
    }
    if (!condition) {
      base::fail("experiment", text, model_.span);
    }
  }

  void require_resolvable(Setting length, const char* name) const {
    require(length.value > 0 && std::isfinite(length.value), length.given,
            fmt::format("the {} must be a positive number, not {}", name, length.value));
    const double reach = std::max(std::abs(timing_.start), std::abs(timing_.stop));
    require(length.value > 64 * lower::time_resolution * reach, length.given,
            fmt::format("the {} {} is too short to tell apart times near {}", name, length.value,
                        reach));
  }

  [[nodiscard]] std::optional<lower::Method> fixed_method() const {
    const std::vector<std::string>& names = solver_names();
    if (request_.solver.empty()) {
      return request_.step ? std::optional(lower::Method::rk4) : std::nullopt;
    }
    const auto found = std::ranges::find(names, request_.solver);
    if (found == names.end()) {
      fail_usage(fmt::format("there is no solver {}", request_.solver),
                 "the solvers are euler, heun, bs3, rk4, abm4, rosenbrock, trapezoid and cvode");
    }
    if (*found != "cvode") {
      return static_cast<lower::Method>(found - names.begin());
    }
    if (request_.step) {
      fail_usage("cvode chooses its own steps, so --step does not apply",
                 "--interval sets the time between rows");
    }
    return std::nullopt;
  }

  /// With no --step, a fixed-step solver takes one step an interval.
  void set_fixed_step(lower::Method method, Setting interval) {
    const double step = request_.step.value_or(interval.value);
    require_resolvable({step, true}, "step");
    timing_.interval = interval.given ? interval.value : step;
    if (lower::whole_steps(timing_.interval, step).value_or(0) < 1 &&
        timing_.interval < timing_.stop - timing_.start) {
      fail_usage(
          fmt::format("the interval {} is no multiple of the step {}", timing_.interval, step),
          fmt::format("--step {:.12g} fits",
                      timing_.interval / std::ceil(timing_.interval / step)));
    }
    timing_.fixed_step = {method, lower::TimeGrid::make(timing_.start, step, timing_.stop)};
  }

  const TimingRequest& request_;
  const dae::Model& model_;
  Timing timing_;
};

}  // namespace

const std::vector<std::string>& solver_names() {
  // The first are in the order of `lower::Method`.
  static const std::vector<std::string> names{"euler", "heun",       "bs3",       "rk4",
                                              "abm4",  "rosenbrock", "trapezoid", "cvode"};
  return names;
}

Timing resolve_timing(const TimingRequest& request, const dae::Model& model) {
  return Resolver(request, model).resolve();
}

}  // namespace trimtab::driver
