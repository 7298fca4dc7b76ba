#include "cli/targets.hpp"

#include <cstdio>

#include "deploy/c_target.hpp"
#include "deploy/folders.hpp"

namespace trimtab::cli {

namespace {

/// The first to take a name has it.
std::vector<TargetKind> declare_kinds(Options& options) {
  std::vector<TargetKind> kinds;
  kinds.push_back(declare_c_target(options));
  kinds.push_back(declare_verilog_target(options));
  kinds.push_back(declare_board_targets(options));
  return kinds;
}

[[noreturn]] void refuse(const std::string& name, const std::vector<TargetKind>& kinds) {
  std::string known;
  for (const TargetKind& kind : kinds) {
    for (const std::string& other : kind.names()) {
      known += (known.empty() ? "" : ", ") + other;
    }
  }
  fail_usage(name.empty() ? "there is no --target" : "there is no target " + name,
             "choose one of " + known + ", or name a board's folder");
}

}  // namespace

TargetKind declare_c_target(Options& /*options*/) {
  return {[] { return std::vector<std::string>{"c"}; },
          [](const std::string& name, Session&) {
            return name == "c" ? deploy::make_c_target() : nullptr;
          }};
}

std::function<std::unique_ptr<deploy::Target>(Session&)> add_target_options(Options& options) {
  const auto name = std::make_shared<std::string>();
  options.text("--target", *name, "NAME", "c, verilog, a board's name, or a board's folder");
  return [name, kinds = declare_kinds(options)](Session& session) {
    for (const TargetKind& kind : kinds) {
      if (auto target = name->empty() ? nullptr : kind.make(*name, session)) {
        return target;
      }
    }
    refuse(*name, kinds);
  };
}

std::optional<sim::Deployment> deploy_for(const deploy::Target& target, driver::Request request,
                                          Session& session) {
  target.prepare(request);
  auto deployment = sim::deploy(std::move(request), session.sources, session.diagnostics);
  std::fflush(stdout);
  session.show_new();
  return deployment;
}

void write_generated(const std::string& folder, const std::vector<deploy::File>& files,
                     const Session& session) {
  for (const std::string& saved : deploy::write_folder(folder, files)) {
    session.show({.code = "saved-file",
                  .text = "a file that Trimtab did not write, or that was edited, is now " + saved,
                  .severity = base::Severity::warning});
  }
}

}  // namespace trimtab::cli
