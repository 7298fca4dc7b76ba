// The options that `hil` and `monitor` share.
#pragma once

#include "cli/options.hpp"
#include "link/transport.hpp"

namespace trimtab::cli {

struct LinkArguments {
  std::string link;
  int baud = link::Address().baud;
  std::optional<double> timeout;

  /// Both throw a usage fault.
  [[nodiscard]] link::Address address() const;
  [[nodiscard]] link::Nanoseconds patience() const;
};

/// --link, --baud and --timeout.
void add_link_options(Options& options, LinkArguments& arguments, const std::string& help);

/// Throws a usage fault unless the value is absent, or finite and above zero.
void require_positive(const std::string& option, std::optional<double> value);

}  // namespace trimtab::cli
