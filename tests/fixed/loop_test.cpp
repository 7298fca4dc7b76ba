// Fixed point with a plant in the loop.
#include <cmath>

#include "fixed/support.hpp"
#include "sim/deployment.hpp"

namespace trimtab::testing {
namespace {

using law::Numeric;
using ::testing::HasSubstr;
using Columns = std::map<std::string, std::vector<double>>;

Columns run(const driver::CompiledModel& model, const sim::Comparison& comparison = {}) {
  const std::vector<data::Column> names = sim::header_of(model).columns;
  Columns columns;
  const auto row = [&](double, std::span<const double> values) {
    for (std::size_t at = 0; at < values.size(); ++at) {
      columns[names[at].name].push_back(values[at]);
    }
  };
  EXPECT_EQ(sim::simulate(model, {row}, comparison).saturations, 0);
  return columns;
}

std::unique_ptr<const driver::CompiledModel> compile(const std::string& text,
                                                     const Choices& choices,
                                                     const std::vector<std::string>& record,
                                                     bool compare = false) {
  base::Sources sources;
  base::Diagnostics diagnostics;
  driver::Request request = request_for(text, choices, sources);
  request.record = record;
  request.compare = compare;
  return sim::compile(request, sources, diagnostics);
}

/// Full scale is taken to be no more than the largest value of the run in f64.
void expect_within_one_percent(const std::string& path, Choices choices,
                               const std::vector<std::string>& names) {
  const Columns fixed = run(*compile(read_file(path), choices, names));
  choices.numeric = Numeric::f64;
  for (const auto& [name, exact] : run(*compile(read_file(path), choices, names))) {
    double scale = 0;
    double error = 0;
    for (std::size_t row = 0; row < exact.size(); ++row) {
      scale = std::max(scale, std::abs(exact[row]));
      error = std::max(error, std::abs(fixed.at(name)[row] - exact[row]));
    }
    EXPECT_LT(error, 0.01 * scale) << name;
    EXPECT_GT(error, 0) << name;
  }
}

// With the examples' own sensors, one count of an encoder moves the voltage by more than 1 %, and
// the least change anywhere moves the counts. So the inner signals are compared with finer ones.

TEST(ClosedLoop, DcMotorAtSixteenBits) {
  const std::string path = "examples/dc-motor/DcMotor.mo";
  expect_within_one_percent(path, {.step = 2e-4}, {"speed"});
  expect_within_one_percent(
      path, {.step = 2e-4, .set = {{"encoder.lines", "5000000"}, {"adc.bits", "20"}}},
      {"speed", "current", "voltage"});
}

TEST(ClosedLoop, SegwayAtSixteenBits) {
  expect_within_one_percent("examples/segway/Segway.mo", {.step = 1e-3}, {"pitch", "distance"});
}

TEST(ClosedLoop, InductionMotorAtThirtyTwoBits) {
  expect_within_one_percent("examples/induction-motor/InductionMotorDrive.mo",
                            {Numeric::fixed32, {}, 2e-4}, {"speed"});
}

const std::string loop = R"(model Loop
  block Sensor input Real u; output Real y(min = -2, max = 2, start = 0, fixed = true) annotation(__Trimtab_controller = "input");
  equation when sample(0, 0.25) then y = pre(u); end when; end Sensor;
  block Drive input Real u annotation(__Trimtab_controller = "output"); output Real y = u; end Drive;
  Sensor sensor(u = x); Drive drive(u = command);
  Real x(start = 1, fixed = true), command = -0.7 * sensor.y;
equation
  der(x) = drive.y;
end Loop;)";

TEST(Comparison, EitherDrivesThePlantOfOneCompiledModel) {
  const auto model = compile(loop, {Numeric::fixed8, {}, 0.25}, {"x", "command"}, true);
  const Columns floating = run(*model, {.float_drives = true});
  EXPECT_NEAR(floating.at("x").back(), std::pow(1 - (0.7 / 4), 4), 1e-15);
  EXPECT_EQ(floating.at("command"), floating.at("fixedpoint.command.original"));

  // The gain is 90 / 128, and the command has the format Q1.6.
  const Columns fixed = run(*model);
  EXPECT_EQ(fixed.at("fixedpoint.command.raw")[0], -45);
  EXPECT_EQ(fixed.at("fixedpoint.command.original")[0], -0.7);
  EXPECT_EQ(fixed.at("command"), fixed.at("fixedpoint.command.fromfixedpoint"));
  EXPECT_EQ(fixed.at("x")[1], 1 - (45.0 / 64 / 4));

  EXPECT_NO_THROW(run(*model, {.tolerance = 0.05}));
  EXPECT_THAT([&] { run(*model, {.tolerance = 1e-3}); },
              ::testing::ThrowsMessage<base::Error>(
                  HasSubstr("drive.u is -0.703125 in fixed point, but -0.7")));
}

TEST(Deployment, TuningWorksOutWhatRestsOnAParameter) {
  const std::string text =
      R"(parameter Real gain(min = 0, max = 4) = 1, period(min = 0.1, max = 1) = 0.5; parameter Boolean twice = false;
    input Real u(min = -1, max = 1); output Real y = gain / period * (if twice then 2 * u else u);)";
  const auto tuned = [&](const std::map<std::string, std::string>& set) {
    base::Sources sources;
    base::Diagnostics diagnostics;
    const law::Law law = sim::deploy(request_for(text, {}, sources), sources, diagnostics)->law;
    return sim::retune(law, request_for(text, {.set = set}, sources), sources,
                       diagnostics)[law.with_role(law::Role::parameter).front()];
  };
  EXPECT_EQ(tuned({{"gain", "3"}}), std::vector{6.0});
  EXPECT_THAT([&] { tuned({{"period", "0.01"}}); },
              ::testing::ThrowsMessage<base::Error>(HasSubstr("its range is 0 to 40")));
  EXPECT_THAT([&] { tuned({{"twice", "true"}}); },
              ::testing::ThrowsMessage<base::Error>(HasSubstr("changes the controller's code")));
}

}  // namespace
}  // namespace trimtab::testing
