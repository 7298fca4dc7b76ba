// The user's choices for fixed point, other than the word.
#pragma once

#include <cstdint>
#include <optional>

#include "math/function.hpp"

namespace trimtab::fixed {

/// What becomes of the bits that a result loses. `nearest` takes a tie upwards.
enum class Rounding : std::uint8_t { nearest, even, down, zero };

/// Where a range comes from that is neither proved nor declared.
enum class Ranging : std::uint8_t { none, simulation, monte_carlo };

struct Options {
  Rounding rounding = Rounding::nearest;
  /// Products and their sums may take twice the word.
  bool double_width = true;
  math::Method functions = math::Method::automatic;

  Ranging ranging = Ranging::none;
  /// Each doubles a range that was only observed.
  int guard_bits = 2;
  /// The greatest `time`, for a controller that computes with it. By default the model's stop time.
  std::optional<double> horizon;
};

}  // namespace trimtab::fixed
