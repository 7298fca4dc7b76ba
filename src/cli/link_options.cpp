#include "cli/link_options.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "cli/session.hpp"

namespace trimtab::cli {

link::Address LinkArguments::address() const {
  link::Address parsed = link::parse_address(link);
  parsed.baud = baud;
  return parsed;
}

link::Nanoseconds LinkArguments::patience() const {
  constexpr double usual_seconds = 10;
  constexpr double for_ever = 1e9;
  const double seconds = timeout.value_or(usual_seconds);
  if (!(seconds >= 0)) {
    fail_usage(fmt::format("--timeout cannot be {}", seconds));
  }
  return std::llround(1e9 * (seconds == 0 ? for_ever : std::min(seconds, for_ever)));
}

void add_link_options(Options& options, LinkArguments& arguments, const std::string& help) {
  options.text("--link", arguments.link, "LINK", help);
  options.integer(
      "--baud", 1, 1 << 30, [&](std::int64_t baud) { arguments.baud = static_cast<int>(baud); },
      "The rate of a serial port; by default 115200");
  options.number("--timeout", arguments.timeout,
                 "Seconds of silence that end the run; by default 10, and 0 is for ever");
}

void require_positive(const std::string& option, std::optional<double> value) {
  if (value && !(*value > 0 && std::isfinite(*value))) {
    fail_usage(fmt::format("{} must be a positive number, not {}", option, *value));
  }
}

}  // namespace trimtab::cli
