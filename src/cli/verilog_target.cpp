// The options of --target verilog.
#include "deploy/verilog/verilog_target.hpp"

#include "cli/targets.hpp"

namespace trimtab::cli {

namespace {

using verilog::Schedule;

struct Choices {
  std::optional<Schedule> schedule;
  std::optional<int> steps;
  std::optional<int> multipliers;
  std::optional<double> megahertz;
  verilog::Options options;
  bool skips_synthesis = false;
};

/// --unroll and --multipliers each stand for their schedule.
Schedule schedule_of(const Choices& choices) {
  const Schedule implied = choices.multipliers ? Schedule::shared : Schedule::automatic;
  const Schedule schedule = choices.schedule.value_or(choices.steps ? Schedule::unrolled : implied);
  if (choices.steps && schedule != Schedule::unrolled) {
    fail_usage("--unroll belongs to --schedule unrolled");
  }
  if (choices.multipliers && schedule != Schedule::shared) {
    fail_usage("--multipliers belongs to --schedule shared");
  }
  return schedule;
}

verilog::Options options_of(const Choices& choices) {
  verilog::Options options = choices.options;
  options.schedule = schedule_of(choices);
  options.steps = choices.steps.value_or(options.steps);
  options.multipliers = choices.multipliers.value_or(options.multipliers);
  options.megahertz = choices.megahertz.value_or(options.megahertz);
  if (!(options.megahertz >= 0.001 && options.megahertz <= 1000)) {
    fail_usage("--megahertz has to be from 0.001 to 1000");
  }
  if (options.is_single_cycle() && options.cordic && options.cordic != verilog::Cordic::unrolled) {
    fail_usage("a step of one cycle can only have --cordic unrolled",
               "use --schedule pipelined or --schedule shared");
  }
  return options;
}

}  // namespace

TargetKind declare_verilog_target(Options& options) {
  const auto choices = std::make_shared<Choices>();
  options.choice(
      "--schedule", verilog::schedule_names(),
      [choices](std::size_t chosen) { choices->schedule = static_cast<Schedule>(chosen); },
      "Verilog: how a step is spread over cycles; by default automatic");
  options.integer(
      "--unroll", 1, 64, [choices](std::int64_t steps) { choices->steps = steps; },
      "Verilog: the steps in one cycle of the unrolled schedule; by default 2");
  options.integer(
      "--multipliers", 1, 1024, [choices](std::int64_t count) { choices->multipliers = count; },
      "Verilog: how many the shared schedule may use; by default 1");
  options.choice(
      "--cordic", verilog::cordic_names(),
      [choices](std::size_t chosen) {
        choices->options.cordic = static_cast<verilog::Cordic>(chosen);
      },
      "Verilog: the form of CORDIC; by default what suits the schedule");
  options.number("--megahertz", choices->megahertz,
                 "Verilog: the clock to place registers for; by default 50");
  options.flag("--dsp", choices->options.dsp,
               "Verilog: keep products whole, for a device with multiplier blocks");
  options.integer(
      "--lfsr", 1, UINT32_MAX, [choices](std::int64_t seed) { choices->options.seed = seed; },
      "Verilog: add an input that draws the states at random, from this seed");
  options.flag("--no-synthesis", choices->skips_synthesis,
               "Verilog: verify without running Yosys and nextpnr");

  return {[] { return std::vector<std::string>{"verilog"}; },
          [choices](const std::string& name, Session&) {
            return name == "verilog" ? deploy::make_verilog_target(options_of(*choices),
                                                                   !choices->skips_synthesis)
                                     : nullptr;
          }};
}

}  // namespace trimtab::cli
