// Rewrites that make a circuit smaller or shallower. Sums are exact, so their order is free.
#pragma once

#include "backend/verilog/circuit.hpp"
#include "backend/verilog/options.hpp"

namespace trimtab::verilog {

/// Runs them all, and leaves each node with its final range and width.
void restructure(Circuit& circuit, const Design& design, const Options& options);

}  // namespace trimtab::verilog
