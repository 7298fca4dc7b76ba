#include "math/payne_hanek.hpp"

#include <cmath>

#include "math/constants.hpp"

namespace trimtab::math {
namespace {

/// Long numbers are in base 2^28, so that a sum of two products of digits fits an i64.
constexpr std::int64_t digit_bits = 28;
constexpr std::int64_t digit_mask = (1 << digit_bits) - 1;

/// No double is nearer than 2^-62 to a multiple of pi / 2, and seven digits leave an error of
/// 2^-141.
constexpr int digit_count = 7;

/// The most significant first.
using Digits = std::array<Integer, digit_count>;

/// The bits of 2 / pi from `position` on.
Digits window_at(Integer position) {
  kernel::Builder& builder = *position.context->builder;
  const auto& digits = constants::two_over_pi_digits;
  const kernel::BufferId table = builder.program().add({.name = "math_two_over_pi",
                                                        .type = kernel::Type::i64,
                                                        .size = std::ssize(digits),
                                                        .storage = kernel::Storage::constant,
                                                        .data = {digits.begin(), digits.end()}});
  const Integer first = position / digit_bits;
  const Integer shift = (first + 1) * digit_bits - position;
  const auto load = [&](int at) {
    return Integer{position.context, builder.load(table, (first + at).value)};
  };

  Digits window;
  Integer previous = load(0);
  for (int at = 0; at < digit_count; ++at) {
    const Integer next = load(at + 1);
    window[at] = (((previous << digit_bits) | next) >> shift) & digit_mask;
    previous = next;
  }
  return window;
}

/// Drops what overflows the first digit.
Digits multiply(const Digits& window, Integer significand) {
  const Integer low = significand & digit_mask;
  const Integer high = significand >> digit_bits;

  Digits product;
  Integer carry = IntegerOperand(0).in(significand.context);
  for (int at = digit_count - 1; at >= 0; --at) {
    const Integer column = window[at] * low + carry;
    product[at] = column & digit_mask;
    carry = (column >> digit_bits) + window[at] * high;
  }
  return product;
}

/// The point lies two bits into the first digit, which may be negative.
Pair to_pair(const Digits& digits) {
  const auto term = [&](int at) {
    return to_real(digits[at]) * std::ldexp(4.0, -digit_bits * (at + 1));
  };
  Pair sum = exact_sum(term(0), term(1));
  for (int at = 2; at < digit_count - 1; ++at) {
    const Pair next = exact_sum(sum.high, term(at));
    sum = {next.high, next.low + sum.low};
  }
  return sum;
}

}  // namespace

Angle reduce_exactly(Real x) {
  // Earlier bits of 2 / pi than these only add whole turns. The window starts at bit 1 of the table
  // for x = 1 / 2, whose biased exponent is 1022.
  constexpr std::int64_t unit = std::int64_t{1} << 52;
  const Integer bits = bits_of(abs(x));
  Digits product = multiply(window_at((bits >> 52) - 1021), (bits & (unit - 1)) | unit);

  constexpr std::int64_t point = digit_bits - 2;
  const Integer quarters = (product[0] + (1 << (point - 1))) >> point;
  product[0] = product[0] - (quarters << point);

  const Pair rest = normalised(
      to_pair(product) * pair_constant(x.context, constants::pi_high / 2, constants::pi_low / 2));
  return {quarters, {rest.high + (x - x), rest.low}};
}

}  // namespace trimtab::math
