// Turns the statements of a kernel into the nodes and loops of one circuit.
#pragma once

#include "backend/verilog/contents.hpp"

namespace trimtab::verilog {

/// What the circuits of one design share.
struct Project {
  const law::Law& law;
  const Prepared& prepared;
  Storage& storage;
  Design& design;
  /// Makes a call of a function that has a module of its own. Nothing for any other.
  std::function<std::optional<NodeId>(Wiring&, kernel::FunctionId, const std::vector<NodeId>&)>
      call_module;
};

constexpr std::int64_t all_unrolled = -1;

/// Runs a function on nodes, and returns its results. A loop with more iterations than
/// `most_unrolled` stays a loop.
std::vector<NodeId> translate(const Project& project, Wiring& wiring, Contents& contents,
                              std::int64_t most_unrolled, kernel::FunctionId function,
                              const std::vector<NodeId>& arguments = {});

}  // namespace trimtab::verilog
