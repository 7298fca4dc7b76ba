// The command line, parsed. CLI11 is slow to compile, so only arguments.cpp sees it.
#pragma once

#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "driver/pipeline.hpp"

namespace trimtab::cli {

enum class Command : std::uint8_t { check, simulate };

struct Arguments {
  Command command = Command::check;
  /// All but its settings, input file and library path from the environment.
  driver::Request request;
  std::vector<std::string> settings;
  std::string input;
  std::vector<std::string> outputs;
  std::string statistics;
  bool syntax_only = false;
  bool json_diagnostics = false;
};

/// Or the exit status, after it has printed help or what is wrong.
std::variant<Arguments, int> parse_arguments(int count, const char* const* words);

}  // namespace trimtab::cli
