// `trimtab hil` with no link: cutting a controller out, scenarios, and clocks.
#include <cmath>
#include <nlohmann/json.hpp>
#include <pugixml.hpp>

#include "support/background.hpp"

namespace trimtab::hil {
namespace {

using test::Columns;
using test::HasSubstr;
using ::testing::ElementsAre;

class Plants : public test::Bench {
protected:
  /// The plant alone, fed with what its controller gave in the simulator, has to do as it did
  /// there.
  void expect_same_when_cut(const std::string& options, const std::string& ports) {
    const std::string shared = options + " --reproducible --engine interpreter ";
    ASSERT_EQ(run("hil --ports " + shared), 0) << errors();
    std::istringstream lines(program().output());
    std::string names;
    std::string line;
    for (std::getline(lines, line); std::getline(lines, line);) {
      names += line.substr(line.rfind(' '));
    }
    EXPECT_EQ(names, " " + ports);

    std::string records;
    for (const char letter : names) {
      records += letter == ' ' ? std::string(" --record ") : std::string{letter};
    }
    ASSERT_EQ(run("simulate -o @whole.csv " + shared + records), 0) << errors();
    ASSERT_EQ(run("hil --replay @whole.csv -o @cut.csv " + shared + records), 0) << errors();
    EXPECT_TRUE(columns("cut.csv") == columns("whole.csv"));
  }

  int run_scenario(const std::string& lines, const std::string& options = "") {
    write("M.mo", R"(model M
        parameter Real rate = 1;
        parameter Real twice = 2 * rate;
        parameter Real period = 0.5;
        parameter Integer n = 2;
        input Real push = 0;
        Real x(start = 0, fixed = true);
        Real minus = -x;
        Real square = x * x;
        Real idle[n] = zeros(n);
        discrete Real before(start = 0, fixed = true);
      equation
        der(x) = twice + push;
        when sample(0, period) then before = pre(x); end when;
      end M;)");
    write("s", "trimtab scenario 1\n" + lines);
    return run(
        "hil @M.mo --engine interpreter --solver euler --step 0.25 --scenario @s -o @run.csv " +
        options);
  }
};

TEST_F(Plants, AControllerIsCutOutAtItsPeripheralsOrByName) {
  const std::string motor = "examples/dc-motor/DcMotor.mo --step 1e-4 --stop 0.03";
  expect_same_when_cut(motor, "pwm.u adc.y encoder.speed");
  expect_same_when_cut(motor + " --controller controller",
                       "controller.duty controller.reference controller.speed controller.current");

  write("Loop.mo", R"(model Loop
      block Law
        input Real u[2];
        output Real y(start = 0, fixed = true);
      protected
        discrete Real sum(start = 0, fixed = true);
      algorithm
        when sample(0, 0.1) then
          sum := sum + u[1] - u[2];
          y := 0.3 * sum;
        end when;
      end Law;
      Law law(u = {1, x});
      Real x(start = 0, fixed = true);
    equation
      der(x) = law.y - x;
    end Loop;)");
  expect_same_when_cut("@Loop.mo --controller law --step 0.1", "law.y law.u[1] law.u[2]");
}

TEST_F(Plants, WithNoLinkAClosedLoopRunsAsInTheSimulator) {
  const std::string motor =
      " examples/dc-motor/DcMotor.mo --stop 0.03 --engine interpreter --reproducible ";
  for (const char* options :
       {"--step 1e-4 --solver abm4", "--step 2e-4 --numeric f32 --interval 1e-3"}) {
    ASSERT_EQ(run("simulate -o @a.csv" + motor + options), 0) << errors();
    ASSERT_EQ(run("hil --link none -o @b.csv" + motor + options), 0) << errors();
    EXPECT_TRUE(columns("a.csv") == columns("b.csv")) << options;
  }

  // With no gain left, the duty is a half, which gives no voltage.
  write("s",
        "trimtab scenario 1\nat 0.025 set controller.perVolt.k = 0\n"
        "at 0.024 expect voltage > 1\nfrom 0.026 expect voltage = 0\n");
  EXPECT_EQ(run("hil --scenario @s -o @b.csv" + motor), 0) << errors();
}

TEST_F(Plants, AScenarioSetsParametersStatesAndInputs) {
  ASSERT_EQ(
      run_scenario(
          "at 0.75 set push=-8 # later\r\n\u00A0at 0.2 set rate = 2\nat 0.5 set minus = -10\n"),
      0)
      << errors();
  EXPECT_THAT(columns("run.csv")["x"], ElementsAre(0, 0.5, 10, 11, 10));
}

TEST_F(Plants, CriteriaGiveTheStatusAndJUnit) {
  const std::string passing =
      "expect x <= 2\nfrom 0.5 to 0.75 expect square - x >= 0\nat 1 expect x = 2.1 within 0.11\n"
      "expect sometime minus < -1.9\nexpect mean x = 1\nexpect rms x = 1.224745 within 1e-6\n"
      "at 0.5 expect before = x\nexpect idle[ 2 ] = 0\n";
  EXPECT_EQ(run_scenario(passing, "--record x"), 0) << errors();
  EXPECT_THAT(program().output(), HasSubstr("8 of 8 criteria passed"));

  EXPECT_EQ(run_scenario(passing + "expect x < 1.2 \"low <&> slow\"\nexpect sometime x > 2\n",
                         "--junit @j.xml"),
            3);
  EXPECT_THAT(errors(), HasSubstr("s:10:1: error: at time 0.75, x is 1.5, and not below 1.2"));
  EXPECT_EQ(columns("run.csv")["time"].size(), 5);

  pugi::xml_document report;
  ASSERT_TRUE(report.load_file(path("j.xml").c_str()));
  const pugi::xml_node suite = report.child("testsuites").child("testsuite");
  EXPECT_EQ(suite.attribute("tests").as_int(), 11);
  EXPECT_EQ(suite.attribute("failures").as_int(), 2);
  EXPECT_TRUE(suite.find_child_by_attribute("name", "low <&> slow").child("failure"));

  // A run that fails passes nothing that it has not seen to the end.
  EXPECT_EQ(run_scenario("at 0.5 set x = 1e200\nexpect x >= 0\n", "--junit @j.xml"), 3);
  EXPECT_THAT(errors(), HasSubstr("square"));
  EXPECT_THAT(test::read_file(path("j.xml")), HasSubstr("errors=\"2\""));
}

TEST_F(Plants, AWrongScenarioIsRefusedAtItsPlace) {
  EXPECT_EQ(run_scenario(
                "at 0,5 set x = 1\nexpect x\nfault x stuk\nfrom 1 set x = 1\nat 1 set x = 1 2\n"),
            1);
  for (const char* text :
       {"s:2:4: error: expected a time", "s:3:8:", "s:4:9:", "s:5:1:", "s:6:16:"}) {
    EXPECT_THAT(errors(), HasSubstr(text));
  }

  EXPECT_EQ(run_scenario("set n = 3\nset period = 1\nset square = 1\nexpect sqare < 1\n"
                         "to 2 expect x < 9\nfault x lost\nset n = 0.5\nexpect idle = 0\n"),
            1);
  for (const char* text :
       {"structure rests on it", "a sample's times", "no parameter, input or state",
        "did you mean square?", "the run stops at time 1", "does not pass between", "whole number",
        "one scalar"}) {
    EXPECT_THAT(errors(), HasSubstr(text));
  }
}

TEST_F(Plants, RealTimeIsNeverEarlyAndOverrunsFollowThePolicy) {
  const std::string clock = "--clock realtime --priority 0 --stats @s.json ";
  const auto statistics = [&] { return nlohmann::json::parse(test::read_file(path("s.json"))); };
  ASSERT_EQ(run_scenario("", clock + "--speed 10"), 0) << errors();
  EXPECT_GE(statistics()["run_seconds"].get<double>() +
                (1e-6 * statistics()["wake_us"]["max"].get<double>()),
            0.1);
  EXPECT_GE(statistics()["wake_us"]["max"], statistics()["wake_us"]["p50"]);
  EXPECT_GT(statistics()["step_us"]["p99"], 0);
  EXPECT_THAT(errors(), HasSubstr("p99"));

  // No machine takes a step in 2.5 ns.
  ASSERT_EQ(run_scenario("", clock + "--speed 1e8"), 0) << errors();
  EXPECT_EQ(statistics()["overruns"], 4);
  ASSERT_EQ(run_scenario("", clock + "--speed 1e8 --overrun skip"), 0) << errors();
  EXPECT_GT(statistics()["overruns"], 4);
  EXPECT_THAT(columns("run.csv")["x"], ElementsAre(0, 0.5, 1, 1.5, 2));
  EXPECT_EQ(run_scenario("", clock + "--speed 1e8 --overrun stop"), 3);
  EXPECT_THAT(errors(), HasSubstr("missed its deadline"));

  for (const char* wrong :
       {"--speed 2", "--period 0.3", "--link usb", "--bits x=3", "--bits push"}) {
    EXPECT_EQ(run_scenario("", wrong), 2) << wrong;
  }
}

}  // namespace
}  // namespace trimtab::hil
