// The stages of the pipeline that only a model with a controller has.
#pragma once

#include "analysis/analyse.hpp"
#include "driver/pipeline.hpp"

namespace trimtab::driver {

analysis::ControllerRequest controller_request(const Request& request, const dae::Model& model,
                                               const Timing& timing);

/// Chooses the model's channels, and cuts its controller out if it has one.
void prepare_loop(CompiledModel& model, const Request& request, dae::Externals& externals);

}  // namespace trimtab::driver
