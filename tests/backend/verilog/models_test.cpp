// Models through `generate` and `verify`. The tests named Full take minutes: `make fpga` runs them.
#include <fmt/core.h>

#include <cmath>
#include <numbers>

#include "backend/verilog/fixture.hpp"
#include "data/result.hpp"
#include "deploy/verilog/synthesis.hpp"

namespace trimtab::verilog::testing {
namespace {

using ::testing::HasSubstr;

const std::vector<std::string> schedules{"combinational", "unrolled", "pipelined", "shared"};
const std::string features = here + "Features.mo --model Features.";

class Cores : public VerilogTest {};

TEST_F(Cores, PassTheirBenches) {
  for (const char* bench : {"arithmetic", "commutator", "encoder", "lfsr", "pwm", "spi_bank"}) {
    succeed(fmt::format("iverilog -g2005 -y {0} -I {1}benches -o @bench {1}benches/{2}.v", cores,
                        here, bench));
    EXPECT_EQ(succeed("vvp -n @bench"), "passed\n") << bench;
  }
}

class Models : public VerilogTest {
protected:
  [[nodiscard]] std::string rtl(const std::string& module) const {
    return deploy::read_file(path("design/rtl/" + module + ".v"));
  }

  /// As the head of the module states them.
  [[nodiscard]] int cycles_of(const std::string& module, const std::string& arguments) const {
    generate(arguments + " --numeric fixed16");
    return std::stoi(rtl(module).substr(rtl(module).find("takes ") + 6));
  }

  /// Equation 3.35 of Baş's thesis for each of 2000 steps, from the states of six pendulums in RTL.
  std::vector<double> synchronisation_errors() {
    generate(star + " --numeric fixed24 --schedule combinational");
    succeed("make -s -C @design replay");
    std::string times = "time\n";
    for (int step = 0; step <= 2000; ++step) {
      times += fmt::format("{}\n", step / 100.0);
    }

    const data::Signals states = table_of(succeed("@design/replay", times));
    std::vector<double> errors(states.times().size());
    for (std::size_t row = 0; row < errors.size(); ++row) {
      for (std::size_t column = 0; column < 12; ++column) {
        errors[row] += std::abs(states.cell(row, column) - states.cell(row, column / 6 * 6));
      }
    }
    return errors;
  }

  /// The speed in each millisecond, with both the controller and the plant in RTL.
  data::Signals close_the_loop(int steps) {
    succeed(
        fmt::format("make -s -C {} TRIMTAB={} BUILD=@loop STEPS={}", chip, TRIMTAB_PROGRAM, steps));
    return table_of(deploy::read_file(path("loop/speed.csv")));
  }
};

TEST_F(Models, PidAgreesInEachSchedule) {
  for (std::size_t at = 0; at < schedules.size(); ++at) {
    expect_sound(
        fmt::format("{} --numeric fixed{} --schedule {}", pid, 32 - (8 * at), schedules[at]));
  }
}

TEST_F(Models, VerifyReplaysSeveralStepsInOneCycle) {
  const std::string report =
      trimtab("verify --target verilog --numeric fixed16 --unroll 4 --no-synthesis " + pid);
  EXPECT_THAT(report, HasSubstr("no differing bit in 10000 steps"));
  EXPECT_EQ(figure(report, "cycles a step"), 0.25);
}

TEST_F(Models, TheTextHasTheModelsNamesAndEquations) {
  generate(pid + " --numeric fixed24");
  EXPECT_THAT(rtl("Pid"), HasSubstr("input wire signed [23:0] setpoint,"));
  EXPECT_THAT(rtl("Pid"), HasSubstr("// error = setpoint - measured"));
}

TEST_F(Models, CordicAgreesInEachForm) {
  for (const char* form : {"iterative", "unrolled", "pipelined"}) {
    expect_sound(star + " --set N=2 --numeric fixed8 --functions cordic --cordic " + form);
  }
}

TEST_F(Models, ALargeNetworkStreamsThroughOneDatapath) {
  EXPECT_EQ(cycles_of("PendulumStar", star + " --set N=120") -
                cycles_of("PendulumStar", star + " --set N=20"),
            100);
  expect_sound(star + " --set N=17 --numeric fixed8 --lfsr 1");
}

TEST_F(Models, RandomiseDrawsDifferentStatesWithinTheirRanges) {
  for (const int nodes : {4, 20}) {
    generate(fmt::format("{} --set N={} --numeric fixed16 --lfsr 7", star, nodes));
    succeed("make -s -C @design build/test");

    // The bench prints each output that is not the value that it expects.
    write("scripts/draw.txt", nodes > 16
                                  ? "randomise 0 0\nstep 0 0\nread 0 99999\nread 19 99999\n"
                                  : "randomise 0 0\nstep 0 0\noutput 0 99999\noutput 3 99999\n");
    const std::string text = succeed("vvp -n @design/build/test +script=@scripts/draw.txt");
    const int first = std::stoi(text.substr(text.find(" is ") + 4));
    const int last = std::stoi(text.substr(text.rfind(" is ") + 4));

    // The angles begin at 0.5 and more, in Q2.13, and are drawn from -2 to 2.
    EXPECT_THAT((std::vector{first, last}),
                ::testing::Each(::testing::AllOf(::testing::Ge(-16384), ::testing::Lt(16384))));
    EXPECT_NE(first, 4096);
    EXPECT_NE(first, last);
  }
}

TEST_F(Models, ArraysTablesAndTransferFunctionsAgree) {
  expect_sound(features + "Filter --numeric fixed16 --multipliers 2");
  expect_sound(features + "Lag --numeric fixed24 --dsp");
  expect_sound(features + "Rotor --numeric fixed16 --step 0.01 --solver euler --functions table");
}

TEST_F(Models, AnyNameIsLegalAndAFaultHasItsCode) {
  expect_sound(features + "'module' --numeric fixed16 --step 1 --unroll 3");
  EXPECT_THAT(deploy::read_file(path("design/sim/script.txt")),
              ::testing::ContainsRegex("step 0 [1-9]"));
}

TEST_F(Models, SumsAreBalanced) {
  // At this clock each adder takes a cycle. A tree of 16 terms is two deeper than one of 4.
  EXPECT_EQ(cycles_of("Sum", features + "Sum --set n=16 --step 1 --megahertz 1000") -
                cycles_of("Sum", features + "Sum --set n=4 --step 1 --megahertz 1000"),
            2);
}

TEST_F(Models, ASearchInATableFitsInOneCycle) {
  expect_sound(features + "Lookup --numeric fixed16 --step 1 --schedule combinational");
}

TEST_F(Models, TheBoardTakesParametersAndInputsFromItsSerialPort) {
  generate(pid + " --numeric fixed16");
  succeed(
      fmt::format("iverilog -g2005 -y @design/rtl -y @design/board -I {0}benches -o @bench "
                  "{0}benches/board.v",
                  here));
  EXPECT_EQ(succeed("vvp -n @bench"), "passed\n");
}

TEST_F(Models, OptionsThatDoNotFitAreRefused) {
  for (const char* options : {"--numeric f32", "--numeric fixed16 --unroll 2 --cordic iterative",
                              "--numeric fixed16 --schedule pipelined --multipliers 2",
                              "--numeric fixed16 --megahertz 0"}) {
    const std::string line = " generate --target verilog -o @design " + pid + " " + options;
    EXPECT_EQ(run(TRIMTAB_PROGRAM + line).status, 2) << options;
  }
}

TEST_F(Models, TheSpindleForTheChipFollowsThePhysicalOne) {
  // Full torque takes it past the rated speed. Then it brakes against the tool.
  write("chip/input.csv", "time,duty,cut\n0,1023,0\n0.5,341,10\n1,341,10\n");
  write("physical/input.csv",
        fmt::format("time,torque,cut\n0,35,0\n0.5,35,0\n0.5,{0},10\n1,{0},10\n", -35.0 / 3));
  const data::Signals digital = table_of(
      trimtab("simulate " + chip +
              "SpindleChip.mo --model SpindleChip.Plant --numeric fixed32 --step 1e-3 "
              "--stop 1 --input @chip/input.csv --record count --record milliradians -o -"));
  const data::Signals physical =
      table_of(trimtab("simulate " + spindle +
                       " --model Spindle.Plant --stop 1 --input @physical/input.csv "
                       "--record angle --record spindle.w -o -"));

  // A step gives the state at the end of its period.
  for (std::size_t row = 0; row < 1000; ++row) {
    EXPECT_NEAR(digital.cell(row, *digital.find("milliradians")) / 1000,
                physical.cell(row + 1, *physical.find("spindle.w")), 0.1);
    const double edges = physical.cell(row + 1, *physical.find("angle")) * 20000 / std::numbers::pi;
    EXPECT_NEAR(std::remainder(digital.cell(row, *digital.find("count")) - edges, 65536), 0,
                2 + (5e-4 * edges));
  }
}

TEST(BreakEven, IsTheFirstSizeAtWhichTheFpgaIsFaster) {
  EXPECT_EQ(deploy::break_even({.fixed = 100}, 30), 4);
  EXPECT_EQ(deploy::break_even({.fixed = 100, .per_node = 20}, 30), 11);
  EXPECT_EQ(deploy::break_even({.fixed = 100, .per_node = 30}, 30), std::nullopt);
}

// NOLINTNEXTLINE(readability-identifier-naming): GoogleTest leaves out what has this prefix.
class DISABLED_Full : public Models {
protected:
  void expect_no_differing_bit(const std::string& arguments) {
    SCOPED_TRACE(arguments);
    level = arguments.ends_with("shared") ? "-O1" : "-O0";
    const std::string report =
        trimtab("verify --target verilog --steps 10000 --no-synthesis -o @design " + arguments);
    EXPECT_THAT(report, HasSubstr("no differing bit in 10000 steps"));
    succeed("make -s -C @design lint build/test");
    fmt::print("{}: {} cycles a step\n", arguments, figure(report, "cycles a step"));
    std::fflush(stdout);
  }

  void expect_no_differing_bit_at_all(const std::string& model) {
    for (const int word : {16, 24, 32}) {
      for (const std::string& schedule : schedules) {
        expect_no_differing_bit(
            fmt::format("{} --numeric fixed{} --schedule {}", model, word, schedule));
      }
    }
  }

  std::string synthesise(const std::string& arguments) {
    level = "-O1";
    const std::string report = trimtab("verify --target verilog -o @design " + arguments);
    fmt::print("{}\n{}", arguments, report);
    return report;
  }
};

TEST_F(DISABLED_Full, Pid) {
  expect_no_differing_bit_at_all(pid);
}

TEST_F(DISABLED_Full, SpindleDrive) {
  expect_no_differing_bit_at_all(spindle);
}

TEST_F(DISABLED_Full, PendulumStar) {
  for (int nodes = 2; nodes <= 6; ++nodes) {
    expect_no_differing_bit_at_all(fmt::format("{} --functions cordic --set N={}", star, nodes));
  }
}

TEST_F(DISABLED_Full, EachMethodOfFunctions) {
  for (const char* method : {"cordic", "table", "polynomial"}) {
    for (const char* schedule : {"combinational", "pipelined", "shared"}) {
      expect_no_differing_bit(
          fmt::format("{}Functions --step 1 --numeric fixed16 --functions {} "
                      "--schedule {}",
                      features, method, schedule));
    }
  }
}

TEST_F(DISABLED_Full, TheStarSynchronises) {
  const std::vector<double> errors = synchronisation_errors();
  ASSERT_EQ(errors.size(), 2001);
  EXPECT_NEAR(errors.front(), 2.5, 1e-5);
  EXPECT_LT(errors.back(), 1e-3);

  const auto plot = data::open_result(
      "examples/pendulum-star/synchronisation.svg",
      {"Six pendulums in Verilog at 24 bits", {{"log10 of the error norm"}}, 0, 20});
  for (std::size_t step = 0; step < errors.size(); ++step) {
    plot->write(static_cast<double>(step) / 100, std::vector{std::log10(errors[step])});
  }
  plot->finish();
  fmt::print("The error norm falls from {} to {}\n", errors.front(), errors.back());
}

TEST_F(DISABLED_Full, SixPendulumsAreSmall) {
  EXPECT_LE(figure(synthesise(star + " --numeric fixed24"), "LUTs"), 5700);
}

TEST_F(DISABLED_Full, ManyPendulumsFitAnIce40) {
  const std::string report = synthesise(star + " --numeric fixed24 --set N=256");
  EXPECT_GE(figure(report, "clock rate"), 50);
  EXPECT_LE(figure(report, "cycles a step"), 1.25 * 256);
}

TEST_F(DISABLED_Full, TheSpindleHoldsItsSpeedThroughTheCores) {
  const data::Signals rows = close_the_loop(9000);
  double worst = 0;
  for (std::size_t row = 0; row < rows.times().size(); ++row) {
    const double wanted = std::numbers::pi * std::min(40.0, 10 * rows.times()[row]);
    worst = std::max(worst, std::abs(rows.cell(row, 0) - wanted));
    ASSERT_EQ(rows.cell(row, 2), 0) << "a fault in row " << row;
  }
  EXPECT_GE(rows.times().size(), 9000);
  EXPECT_LT(worst, 1.5);
  fmt::print("The largest error in speed is {} rad/s\n", worst);
}

}  // namespace
}  // namespace trimtab::verilog::testing
