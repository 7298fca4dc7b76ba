// generate, verify and flash for boards, as a user runs them.
#include <fmt/core.h>

#include <cmath>
#include <cstring>
#include <numbers>

#include "board/support.hpp"
#include "deploy/board/scaling.hpp"
#include "deploy/emulator/probe.hpp"

namespace trimtab::deploy {
namespace {

constexpr const char* pid = "bench/Pid.mo";

class Boards : public Workshop {
protected:
  base::Outcome generate(const std::string& blocks, const std::string& board = "atmega328p") {
    const std::string model = write(
        "M.mo", fmt::format("model M\n  import Trimtab.Peripherals.*;\n{}\nend M;\n", blocks));
    return trimtab({"generate", model, "--target", board, "--numeric", "f32", "-o", path("out")});
  }

  /// Only a script that notes its arguments is on the path.
  base::Outcome flash(const std::string& tool, std::vector<std::string> words, int status = 0) {
    write("mocks/" + tool, fmt::format("#!/bin/sh\nprintf '%s\\n' \"$@\" > '{}'\n"
                                       "echo no answer >&2\nexit {}\n",
                                       path("arguments"), status));
    std::filesystem::permissions(path("mocks/" + tool), std::filesystem::perms::owner_all);
    words.insert(words.begin(), "flash");
    return trimtab(words, {"PATH=" + path("mocks")});
  }
};

TEST_F(Boards, VerifyFindsNoDifferingBit) {
  for (const auto& [model, board, numeric] :
       {std::tuple(pid, "atmega328p", "fixed16"),
        {pid, "atmega32", "f32"},
        {pid, "linux", "f64"},
        {"examples/dc-motor/DcMotor.mo", "stm32f405", "f32"}}) {
    const base::Outcome outcome =
        trimtab({"verify", model, "--target", board, "--numeric", numeric});
    EXPECT_THAT(outcome.output, HasSubstr("no differing bit in 10000 steps")) << outcome.errors;
    EXPECT_THAT(outcome.output, HasSubstr("against a period of"));
  }
}

TEST_F(Boards, VerifyFindsAnAlteredConstant) {
  const std::string model = write("Gain.mo",
                                  "block Gain\n  input Real u;\n"
                                  "  output Real y = u * 1.75;\nend Gain;\n");
  const std::vector<std::string> words{"verify",      model,      "--step",   "0.01",
                                       "--numeric",   "f32",      "--target", "stm32f405",
                                       "--generated", path("out")};
  build(model, "stm32f405", "f32", {"--step", "0.01"});
  EXPECT_EQ(trimtab(words).status, 0);

  std::string source = read_file(path("out/Gain.c"));
  write("out/Gain.c", source.replace(source.rfind("1.75"), 4, "1.76"));
  const base::Outcome outcome = trimtab(words);
  EXPECT_EQ(outcome.status, 3);
  EXPECT_THAT(outcome.errors, HasSubstr("step"));
}

TEST_F(Boards, VerifyNeedsNoPins) {
  const std::string blocks =
      "ADC adc(period = 1e-3, u = sin(time)); DAC dac(period = 1e-3, u = adc.y / 3);";
  EXPECT_THAT(generate(blocks).errors, HasSubstr("has no DAC output for dac"));
  const base::Outcome outcome = trimtab(
      {"verify", path("M.mo"), "--target", "atmega328p", "--numeric", "f32", "--steps", "100"});
  EXPECT_THAT(outcome.output, HasSubstr("no differing bit")) << outcome.errors;
}

TEST_F(Boards, GivenPinsComeFirstAndTheRestAreListed) {
  const base::Outcome outcome = generate(R"(
    ADC a(period = 1e-3, bits = 10, u = 0), b(period = 1e-3, pin = "a0", u = 0);
    PWM fast(period = 1e-3, u = a.y), slow(period = 2e-3, counts = 255, u = b.y);
    DAC own(period = 1e-3, pin = "user", u = a.y);)");
  for (const char* row : {"a +PC1 ", "b +PC0 ", "fast +PB1 +PWM at 1000 Hz", "slow +PD6 ",
                          "own.u +no pin +user_outputs"}) {
    EXPECT_THAT(outcome.output, ::testing::ContainsRegex(row)) << outcome.errors;
  }
  EXPECT_THAT(outcome.errors, HasSubstr("b has 12 bits, but the atmega328p has 10"));
}

TEST_F(Boards, ClashesAreReportedAtTheBlock) {
  const std::string first = "PWM a(period = 1e-3, pin = \"PB1\", u = 0);\n";
  const std::vector<std::pair<std::string, std::string>> cases{
      {"DigitalOutput b(period = 1e-3, pin = \"D9\", u = true);", "since a has pin PB1"},
      {"PWM b(period = 2e-3, pin = \"PB2\", u = 0);", "since a has TIMER1 at another period"},
      {"PWM b(period = 1e-3, pin = \"PC0\", u = 0);", "PC0, which is no PWM output"},
      {"PWM b[4](each period = 1e-3, each u = 0);", "no PWM output left for b[4]"}};
  for (const auto& [block, message] : cases) {
    const base::Outcome outcome = generate(first + block);
    EXPECT_EQ(outcome.status, 1);
    EXPECT_THAT(outcome.errors, HasSubstr("M.mo:4:"));
    EXPECT_THAT(outcome.errors, HasSubstr(message));
  }
}

TEST_F(Boards, WarnOfWhatTheChipCannotDo) {
  const std::string motor = "examples/dc-motor/DcMotor.mo";
  build(motor, "atmega328p", "fixed16");
  EXPECT_THAT(said().errors, HasSubstr("1273240 encoder edges a second"));
  EXPECT_THAT(generate("PWM a(period = 1.00003e-3, u = 0);").errors,
              HasSubstr("steps every 0.001 s"));
  EXPECT_THAT(generate("PWM a(period = 1e-6, u = 0);").errors, HasSubstr("cannot make a step"));
  EXPECT_EQ(trimtab({"generate", pid, "--target", "atmega32", "-o", path("out")}).status, 2);

  build(motor, "stm32f405", "f32", {"--controller", "controller"});
  EXPECT_THAT(said().output, ::testing::ContainsRegex("pwm +PA8(.|\n)*setPoint.y +no pin"));
}

TEST_F(Boards, AUserAddsOneInAFolder) {
  write("mine/slow/board.txt",
        "trimtab-board 1\nbase atmega328p\ntitle Slow\nclock 8e6\n"
        "reserve D9\nalias MOTOR=PB2\n");
  EXPECT_THAT(generate("PWM a(period = 1e-3, u = 0.5);", path("mine/slow")).output,
              HasSubstr("PB2       PWM at 1000 Hz for 0 to 1, exact in 4000 counts"));
  make(path("out"));
  EXPECT_THAT(trimtab({"flash", "--target", "fast"}, {"TRIMTAB_BOARDS=" + path("mine")}).errors,
              HasSubstr("linux, slow, stm32f405"));

  const std::vector<std::pair<std::string, std::string>> cases{
      {"trimtab-board 2", ":1:15: error: this Trimtab reads version 1"},
      {"trimtab-board 1\nbase .", "its own base"},
      {"trimtab-board 1\nbase linux\nclok 1", "did you mean clock?"},
      {"trimtab-board 1\nbase linux\nvolts 3,3", "decimal point"},
      {"trimtab-board 1\nbase linux\npwm X timer=T with=0", ":3:13: error: no earlier line"},
      {"trimtab-board 1\ntitle Bare", "no line with its compiler"}};
  for (const auto& [text, message] : cases) {
    write("bad/board.txt", text);
    EXPECT_THAT(generate("", path("bad")).errors, HasSubstr(message));
  }
}

TEST_F(Boards, FlashGivesToolsTheirArgumentsAndNoCommands) {
  const std::string avr = compile_for_avr("int main(void) { for (;;) {} }");
  EXPECT_EQ(flash("avrdude", {avr, "--target", "atmega328p", "--dry-run"}).output,
            fmt::format("avrdude -p m328p -c arduino -P /dev/ttyACM0 -U flash:w:{}:e\n", avr));
  EXPECT_THAT(flash("avrdude", {avr, "--target", "atmega32"}).errors, HasSubstr("built for the"));
  EXPECT_FALSE(std::filesystem::exists(path("arguments")));

  const std::vector<std::string> words{avr, "--target", "atmega328p", "--port", "a b;$c"};
  EXPECT_EQ(flash("avrdude", words).status, 0);
  EXPECT_THAT(read_file(path("arguments")), HasSubstr("-P\na b;$c\n-U\n"));
  EXPECT_THAT(flash("avrdude", words, 1).errors, HasSubstr("no answer"));

  const std::string arm = write("odd} [name].elf", read_file(build(pid, "stm32f405", "f32")));
  const base::Outcome missing = flash("other", {arm, "--target", "stm32f405"});
  EXPECT_EQ(missing.status, 4);
  EXPECT_THAT(missing.errors, HasSubstr("install the package openocd"));
  EXPECT_EQ(flash("openocd", {arm, "--target", "stm32f405", "--programmer", "a}b"}).status, 2);
  EXPECT_EQ(flash("openocd", {arm, "--target", "stm32f405", "--programmer", "jlink"}).status, 0);
  EXPECT_THAT(
      read_file(path("arguments")),
      ::testing::MatchesRegex("-f\ninterface/jlink.cfg\n.*program copy.elf verify reset exit\n"));
}

/// Where int has 16 bits, and for every value.
TEST(Scalings, EqualTheRoundedAndSaturatedProduct) {
  struct Case {
    Interval domain;
    double slope;
    double offset;
    std::int64_t limit;
  };
  const std::vector<Case> cases{{{0, 4095}, 10, -20480, 32767},
                                {{0, 4095}, 1.0 / 16, -128, 127},
                                {{-32768, 32767}, std::numbers::pi * 6.4, 0, 32767},
                                {{-32768, 32767}, std::numbers::pi * 20000, 0, INT32_MAX},
                                {{-32768, 32767}, std::numbers::e / 100, 0.3, 500},
                                {{-5, 5}, 1e6, 0, 127}};
  std::string source = "#include \"probe.h\"\n";
  std::string calls;
  std::vector<std::uint32_t> expected;
  for (const Case& test : cases) {
    const auto wanted = [&](std::int64_t x) {
      return std::clamp<std::int64_t>(
          std::llrint((test.slope * static_cast<double>(x)) + test.offset), -test.limit - 1,
          test.limit);
    };
    const Scaling scaling = scale_integers(test.domain, test.slope, wanted);
    EXPECT_TRUE(scaling.is_exact) << scaling.body;
    source += fmt::format("static {} f{}({} x) {{\n{}}}\n", scaling.to, expected.size(),
                          scaling.from, scaling.body);
    calls += fmt::format(
        "sum = 0; for (int32_t x = {}; x <= {}; ++x) sum += (sum << 8) + f{}(x);\n"
        "probe_write(&sum, 4);\n",
        test.domain.low, test.domain.high, expected.size());
    std::uint32_t& sum = expected.emplace_back();
    for (std::int64_t x = test.domain.low; x <= test.domain.high; ++x) {
      sum += (sum << 8) + static_cast<std::uint32_t>(wanted(x));
    }
  }

  base::Sources sources;
  const std::string bytes = build_and_run_probe(
      require_board("atmega328p", sources),
      {{"all.c",
        fmt::format("{}int main(void) {{ uint32_t sum;\n{}probe_end(); }}", source, calls)}},
      "");
  std::vector<std::uint32_t> sums(bytes.size() / 4);
  std::memcpy(sums.data(), bytes.data(), bytes.size());
  EXPECT_EQ(sums, expected) << source;
}

}  // namespace
}  // namespace trimtab::deploy
