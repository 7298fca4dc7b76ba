// The top module of a design: its ports, its handshake, its registers and its memories.
#pragma once

#include "backend/verilog/datapath.hpp"
#include "backend/verilog/verilog.hpp"

namespace trimtab::verilog {

/// Its name, its format, its unit and its description.
std::string describe(const law::Law& law, Element element);

/// The text from the list of ports to the end. It sets the ports and the addresses of `code`.
std::string top_module(const law::Law& law, const std::string& name, Printing& printing,
                       Code& code);

}  // namespace trimtab::verilog
