// What code that serves both f64 and f32 needs to know of them.
#pragma once

#include "math/constants.hpp"
#include "math/notation.hpp"

namespace trimtab::math {

struct Format {
  int fraction_bits = 0;
  int bias = 0;
  /// Adding this to a number below a third of it rounds that to an integer, which the sum's low
  /// bits then hold.
  double rounder = 0;
  /// Well before this size, exp has overflowed or is zero.
  double exp_limit = 0;
  /// Of the digits of 2 / pi. A sum of two products of digits fits an `Integer`.
  int digit_bits = 0;

  /// See constants.hpp.
  double pi_high = 0;
  double pi_low = 0;
  double ln2_high = 0;
  double ln2_low = 0;
  double two_thirds_high = 0;
  double two_thirds_low = 0;
  std::span<const int> two_over_pi_digits;
  std::span<const double> exp;
  std::span<const double> log_long;
};

inline constexpr Format double_format{.fraction_bits = 52,
                                      .bias = 1023,
                                      .rounder = 0x1.8p52,
                                      .exp_limit = 1000,
                                      .digit_bits = 28,
                                      .pi_high = constants::pi_high,
                                      .pi_low = constants::pi_low,
                                      .ln2_high = constants::ln2_high,
                                      .ln2_low = constants::ln2_low,
                                      .two_thirds_high = constants::two_thirds_high,
                                      .two_thirds_low = constants::two_thirds_low,
                                      .two_over_pi_digits = constants::two_over_pi_digits,
                                      .exp = constants::exp,
                                      .log_long = constants::log_long};

inline constexpr Format single_format{.fraction_bits = 23,
                                      .bias = 127,
                                      .rounder = 0x1.8p23,
                                      .exp_limit = 120,
                                      .digit_bits = 12,
                                      .pi_high = constants::single::pi_high,
                                      .pi_low = constants::single::pi_low,
                                      .ln2_high = constants::single::ln2_high,
                                      .ln2_low = constants::single::ln2_low,
                                      .two_thirds_high = constants::single::two_thirds_high,
                                      .two_thirds_low = constants::single::two_thirds_low,
                                      .two_over_pi_digits = constants::single::two_over_pi_digits,
                                      .exp = constants::single::exp,
                                      .log_long = constants::single::log_long};

inline const Format& format_of(Real x) {
  return x.context->is_single() ? single_format : double_format;
}

}  // namespace trimtab::math
