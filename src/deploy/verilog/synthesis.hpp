// What a design costs and how fast it is, by Yosys and nextpnr, beside this processor.
#pragma once

#include "backend/verilog/verilog.hpp"
#include "deploy/target.hpp"

namespace trimtab::deploy {

/// The time that a step takes on `n` nodes is `fixed` + n * `per_node`.
struct Pace {
  double fixed = 0;
  double per_node = 0;
};

/// The fewest nodes from which the FPGA stays ahead of a processor. Nothing if there are none.
std::optional<double> break_even(Pace fpga, double processor_per_node);

/// Of the generated folder, which has run the `inputs` in `cycles` for each step. Leaves out what
/// needs a tool that is missing.
std::vector<Figure> synthesise(const law::Law& law, const verilog::Code& code,
                               const std::string& folder, const Rows& inputs, double cycles);

}  // namespace trimtab::deploy
