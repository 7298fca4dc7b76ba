// Turns a model's controller into fixed point, running the model where that needs values.
#pragma once

#include "fixed/convert.hpp"
#include "sim/simulate.hpp"

namespace trimtab::sim {

/// The model with its controller still in f64, in the form that fixed point takes. Null if it
/// reported errors.
std::unique_ptr<const driver::CompiledModel> compile_reference(driver::Request request,
                                                               base::Sources& sources,
                                                               base::Diagnostics& diagnostics);

/// Throws `base::Error` at what lacks a range, or has no form in fixed point.
fixed::Conversion to_fixed_point(const driver::CompiledModel& reference,
                                 const driver::Request& request, base::Diagnostics& diagnostics);

}  // namespace trimtab::sim
