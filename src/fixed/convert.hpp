// Fixed point: from a law in f64 to one in integers that cannot overflow unnoticed.
#pragma once

#include <functional>
#include <memory>

#include "fixed/options.hpp"
#include "law/law.hpp"

namespace trimtab::fixed {

/// By the name of a variable, for each element: the least and greatest values in some runs.
using Observed = std::map<std::string, std::vector<law::Range>>;

struct Analysis;

struct Conversion {
  /// It watches what the original does.
  law::Law law;
  std::shared_ptr<Analysis> analysis;
};

/// The law has its `values`. `observe` may be empty, and is called only for what has no other
/// range. Throws `base::Error` at what lacks a range, or has no form in fixed point.
Conversion convert(const law::Law& law, law::Numeric numeric, const Options& options,
                   const std::function<Observed()>& observe, base::Diagnostics& diagnostics);

}  // namespace trimtab::fixed
