#include "cli/arguments.hpp"

#include <CLI/CLI.hpp>
#include <algorithm>
#include <iostream>

namespace trimtab::cli {

namespace {

/// An option that repeats, with one value each time.
CLI::Option* add_list(CLI::App& command, const std::string& name, std::vector<std::string>& values,
                      const std::string& kind, const std::string& description) {
  const auto keep = [&values](const CLI::results_t& given) {
    values = given;
    return true;
  };
  return command.add_option(name, keep, description)
      ->type_name(kind)
      ->allow_extra_args(false)
      ->multi_option_policy(CLI::MultiOptionPolicy::TakeAll);
}

/// CLI11 reads through long double, which would round some numbers twice.
void add_number(CLI::App& command, const std::string& name, std::optional<double>& value,
                const std::string& description) {
  const auto read = [&value](const CLI::results_t& given) {
    char* end = nullptr;
    value = std::strtod(given.back().c_str(), &end);
    return !given.back().empty() && *end == '\0';
  };
  command.add_option(name, read, description)->type_name("NUMBER");
}

void add_choice(CLI::App& command, const std::string& name, const std::vector<std::string>& choices,
                const std::function<void(const std::string&)>& take,
                const std::string& description) {
  command.add_option_function<std::string>(name, take, description)->check(CLI::IsMember(choices));
}

void add_model_options(CLI::App& command, Arguments& arguments) {
  driver::Request& request = arguments.request;
  command.add_option("FILE", request.source.paths, "Modelica files and package folders");
  command.add_option("--model", request.source.model, "The class to take, if there is a choice")
      ->type_name("NAME");
  add_list(command, "--path", request.source.library_path, "DIR",
           "A folder of libraries, searched before MODELICAPATH");
  add_list(command, "--set", arguments.settings, "NAME=VALUE", "Set a parameter");
  add_list(command, "--dump", request.dump, "STAGE", "Print the model as it is after a stage")
      ->check(CLI::IsMember(driver::stage_names()));
  add_choice(
      command, "--diagnostics", {"text", "json"},
      [&](const std::string& form) { arguments.json_diagnostics = form == "json"; },
      "The form of messages");
}

void add_controller_options(CLI::App& command, driver::Request& request) {
  command.add_option("--controller", request.controller, "The component that is the controller")
      ->type_name("INSTANCE");
  add_choice(
      command, "--numeric", {"f64", "f32"},
      [&](const std::string& name) {
        request.numeric = name == "f32" ? kernel::Type::f32 : kernel::Type::f64;
      },
      "The controller's arithmetic");
  const std::vector<std::string> methods(driver::solver_names().begin(),
                                         driver::solver_names().begin() + 4);
  add_choice(
      command, "--controller-solver", methods,
      [&request, methods](const std::string& name) {
        request.controller_method =
            static_cast<lower::Method>(std::ranges::find(methods, name) - methods.begin());
      },
      "What discretises the controller's continuous blocks");
  command.add_flag_callback(
      "--no-conditional-evaluation", [&] { request.conditional_evaluation = false; },
      "Compute the inputs of all of a selector's branches");
}

void add_run_options(CLI::App& command, Arguments& arguments) {
  driver::Request& request = arguments.request;
  dae::Experiment& experiment = request.timing.experiment;
  add_number(command, "--start", experiment.start, "Start time; by default the model's, or 0");
  add_number(command, "--stop", experiment.stop, "Stop time; by default the model's, or 1");
  add_number(command, "--interval", experiment.interval, "Time between rows");
  add_number(command, "--tolerance", experiment.tolerance, "Relative tolerance of cvode");
  add_number(command, "--step", request.timing.step, "Fixed step");
  command
      .add_option("--solver", request.timing.solver,
                  "euler, heun, bs3, rk4 (default with --step), abm4, rosenbrock, trapezoid, "
                  "cvode (default otherwise)")
      ->type_name("NAME");
  command
      .add_option("--input", arguments.input, "Top-level inputs by column name; time comes first")
      ->type_name("FILE.csv");
  add_list(command, "--record", request.record, "NAME",
           "What to keep; * is a wildcard. By default all public variables");
  add_controller_options(command, request);
  command.add_flag("--reproducible", request.reproducible,
                   "No fused multiply-add, for the same bits on every machine");
  command.add_flag("--expand-arrays", request.expand_arrays, "Write out all array equations");
}

void add_simulate(CLI::App& app, Arguments& arguments) {
  CLI::App& command = *app.add_subcommand("simulate", "Simulate a model and write its results");
  command.footer(
      "Example: trimtab simulate Motor.mo --stop 2 --set load=0.5 --record speed -o run.svg");
  command.callback([&] { arguments.command = Command::simulate; });
  add_model_options(command, arguments);
  add_run_options(command, arguments);
  add_list(command, "-o,--output", arguments.outputs, "FILE",
           "A .csv or .svg file, or - for CSV on standard output. By default MODEL.csv");
  command.add_option("--stats", arguments.statistics, "Write times and counts")
      ->type_name("FILE.json");
  add_choice(
      command, "--engine", {"jit", "interpreter"},
      [&](const std::string& name) {
        arguments.request.engine =
            name == "jit" ? driver::EngineKind::jit : driver::EngineKind::interpreter;
      },
      "What runs the model");
  command.add_option("--threads", "The most threads to use; one model runs on one")
      ->type_name("N")
      ->check(CLI::Range(1, 1 << 16));
}

void add_check(CLI::App& app, Arguments& arguments) {
  CLI::App& command =
      *app.add_subcommand("check", "Translate a model and report, without running it");
  command.footer("Example: trimtab check Motor.mo --dump sorted");
  add_model_options(command, arguments);
  add_run_options(command, arguments);
  command.add_flag("--syntax", arguments.syntax_only,
                   "Only parse, and test that printing each tree gives back its file");
}

/// Names the first word that nothing takes, with the option or command that it resembles.
std::string explain_extras(const CLI::App& app) {
  const std::string word = app.remaining(true).front();
  const std::vector<CLI::App*> used = app.get_subcommands();
  std::vector<std::string> known;
  if (used.empty()) {
    for (const CLI::App* command : app.get_subcommands({})) {
      known.push_back(command->get_name());
    }
  } else {
    for (const CLI::Option* option : used.front()->get_options()) {
      known.push_back(option->get_name());
    }
  }
  const std::string closest = base::closest_name(word.substr(0, word.find('=')), known);
  return (used.empty() ? "there is no command " : "there is no option ") + word +
         (closest.empty() ? "" : "; did you mean " + closest + "?");
}

int refuse(const std::string& text) {
  std::cerr << base::render(
      {"usage", text, {}, {}, "trimtab --help lists the commands and their options"}, {});
  return static_cast<int>(base::Fault::usage);
}

}  // namespace

std::variant<Arguments, int> parse_arguments(int count, const char* const* words) {
  Arguments arguments;
  CLI::App app("Trimtab simulates Modelica models on native code.", "trimtab");
  app.set_version_flag("--version", "trimtab " TRIMTAB_VERSION);
  app.require_subcommand(0, 1);
  add_check(app, arguments);
  add_simulate(app, arguments);

  try {
    app.parse(count, words);
  } catch (const CLI::Success& request) {
    return app.exit(request);
  } catch (const CLI::ExtrasError&) {
    return refuse(explain_extras(app));
  } catch (const CLI::ParseError& error) {
    return refuse(error.what());
  }
  if (app.get_subcommands().empty()) {
    std::cerr << app.help();
    return static_cast<int>(base::Fault::usage);
  }
  return arguments;
}

}  // namespace trimtab::cli
