// Firmware in a closed loop with its plant, through the pins of the virtual board.
#include <cmath>
#include <numbers>
#include <numeric>

#include "board/support.hpp"

namespace trimtab::deploy {
namespace {

using ::testing::Each;

constexpr double turn = 2 * std::numbers::pi;

class VirtualBoard : public Workshop {
protected:
  static base::Outcome hil(const std::string& model, const std::string& firmware,
                           std::vector<std::string> more, const std::string& board = "atmega328p") {
    more.insert(more.begin(), {"hil", model, "--firmware", firmware, "--target", board, "-o", "-"});
    return trimtab(more);
  }

  base::Outcome servo(const std::string& firmware, const std::string& wiring = "") {
    return hil("examples/virtual-board/Servo.mo", firmware,
               {"--wiring", wiring.empty() ? "examples/virtual-board/servo.wiring"
                                           : write("wires", "trimtab-wiring 1\n" + wiring)});
  }

  static double at(const Table& table, const std::string& name, double time) {
    const std::vector<double>& times = table.at("time");
    return table.at(name).at(std::ranges::lower_bound(times, time - 1e-9) - times.begin());
  }
};

TEST_F(VirtualBoard, GeneratedFirmwareHoldsTheMotorsSpeedAgainstItsLoad) {
  const std::string motor = "examples/dc-motor/DcMotor.mo";
  const std::vector<std::string> fitted{"--set", "encoder.lines=300",  "--set", "adc.bits=10",
                                        "--set", "currentPeriod=4e-4", "--set", "speedPeriod=2e-3"};
  for (const std::string board : {"atmega328p", "atmega32"}) {
    const std::string firmware = build(motor, board, "fixed16", fitted);
    EXPECT_EQ(said().errors, "");
    const base::Outcome outcome = hil(motor, firmware, fitted, board);
    EXPECT_THAT(outcome.errors, Not(HasSubstr("warning")));
    const Table table = table_of(outcome);

    // At its limit of 3 A it gains k i / J = 2040 rad/s each second. The load takes 0.15 / k.
    EXPECT_NEAR(at(table, "speed", 0.08) - at(table, "speed", 0.04), 0.04 * 2040, 8);
    EXPECT_NEAR(at(table, "speed", 0.29), 200, 1);
    EXPECT_NEAR(at(table, "motor.phi", 0.5) - at(table, "motor.phi", 0.42), 0.08 * 200, 0.02);
    const std::span<const double> late = std::span(table.at("current")).last(100);
    EXPECT_NEAR(std::accumulate(late.begin(), late.end(), 0.0) / 100, 0.15 / 0.102, 0.05);
  }
}

TEST_F(VirtualBoard, AProgramByHandFollowsItsKnobAndLosesNoEdge) {
  const Table table = table_of(servo(compile_for_avr(read_file("examples/virtual-board/servo.c"))));
  EXPECT_EQ(at(table, "angle", 0.02), 0);
  EXPECT_NEAR(at(table, "angle", 0.3), 2 * turn, 1.5 * turn / 1024);
  EXPECT_NEAR(at(table, "angle", 0.7), -1.5 * turn, 1.5 * turn / 1024);
  EXPECT_NEAR(at(table, "angle", 1), 0.25 * turn, 1.5 * turn / 1024);
  EXPECT_THAT(table.at("lostEdge"), Each(0));
}

TEST_F(VirtualBoard, TheCountIsExactAfterManyReversals) {
  const std::string model = write("Shaken.mo", R"(model Shaken
    import Trimtab.Peripherals.*;
    Encoder encoder(period = 1e-3, lines = 100, pin = "PD4",
      u = if time < 0.2 then 1.3 * sin(400 * time) * min(1, 100 * time) + 20 * time else 1.3 * sin(80) + 4);
    PWM pwm(period = 1e-3, counts = 1000, uMax = 1000, u = encoder.count + 300);
    annotation(experiment(StopTime = 0.21));
  end Shaken;)");
  const std::string firmware = build(model, "atmega328p", "fixed32");
  const Table table = table_of(hil(model, firmware, {"--journal", path("journal.csv")}));
  EXPECT_NEAR(table.at("pwm.y").back(), 300 + std::round(((1.3 * std::sin(80)) + 4) * 400 / turn),
              1e-9);
  EXPECT_EQ(table_of(hil(model, firmware, {"--replay", path("journal.csv")})).at("pwm.y"),
            table.at("pwm.y"));

  // Fifteen times the edges are more than the chip can count, and the firmware notices.
  EXPECT_THAT(hil(model, firmware, {"--set", "encoder.lines=1500"}).errors,
              HasSubstr("stopped with safe outputs"));
}

TEST_F(VirtualBoard, SaysWhatIsWrongWithFirmwareOrWires) {
  const base::Outcome asleep = servo(compile_for_avr("int main(void) { sleep_mode(); }"));
  EXPECT_EQ(asleep.status, 3);
  EXPECT_THAT(asleep.errors, HasSubstr("sleeps with no interrupt"));
  EXPECT_EQ(servo(write("text.elf", "text")).status, 1);

  const std::string idle = compile_for_avr(
      "int main(void) { sei();"
      " EIMSK = 1; EICRA = 3; for (;;) { sleep_mode(); } }");
  const std::vector<std::pair<std::string, std::string>> cases{
      {"pwm D9 voltage", "never made PB1 an output"},
      {"pwm D9 speed", "wires:2:8: error: a pin cannot drive speed"},
      {"adc D9 knob", "has no ADC input D9"},
      {"adc A0 knb", "did you mean knob?"},
      {"input D9 enabled\npwm PB1 voltage", "wires:3:5: error: pin PB1 has a wire already"},
      {"encoder D2 D3 angle", "needs lines="}};
  for (const auto& [wiring, message] : cases) {
    EXPECT_THAT(servo(idle, wiring).errors, HasSubstr(message));
  }
  EXPECT_THAT(hil("examples/virtual-board/Servo.mo", idle, {}).errors, HasSubstr("--wiring"));
  EXPECT_EQ(hil("examples/segway/Segway.mo", idle, {}, "stm32f405").status, 2);
}

}  // namespace
}  // namespace trimtab::deploy
