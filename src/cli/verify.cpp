// trimtab verify
#include <fmt/core.h>

#include <filesystem>

#include "base/temporary_folder.hpp"
#include "cli/commands.hpp"
#include "cli/targets.hpp"
#include "deploy/trial.hpp"

namespace trimtab::cli {

namespace {

struct Choices {
  deploy::TrialOptions trial;
  std::string kept;
  std::string existing;
};

struct Subject {
  sim::Deployment deployment;
  std::vector<deploy::File> files;
  deploy::Trial trial;
  /// What the first steps come from.
  std::string source;
};

/// An input file has the controller's own inputs, or else those of the model round it.
std::optional<Subject> prepare(Session& session, const deploy::Target& target,
                               const deploy::TrialOptions& options) {
  driver::Request request = session.request();
  if (request.input_file) {
    const auto table = data::Signals::read(*request.input_file, session.sources);
    driver::Request alone = request;
    if (request.fixed.ranging == fixed::Ranging::none) {
      alone.input_file.reset();
    }
    auto deployment = deploy_for(target, alone, session);
    if (!deployment) {
      return std::nullopt;
    }
    if (deploy::feeds_law(deployment->law, table)) {
      std::vector<deploy::File> files = target.generate_to_replay(*deployment);
      deploy::Trial trial = deploy::trial_of_table(*deployment, table, options);
      return Subject{std::move(*deployment), std::move(files), std::move(trial),
                     session.arguments.input};
    }
  }

  request.tapped = true;
  auto deployment = deploy_for(target, request, session);
  if (!deployment) {
    return std::nullopt;
  }
  std::vector<deploy::File> files = target.generate_to_replay(*deployment);
  deploy::Trial trial = deploy::trial_of_loop(*deployment, options, session.observer());
  return Subject{std::move(*deployment), std::move(files), std::move(trial), "the simulation"};
}

void report(const Subject& subject, const deploy::Replay& replay) {
  const law::Law& law = subject.deployment.law;
  const deploy::Trial& trial = subject.trial;
  const std::size_t outputs = deploy::signals_of(law, law::Role::output).size();
  fmt::print("{} in {}: no differing bit in {} steps of {} output{}\n", law.name,
             law::numeric_names()[static_cast<std::size_t>(law.numeric)], trial.inputs.size(),
             outputs, outputs == 1 ? "" : "s");

  const std::size_t corners = trial.inputs.size() - trial.given;
  fmt::print("  inputs: {} steps from {}{}\n", trial.given, subject.source,
             corners > 0 ? fmt::format(", then {} of corner values", corners) : "");
  if (trial.fault) {
    fmt::print("  the last step fails in both: {}\n", law.faults.at(*trial.fault - 1).text);
  }
  fmt::print("  ran on: {}\n", replay.machine);
  for (const deploy::Figure& figure : replay.figures) {
    fmt::print("  {}: {:.10g}{}{}\n", figure.name, figure.value, figure.unit.empty() ? "" : " ",
               figure.unit);
  }
}

void check_choices(const Choices& choices) {
  if (choices.existing.empty()) {
    return;
  }
  if (!choices.kept.empty()) {
    fail_usage("-o writes a new folder and --generated takes an old one, so choose one of them");
  }
  std::error_code ignored;
  if (!std::filesystem::exists(choices.existing + "/Makefile", ignored)) {
    fail_usage(choices.existing + " is no generated folder", "write one with trimtab generate");
  }
}

int verify(Session& session, const deploy::Target& target, const Choices& choices) {
  check_choices(choices);
  const std::optional<Subject> subject = prepare(session, target, choices.trial);
  if (!subject) {
    return static_cast<int>(base::Fault::model);
  }

  std::optional<base::TemporaryFolder> temporary;
  std::string folder = choices.existing + choices.kept;
  folder = folder.empty() ? temporary.emplace().path() : std::filesystem::absolute(folder).string();
  if (choices.existing.empty()) {
    write_generated(folder, subject->files, session);
  }

  const deploy::Replay replay = target.replay(subject->deployment, folder, subject->trial.inputs);
  deploy::compare(subject->deployment.law, subject->trial, replay);
  report(*subject, replay);
  return 0;
}

}  // namespace

Action declare_verify(Options& options, Arguments& arguments) {
  add_model_options(options, arguments);
  add_run_options(options, arguments);
  const auto choices = std::make_shared<Choices>();
  options.integer(
      "--steps", 1, 100000000, [choices](std::int64_t steps) { choices->trial.steps = steps; },
      "How many steps; by default the whole run and then corner values, 10000 at least");
  options.integer(
      "--seed", 0, INT64_MAX, [choices](std::int64_t seed) { choices->trial.seed = seed; },
      "Chooses the corner values");
  options.text("-o,--output", choices->kept, "DIR", "Keep the generated folder here");
  options.text("--generated", choices->existing, "DIR",
               "Verify this folder as it is, instead of a new one");
  return [choices, make_target = add_target_options(options)](Session& session) {
    return verify(session, *make_target(session), *choices);
  };
}

}  // namespace trimtab::cli
