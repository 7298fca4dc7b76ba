// The `replay` program of a generated folder. Its main is targets/c/replay.c, and a target adds a
// file with `replay_tables` and the two functions that targets/c/replay.h declares.
#pragma once

#include "deploy/target.hpp"

namespace trimtab::deploy {

/// One element of an input or an output.
struct Signal {
  const law::Variable* variable = nullptr;
  std::int64_t element = 0;
  /// Of its buffer.
  kernel::Type type = kernel::Type::f64;

  [[nodiscard]] std::string name() const { return law::element_name(*variable, element); }
};

/// In the order of a row of `Rows`.
std::vector<Signal> signals_of(const law::Law& law, law::Role role);

/// replay.c and its headers.
std::vector<File> replay_files();

/// C, or C++, that defines `replay_inputs`, `replay_outputs` and `replay_faults`.
std::string replay_tables(const law::Law& law);

/// Runs the built ./replay of a folder. The machine and the figures are left to the caller.
Replay run_replay(const law::Law& law, const std::string& folder, const Rows& inputs,
                  const std::vector<std::string>& environment = {});

}  // namespace trimtab::deploy
