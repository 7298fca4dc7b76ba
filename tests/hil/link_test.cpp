// `trimtab hil` against controllers in other processes.
#include <poll.h>

#include <algorithm>
#include <cmath>
#include <random>

#include "link/frame.hpp"
#include "support/background.hpp"

namespace trimtab::hil {
namespace {

using link::Payload;
using test::Columns;
using test::HasSubstr;
using ::testing::ElementsAre;
using namespace std::string_literals;

/// With Euler's method and steps of 1/4, all of its numbers are exact.
constexpr const char* tank = R"(model Tank
  output Real level(start = 0.5, fixed = true) annotation(fixedpoint(bits = 8));
  input Real inflow annotation(fixedpoint(bits = 8));
  output Real depth = -100 * level annotation(fixedpoint(bits = 8));
  input Boolean doubled;
  output Real third = level / 3 annotation(fixedpoint(bits = 4));
equation
  der(level) = if doubled then 2 * inflow else inflow;
end Tank;)";

class Link : public test::Bench {
protected:
  /// Starts `hil` on a link of this kind. Returns the address that a controller gives.
  std::string serve(const std::string& kind, const std::string& options) {
    client_.reset();
    terminal.emplace();
    start("hil " + options + " --link " + kind + ":" + (kind == "serial" ? terminal->path : "0"));
    EXPECT_TRUE(program().await("ready\n")) << errors();
    const std::size_t port = errors().find("on port ");
    return port == std::string::npos
               ? "-"
               : kind + ":" + std::to_string(std::stoi(errors().substr(port + 8)));
  }

  void connect_to_tank(const std::string& kind, const std::string& options) {
    write("Tank.mo", tank);
    connect(serve(
        kind, "@Tank.mo --engine interpreter --step 0.25 --solver euler -o @run.csv " + options));
  }

  void connect(const std::string& address) {
    if (address != "-") {
      client_.emplace(link::parse_address(address), link::Transport::Role::client);
    }
  }

  void say(const std::string& bytes) {
    if (client_) {
      client_->send({reinterpret_cast<const std::uint8_t*>(bytes.data()), bytes.size()});
      client_->flush();
    } else {
      std::ignore = ::write(terminal->master.get(), bytes.data(), bytes.size());
    }
  }

  std::string hear(std::size_t count) {
    const link::Nanoseconds until = link::now() + (20 * link::second);
    while (heard_.size() < count && link::now() < until) {
      pollfd input{terminal->master.get(), POLLIN, 0};
      if (client_) {
        std::ranges::copy(client_->receive(until), std::back_inserter(heard_));
      } else if (char byte = 0; poll(&input, 1, 100) > 0 && read(input.fd, &byte, 1) == 1) {
        heard_ += byte;
      }
    }
    const std::string taken = heard_.substr(0, count);
    heard_.erase(0, count);
    return taken;
  }

  Payload ask(std::uint8_t kind, std::uint8_t sequence, const Payload& payload) {
    link::send(*client_, {kind, sequence, payload});
    link::Deframer deframer;
    for (std::string byte; !(byte = hear(1)).empty();) {
      if (const auto frame = deframer.take(byte[0])) {
        EXPECT_EQ(frame->sequence, sequence);
        return frame->payload;
      }
    }
    return Payload().add(0xFF, 1);
  }

  void hang_up() { client_.reset(); }

  std::optional<test::Terminal> terminal;

private:
  std::optional<link::Transport> client_;
  std::string heard_;
};

TEST_F(Link, RegistersAreScaledRoundedAndSaturatedOnEveryTransport) {
  for (const char* kind : {"serial", "tcp", "udp"}) {
    connect_to_tank(kind, "--protocol registers --stop 0.75");
    say("abc");
    EXPECT_EQ(hear(6), "\x00\x80\xCE\x00\x00\x03"s) << kind;

    // One input twice takes no step. Bytes that mean something to a terminal are only bytes.
    say("A\x03\x0D"s + "A\x04\x00"s + "a");
    EXPECT_EQ(hear(2), "\x00\x80"s);
    say("B\x00\x00"s + "ab");
    EXPECT_EQ(hear(4), "\x01\x80\x80\x00"s);
    say("B\x00\x01"s + "A\xF8\x00"s + "ab" + "A\x00\x00"s + "B\x00\x00"s + "a");
    EXPECT_EQ(hear(6), "\xFD\x80\x7F\xFF\xFD\x80"s);
    say("A\x01\x00"s + "B\x00\x00"s);

    EXPECT_EQ(program().finish(), 0) << errors();
    EXPECT_THAT(errors(), HasSubstr("depth saturated"));
    EXPECT_THAT(columns("run.csv")["level"], ElementsAre(0.5, 1.5, -2.5, -2.5));
    EXPECT_THAT(columns("run.csv")["inflow"], ElementsAre(4, -8, 0, 1));
  }
}

TEST_F(Link, FramesTakeOneStepForEachSoundRequest) {
  const auto join = [](int version, int hash, int inputs) {
    return Payload().add(version, 1).add(8, 1).add(hash, 4).add(inputs, 1).add(3, 1);
  };
  const auto inputs = [](double inflow) {
    return Payload().add(std::bit_cast<std::uint64_t>(inflow), 8).add(0, 8);
  };
  connect_to_tank("udp", "--stop 0.5");
  EXPECT_EQ(ask(TRIMTAB_EXCHANGE, 1, inputs(1)).take(1), TRIMTAB_OUT_OF_TURN);
  EXPECT_EQ(ask(TRIMTAB_JOIN, 2, join(2, 0, 2)).take(1), TRIMTAB_OTHER_VERSION);
  EXPECT_EQ(ask(TRIMTAB_JOIN, 3, join(1, 7, 2)).take(1), TRIMTAB_OTHER_MODEL);
  EXPECT_EQ(ask(TRIMTAB_JOIN, 4, join(1, 0, 1)).take(1), TRIMTAB_OTHER_MODEL);
  EXPECT_EQ(ask(TRIMTAB_JOIN, 254, join(1, 0, 2)).take(1), TRIMTAB_DONE);
  EXPECT_EQ(ask(TRIMTAB_EXCHANGE, 255, inputs(NAN)).take(1), TRIMTAB_MALFORMED);

  std::mt19937 random(1);
  for (const int sequence : {255, 255, 0, 0}) {
    std::string garbage(20'000, '\0');
    std::ranges::generate(garbage, std::ref(random));
    say(garbage + "\x7E\x11half");
    Payload answer = ask(TRIMTAB_EXCHANGE, sequence, inputs(3));
    EXPECT_EQ(answer.take(1), TRIMTAB_DONE);
    EXPECT_EQ(answer.take(4), sequence == 0 ? 2 : 1);
    EXPECT_EQ(std::bit_cast<double>(answer.take(8)), sequence == 0 ? 2 : 1.25);
  }
  EXPECT_EQ(ask(TRIMTAB_EXCHANGE, 1, inputs(3)).take(1), TRIMTAB_FINISHED);
  EXPECT_EQ(program().finish(), 0);
  EXPECT_THAT(columns("run.csv")["level"], ElementsAre(0.5, 1.25, 2));
  EXPECT_THAT(errors(), HasSubstr("damaged"));
}

TEST_F(Link, AFloodLeavesARecordingThatObeysTheModel) {
  std::mt19937 random(2);
  for (const char* clock : {"lockstep", "realtime --speed 500 --priority 0"}) {
    connect_to_tank("tcp", "--protocol registers --stop 50 --clock "s + clock);
    std::string flood(500'000, '\0');
    std::ranges::generate(flood, std::ref(random));
    say(flood);
    ASSERT_EQ(program().finish(), 0) << errors();

    Columns run = columns("run.csv");
    ASSERT_EQ(run["time"].size(), 201);
    for (std::size_t row = 0; row < 200; ++row) {
      EXPECT_EQ(run["level"][row + 1] - run["level"][row],
                run["inflow"][row] * (1 + run["doubled"][row]) / 4);
    }
  }
}

TEST_F(Link, SilenceHangingUpAndInterruptsKeepTheRecording) {
  const std::string step = "A\x04\x00"s + "B\x00\x00"s;
  const auto expect_end = [&](const std::string& text) {
    EXPECT_EQ(program().finish(), 3);
    EXPECT_THAT(errors(), HasSubstr(text));
    EXPECT_THAT(columns("run.partial.csv")["level"], ElementsAre(0.5, 1.5));
    unlink(path("run.partial.csv").c_str());
  };

  connect_to_tank("serial", "--protocol registers --timeout 1");
  say(step + step + "A\x00\x00"s + "B\x00"s);
  expect_end("it has not written doubled");

  connect_to_tank("tcp", "--protocol registers --timeout 0");
  say(step + step + "a");
  hear(2);
  hang_up();
  expect_end("the controller hung up");

  connect_to_tank("udp", "--protocol registers --timeout 0");
  say("A\x7F");
  say(step + step + "a");
  hear(2);
  program().signal(SIGINT);
  expect_end("interrupted");

  connect_to_tank("udp", "--clock realtime --priority 0 --timeout 0.05");
  EXPECT_EQ(program().finish(), 3);
  EXPECT_THAT(errors(), HasSubstr("no controller spoke"));
}

TEST_F(Link, FaultsReachTheControllerAndAReplayGivesTheSameBits) {
  write("s",
        "trimtab scenario 1\nfrom 0.25 to 0.75 fault level stuck\nfault third delayed 0.5\n"
        "from 1 fault inflow noisy 0.1\nfrom 0.75 fault depth lost\n");
  connect_to_tank("tcp",
                  "--protocol registers --stop 2 --scenario @s --journal @j.csv --record level");
  std::string seen;
  for (int step = 0; step <= 8; ++step) {
    say("abcA\x04\x00"s + "B\x00\x00"s);
    seen += hear(6);
  }
  ASSERT_EQ(program().finish(), 0) << errors();
  EXPECT_EQ(seen.substr(0, 24),
            "\x00\x80\xCE\x00\x00\x03\x01\x80\x80\x00\x00\x03"s
            "\x01\x80\x80\x00\x00\x03\x03\x80\x00\x00\x00\x08"s);
  EXPECT_EQ(columns("j.csv")["inflow"][3], 4);
  EXPECT_NE(columns("j.csv")["inflow"][4], 4);

  const std::string replay =
      "hil @Tank.mo --solver euler --scenario @s --record level -o @again.csv ";
  ASSERT_EQ(run(replay + "--step 0.25 --replay @j.csv"), 0) << errors();
  EXPECT_EQ(test::read_file(path("again.csv")), test::read_file(path("run.csv")));
  EXPECT_EQ(run(replay + "--step 0.125 --replay @j.csv"), 1);
  EXPECT_THAT(errors(), HasSubstr("no row for the step at time 0.125"));
  EXPECT_EQ(run(replay + "--step 0.25 --replay @run.csv"), 1);
  EXPECT_THAT(errors(), HasSubstr("no column for the input inflow"));
}

TEST_F(Link, AnInputThatIsNeverWrittenRestsAtItsPeripheralsStart) {
  const std::string address =
      serve("udp",
            "examples/dc-motor/DcMotor.mo --engine interpreter --stop 0.002 "
            "--clock realtime --priority 0 --protocol registers -o @run.csv");
  connect(address);
  say("a");
  ASSERT_EQ(program().finish(), 0) << errors();
  EXPECT_THAT(columns("run.csv")["pwm.u"], ::testing::Each(0.5));
  EXPECT_THAT(columns("run.csv")["voltage"], ::testing::Each(0));
  EXPECT_EQ(columns("run.csv")["time"].size(), 11);
}

TEST_F(Link, TheAntennaUnderOutsideControllersEqualsAnOfflineRun) {
  const std::string example = "examples/satellite-antenna/";
  const std::string clients = "targets/link/clients/";
  base::run_or_fail(
      {.words = {"cc", "-std=c89", "-pedantic-errors", "-Wall", "-Wextra", "-Wconversion",
                 "-Werror", "-I" + clients, "-o", path("controller"), example + "hil/controller.c",
                 clients + "trimtab_frames.c", clients + "trimtab_posix.c",
                 clients + "trimtab_registers.c", "targets/link/trimtab_frame.c"}});
  base::run_or_fail({.words = {"c++", "-Wall", "-Wextra", "-Werror", "-o", path("sketch"),
                               "-include", "tests/hil/arduino/Arduino.h", "-x", "c++",
                               "targets/link/arduino/AntennaController/AntennaController.ino"}});

  const std::string shared =
      example + "Antenna.mo " + example +
      "hil/AntennaRig.mo --step 1e-4 --interval 1e-3 --stop 2 --reproducible ";
  ASSERT_EQ(
      run("simulate tests/hil/AntennaOffline.mo --model AntennaOffline -o @offline.csv " + shared),
      0)
      << errors();
  Columns offline = columns("offline.csv");
  EXPECT_GT(offline["rig.signal"].back(), 9.9);

  for (const auto& [kind, protocol, controller] : {std::tuple("serial", "registers", "controller"),
                                                   {"serial", "registers", "sketch"},
                                                   {"udp", "frames", "controller"}}) {
    const std::string address =
        serve(kind, shared + "--model AntennaRig --period 1e-3 -o @run.csv --protocol " + protocol);
    test::Background outside({path(controller), protocol, address}, path(controller),
                             address == "-" ? terminal->master.get() : -1);
    ASSERT_EQ(program().finish(), 0) << errors();
    EXPECT_EQ(outside.finish(), 0) << outside.errors();

    const Columns run = columns("run.csv");
    EXPECT_EQ(run.size(), 8);
    for (const auto& [name, values] : run) {
      EXPECT_TRUE(values == offline[name == "time" ? name : "rig." + name]) << name << controller;
    }
  }
}

}  // namespace
}  // namespace trimtab::hil
