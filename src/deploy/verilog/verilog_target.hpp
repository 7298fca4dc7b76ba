// The target `verilog`: the design under rtl/, with a test bench, a replay program and a board.
#pragma once

#include <memory>

#include "backend/verilog/options.hpp"
#include "deploy/target.hpp"

namespace trimtab::deploy {

/// With `synthesises`, a replay also reports the design's size and speed.
std::unique_ptr<Target> make_verilog_target(const verilog::Options& options, bool synthesises);

/// The whole folder. Its test bench takes one step for each row.
std::vector<File> verilog_files(const law::Law& law, const verilog::Options& options,
                                const Rows& test_inputs);

}  // namespace trimtab::deploy
