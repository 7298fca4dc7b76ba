// The options that several commands share.
#pragma once

#include <string>
#include <vector>

#include "cli/options.hpp"
#include "driver/pipeline.hpp"

namespace trimtab::cli {

struct Arguments {
  /// All but its settings, input file and library path from the environment.
  driver::Request request;
  std::vector<std::string> settings;
  std::string input;
  std::vector<std::string> outputs;
  std::string statistics;
  bool json_diagnostics = false;
};

/// The files, --model, --path, --set, --dump and --diagnostics.
void add_model_options(Options& options, Arguments& arguments);

/// Times, the solver, --input, --record, and the controller with its arithmetic.
void add_run_options(Options& options, Arguments& arguments);

/// --output, --stats, --engine and --threads.
void add_result_options(Options& options, Arguments& arguments);

}  // namespace trimtab::cli
