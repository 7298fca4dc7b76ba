#include "cli/hil_options.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>

#include "cli/results.hpp"
#include "cli/session.hpp"

namespace trimtab::cli {

namespace {

void add_clock_options(Options& options, HilArguments& own) {
  hil::Setup& setup = own.setup;
  options.choice_of("--clock", {"lockstep", "realtime"}, setup.clock,
                    "Whether time waits for the controller; by default it does");
  options.number("--period", own.period, "Time between exchanges; by default one step");
  options.number("--speed", own.speed, "In real time: seconds of the model in each real one");
  options.choice_of("--overrun", {"catch-up", "skip", "stop"}, setup.overrun,
                    "What to do about a missed deadline");
  options.integer(
      "--priority", 0, 99, [&](std::int64_t value) { setup.priority = static_cast<int>(value); },
      "For SCHED_FIFO; by default 80, and 0 is an ordinary thread");
  options.integer(
      "--core", 0, 1023, [&](std::int64_t value) { setup.core = static_cast<int>(value); },
      "The core to pin the steps to; by default the last");
  options.number("--spin", own.spin, "Seconds before each deadline at which to stop sleeping");
}

/// A replay may name the board too, so that its plant has the same wires.
void check_board_options(const HilArguments& own) {
  if (own.has_link() && own.has_board()) {
    fail_usage("a virtual board takes the place of the controller, so --link does not apply");
  }
  if (own.has_board() && own.firmware.empty() && own.replay.empty()) {
    fail_usage("there is no --firmware for the virtual board");
  }
}

/// The name of an array stands for each of its elements.
bool names(const std::string& name, const hil::Signal& signal) {
  return signal.name == name || (signal.name.starts_with(name + "[") &&
                                 signal.name.find(']', name.size()) + 1 == signal.name.size());
}

}  // namespace

void add_hil_options(Options& options, HilArguments& own) {
  add_link_options(options, own, "serial:PATH, udp:PORT, tcp:PORT, or by default none");
  options.text("--listen", own.listen, "HOST", "The address to bind; by default 127.0.0.1");
  options.choice_of("--protocol", {"frames", "registers"}, own.registers,
                    "What the controller speaks; by default frames");
  options.list("--bits", own.bits, "NAME=N", "The fraction bits of a signal's 16-bit register");
  options.flag("--ports", own.list_ports, "List the signals of the link, and do not run");
  options.text("--firmware", own.firmware, "FILE.elf", "Run this program on a virtual board");
  options.text("--target", own.target, "NAME", "That board, such as atmega328p");
  options.text("--wiring", own.wiring, "FILE", "Its wires; by default those of the peripherals");
  add_clock_options(options, own);

  options.text("--scenario", own.scenario, "FILE", "Settings, faults and pass criteria");
  options.text("--junit", own.junit, "FILE.xml", "Write the outcome as JUnit XML");
  options.text("--journal", own.journal, "FILE.csv", "Write the inputs of each step, for --replay");
  options.text("--replay", own.replay, "FILE.csv", "Take the inputs from a recorded run");
}

void check_hil_options(const HilArguments& own, const Arguments& arguments) {
  std::vector<std::string> outputs = arguments.outputs;
  if (!own.journal.empty()) {
    outputs.push_back(own.journal);
  }
  check_outputs(outputs);

  require_positive("--period", own.period);
  require_positive("--speed", own.speed);
  require_positive("--spin", own.spin == 0.0 ? std::nullopt : own.spin);
  if (own.speed && own.setup.clock != hil::Clock::realtime) {
    fail_usage("--speed scales real time", "add --clock realtime");
  }
  if (own.has_link() && !own.replay.empty()) {
    fail_usage("--replay takes the place of the controller, so --link does not apply");
  }
  check_board_options(own);
  if (own.has_link()) {
    (void)own.address();
    (void)own.patience();
  }
}

hil::Setup setup_of(const HilArguments& own, const hil::Rig& rig) {
  hil::Setup setup = own.setup;
  const double step = rig.grid().step();
  setup.period = own.period ? lower::whole_steps(*own.period, step).value_or(0) : 1;
  if (setup.period < 1) {
    fail_usage(fmt::format("the period {} is no multiple of the step {}", *own.period, step),
               fmt::format("--step {:.12g} fits", *own.period / std::ceil(*own.period / step)));
  }

  setup.speed = own.speed.value_or(1);
  if (setup.clock == hil::Clock::realtime && own.period.value_or(step) / setup.speed < 1e-9) {
    fail_usage("no clock keeps deadlines that are less than a nanosecond apart");
  }
  if (own.spin) {
    setup.spin = std::llround(1e9 * std::min(*own.spin, 1.0));
  }
  return setup;
}

void apply_bits(const HilArguments& own, hil::Rig& rig) {
  for (const std::string& text : own.bits) {
    const std::string name = text.substr(0, text.rfind('='));
    const char* last = text.data() + text.size();
    int bits = 0;
    const auto [end, error] = std::from_chars(std::min(&text[name.size()] + 1, last), last, bits);
    if (error != std::errc() || end != last || bits < -64 || bits > 64) {
      fail_usage(fmt::format("--bits needs NAME=N, with N from -64 to 64, not {}", text));
    }

    bool found = false;
    for (auto* signals : {&rig.inputs, &rig.outputs}) {
      for (hil::Signal& signal : *signals) {
        found = found || names(name, signal);
        signal.fraction_bits = names(name, signal) ? bits : signal.fraction_bits;
      }
    }
    if (!found) {
      fail_usage(fmt::format("the link has no signal {}", name), "--ports lists those that it has");
    }
  }
}

}  // namespace trimtab::cli
