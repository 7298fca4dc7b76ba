#include "fixed/convert.hpp"

#include "fixed/analysis.hpp"
#include "fixed/fit.hpp"
#include "fixed/rewrite.hpp"

namespace trimtab::fixed {

Conversion convert(const law::Law& law, law::Numeric numeric, const Options& options,
                   const std::function<Observed()>& observe, base::Diagnostics& diagnostics) {
  const auto analysis = std::make_shared<Analysis>(law, law::word_of(numeric), options);
  analysis->ranges = find_ranges(analysis->subject, analysis->plan, observe);
  fit(analysis->subject, analysis->plan, analysis->ranges, diagnostics);
  return {rewrite(analysis->subject, analysis->plan, numeric), analysis};
}

}  // namespace trimtab::fixed
