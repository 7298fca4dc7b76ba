#include "approx/compare.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "approx/minimax.hpp"
#include "approx/taylor.hpp"
#include "math/chebyshev.hpp"

namespace trimtab::approx {
namespace {

/// `extra` adds to the problem's samples.
Approximation measure(const Problem& problem, Method method, const Form& form,
                      const std::vector<Sample>& extra = {}) {
  Approximation result{method, form, cost_of(form, problem.numeric)};
  std::ranges::merge(problem.samples, extra, std::back_inserter(result.errors), {}, &Sample::x,
                     &Sample::x);
  for (Sample& sample : result.errors) {
    sample.y = evaluate(form, sample.x, problem.numeric) - sample.y;
    sample.y = std::isnan(sample.y) ? HUGE_VAL : sample.y;
  }
  result.worst =
      std::ranges::max(result.errors, {}, [](const Sample& each) { return std::abs(each.y); });
  return result;
}

Approximation table_of(const Problem& problem, int steps) {
  std::vector<Sample> within;
  for (int at = 0; at < 4 * steps; ++at) {
    within.push_back(problem.sample(problem.argument(at / (2.0 * steps) - 1)));
  }
  return measure(problem, Method::table, Table(problem, steps), within);
}

/// Doubles the steps, and then halves the gap to within a thirty-second.
Approximation table_for(const Problem& problem, double resolution) {
  int enough = 1;
  Approximation best = table_of(problem, enough);
  while (best.error() > resolution && enough < most_entries - 1) {
    enough *= 2;
    best = table_of(problem, enough);
  }

  for (int gap = enough / 4; gap > 0 && 64 * gap >= enough && best.error() <= resolution;
       gap /= 2) {
    Approximation smaller = table_of(problem, enough - gap);
    if (smaller.error() <= resolution) {
      enough -= gap;
      best = std::move(smaller);
    }
  }
  return best;
}

class Polynomials {
public:
  explicit Polynomials(const Problem& problem)
      : problem_(&problem),
        chebyshev_(long_chebyshev_series(problem)),
        taylor_(
            taylor_series(problem.formula, problem.centre(), problem.radius(), highest_degree)) {}

  [[nodiscard]] bool applies(Method method) const { return method != Method::taylor || taylor_; }

  [[nodiscard]] Approximation of_degree(Method method, int degree) const {
    const std::vector<double>& terms = method == Method::taylor ? *taylor_ : chebyshev_;
    std::vector first(terms.begin(), terms.begin() + degree + 1);
    if (method == Method::minimax) {
      first = with_symmetry(minimax_series(*problem_, first));
    }
    const Polynomial form(*problem_, method == Method::taylor ? first : math::to_powers(first));
    return measure(*problem_, method, form);
  }

  /// The lowest degree that is enough, or else the one that comes nearest.
  [[nodiscard]] Approximation for_resolution(Method method, double resolution) const {
    Approximation best = of_degree(method, 0);
    for (int degree = 1; degree <= highest_degree && best.error() > resolution; ++degree) {
      Approximation next = of_degree(method, degree);
      if (next.error() < best.error()) {
        best = std::move(next);
      }
    }
    return best;
  }

private:
  /// The best polynomial of an odd or even function is odd or even itself.
  [[nodiscard]] std::vector<double> with_symmetry(std::vector<double> series) const {
    for (const std::size_t first : {1, 2}) {
      bool absent = true;
      for (std::size_t at = first; at < chebyshev_.size(); at += 2) {
        absent = absent && chebyshev_[at] == 0;
      }
      for (std::size_t at = first; absent && at < series.size(); at += 2) {
        series[at] = 0;
      }
      series[0] = absent && first == 2 ? chebyshev_[0] : series[0];
    }
    return series;
  }

  const Problem* problem_;
  std::vector<double> chebyshev_;
  std::optional<std::vector<double>> taylor_;
};

/// Half a unit of fixed point, or four in the last place of the largest float.
double resolution_of(const Problem& problem) {
  if (law::is_fixed(problem.numeric)) {
    return std::ldexp(0.5, -fraction_within(law::word_of(problem.numeric), problem.magnitude));
  }
  return std::ldexp(
      4.0, -fraction_within(problem.numeric == law::Numeric::f32 ? 25 : 54, problem.magnitude));
}

double resolution_for(const Problem& problem, const Polynomials& polynomials,
                      const Options& options) {
  if (options.resolution) {
    return *options.resolution;
  }
  if (options.degree) {
    return polynomials.of_degree(Method::minimax, *options.degree).error();
  }
  if (options.entries) {
    return table_of(problem, *options.entries - 1).error();
  }
  return options.for_numeric ? resolution_of(problem) : 1e-4 * problem.magnitude;
}

/// Of those that meet the resolution the cheapest, with eight bytes to an operation, and otherwise
/// the nearest. CORDIC has no Modelica form.
Method cheapest(const Comparison& comparison) {
  const auto rank = [&](const Approximation& each) {
    const bool meets = each.error() <= comparison.resolution;
    return std::tuple(each.method == Method::cordic, !meets,
                      meets ? 8 * each.cost.operations() + each.cost.bytes : 0, each.error());
  };
  return std::ranges::min_element(comparison.approximations, {}, rank)->method;
}

Method choose(const Comparison& comparison, const Options& options) {
  if (options.method) {
    return *options.method;
  }
  if (options.degree.has_value() != options.entries.has_value() && !options.resolution) {
    return options.degree ? Method::minimax : Method::table;
  }
  return cheapest(comparison);
}

}  // namespace

const std::vector<std::string>& method_names() {
  static const std::vector<std::string> names{"table", "cordic", "taylor", "chebyshev", "minimax"};
  return names;
}

double Approximation::error() const {
  return std::abs(worst.y);
}

const Approximation* Comparison::find(Method method) const {
  const auto found = std::ranges::find(approximations, method, &Approximation::method);
  return found == approximations.end() ? nullptr : &*found;
}

const char* why_not(Method method) {
  return method == Method::cordic
             ? "needs one elementary function of the variable alone, on a range within its reach"
             : "needs a formula that is written out, and smooth in the middle of the range";
}

Comparison compare(const Problem& problem, const Options& options) {
  const Polynomials polynomials(problem);
  Comparison comparison{resolution_for(problem, polynomials, options)};
  const double resolution = comparison.resolution;
  std::vector<Approximation>& found = comparison.approximations;

  found.push_back(options.entries ? table_of(problem, *options.entries - 1)
                                  : table_for(problem, resolution));
  if (const auto cordic = Cordic::make(problem, resolution)) {
    found.push_back(measure(problem, Method::cordic, *cordic));
  }
  for (const Method method : {Method::taylor, Method::chebyshev, Method::minimax}) {
    if (polynomials.applies(method)) {
      found.push_back(options.degree ? polynomials.of_degree(method, *options.degree)
                                     : polynomials.for_resolution(method, resolution));
    }
  }

  comparison.chosen = choose(comparison, options);
  if (comparison.find(comparison.chosen) == nullptr) {
    base::fail("method",
               fmt::format("the method {} {}", method_names()[static_cast<int>(comparison.chosen)],
                           why_not(comparison.chosen)),
               problem.formula.span());
  }
  return comparison;
}

}  // namespace trimtab::approx
