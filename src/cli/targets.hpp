// The kinds of target that `generate` and `verify` know. targets.cpp lists them.
#pragma once

#include <memory>

#include "cli/session.hpp"
#include "deploy/target.hpp"

namespace trimtab::cli {

struct TargetKind {
  /// For a message that lists the targets.
  std::function<std::vector<std::string>()> names;
  /// Null if the name, which may be the path of a user's folder, is not of this kind.
  std::function<std::unique_ptr<deploy::Target>(const std::string& name, Session& session)> make;
};

// Each declares its own options. Both commands call it, so each call keeps their values apart.

TargetKind declare_board_targets(Options& options);
TargetKind declare_c_target(Options& options);
TargetKind declare_verilog_target(Options& options);

/// Declares --target and the options of every kind. The result makes the target that was chosen,
/// or throws.
std::function<std::unique_ptr<deploy::Target>(Session&)> add_target_options(Options& options);

/// The controller as the target wants it. Nothing after errors, which have then been shown.
std::optional<sim::Deployment> deploy_for(const deploy::Target& target, driver::Request request,
                                          Session& session);

/// Writes the target's files, and warns of each of the user's that had to make way.
void write_generated(const std::string& folder, const std::vector<deploy::File>& files,
                     const Session& session);

}  // namespace trimtab::cli
