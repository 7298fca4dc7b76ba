// trimtab monitor
#include <fmt/core.h>

#include <cmath>

#include "cli/commands.hpp"
#include "cli/link_options.hpp"
#include "cli/monitor/console.hpp"
#include "link/table.hpp"

namespace trimtab::cli {

namespace {

struct MonitorArguments : LinkArguments {
  std::vector<std::string> watched;
  std::vector<std::string> tuned;
  std::optional<std::uint16_t> decimation;
  std::optional<double> duration;
  BurstRequest burst;
  bool list = false;

  [[nodiscard]] bool wants_burst() const {
    return !burst.trigger.empty() || burst.samples || burst.before;
  }
};

void add_monitor_options(Options& options, MonitorArguments& own) {
  add_link_options(options, own, "serial:PATH, udp:[HOST:]PORT or tcp:[HOST:]PORT");
  options.flag("--list", own.list, "List the firmware's signals and parameters, and end");
  options.list("--watch", own.watched, "NAME", "What `generate` was given as --record");
  options.list("--tune", own.tuned, "NAME=VALUE", "Change a parameter in the firmware");
  options.number("--duration", own.duration, "Seconds to log for; by default until an interrupt");
  options.integer(
      "--decimate", 1, UINT16_MAX, [&](std::int64_t value) { own.decimation = value; },
      "Log one step in so many; by default as many as the line carries");

  options.text("--trigger", own.burst.trigger, "NAME>LEVEL",
               "Capture one burst at the full rate when this comes true, and end");
  options.integer(
      "--samples", 1, UINT16_MAX, [&](std::int64_t value) { own.burst.samples = value; },
      "The length of the burst; by default all that the firmware holds");
  options.integer(
      "--before", 0, UINT16_MAX, [&](std::int64_t value) { own.burst.before = value; },
      "The samples before the trigger; by default a quarter");
}

void require_same_model(const law::Law& law, const link::Greeting& greeting) {
  if (link::hash_of(law) != greeting.hash) {
    link::fail_link(
        fmt::format(
            "the firmware was made from another model: its hash is {:08X}, and this one's {:08X}",
            greeting.hash, link::hash_of(law)),
        "give the files and options that `generate` had, with its --record as --watch");
  }
}

int capture_burst(Session& session, const MonitorArguments& own, Logger& logger) {
  BurstRequest request = own.burst;
  request.paths = session.arguments.outputs;
  logger.arm(request);

  const double end = logger.fresh_time() + own.duration.value_or(HUGE_VAL);
  while (logger.is_armed() && !is_interrupted() && logger.time() < end) {
    logger.pump();
  }
  const bool has_come = !logger.is_armed();
  logger.finish();
  if (!has_come) {
    link::fail_link("the run ended before the burst was captured");
  }
  return 0;
}

int stream(Session& session, const MonitorArguments& own, Logger& logger) {
  logger.decimate(own.decimation);
  logger.start_stream();

  Console console(session, logger);
  const double end = logger.fresh_time() + own.duration.value_or(HUGE_VAL);
  while (!console.has_quit() && !is_interrupted() && logger.time() < end) {
    logger.pump();
    console.obey();
  }
  logger.finish();
  session.show_new();
  return console.status();
}

int attend(Session& session, const MonitorArguments& own, Logger& logger) {
  if (!own.list) {
    logger.record(session.arguments.request.record);
  }
  if (!own.tuned.empty() || !session.arguments.settings.empty()) {
    std::vector<std::string> settings = session.arguments.settings;
    settings.insert(settings.end(), own.tuned.begin(), own.tuned.end());
    logger.tune(settings);
  } else {
    logger.note_differences();
  }

  if (own.list) {
    logger.print_signals();
    return 0;
  }
  return own.wants_burst() ? capture_burst(session, own, logger) : stream(session, own, logger);
}

int monitor(Session& session, const MonitorArguments& own) {
  if (own.link.empty()) {
    fail_usage("there is no link to the firmware", "give one, such as --link serial:/dev/ttyUSB0");
  }
  const link::Address address = own.address();
  const link::Nanoseconds patience = own.patience();
  require_positive("--duration", own.duration);
  check_outputs(session.arguments.outputs);

  driver::Request request = session.request();
  request.record = own.watched;
  const auto deployment = sim::deploy(request, session.sources, session.diagnostics);
  session.show_new();
  if (!deployment) {
    return static_cast<int>(base::Fault::model);
  }

  catch_interrupts();
  link::Transport transport(address, link::Transport::Role::client);
  link::Client client(transport, patience, [] { return !is_interrupted(); });
  const link::Greeting greeting = link::greet(client);
  require_same_model(deployment->law, greeting);

  Logger logger(session, request, deployment->law, client, greeting,
                address.kind == link::Address::Kind::serial ? address.baud : 0);
  try {
    return attend(session, own, logger);
  } catch (const base::Error& error) {
    throw logger.abandon(error);
  }
}

}  // namespace

Action declare_monitor(Options& options, Arguments& arguments) {
  add_model_options(options, arguments);
  add_run_options(options, arguments);
  options.list("-o,--output", arguments.outputs, "FILE",
               "A .csv or .svg file, or - for CSV on standard output. By default MODEL.csv");
  const auto own = std::make_shared<MonitorArguments>();
  add_monitor_options(options, *own);
  return [own](Session& session) { return monitor(session, *own); };
}

}  // namespace trimtab::cli
