// Gives each node its cycle and its unit.
#pragma once

#include "backend/verilog/circuit.hpp"
#include "backend/verilog/options.hpp"

namespace trimtab::verilog {

/// The time for logic between two registers, in nanoseconds.
double budget_of(const Options& options);

/// The functions that it calls have their schedules already.
void schedule(Circuit& circuit, const Design& design, const Options& options);

/// From its first cycle to its last. Nothing if that depends on data.
std::optional<std::int64_t> cycles_of(const Circuit& circuit);

/// The bits, with a sign, in which a multiplier or a divider takes an operand of the node.
int operand_bits(const Circuit& circuit, const Node& node, std::size_t operand);

/// Whether the node is a table that is read through a register, so that it can be block RAM.
bool is_registered_lookup(const Circuit& circuit, const Design& design, const Node& node);

}  // namespace trimtab::verilog
