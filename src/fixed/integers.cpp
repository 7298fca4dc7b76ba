#include "fixed/integers.hpp"

#include <bit>

#include "math/fixed_library.hpp"

namespace trimtab::fixed {

using kernel::Op;
using kernel::Type;
using kernel::Value;

namespace {

__extension__ using Wide = __int128;

std::int64_t checked(Wide number) {
  return number == static_cast<std::int64_t>(number) ? static_cast<std::int64_t>(number)
                                                     : throw TooWide{};
}

int width_of(Type type) {
  return 8 * static_cast<int>(kernel::size_of(type));
}

Raw spanning(const Raw& a, const Raw& b) {
  return {{}, a.fraction, std::min(a.low, b.low), std::max(a.high, b.high)};
}

/// What `Integers::shift_right` computes.
std::int64_t shifted(Wide number, int count, Rounding rounding) {
  const Wide unit = Wide{1} << std::min(count, 100);
  const Wide floor = number >> std::min(count, 100);
  const Wide rest = number - (floor * unit);
  switch (rounding) {
    case Rounding::nearest:
      return checked(floor + (2 * rest >= unit ? 1 : 0));
    case Rounding::even:
      return checked(floor + ((2 * rest) + (floor & 1) > unit ? 1 : 0));
    default:
      return checked(floor + (rounding == Rounding::zero && number < 0 && rest != 0 ? 1 : 0));
  }
}

}  // namespace

int bits_for(std::int64_t low, std::int64_t high) {
  const auto magnitude = [](std::int64_t number) {
    return static_cast<std::uint64_t>(number < 0 ? ~number : number);
  };
  return static_cast<int>(std::bit_width(magnitude(low) | magnitude(high))) + 1;
}

Raw shaped(Interval range, int fraction) {
  if (range.is_empty()) {
    return {{}, fraction};
  }
  const double low = std::ceil(std::ldexp(range.low, fraction));
  const double high = std::floor(std::ldexp(range.high, fraction));
  if (!(low >= -0x1p63 && high < 0x1p63)) {
    throw TooWide{};
  }
  return {{},
          fraction,
          static_cast<std::int64_t>(std::min(low, high)),
          static_cast<std::int64_t>(std::max(low, high))};
}

Type Integers::type_for(const Raw& raw) const {
  return math::integer_type(
      std::max(bits_for(raw.low, raw.high), raw.fraction == 0 ? std::min(word_, 16) : word_));
}

Raw Integers::literal(std::int64_t number, int fraction) {
  Raw raw{{}, fraction, number, number};
  raw.value = builder_.constant(type_for(raw), number);
  return raw;
}

void Integers::note(const Raw& raw) {
  formats.resize(std::max(formats.size(), kernel::index_of(raw.value) + 1));
  if (builder_.type(raw.value) != Type::boolean) {
    formats[kernel::index_of(raw.value)] = {bits_for(raw.low, raw.high), raw.fraction};
  }
}

Raw Integers::noted(const Raw& raw) {
  if (kernel::index_of(raw.value) >= formats.size()) {
    note(raw);
  }
  return raw;
}

Raw Integers::within(Raw raw, Interval range) {
  const Interval known{std::floor(std::ldexp(range.low, raw.fraction)),
                       std::ceil(std::ldexp(range.high, raw.fraction))};
  if (known.is_empty() || known.high < static_cast<double>(raw.low) ||
      known.low > static_cast<double>(raw.high)) {
    return raw;
  }
  raw.low =
      known.low > static_cast<double>(raw.low) ? static_cast<std::int64_t>(known.low) : raw.low;
  raw.high =
      known.high < static_cast<double>(raw.high) ? static_cast<std::int64_t>(known.high) : raw.high;
  return raw;
}

Raw Integers::apply(Op op, const Raw& left, const Raw& right, Raw result) {
  const auto is_fixed = [&](const Raw& raw) { return raw.is_index || builder_.known(raw.value); };
  result.is_index = (left.is_index || right.is_index) && is_fixed(left) && is_fixed(right) &&
                    result.fraction == 0;
  const Type type =
      result.is_index ? Type::i64 : std::max({type_for(left), type_for(right), type_for(result)});
  // A factor passes through its own type, so that a target can see a widening product.
  const auto operand = [&](const Raw& raw) {
    return builder_.convert(
        op == Op::multiply && !result.is_index ? as(raw, type_for(raw)) : raw.value, type);
  };
  const Value first = operand(left);
  result.value = builder_.compute(op, {first, operand(right)});
  return noted(result);
}

Raw Integers::apply(Op op, const Raw& operand, Raw result) {
  result.value = builder_.compute(op, {as(operand, std::max(type_for(operand), type_for(result)))});
  return noted(result);
}

Value Integers::compare(Op op, const Raw& left, const Raw& right) {
  const Type type =
      left.is_index || right.is_index ? Type::i64 : std::max(type_for(left), type_for(right));
  const Value first = as(left, type);
  return builder_.compute(op, {first, as(right, type)});
}

Raw Integers::shift_left(const Raw& raw, int count) {
  if (raw.low == 0 && raw.high == 0) {
    return literal(0, raw.fraction + count);
  }
  const Wide factor = count < 63 ? Wide{1} << count : throw TooWide{};
  Raw result{{}, raw.fraction + count, checked(raw.low * factor), checked(raw.high * factor)};
  const Value wide = as(raw, type_for(result));
  result.value = builder_.compute(Op::shift_left, {wide, like(wide, count)});
  return noted(result);
}

/// The count is less than the width.
Value Integers::shift_right(Value value, const Raw& raw, int count, Rounding rounding) {
  const int width = width_of(builder_.type(value));
  const std::int64_t half = std::int64_t{1} << (count - 1);
  const auto shift = [&](Value number, int by) {
    return builder_.compute(Op::shift_right, {number, like(value, by)});
  };
  const auto low_bits = [&](Value number) {
    return builder_.bit_and(number, like(value, half - 1 + half));
  };
  if (rounding == Rounding::down || (rounding == Rounding::zero && raw.low >= 0)) {
    return shift(value, count);
  }
  if (rounding == Rounding::zero) {
    return shift(builder_.add(value, low_bits(shift(value, width - 1))), count);
  }
  if (rounding == Rounding::nearest && Wide{raw.high} + half < (Wide{1} << (width - 1))) {
    const Value sum = builder_.add(value, like(value, half));
    return shift(noted({sum, raw.fraction, raw.low + half, raw.high + half}).value, count);
  }

  const Value floor = shift(value, count);
  if (rounding == Rounding::nearest) {
    return builder_.add(floor, builder_.bit_and(shift(value, count - 1), like(value, 1)));
  }
  const Value threshold =
      builder_.subtract(like(value, half), builder_.bit_and(floor, like(value, 1)));
  return builder_.add(
      floor, builder_.convert(builder_.less(threshold, low_bits(value)), builder_.type(value)));
}

Raw Integers::rescale(const Raw& raw, int fraction, Rounding rounding) {
  const int count = raw.fraction - fraction;
  if (count <= 0) {
    return count == 0 ? raw : shift_left(raw, -count);
  }
  Raw result{{}, fraction, shifted(raw.low, count, rounding), shifted(raw.high, count, rounding)};
  if (result.low == result.high) {
    return literal(result.low, fraction);
  }
  // Where the count passes the width, only `down` gives anything but zero.
  const Type type = type_for(raw);
  result.value = shift_right(as(raw, type), raw, std::min(count, width_of(type) - 1), rounding);
  return noted(result);
}

Raw Integers::ceiling(const Raw& raw) {
  const auto negated = [&](const Raw& own) {
    return apply(Op::negate, own, {{}, own.fraction, -own.high, -own.low});
  };
  return raw.fraction <= 0 ? raw : negated(rescale(negated(raw), 0, Rounding::down));
}

Raw Integers::saturate(const Raw& raw, std::int64_t low, std::int64_t high, std::int64_t slack,
                       const std::function<void()>& report) {
  Raw result{{}, raw.fraction, std::clamp(raw.low, low, high), std::clamp(raw.high, low, high)};
  const Type type = type_for(result);
  const auto beyond = [&](Wide end, bool is_top) {
    if (is_top ? raw.high <= end : raw.low >= end) {
      return builder_.boolean(false);
    }
    const Raw limit = literal(static_cast<std::int64_t>(end), raw.fraction);
    return is_top ? compare(Op::less, limit, raw) : compare(Op::less, raw, limit);
  };
  const auto at = [&](std::int64_t end, bool is_top) {
    if (report) {
      builder_.when(slack == 0 ? builder_.boolean(true)
                               : beyond(Wide{end} + (is_top ? slack : -slack), is_top),
                    report);
    }
    return builder_.constant(type, end);
  };
  const auto below = [&] {
    return builder_.choose(
        beyond(low, false), [&] { return at(low, false); }, [&] { return as(raw, type); });
  };
  result.value = builder_.choose(beyond(high, true), [&] { return at(high, true); }, below);
  return noted(result);
}

Raw Integers::modulo(const Raw& dividend, const Raw& divisor) {
  Raw result{{},
             dividend.fraction,
             std::min<std::int64_t>(divisor.low + 1, 0),
             std::max<std::int64_t>(divisor.high - 1, 0)};
  const Type type = type_for(spanning(dividend, divisor));
  const Value x = as(dividend, type);
  const Value y = as(divisor, type);
  const Value zero = like(x, 0);
  const auto unless = [&](Value condition, Value value, Op op) {
    return builder_.choose(
        condition, [&] { return builder_.compute(op, {value, y}); }, [&] { return value; });
  };

  if (divisor.low > 0 && dividend.low >= -divisor.low && dividend.high / 2 < divisor.low) {
    const Value raised = dividend.low < 0 ? unless(builder_.less(x, zero), x, Op::add) : x;
    result.value = dividend.high >= divisor.low
                       ? unless(builder_.less_equal(y, raised), raised, Op::subtract)
                       : raised;
  } else if (divisor.low == divisor.high && divisor.low > 0 &&
             std::has_single_bit(static_cast<std::uint64_t>(divisor.low))) {
    result.value = builder_.bit_and(x, like(x, divisor.low - 1));
  } else {
    const Value rest = builder_.compute(Op::remainder, {x, y});
    const Value is_negative = builder_.less(rest, zero);
    const Value is_wrong =
        divisor.low > 0
            ? is_negative
            : builder_.select(builder_.less(y, zero), builder_.less(zero, rest), is_negative);
    result.value = unless(is_wrong, rest, Op::add);
  }
  return noted(result);
}

}  // namespace trimtab::fixed
