// The format of each value and each cell, and the rules that choose them.
//
// A variable takes one word. A product, and a sum of products, may take two, so that it is rounded
// only once: when it is stored, or multiplied again.
#pragma once

#include <array>
#include <optional>
#include <vector>

#include "fixed/options.hpp"
#include "fixed/subject.hpp"

namespace trimtab::fixed {

/// The most fraction bits with which a range fits so many bits, either way round.
int fraction_to_fit(Interval range, int bits);

/// The fewest fraction bits that hold a number exactly.
int exact_fraction(double value);

/// The value of one unit.
inline double unit_of(int fraction) {
  return std::ldexp(1.0, -fraction);
}

/// To the nearest multiples of a unit that hold the range, or that it holds.
Interval outwards(Interval range, int fraction);
Interval inwards(Interval range, int fraction);

/// A constant as an operand has it. One that is compared with does not become zero, since it may
/// guard a division.
double quantise(double constant, int fraction, bool is_compared);

/// What becomes of one value of the program.
struct Step {
  struct Operand {
    /// All that it has been seen to be here, before it is rounded. Empty if this is never reached.
    Interval range = Interval::empty();
    int fraction = 0;
    bool is_constant = false;
    /// The fraction bits with which the operation takes it.
    int taken = 0;
  };

  Interval range = Interval::empty();
  int fraction = 0;
  std::array<Operand, 2> operands;
  /// The operands lose only bits far below those of a word, which are not worth rounding.
  bool truncates = false;
  /// Of `min` or `max`: the operand that always wins.
  std::optional<std::size_t> winner;
};

/// How a cell's range is known, from the surest way to the least sure.
enum class Proof : std::uint8_t {
  /// For any inputs and parameters within their ranges.
  proved,
  /// For any inputs, at the values that the parameters have.
  stable,
  /// The user gave it.
  declared,
  /// Nordström's defaults (2012), for a parameter or an Integer.
  assumed,
  /// It was seen in a run, and has guard bits.
  observed,
};

struct CellPlan {
  /// What is stored is saturated to this, unless it is sure to be inside.
  Interval limit = Interval::whole();
  /// All that it holds.
  Interval range = Interval::empty();
  /// All that comes to be stored, before it is saturated.
  Interval arriving = Interval::empty();
  int fraction = 0;
  Proof proof = Proof::proved;
};

class Plan {
public:
  Plan(const Subject& subject, int bits, const Options& chosen);

  enum class Rule : std::uint8_t {
    /// Operands and result have the same fraction bits.
    align,
    compare,
    clamp,
    multiply,
    divide,
    /// An elementary function.
    function,
  };

  /// These choose from what has been seen so far.
  void choose(Step& step, Rule rule) const;
  void choose_carried(Step& step) const;
  void choose(CellPlan& planned, const Cell& cell) const;

  /// Rounding may carry a Real so far beyond its limit without that being counted.
  static constexpr double slack_in_units = 4;

  /// Widens a range, and notes if that changed it.
  void cover(Interval& range, Interval seen);

  int word;
  /// The bits of a product.
  int wide;
  Options options;
  /// By key.
  std::vector<Step> steps;
  std::vector<CellPlan> cells;
  bool changed = false;

private:
  [[nodiscard]] int wanted_by(const Step::Operand& operand, Interval scale) const;
  void choose_aligned(Step& step, Rule rule) const;
  void choose_product(Step& step) const;
  void choose_quotient(Step& step) const;
  [[nodiscard]] static int narrowed(const Step::Operand& operand, int bits);
};

}  // namespace trimtab::fixed
