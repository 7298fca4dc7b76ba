// The program: runs one command, and turns whatever it throws into a message and an exit status.
#include <csignal>

#include "base/large_stack.hpp"
#include "cli/commands.hpp"
#include "cli/session.hpp"

namespace trimtab::cli {
namespace {

struct Entry {
  const char* name;
  Action (*declare)(Options&, Arguments&);
  const char* summary;
  const char* example;
};

std::vector<Entry> entries() {
  return {
      {"check", declare_check, "Translate a model and report, without running it",
       "trimtab check Motor.mo --dump sorted"},
      {"simulate", declare_simulate, "Simulate a model and write its results",
       "trimtab simulate Motor.mo --stop 2 --set load=0.5 --record speed -o run.svg"},
      {"fix", declare_fix,
       "Choose a controller's fixed-point formats, and report ranges and errors",
       "trimtab fix Pid.mo --numeric fixed16 --report pid.html"},
      {"approx", declare_approx, "Build and compare approximations of a function",
       "trimtab approx 'exp(-x^2)' --range 0:3 --resolution 1e-5 -o bell.svg -o bell.mo"},
      {"generate", declare_generate, "Write a model's controller as C, firmware or Verilog",
       "trimtab generate Pid.mo --target c --numeric fixed16 -o pid"},
      {"verify", declare_verify, "Show that generated code gives the simulation's very bits",
       "trimtab verify Pid.mo --target c --numeric f32"},
      {"flash", declare_flash, "Program a board with a model, a generated folder or an .elf file",
       "trimtab flash pid --target atmega328p --port /dev/ttyACM0"},
      {"emulate", declare_emulate,
       "Run firmware in an emulator, with its link on a pseudo-terminal",
       "trimtab emulate pid/firmware.elf --target atmega328p"},
      {"monitor", declare_monitor, "Log the signals of running firmware, and tune its parameters",
       "trimtab monitor Pid.mo --numeric fixed16 --link serial:/dev/ttyUSB0 --record y -o log.csv"},
      {"hil", declare_hil, "Run a plant against a controller that is outside the simulator",
       "trimtab hil Plant.mo --link tcp:5000 --protocol registers --step 1e-3 -o run.csv"},
  };
}

int run_command(const Action& action, const Arguments& arguments) {
  Session session(arguments);
  const auto report = [&](const base::Diagnostic& diagnostic, base::Fault fault) {
    session.show_new();
    session.show(diagnostic);
    return static_cast<int>(fault);
  };

  try {
    int status = 0;
    base::on_large_stack([&] { status = action(session); });
    return status;
  } catch (const base::Error& error) {
    return report(error.diagnostic(), error.fault());
  } catch (const std::bad_alloc&) {
    return report({"limit", "the model needs more memory than there is"}, base::Fault::model);
  } catch (const std::exception& error) {
    return report({"internal", error.what()}, base::Fault::internal);
  }
}

int run(int count, const char* const* words) {
  Arguments arguments;
  std::vector<Action> actions;
  std::vector<Command> commands;
  for (const Entry& entry : entries()) {
    commands.push_back({entry.name, entry.summary, entry.example, [&, entry](Options& options) {
                          actions.push_back(entry.declare(options, arguments));
                        }});
  }

  const auto parsed = parse(commands, count, words);
  const auto* chosen = std::get_if<const Command*>(&parsed);
  return chosen != nullptr ? run_command(actions[*chosen - commands.data()], arguments)
                           : std::get<int>(parsed);
}

}  // namespace
}  // namespace trimtab::cli

int main(int count, char** words) {
  // A reader that goes away, or a file that grows too large, is then an error like any other.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  return trimtab::cli::run(count, words);
}
