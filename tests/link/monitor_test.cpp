// `trimtab monitor` against the firmware's end of the link, on this machine and in an emulator.
#include <trimtab_link.h>

#include <algorithm>
#include <atomic>
#include <cmath>
#include <random>
#include <thread>

#include "kernel/scalar.hpp"
#include "law/runner.hpp"
#include "link/table.hpp"
#include "sim/deployment.hpp"
#include "support/background.hpp"

namespace trimtab::link {
namespace {

using test::Columns;
using test::HasSubstr;

/// In step k, `count` is k mod 100, and `y` is gain * count + 2 * gain.
constexpr const char* saw = R"(block Saw
  parameter Real gain(min = 0, max = 4) = 1;
  parameter Real offset(min = 0, max = 8) = 2 * gain;
  output Real y(start = 0, fixed = true);
  output Integer count(min = -1, max = 99, start = -1, fixed = true);
protected
  discrete Real last(min = 0, max = 404, start = 0, fixed = true);
equation
  when sample(0, 0.001) then
    count = if pre(count) >= 99 then 0 else pre(count) + 1;
    last = pre(y);
    y = gain * count + offset;
  end when;
end Saw;)";

/// Steps a law on a thread, with the link on a terminal that damages one byte in `rarity`.
class Board {
public:
  Board(const std::string& model, law::Numeric numeric, unsigned rarity) : rarity_(rarity) {
    driver::Request request{.source = {.paths = {model}}, .numeric = numeric};
    base::Sources sources;
    base::Diagnostics diagnostics;
    law_ = sim::deploy(request, sources, diagnostics).value().law;
    for (const std::size_t position : table_of(law_)) {
      const law::Variable& variable = law_.variables[position];
      variables_.push_back(&variable);
      table_.push_back({&cells_.at(table_.size()), key_of(variable), 1,
                        static_cast<unsigned char>(kernel::size_of(type_of(variable))),
                        static_cast<unsigned char>(variable.role == law::Role::parameter)});
    }
    fcntl(terminal.master.get(), F_SETFL, O_NONBLOCK);
    thread_ = std::jthread([this](const std::stop_token& stop) { run(stop); });
  }

  test::Terminal terminal;
  std::atomic<bool> restarts = false;

private:
  [[nodiscard]] kernel::Type type_of(const law::Variable& variable) const {
    return law_.program[variable.buffer].type;
  }

  void run(const std::stop_token& stop) {
    law::Runner runner(law_);
    for (restarts = true; !stop.stop_requested(); usleep(500)) {
      if (restarts.exchange(false)) {
        runner.reset();
        copy(runner.view(), false);
        trimtab_link_init(&link_, table_.data(), table_.size(), hash_of(law_));
      }
      trimtab_link_before_step(&link_);
      copy(runner.view(), true);
      runner.step();
      copy(runner.view(), false);
      trimtab_link_after_step(&link_);
      talk();
    }
  }

  void copy(const law::View& view, bool inwards) {
    for (std::size_t index = 0; index < variables_.size(); ++index) {
      const law::Variable& variable = *variables_[index];
      auto* cell = reinterpret_cast<std::byte*>(&cells_[index]);
      inwards ? view.set_bits(variable.buffer, 0, kernel::read_scalar(type_of(variable), cell))
              : kernel::write_scalar(type_of(variable), cell, view.bits(variable.buffer));
    }
  }

  /// The byte as it is, or dropped, doubled or corrupted.
  std::string damaged(char byte) {
    switch (rarity_ == 0 ? 3 : random_() % (3 * rarity_)) {
      case 0:
        return "";
      case 1:
        return {byte, byte};
      case 2:
        return {static_cast<char>(byte ^ (1 << (random_() % 8)))};
      default:
        return {byte};
    }
  }

  void talk() {
    for (char byte = 0; read(terminal.master.get(), &byte, 1) == 1;) {
      std::ranges::for_each(damaged(byte), [&](char own) { trimtab_link_receive(&link_, own); });
    }
    std::string bytes;
    for (int byte = 0; (byte = trimtab_link_transmit(&link_)) >= 0;) {
      bytes += damaged(static_cast<char>(byte));
    }
    // What the terminal has no room for is lost, as on a wire.
    std::ignore = ::write(terminal.master.get(), bytes.data(), bytes.size());
  }

  unsigned rarity_;
  std::mt19937 random_{1};
  law::Law law_;
  std::vector<const law::Variable*> variables_;
  std::array<std::uint64_t, 16> cells_{};
  std::vector<trimtab_link_entry> table_;
  trimtab_link link_{};
  std::jthread thread_;
};

class Monitor : public test::Bench {
protected:
  void SetUp() override { write("Saw.mo", saw); }

  /// Returns the gains that the rows show, without repeats.
  [[nodiscard]] std::vector<double> gains_in(const std::string& name) const {
    Columns log = columns(name);
    std::vector<double> gains;
    for (std::size_t row = 0; row < log["time"].size(); ++row) {
      EXPECT_EQ(log["count"][row], std::llround(log["time"][row] * 1000) % 100) << name;
      gains.push_back(log["y"][row] / (log["count"][row] + 2));
    }
    gains.erase(std::ranges::unique(gains).begin(), gains.end());
    return gains;
  }

  /// Logs, tunes, chooses other signals, and takes a burst.
  void expect_whole_session(const std::string& options) {
    write("trimtab.in", "wait 0.2\nset gain = 3\nwait 0.2\nburst " + path("burst.csv") +
                            " y > 150 samples 40 before 10\nwait burst\nrecord count\n"
                            "decimate 7\nwait 0.3\nquit\n");
    ASSERT_EQ(run("monitor @Saw.mo -o @log.csv --decimate 3 " + options), 0) << errors();
    EXPECT_THAT(gains_in("log.csv"), ::testing::ElementsAre(1, 3));

    // 3 * 49 + 6 is the first value above 150.
    Columns burst = columns("burst.csv");
    EXPECT_THAT(gains_in("burst.csv"), ::testing::ElementsAre(3));
    ASSERT_EQ(burst["count"].size(), 40);
    EXPECT_EQ(burst["count"][10], 49);
    EXPECT_NEAR(burst["time"].back() - burst["time"].front(), 0.039, 1e-9);

    Columns later = columns("log.2.csv");
    const std::vector<double>& times = later["time"];
    EXPECT_EQ(later.size(), 2);
    ASSERT_GT(times.size(), 10);
    EXPECT_EQ(std::llround(1000 * (times.back() - times[times.size() - 2])) % 7, 0);
  }
};

TEST_F(Monitor, SurvivesDroppedDoubledAndCorruptedBytes) {
  const Board board(path("Saw.mo"), law::Numeric::f32, 100);
  expect_whole_session("--numeric f32 --link serial:" + board.terminal.path);
  EXPECT_THAT(program().output(), HasSubstr("offset goes from 2 to 6"));
  EXPECT_THAT(program().output(), ::testing::ContainsRegex(" [1-9][0-9]* lost; frames: [1-9]"));

  // The next run finds the firmware as that one left it.
  EXPECT_EQ(run("monitor @Saw.mo --numeric f32 --list --link serial:" + board.terminal.path), 0);
  EXPECT_THAT(program().output(), HasSubstr("gain is 3 in the firmware, and 1 in the model"));
}

TEST_F(Monitor, RefusesAnotherModelAndValuesOutOfRange) {
  const Board board(path("Saw.mo"), law::Numeric::fixed16, 0);
  const std::string command = "monitor @Saw.mo -o @log.csv --link serial:" + board.terminal.path;
  EXPECT_EQ(run(command + " --numeric fixed32"), 3);
  EXPECT_THAT(errors(), HasSubstr("made from another model"));

  write("trimtab.in", "set gain=5\nset gian=2\nrecord z\nburst b.csv y>1e6\nwait 0.05\nquit\n");
  EXPECT_EQ(run(command + " --numeric fixed16 --tune gain=0.5"), 1);
  EXPECT_THAT(errors(), HasSubstr("no signal z"));
  EXPECT_THAT(errors(), HasSubstr("gian"));
  EXPECT_THAT(errors(), HasSubstr("y cannot get there"));
  EXPECT_THAT(gains_in("log.csv"), ::testing::ElementsAre(0.5));
}

TEST_F(Monitor, KeepsItsRowsWhenTheFirmwareRestarts) {
  Board board(path("Saw.mo"), law::Numeric::f64, 0);
  write("trimtab.in", "wait 0.05\nstatus\n");
  ASSERT_TRUE(
      start("monitor @Saw.mo -o @log.csv --link serial:" + board.terminal.path).await("samples"));
  board.restarts = true;
  EXPECT_EQ(program().finish(), 3);
  EXPECT_THAT(errors(), HasSubstr("the firmware has restarted"));
  EXPECT_THAT(gains_in("log.partial.csv"), ::testing::ElementsAre(1));

  const test::Terminal silent;
  EXPECT_EQ(run("monitor @Saw.mo --timeout 0.1 --link serial:" + silent.path), 3);
  EXPECT_THAT(errors(), HasSubstr("no firmware answered"));
}

TEST_F(Monitor, LogsAndTunesGeneratedFirmwareInTheEmulator) {
  ASSERT_EQ(run("generate @Saw.mo --target atmega328p --numeric fixed16 --record last -o @out"), 0)
      << errors();
  base::run_or_fail({.words = {"make", "-C", path("out")}});
  test::Background emulator(words_of("emulate @out/firmware.elf --target atmega328p"), path("avr"));
  ASSERT_TRUE(emulator.await("\n")) << emulator.errors();

  const std::string options =
      "--numeric fixed16 --watch last --timeout 60 --link " + emulator.output();
  expect_whole_session(options);
  ASSERT_EQ(run("monitor @Saw.mo --record last --record y --trigger count<1 --before 2 --samples 4 "
                "-o @wrap.csv " +
                options),
            0)
      << errors();
  EXPECT_THAT(columns("wrap.csv")["y"], ::testing::ElementsAre(300, 303, 6, 9));
  EXPECT_THAT(columns("wrap.csv")["last"], ::testing::ElementsAre(297, 300, 303, 6));
}

}  // namespace
}  // namespace trimtab::link
