// Turns a model's controller into fixed point, running the model where that needs values.
#pragma once

#include "fixed/convert.hpp"
#include "fixed/report.hpp"
#include "sim/simulate.hpp"

namespace trimtab::sim {

/// The model with its controller still in f64, in the form that fixed point takes. Null if it
/// reported errors. With `request.tapped`, it is ready for `report_on`.
std::unique_ptr<const driver::CompiledModel> compile_reference(driver::Request request,
                                                               base::Sources& sources,
                                                               base::Diagnostics& diagnostics);

/// Throws `base::Error` at what lacks a range, or has no form in fixed point.
fixed::Conversion to_fixed_point(const driver::CompiledModel& reference,
                                 const driver::Request& request, base::Diagnostics& diagnostics);

/// Proves bounds, and observes errors: over the model's own run, or on random inputs where it has
/// inputs that nothing supplies.
fixed::Report report_on(const driver::CompiledModel& reference, const fixed::Conversion& conversion,
                        bool with_sources);

}  // namespace trimtab::sim
