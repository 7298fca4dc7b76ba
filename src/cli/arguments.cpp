#include "cli/arguments.hpp"

namespace trimtab::cli {

namespace {

void add_fixed_point_options(Options& options, fixed::Options& fixed) {
  options.choice_of("--rounding", {"nearest", "even", "down", "zero"}, fixed.rounding,
                    "How fixed point drops bits");
  options.choice(
      "--products", {"double", "single"},
      [&](std::size_t chosen) { fixed.double_width = chosen == 0; },
      "Whether fixed-point products may take two words");
  options.choice_of("--functions", {"auto", "polynomial", "table", "cordic"}, fixed.functions,
                    "How fixed point computes elementary functions");
  options.choice_of("--ranges", {"proved", "simulation", "monte-carlo"}, fixed.ranging,
                    "Where to find a range that is neither proved nor declared");
  options.integer(
      "--guard-bits", 0, 16, [&](std::int64_t bits) { fixed.guard_bits = static_cast<int>(bits); },
      "Doublings of a range that was only observed; by default 2");
  options.number("--horizon", fixed.horizon,
                 "The greatest time that fixed point holds; by default the model's stop time");
}

void add_controller_options(Options& options, driver::Request& request) {
  options.text("--controller", request.controller, "INSTANCE",
               "The component that is the controller");
  options.choice_of("--numeric", law::numeric_names(), request.numeric,
                    "The controller's arithmetic");
  options.choice(
      "--controller-solver", {driver::solver_names().begin(), driver::solver_names().begin() + 4},
      [&](std::size_t chosen) { request.controller_method = static_cast<lower::Method>(chosen); },
      "What discretises the controller's continuous blocks");
  options.flag(
      "--no-conditional-evaluation", [&] { request.conditional_evaluation = false; },
      "Compute the inputs of all of a selector's branches");
  add_fixed_point_options(options, request.fixed);
}

}  // namespace

void add_model_options(Options& options, Arguments& arguments) {
  driver::Request& request = arguments.request;
  options.list("FILE", request.source.paths, "FILE", "Modelica files and package folders");
  options.text("--model", request.source.model, "NAME", "The class to take, if there is a choice");
  options.list("--path", request.source.library_path, "DIR",
               "A folder of libraries, searched before MODELICAPATH");
  options.list("--set", arguments.settings, "NAME=VALUE", "Set a parameter");
  options.list("--dump", request.dump, "STAGE", "Print the model as it is after a stage",
               driver::stage_names());
  options.choice_of("--diagnostics", {"text", "json"}, arguments.json_diagnostics,
                    "The form of messages");
}

void add_run_options(Options& options, Arguments& arguments) {
  driver::Request& request = arguments.request;
  dae::Experiment& experiment = request.timing.experiment;
  options.number("--start", experiment.start, "Start time; by default the model's, or 0");
  options.number("--stop", experiment.stop, "Stop time; by default the model's, or 1");
  options.number("--interval", experiment.interval, "Time between rows");
  options.number("--tolerance", experiment.tolerance, "Relative tolerance of cvode");
  options.number("--step", request.timing.step, "Fixed step");
  options.text("--solver", request.timing.solver, "NAME",
               "euler, heun, bs3, rk4 (default with --step), abm4, rosenbrock, trapezoid, "
               "cvode (default otherwise)");
  options.text("--input", arguments.input, "FILE.csv",
               "Top-level inputs by column name; time comes first");
  options.list("--record", request.record, "NAME",
               "What to keep; * is a wildcard. By default all public variables");
  add_controller_options(options, request);
  options.flag("--reproducible", request.reproducible,
               "No fused multiply-add, for the same bits on every machine");
  options.flag("--expand-arrays", request.expand_arrays, "Write out all array equations");
}

void add_result_options(Options& options, Arguments& arguments) {
  options.list("-o,--output", arguments.outputs, "FILE",
               "A .csv or .svg file, or - for CSV on standard output. By default MODEL.csv");
  options.text("--stats", arguments.statistics, "FILE.json", "Write times and counts");
  options.choice_of("--engine", {"jit", "interpreter"}, arguments.request.engine,
                    "What runs the model");
  options.integer(
      "--threads", 1, 1 << 16, [](std::int64_t) {},
      "The most threads to use; one model runs on one");
}

}  // namespace trimtab::cli
