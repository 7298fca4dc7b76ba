// Runs a kernel on an engine, and compares what two runs leave behind.
#pragma once

#include <gtest/gtest.h>

#include <cstdint>
#include <vector>

#include "kernel/engine.hpp"

namespace trimtab::kernel::testing {

/// A trap's own block may store to this buffer, which all outcomes include.
constexpr const char* trap_detail = "trap_detail";

/// All that a run is sure to show. Every NaN has the same bits here.
struct Outcome {
  std::int32_t code = 0;
  /// By `BufferId`: each instance buffer's elements, or after a trap only `trap_detail`'s.
  std::vector<std::vector<Bits>> buffers;
  /// The id of each host call, then the first element of its first buffer, which is i64.
  std::vector<Bits> host_calls;
};

/// Runs the program's last function. Instance buffers begin with `inputs`, by `BufferId`, and the
/// engine's own room with rubbish. The host adds one to the element that it notes.
Outcome run(const Program& program, const Engine& engine,
            const std::vector<std::vector<Bits>>& inputs);

::testing::AssertionResult agree(const Program& program, const Outcome& expected,
                                 const Outcome& actual);

/// Elements for each instance buffer: mostly moderate, with some corner cases.
std::vector<std::vector<Bits>> random_inputs(const Program& program, std::uint64_t seed);

/// Zeros, extremes, and for floats the infinities, a NaN, subnormals and ties.
std::vector<Bits> corner_cases(Type type);

/// `usual`, unless TRIMTAB_RANDOM_KERNELS asks for a longer campaign.
std::uint64_t campaign_size(std::uint64_t usual);

}  // namespace trimtab::kernel::testing
