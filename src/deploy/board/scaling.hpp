// C that turns a device's whole numbers into a law's values, and back, as the simulation does. A
// cheap formula is searched for, and is then tried against the simulation's own sums.
#pragma once

#include <functional>

#include "deploy/board/peripherals.hpp"

namespace trimtab::deploy {

struct Scaling {
  /// The statements of a function of `x`. There are none if it changes nothing.
  std::string body;
  /// The C types of `x` and of the result.
  std::string from;
  std::string to;
  /// False if some result may be one unit off, or in floating point a last bit or two.
  bool is_exact = true;
};

struct Interval {
  std::int64_t low = 0;
  std::int64_t high = 0;
};

/// With integers alone. `wanted` never falls, and until it saturates it rises by about `slope`.
Scaling scale_integers(Interval domain, long double slope,
                       const std::function<std::int64_t(std::int64_t)>& wanted);

/// `low + step * x` as an input of the law. `has_doubles` says whether C's double has 64 bits.
Scaling scale_to_law(const law::Law& law, const Signal& input, Interval domain, double low,
                     double step, bool has_doubles);

/// The code of the level that is nearest to an output of the law.
Scaling scale_from_law(const law::Law& law, const Signal& output, const Levels& levels,
                       bool has_doubles);

}  // namespace trimtab::deploy
