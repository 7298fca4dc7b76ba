// What the commands share: the user's files, and the way in which messages reach the user.
#pragma once

#include "cli/arguments.hpp"
#include "sim/simulate.hpp"

namespace trimtab::cli {

class Session {
public:
  explicit Session(const Arguments& given) : arguments(given) {}

  /// Null after errors. Either way the messages so far are shown.
  std::unique_ptr<const driver::CompiledModel> compile(driver::EngineKind engine);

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

[[noreturn]] void fail_usage(std::string text, std::string help = {});

/// Each returns the exit status, or throws.
int check(Session& session);
int simulate(Session& session);

}  // namespace trimtab::cli
