// From a law to scheduled circuits: the top one, and one for each elementary function.
#pragma once

#include "backend/verilog/circuit.hpp"
#include "backend/verilog/options.hpp"
#include "law/law.hpp"

namespace trimtab::verilog {

Design design_of(const law::Law& law, const Options& options);

}  // namespace trimtab::verilog
