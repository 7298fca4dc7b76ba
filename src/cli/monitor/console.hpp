// The commands that `monitor` reads from standard input while it runs.
#pragma once

#include "cli/monitor/logger.hpp"

namespace trimtab::cli {

class Console {
public:
  Console(Session& session, Logger& logger);

  /// Obeys the lines that have come, and never waits for one. A command that is wrong is shown, and
  /// the logging goes on.
  void obey();

  [[nodiscard]] bool has_quit() const { return has_quit_; }
  /// The exit status for the first command of a script that was wrong, or 0.
  [[nodiscard]] int status() const { return status_; }

private:
  using Words = std::vector<std::string>;

  [[nodiscard]] bool is_waiting() const;
  std::optional<std::string> next_line();
  void obey(const std::string& command, const Words& words);
  void wait(const Words& words);

  Session& session_;
  Logger& logger_;
  std::string unread_;
  bool has_ended_ = false;
  bool has_quit_ = false;
  int status_ = 0;
  std::optional<double> waits_until_;
  bool waits_for_burst_ = false;
};

}  // namespace trimtab::cli
