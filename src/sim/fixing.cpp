#include "sim/fixing.hpp"

namespace trimtab::sim {

std::unique_ptr<const driver::CompiledModel> compile_reference(driver::Request request,
                                                               base::Sources& sources,
                                                               base::Diagnostics& diagnostics) {
  return driver::compile(request, sources, diagnostics);
}

fixed::Conversion to_fixed_point(const driver::CompiledModel& /*reference*/,
                                 const driver::Request& /*request*/,
                                 base::Diagnostics& /*diagnostics*/) {
  base::fail("unsupported", "fixed point is not there yet");
}

}  // namespace trimtab::sim
