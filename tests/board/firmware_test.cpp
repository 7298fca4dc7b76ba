// Generated firmware, run with its timer and its drivers.
#include <fmt/core.h>

#include <cmath>
#include <future>

#include "board/support.hpp"
#include "deploy/emulator/live.hpp"

namespace trimtab::deploy {
namespace {

using ::testing::ElementsAre;

constexpr const char* all_drivers = R"(model Loops
  import Trimtab.Peripherals.*;
  ADC adc(period = 2e-3, bits = 10, uMin = -1, uMax = 1, u = 0);
  PWM pwm(period = 2e-3, counts = 1000, uMin = -2, uMax = 2, yStart = 1, u = adc.y);
  DigitalInput button(period = 2e-3, u = false);
  DigitalOutput lamp(period = 2e-3, yStart = true, u = not button.y);
  Encoder encoder(period = 4e-3, lines = 100, bits = 12, u = 0);
  SPIRead sensor(period = 2e-3, n = 2, bits = 12, uMin = 0, uMax = 4096, u = {0, 0});
  SerialRead remote(period = 2e-3, n = 1, bits = 12, uMin = 0, uMax = 4096, u = {0});
  SerialWrite report(period = 4e-3, n = 2, bits = 12, uMin = -2048, uMax = 2048,
    u = {encoder.count, sensor.y[2] - 2048});
  SPIWrite display(period = 2e-3, n = 1, bits = 16, uMin = 0, uMax = 65536, u = {2 * remote.y[1]});
end Loops;)";

class Firmware : public Workshop {
protected:
  void drive_edges(Avr& avr, int edges) {
    for (int edge = 0; edge < std::abs(edges); ++edge) {
      phase_ = (phase_ + (edges > 0 ? 1 : -1)) & 3;
      avr.drive({'D', 2}, phase_ == 1 || phase_ == 2);
      avr.drive({'D', 3}, phase_ >= 2);
      avr.run(avr.cycle() + 200);
    }
  }

  static int fault_of(Avr& avr) {
    const std::uint32_t at = avr.program().find("trimtab_fault")->address - avr_ram_offset;
    return avr.memory()[at] | (avr.memory()[at + 1] << 8);
  }

private:
  int phase_ = 0;
};

struct Chip {
  const char* name;
  const char* numeric;
  const char* pwm;
  Avr::Pin button;
  const char* lamp;
  const char* sensor_select;
};

class EachAvr : public Firmware, public ::testing::WithParamInterface<Chip> {};

TEST_P(EachAvr, EveryDriverWorksAtItsPins) {
  const Chip& chip = GetParam();
  const auto avr =
      start_avr(build(write("Loops.mo", all_drivers), chip.name, chip.numeric), chip.name);
  EXPECT_THAT(said().errors, HasSubstr("no link for trimtab monitor, since remote has pin PD0"));

  const Pulses pwm(*avr, chip.pwm);
  const Pulses lamp(*avr, chip.lamp);
  const Pulses sensor_select(*avr, chip.sensor_select);
  std::vector<int> serial;
  std::vector<int> display;
  std::size_t sensor_bytes = 0;
  avr->watch_serial([&](std::uint8_t byte) { serial.push_back(byte); });
  avr->answer_spi([&](std::uint8_t byte) {
    if (sensor_select.level) {
      display.push_back(byte);
      return 0;
    }
    return std::array{0x12, 0x3A, 0xBC}[sensor_bytes++ % 3];
  });
  avr->feed_adc([](int channel) { return channel == 0 ? 3.75 : 0; });
  avr->drive(chip.button, true);
  drive_edges(*avr, 4);
  avr->run(3 * millisecond);
  const int edges_before = (serial.at(0) << 8 | serial.at(1)) - 2048;
  EXPECT_EQ(edges_before, 0);

  // A stray byte, a pause, and then a whole message.
  avr->send_serial(0xFF);
  drive_edges(*avr, 30);
  drive_edges(*avr, -130);
  avr->send_serial(0x04);
  avr->send_serial(0x56);
  avr->run(21 * millisecond);

  EXPECT_EQ(pwm.period, 2 * millisecond);
  EXPECT_EQ(pwm.width, 2 * millisecond * 625 / 1000);
  EXPECT_EQ(lamp.edges, 2);
  EXPECT_FALSE(lamp.level);
  EXPECT_THAT(std::vector(display.end() - 2, display.end()), ElementsAre(0x08, 0xAC));
  ASSERT_EQ(serial.size() % 4, 0);
  EXPECT_THAT(std::vector(serial.end() - 4, serial.end()),
              ElementsAre((2048 - 100) >> 8, (2048 - 100) & 0xFF, 0x0A, 0xBC));
  EXPECT_EQ(fault_of(*avr), 0);

  // Both lines at once means that an edge was lost.
  avr->drive({'D', 2}, true);
  avr->drive({'D', 3}, true);
  avr->run(32 * millisecond);
  EXPECT_EQ(fault_of(*avr), 0xFFFD);
  EXPECT_EQ(pwm.width, 2 * millisecond * 3 / 4);
  EXPECT_TRUE(lamp.level);
}

INSTANTIATE_TEST_SUITE_P(
    Boards, EachAvr,
    ::testing::Values(Chip{"atmega328p", "fixed32", "PB1", {'B', 0}, "PD7", "PB2"},
                      Chip{"atmega32", "f32", "PD5", {'B', 0}, "PB1", "PB4"}),
    [](const auto& info) { return info.param.name; });

TEST_F(Firmware, GivesTheSimulationsDutyForEveryCodeOfTheAdc) {
  const std::string model = write("Sweep.mo", R"(model Sweep
    Trimtab.Peripherals.ADC adc(period = 5e-4, bits = 10, uMin = -0.7, uMax = 2.6,
      u = -0.7 + 3.3 * time / 5e-4 / 1024, outOfRange = Trimtab.Peripherals.OutOfRange.ignore);
    Trimtab.Peripherals.PWM pwm(period = 5e-4, counts = 4000, uMin = -0.1, uMax = 0.9,
      u = 0.29 * adc.y + 0.12);
  end Sweep;)");
  for (const std::string numeric : {"fixed8", "fixed16", "fixed32"}) {
    const auto avr = start_avr(build(model, "atmega328p", numeric));
    EXPECT_THAT(said().errors, Not(HasSubstr("warning")));
    const Table simulated =
        table_of(trimtab({"simulate", model, "--numeric", numeric, "--step", "5e-4", "--stop",
                          "0.5115", "--record", "pwm.duty", "-o", "-"}));
    ASSERT_EQ(simulated.at("pwm.duty").size(), 1024);

    int code = 0;
    avr->feed_adc([&](int) { return 5.0 * code / 1024; });
    const Pulses pwm(*avr, "PB1");
    avr->run(2 * millisecond);
    for (; code < 1024; ++code) {
      avr->run(avr->cycle() + (2 * millisecond));
      ASSERT_EQ(pwm.width, std::lround(8000 * simulated.at("pwm.duty")[code])) << numeric << code;
    }
  }
}

constexpr const char* two_rates = R"(model Rates
  import Trimtab.Peripherals.*;
  ADC adc(period = 1e-3, bits = 10, uMin = 0, uMax = 1, u = 0);
  PWM pwm(period = 1e-3, counts = 100, yStart = 0.1);
  Trimtab.Blocks.Discrete.RateTransition handOver(inputPeriod = 1e-2, period = 1e-3);
  parameter Integer work = 150;
  function slowly
    input Real u;
    input Integer work;
    output Real y = u;
  algorithm
    for i in 1:work loop
      y := 0.5 * (y + u);
    end for;
  end slowly;
equation
  when sample(0, 1e-2) then
    handOver.u = slowly(adc.y, work);
  end when;
  pwm.u = handOver.y;
  assert(pwm.u < 0.9, "too much");
end Rates;)";

TEST_F(Firmware, AFaultOrAnOverrunMakesTheOutputsSafe) {
  const std::string model = write("Rates.mo", two_rates);
  const auto fault_with = [&](double volts, Avr::Cycle width) {
    const auto avr = start_avr(path("out/firmware.elf"));
    const Pulses pwm(*avr, "PB1");
    avr->feed_adc([volts](int) { return volts; });
    avr->run(50 * millisecond);
    EXPECT_EQ(pwm.width, width);
    return fault_of(*avr);
  };

  // The task takes several steps, which go on meanwhile.
  build(model, "atmega328p", "f32");
  EXPECT_EQ(fault_with(2.5, millisecond / 2), 0);
  EXPECT_EQ(fault_with(4.9, millisecond / 10), 1);

  write("out/user.c",
        "#include \"controller.h\"\n"
        "void user_inputs(Rates_instance *instance) {\n"
        "  static int steps;\n  (void)instance;\n  while (steps == 30) {}\n  ++steps;\n}\n");
  make(path("out"));
  EXPECT_EQ(fault_with(2.5, millisecond / 10), 0xFFFF);

  std::filesystem::remove(path("out/user.c"));
  build(model, "atmega328p", "f32", {"--set", "work=1500"});
  EXPECT_EQ(fault_with(2.5, millisecond / 10), 0xFFFF);
}

TEST_F(Firmware, InFixedPointLinksNoFloatingPointRoutine) {
  const auto float_routines = [](const std::string& program, Elf::Machine machine) {
    const auto is_float = ::testing::MatchesRegex(
        "__([a-z]+[sd]f[a-z]*[0-9]?|fp_.*|aeabi_(c?[fd][a-z2]+|u?[il]2[fd]))");
    return std::ranges::count_if(
        read_elf(program, machine).symbols,
        [&](const Elf::Symbol& symbol) { return ::testing::Value(symbol.name, is_float); });
  };
  const std::string segway = "examples/segway/Segway.mo";
  EXPECT_GT(float_routines(build(segway, "atmega328p", "f32"), Elf::Machine::avr), 0);
  EXPECT_EQ(float_routines(build(segway, "atmega328p", "fixed16"), Elf::Machine::avr), 0);

  const std::string program = build("examples/dc-motor/DcMotor.mo", "stm32f405", "fixed32");
  EXPECT_EQ(float_routines(program, Elf::Machine::arm), 0);
  EXPECT_THAT(base::run_or_fail({.words = {"arm-none-eabi-objdump", "-d", program}}),
              Not(::testing::ContainsRegex("\\.f(32|64)")));
}

TEST_F(Firmware, OnTheStm32StepsAndSetsUpItsRegistersAsTheManualAsks) {
  const std::string model = write("Steps.mo", R"(model Steps
    import Trimtab.Peripherals.*;
    discrete Real count(start = 0, fixed = true);
    PWM pwm(period = 5e-4, counts = 1000, pin = "PC7", u = 0.25);
    DAC dac(period = 5e-4, bits = 8, uMin = 0, uMax = 1, u = 0.5);
    DigitalOutput lamp(period = 5e-4, pin = "PB12", u = count > 0);
    Trimtab.Blocks.Discrete.RateTransition handOver(inputPeriod = 1e-3, period = 5e-4);
    SerialWrite report(period = 5e-4, bits = 8, uMin = 0, uMax = 256, u = {handOver.y});
  equation
    when sample(0, 5e-4) then
      count = pre(count) + 1;
    end when;
    when sample(0, 1e-3) then
      handOver.u = 2 * count;
    end when;
  end Steps;)");
  write("out/user.c",
        "#include \"board.h\"\n#include \"controller.h\"\n"
        "void user_idle(void) {\n  if (controller.state.count > 6) {\n"
        "    REGISTER(0xE000ED0Cu) = 0x05FA0004u;\n  }\n}\n");
  const std::string program = build(model, "stm32f405", "f32");
  base::run_or_fail({.words = {"qemu-system-arm",
                               "-machine",
                               "netduinoplus2",
                               "-nodefaults",
                               "-display",
                               "none",
                               "-no-reboot",
                               "-icount",
                               "shift=0,sleep=off",
                               "-serial",
                               "null",
                               "-serial",
                               "null",
                               "-serial",
                               "file:serial",
                               "-d",
                               "unimp",
                               "-D",
                               "log",
                               "-kernel",
                               program},
                     .folder = path(""),
                     .time_limit = 20});
  EXPECT_THAT(read_file(path("serial")).substr(0, 8), ElementsAre(0, 0, 0, 2, 2, 6, 6, 10));

  // QEMU has none of these units, and logs what is written to them.
  const std::string log = read_file(path("log"));
  for (const auto& [unit, offset, value] : {std::tuple("timer[8]", 0x2C, 42000),
                                            {"timer[8]", 0x38, 31500},
                                            {"DAC", 0x08, 2048},
                                            {"GPIOC", 0x20, 0x30000000},
                                            {"GPIOB", 0x18, 0x1000}}) {
    EXPECT_THAT(log, HasSubstr(fmt::format(
                         "{}: unimplemented device write (size 4, offset {:#05x}, value {:#010x})",
                         unit, offset, value)));
  }
}

TEST_F(Firmware, OnTheStm32ServesTheLinkAndSurvivesAStepThatHangs) {
  write("out/user.c",
        "#include \"controller.h\"\nvoid user_inputs(Pid_instance *pid) {\n"
        "  while (pid->inputs.measured > 0 && trimtab_fault == 0) {}\n}\n");
  base::Sources sources;
  const auto firmware = LiveFirmware::start(require_board("stm32f405", sources),
                                            build("bench/Pid.mo", "stm32f405", "f32"));
  const auto monitor = [&](const std::string& first, const std::string& second) {
    auto outcome = std::async([&] {
      return trimtab({"monitor", "bench/Pid.mo", "--numeric", "f32", "--link",
                      "serial:" + firmware->terminal(), "--tune", first, "--tune", second,
                      "--record", "command", "--duration", "0.1", "-o", "-"});
    });
    while (outcome.wait_for(std::chrono::seconds(0)) != std::future_status::ready) {
      firmware->advance();
    }
    return outcome.get();
  };

  EXPECT_EQ(table_of(monitor("ki=0", "setpoint=2")).at("command").back(), 2 * 1.1F);
  const base::Outcome hung = monitor("ki=0", "measured=1");
  EXPECT_THAT(hung.errors, HasSubstr("overran their period"));
}

TEST_F(Firmware, OnLinuxUsesTheKernelsFiles) {
  const std::string model = write("Files.mo", R"(model Files
    import Trimtab.Peripherals.*;
    ADC adc(period = 1e-3, uMax = 1, pin = "AIN3", u = 0);
    Encoder encoder(period = 1e-3, u = 0);
    PWM pwm(period = 1e-3, yStart = 0.2, u = adc.y + encoder.position);
    DAC dac(period = 1e-3, u = -adc.y);
  end Files;)");
  const std::string pulse = write("root/sys/class/pwm/pwmchip0/pwm0/duty_cycle", "");
  const std::string level = write("root/sys/bus/iio/devices/iio:device1/out_voltage0_raw", "");
  for (const std::string name : {"export", "pwm0/period", "pwm0/enable"}) {
    write("root/sys/class/pwm/pwmchip0/" + name, "");
  }
  write("root/sys/bus/counter/devices/counter0/count0/count", "77\n");
  write("out/user.c", fmt::format("#include <stdlib.h>\n#include \"controller.h\"\n"
                                  "void user_outputs(const Files_instance *instance) {{\n"
                                  "  (void)instance;\n  (void)!system(\"cat {} {}\");\n}}\n",
                                  pulse, level));
  const base::Invocation run{
      .words = {build(model, "linux", "f64"), "--root", path("root"), "--steps", "1"}};
  EXPECT_THAT(base::run(run).errors, HasSubstr("in_voltage3_raw: No such file"));

  write("root/sys/bus/iio/devices/iio:device0/in_voltage3_raw", "3072\n");
  EXPECT_THAT(base::run_or_fail(run), HasSubstr("500000\n1024\n"));
  EXPECT_EQ(read_file(pulse), "200000\n");
  EXPECT_EQ(read_file(path("root/sys/class/pwm/pwmchip0/pwm0/period")), "1000000\n");

  write("root/sys/bus/iio/devices/iio:device0/in_voltage3_raw", "9999\n");
  EXPECT_EQ(base::run(run).status, 3);
}

}  // namespace
}  // namespace trimtab::deploy
