#include "math/payne_hanek.hpp"

#include <cmath>

#include "math/format.hpp"

namespace trimtab::math {
namespace {

/// No double is nearer than 2^-62 to a multiple of pi / 2, and seven digits leave an error of
/// 2^-141. In f32 the figures are 2^-30 and 2^-58.
constexpr int digit_count = 7;

/// The most significant first.
using Digits = std::array<Integer, digit_count>;

std::int64_t mask_of(std::int64_t bits) {
  return (std::int64_t{1} << bits) - 1;
}

/// The bits of 2 / pi from `position` on.
Digits window_at(Integer position, const Format& format) {
  kernel::Builder& builder = *position.context->builder;
  const auto digits = format.two_over_pi_digits;
  const std::int64_t digit_bits = format.digit_bits;
  const kernel::BufferId table = builder.program().add({.name = "math_two_over_pi",
                                                        .type = position.context->integer(),
                                                        .size = std::ssize(digits),
                                                        .storage = kernel::Storage::constant,
                                                        .data = {digits.begin(), digits.end()}});
  const Integer first = position / digit_bits;
  const Integer shift = (first + 1) * digit_bits - position;
  const auto load = [&](int at) {
    const kernel::Value offset = builder.convert((first + at).value, kernel::Type::i64);
    return Integer{position.context, builder.load(table, offset)};
  };

  Digits window;
  Integer previous = load(0);
  for (int at = 0; at < digit_count; ++at) {
    const Integer next = load(at + 1);
    window[at] = (((previous << digit_bits) | next) >> shift) & mask_of(digit_bits);
    previous = next;
  }
  return window;
}

/// Drops what overflows the first digit.
Digits multiply(const Digits& window, Integer significand, std::int64_t digit_bits) {
  const Integer low = significand & mask_of(digit_bits);
  const Integer high = significand >> digit_bits;

  Digits product;
  Integer carry = IntegerOperand(0).in(significand.context);
  for (int at = digit_count - 1; at >= 0; --at) {
    const Integer column = window[at] * low + carry;
    product[at] = column & mask_of(digit_bits);
    carry = (column >> digit_bits) + window[at] * high;
  }
  return product;
}

/// The point lies two bits into the first digit, which may be negative.
Pair to_pair(const Digits& digits, int digit_bits) {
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
  // Earlier bits of 2 / pi than these only add whole turns. The window's first bit, times the last
  // of x, is two quarter turns.
  const Format& format = format_of(x);
  const int start = format.bias + format.fraction_bits + 2 - 2 * format.digit_bits;
  const std::int64_t unit = std::int64_t{1} << format.fraction_bits;
  const Integer bits = bits_of(abs(x));
  const Digits window = window_at((bits >> format.fraction_bits) - start, format);
  Digits product = multiply(window, (bits & (unit - 1)) | unit, format.digit_bits);

  const std::int64_t point = format.digit_bits - 2;
  const Integer quarters = (product[0] + (1 << (point - 1))) >> point;
  product[0] = product[0] - (quarters << point);

  const Pair quarter_turn = pair_constant(x.context, format.pi_high / 2, format.pi_low / 2);
  const Pair rest = normalised(to_pair(product, format.digit_bits) * quarter_turn);
  return {quarters, {rest.high + (x - x), rest.low}};
}

}  // namespace trimtab::math
