// A model's controller, ready to leave the simulator.
#pragma once

#include <map>

#include "law/law.hpp"
#include "sim/simulate.hpp"

namespace trimtab::sim {

struct Deployment {
  /// The plant with this very law in its loop.
  std::unique_ptr<const driver::CompiledModel> model;
  /// With its `values`. It watches what the request records, and nothing if that names nothing.
  law::Law law;
  /// Each parameter and constant of the whole model by its name, peripherals' too.
  std::map<std::string, dae::Value> parameters;
};

/// The law that runs in a compiled model, with the `values` that it has after initialisation.
law::Law configured_law(const driver::CompiledModel& model);

/// As `driver::compile`, for any arithmetic. Fixed point needs the model's first values, and
/// perhaps a whole run, before it can be compiled.
std::unique_ptr<const driver::CompiledModel> compile(const driver::Request& request,
                                                     base::Sources& sources,
                                                     base::Diagnostics& diagnostics);

/// With no other controller, the whole model is one. Nothing if it reported errors.
std::optional<Deployment> deploy(driver::Request request, base::Sources& sources,
                                 base::Diagnostics& diagnostics);

/// What the parameters of `law` are under a request that differs from its own only in settings: for
/// each position in `law.variables`, new `values` or none. Throws if the settings change more than
/// parameters, or take one out of its range.
std::vector<std::vector<double>> retune(const law::Law& law, driver::Request request,
                                        base::Sources& sources, base::Diagnostics& diagnostics);

}  // namespace trimtab::sim
