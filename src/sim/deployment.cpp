#include "sim/deployment.hpp"

namespace trimtab::sim {

std::unique_ptr<const driver::CompiledModel> compile(const driver::Request& request,
                                                     base::Sources& sources,
                                                     base::Diagnostics& diagnostics) {
  if (law::is_fixed(request.numeric)) {
    base::fail("unsupported", "fixed point is not there yet");
  }
  return driver::compile(request, sources, diagnostics);
}

std::optional<Deployment> deploy(driver::Request /*request*/, base::Sources& /*sources*/,
                                 base::Diagnostics& /*diagnostics*/) {
  base::fail("unsupported", "a controller cannot leave the simulator yet");
}

}  // namespace trimtab::sim
