// The options of `hil`.
#pragma once

#include "cli/arguments.hpp"
#include "cli/link_options.hpp"
#include "hil/run.hpp"

namespace trimtab::cli {

struct HilArguments : LinkArguments {
  std::string listen;
  bool registers = false;
  std::vector<std::string> bits;
  bool list_ports = false;

  /// Of a virtual board.
  std::string firmware;
  std::string target;
  std::string wiring;

  /// Its clock, policy, priority and core.
  hil::Setup setup;
  std::optional<double> period;
  std::optional<double> speed;
  std::optional<double> spin;

  std::string scenario;
  std::string junit;
  std::string journal;
  std::string replay;

  [[nodiscard]] bool has_link() const { return !link.empty() && link != "none"; }
  [[nodiscard]] bool has_board() const { return !(firmware + target + wiring).empty(); }
  /// Whether a controller outside takes the place of the model's own.
  [[nodiscard]] bool has_controller() const {
    return has_link() || !replay.empty() || !firmware.empty();
  }
};

void add_hil_options(Options& options, HilArguments& own);

/// Throws a usage fault at options that are wrong, or do not go together.
void check_hil_options(const HilArguments& own, const Arguments& arguments);

/// All but the peer, the script and the observer.
hil::Setup setup_of(const HilArguments& own, const hil::Rig& rig);

/// Gives the ports the scales of --bits.
void apply_bits(const HilArguments& own, hil::Rig& rig);

}  // namespace trimtab::cli
