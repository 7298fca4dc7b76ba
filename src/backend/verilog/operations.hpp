// The kernel's operations on integers and Booleans as nodes, with the same meaning.
#pragma once

#include "backend/verilog/wiring.hpp"
#include "kernel/program.hpp"

namespace trimtab::verilog {

NodeId operate(Wiring& wiring, kernel::Op op, kernel::Type result,
               const std::vector<NodeId>& operands);

}  // namespace trimtab::verilog
