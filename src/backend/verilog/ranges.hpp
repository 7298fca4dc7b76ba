// Works out which values each node can take, and how many of its bits anything needs.
#pragma once

#include "backend/verilog/circuit.hpp"

namespace trimtab::verilog {

/// Of a node that computes, from the ranges of its operands. Exact if those are single values.
Interval range_of(const Node& node, const Circuit& circuit, const Design& design);

/// Tightens all ranges by following each counted loop through its iterations.
void narrow(Circuit& circuit, const Design& design);

/// Sets `Node::width`, and takes the nodes that nothing needs out of their blocks.
void find_widths(Circuit& circuit, const Design& design);

}  // namespace trimtab::verilog
