// The user's choices between area and speed. None of them changes a bit of any result.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace trimtab::verilog {

enum class Schedule : std::uint8_t {
  /// A whole step in one cycle.
  combinational,
  /// Several steps in one cycle.
  unrolled,
  /// Registers between operators. Loops over large arrays take one element in each cycle.
  pipelined,
  /// As `pipelined`, but products, quotients and functions take turns on few units.
  shared,
  /// `pipelined` for a law with a large array of signals, and otherwise `shared`.
  automatic,
};

/// What becomes of the loop in a function such as CORDIC.
enum class Cordic : std::uint8_t { iterative, unrolled, pipelined };

/// In the order of the enumerations.
const std::vector<std::string>& schedule_names();
const std::vector<std::string>& cordic_names();

struct Options {
  Schedule schedule = Schedule::automatic;
  /// By default, what suits the schedule.
  std::optional<Cordic> cordic;
  /// Of `unrolled`: the steps in one cycle.
  int steps = 2;
  /// Of `shared`: how many multipliers a module may have.
  int multipliers = 1;
  /// The clock that registers are placed for, going by the delays of an iCE40 HX.
  double megahertz = 50;
  /// The device has multiplier blocks, so products stay whole.
  bool dsp = false;
  /// With one, the input `randomise` draws the states from a shift register.
  std::optional<std::uint32_t> seed;

  [[nodiscard]] bool is_single_cycle() const { return schedule <= Schedule::unrolled; }
  [[nodiscard]] int lanes() const { return schedule == Schedule::unrolled ? steps : 1; }
};

}  // namespace trimtab::verilog
