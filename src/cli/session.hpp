// What the commands share: the user's files, and the way in which messages reach the user.
#pragma once

#include "cli/arguments.hpp"
#include "sim/deployment.hpp"

namespace trimtab::cli {

class Session {
public:
  explicit Session(const Arguments& given) : arguments(given) {}

  /// Null after errors. Either way the messages so far are shown.
  std::unique_ptr<const driver::CompiledModel> compile(driver::EngineKind engine);

  /// The controller, as `generate` and its like take it. Nothing after errors.
  std::optional<sim::Deployment> deploy();

  /// What the arguments and the environment ask for. It loads the input file.
  driver::Request request();

  void show(const base::Diagnostic& diagnostic) const;
  /// Shows the `diagnostics` that have not been shown yet.
  void show_new();

  /// Passes on what the model prints and warns of.
  [[nodiscard]] sim::Observer observer() const;

  const Arguments& arguments;
  base::Sources sources;
  base::Diagnostics diagnostics;

private:
  std::size_t shown_ = 0;
};

/// Appends the folders of MODELICAPATH.
void add_modelica_path(std::vector<std::string>& folders);

/// Reads NAME=VALUE. Throws a usage fault.
modelica::Setting setting_of(const std::string& text);

[[noreturn]] void fail_usage(std::string text, std::string help = {});

}  // namespace trimtab::cli
