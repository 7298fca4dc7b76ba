// Runs an outside tool. No shell sees its words.
#pragma once

#include <string>
#include <vector>

namespace trimtab::base {

struct Invocation {
  /// The program, which is looked for on the PATH unless it has a slash, and then its arguments.
  std::vector<std::string> words;
  /// The Debian package to name if the program is missing.
  std::string package;
  /// Where it runs; by default here.
  std::string folder;
  /// Its standard input.
  std::string input;
  /// After so many seconds it is ended, with all that it has started.
  double time_limit = 600;
  /// Each is NAME=VALUE, or NAME alone to remove one.
  std::vector<std::string> environment;
};

struct Outcome {
  /// As a shell gives it: 128 and its number for a signal.
  int status = 0;
  bool timed_out = false;
  std::string output;
  std::string errors;
};

/// The program's path. Throws `Error` (`Fault::internal`), naming the package, if it is missing.
std::string require_tool(const std::string& program, const std::string& package);

Outcome run(const Invocation& invocation);

/// Its standard output. Throws `Error` (`Fault::run`), with what it said, unless it succeeds.
std::string run_or_fail(const Invocation& invocation);

}  // namespace trimtab::base
