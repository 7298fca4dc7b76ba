// trimtab generate
#include <fmt/core.h>

#include "cli/commands.hpp"
#include "cli/targets.hpp"

namespace trimtab::cli {

namespace {

int generate(Session& session, const deploy::Target& target, const std::string& folder) {
  if (folder.empty() || folder == "-") {
    fail_usage("there is no folder to write to", "name one with -o");
  }
  const auto deployment = deploy_for(target, session.request(), session);
  if (!deployment) {
    return static_cast<int>(base::Fault::model);
  }

  const std::vector<deploy::File> files = target.generate(*deployment);
  write_generated(folder, files, session);
  fmt::print("wrote {} files to {}\n", files.size(), folder);
  return 0;
}

}  // namespace

Action declare_generate(Options& options, Arguments& arguments) {
  add_model_options(options, arguments);
  add_run_options(options, arguments);
  const auto folder = std::make_shared<std::string>();
  options.text("-o,--output", *folder, "DIR", "The folder to write");
  return [folder, make_target = add_target_options(options)](Session& session) {
    return generate(session, *make_target(session), *folder);
  };
}

}  // namespace trimtab::cli
