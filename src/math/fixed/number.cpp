#include "math/fixed/number.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "math/fixed_library.hpp"

namespace trimtab::math {
namespace {

using kernel::Op;
using kernel::Type;
using kernel::Value;

using Wide = __int128_t;

struct Range {
  Wide low = 0;
  Wide high = 0;

  [[nodiscard]] int bits() const {
    int count = 1;
    for (Wide rest = std::max(high, ~low); rest > 0; rest >>= 1) {
      ++count;
    }
    return count;
  }
};

int width_of(Type type) {
  return 8 * static_cast<int>(kernel::size_of(type));
}

Value literal(const Circuit* circuit, Type type, std::int64_t value) {
  return circuit->builder->constant(type, static_cast<kernel::Bits>(value));
}

/// An exact result in `range`, of an operation on integers of which `b` may be missing.
Fixed compute(Op op, const Fixed& a, const Fixed* b, Range range, int fraction) {
  if (range.bits() > 64) {
    throw Infeasible{};
  }
  const auto low = static_cast<std::int64_t>(range.low);
  const auto high = static_cast<std::int64_t>(range.high);
  if (low == high) {
    return integer(a.circuit, low, fraction);
  }

  const Type type = integer_type(std::max({range.bits(), a.bits(), b != nullptr ? b->bits() : 1}));
  Values operands{a.as(type)};
  if (b != nullptr) {
    operands.push_back(b->as(type));
  }
  a.circuit->spend(type);

  Fixed result{a.circuit, a.circuit->builder->compute(op, operands), low, high, fraction};
  result.value = result.as(result.type());
  return result;
}

Fixed compute(Op op, const Fixed& a, std::int64_t b, Range range, int fraction) {
  const Fixed second = integer(a.circuit, b);
  return compute(op, a, &second, range, fraction);
}

std::pair<Fixed, Fixed> aligned(const Fixed& a, const Fixed& b) {
  const int fraction = std::max(a.fraction, b.fraction);
  return {floored(a, fraction), floored(b, fraction)};
}

Fixed widened(const Fixed& x, int fraction) {
  const int count = fraction - x.fraction;
  if (x.low == 0 && x.high == 0) {
    return with_error(integer(x.circuit, 0, fraction), x.error);
  }
  if (count > 62) {
    throw Infeasible{};
  }
  const Range range{Wide{x.low} << count, Wide{x.high} << count};
  return with_error(compute(Op::shift_left, x, count, range, fraction), x.error);
}

/// The lowest `count` bits.
Fixed low_bits(const Fixed& x, int count) {
  if (count > 62) {
    throw Infeasible{};
  }
  const std::int64_t mask = (std::int64_t{1} << count) - 1;
  if (x.low >> count == x.high >> count) {
    return with_error(x - integer(x.circuit, x.low & ~mask, x.fraction), 0);
  }
  return compute(Op::bit_and, x, mask, {0, mask}, x.fraction);
}

Range product_range(const Fixed& a, const Fixed& b) {
  const auto [low, high] = std::minmax(
      {Wide{a.low} * b.low, Wide{a.low} * b.high, Wide{a.high} * b.low, Wide{a.high} * b.high});
  return {low, high};
}

/// The error is that of the dropped bits alone.
Fixed multiply_in_parts(const Fixed& a, const Fixed& b, int fraction) {
  const Range range = product_range(a, b);
  const int kept = range.bits() - std::max(0, a.fraction + b.fraction - fraction);
  const int limit = std::max({a.circuit->product_bits, a.bits(), b.bits(), kept});
  if (range.bits() <= width_of(integer_type(limit))) {
    a.circuit->spend(integer_type(range.bits()),
                     std::min(width_of(a.type()), width_of(b.type())) / 4.0 +
                         std::max(width_of(a.type()), width_of(b.type())) / 8.0);
    return trimmed(compute(Op::multiply, a, &b, range, a.fraction + b.fraction), fraction);
  }
  if (kept > 62) {
    throw Infeasible{};
  }

  const Fixed& wider = a.bits() < b.bits() ? b : a;
  const Fixed& other = a.bits() < b.bits() ? a : b;
  const int half = (wider.bits() - 1) / 2;
  const Fixed head = multiply_in_parts(floored(wider, wider.fraction - half), other, fraction);
  return head + multiply_in_parts(low_bits(wider, half), other, fraction);
}

/// Without the bits that hardly reach the product, if that makes for a narrower type.
Fixed factor_for(const Fixed& x, const Fixed& other, int fraction) {
  const int needed = fraction + other.bits() - other.fraction;
  const int spare = std::min(x.fraction - needed, x.bits() - 2);
  const int product = product_range(x, other).bits();
  const bool pays = integer_type(x.bits() - spare) != x.type() || product > 64 ||
                    integer_type(product - spare) != integer_type(product);
  return spare > 0 && pays ? floored(x, x.fraction - spare) : x;
}

}  // namespace

void Circuit::spend(Type type, double operations) {
  cost += operations * width_of(type) / 8 * (width_of(type) > product_bits ? 4 : 1);
}

double Fixed::unit() const {
  return std::ldexp(1.0, -fraction);
}

double Fixed::least() const {
  return static_cast<double>(low) * unit();
}

double Fixed::most() const {
  return static_cast<double>(high) * unit();
}

double Fixed::magnitude() const {
  return std::max(-least(), most());
}

int Fixed::bits() const {
  return Range{low, high}.bits();
}

Type Fixed::type() const {
  return integer_type(bits());
}

Value Fixed::as(Type type) const {
  return low == high ? literal(circuit, type, low) : circuit->builder->convert(value, type);
}

int octaves(double size) {
  int exponent = 0;
  return std::frexp(size, &exponent) == 0.5 ? exponent - 1 : exponent;
}

std::int64_t to_integer(double value, int fraction) {
  const double nearest = std::round(std::ldexp(value, fraction));
  if (!std::isfinite(nearest) || std::abs(nearest) > 0x1p62) {
    throw Infeasible{};
  }
  return static_cast<std::int64_t>(nearest);
}

Fixed integer(Circuit* circuit, std::int64_t value, int fraction) {
  Fixed result{circuit, {}, value, value, fraction};
  result.value = result.as(result.type());
  return result;
}

Fixed constant(Circuit* circuit, double value, int fraction) {
  const Fixed result = integer(circuit, to_integer(value, fraction), fraction);
  return with_error(result, std::abs(result.least() - value) + std::abs(value) * 0x1p-52);
}

Table::Table(Circuit* circuit, const std::string& name, const std::vector<double>& values,
             int fraction)
    : element_{circuit, {}, INT64_MAX, INT64_MIN, fraction} {
  std::vector<kernel::Bits> data;
  for (const double value : values) {
    const std::int64_t entry = to_integer(value, fraction);
    const double error = std::abs(static_cast<double>(entry) * element_.unit() - value);
    element_.low = std::min(element_.low, entry);
    element_.high = std::max(element_.high, entry);
    element_.error = std::max(element_.error, error + std::abs(value) * 0x1p-52);
    data.push_back(static_cast<kernel::Bits>(entry));
  }
  if (element_.low == element_.high) {
    return;
  }

  kernel::Builder& builder = *circuit->builder;
  circuit->cost += 0.5 * static_cast<double>(data.size() * kernel::size_of(element_.type()));
  buffer_ = builder.program().add({.name = builder.function().name + "_" + name,
                                   .type = element_.type(),
                                   .size = std::ssize(values),
                                   .storage = kernel::Storage::constant,
                                   .data = std::move(data)});
}

Fixed Table::operator[](const Fixed& index) const {
  return at(index.as(Type::i64));
}

Fixed Table::at(Value offset) const {
  Fixed element = element_;
  if (element.low == element.high) {
    element.value = element.as(element.type());
    return element;
  }
  element.circuit->spend(element.type(), 3);
  element.value = element.circuit->builder->load(buffer_, offset);
  return element;
}

Fixed known_within(Fixed x, double least, double most) {
  const double low = std::floor(std::ldexp(least, x.fraction));
  const double high = std::ceil(std::ldexp(most, x.fraction));
  if (static_cast<double>(x.low) < low) {
    x.low = low < static_cast<double>(x.high) ? static_cast<std::int64_t>(low) : x.high;
  }
  if (high < static_cast<double>(x.high)) {
    x.high = static_cast<double>(x.low) < high ? static_cast<std::int64_t>(high) : x.low;
  }
  return x;
}

Fixed with_error(Fixed x, double error) {
  x.error = error;
  return x;
}

Fixed scaled(Fixed x, int exponent) {
  x.fraction -= exponent;
  x.error = std::ldexp(x.error, exponent);
  return x;
}

Fixed operator+(const Fixed& a, const Fixed& b) {
  const auto [x, y] = aligned(a, b);
  const Range range{Wide{x.low} + y.low, Wide{x.high} + y.high};
  return with_error(compute(Op::add, x, &y, range, x.fraction), a.error + b.error);
}

Fixed add_within(const Fixed& a, const Fixed& b, double limit) {
  const auto [x, y] = aligned(a, b);
  const std::int64_t size = to_integer(limit, x.fraction);
  return with_error(compute(Op::add, x, &y, {-size, size}, x.fraction), a.error + b.error);
}

Fixed operator-(const Fixed& a, const Fixed& b) {
  const auto [x, y] = aligned(a, b);
  const Range range{Wide{x.low} - y.high, Wide{x.high} - y.low};
  return with_error(compute(Op::subtract, x, &y, range, x.fraction), a.error + b.error);
}

Fixed operator-(const Fixed& x) {
  const Range range{-Wide{x.high}, -Wide{x.low}};
  return with_error(compute(Op::negate, x, nullptr, range, x.fraction), x.error);
}

Fixed abs(const Fixed& x) {
  if (x.low >= 0 || x.high <= 0) {
    return x.low >= 0 ? x : -x;
  }
  const Range range{0, std::max<Wide>(-Wide{x.low}, x.high)};
  return with_error(compute(Op::abs, x, nullptr, range, x.fraction), x.error);
}

Fixed min(const Fixed& a, const Fixed& b) {
  const auto [x, y] = aligned(a, b);
  const Range range{std::min(x.low, y.low), std::min(x.high, y.high)};
  const Fixed result = x.high <= y.low ? x : compute(Op::min, x, &y, range, x.fraction);
  return with_error(result, std::max(a.error, b.error));
}

Fixed max(const Fixed& a, const Fixed& b) {
  const auto [x, y] = aligned(a, b);
  const Range range{std::max(x.low, y.low), std::max(x.high, y.high)};
  const Fixed result = y.high <= x.low ? x : compute(Op::max, x, &y, range, x.fraction);
  return with_error(result, std::max(a.error, b.error));
}

Condition operator<(const Fixed& a, const Fixed& b) {
  const auto [x, y] = aligned(a, b);
  if (x.high < y.low || y.high <= x.low) {
    return a.circuit->builder->boolean(x.high < y.low);
  }
  const Type type = std::max(x.type(), y.type());
  a.circuit->spend(type);
  return a.circuit->builder->less(x.as(type), y.as(type));
}

Condition is_negative(const Fixed& x) {
  return x < integer(x.circuit, 0, x.fraction);
}

Condition is_zero(const Fixed& x) {
  if (0 < x.low || x.high < 0) {
    return x.circuit->builder->boolean(false);
  }
  x.circuit->spend(x.type());
  return x.circuit->builder->equal(x.as(x.type()), literal(x.circuit, x.type(), 0));
}

Fixed select(Condition condition, const Fixed& then, const Fixed& otherwise) {
  kernel::Builder& builder = *then.circuit->builder;
  if (const auto holds = builder.known(condition)) {
    return *holds != 0 ? then : otherwise;
  }

  auto [x, y] = aligned(then, otherwise);
  const Type type = std::max(x.type(), y.type());
  x.circuit->spend(type);
  return {x.circuit,
          builder.select(condition, x.as(type), y.as(type)),
          std::min(x.low, y.low),
          std::max(x.high, y.high),
          x.fraction,
          std::max(x.error, y.error)};
}

Fixed negated_if(Condition condition, const Fixed& x) {
  return x.circuit->builder->known(condition) == 0 ? x : select(condition, -x, x);
}

Fixed floored(const Fixed& x, int fraction) {
  if (fraction >= x.fraction) {
    return fraction == x.fraction ? x : widened(x, fraction);
  }
  const int count = std::min(x.fraction - fraction, x.bits() - 1);
  x.circuit->spend(x.type(), count % 8 == 0 ? 0 : 2);
  const Range range{x.low >> count, x.high >> count};
  const Fixed result = compute(Op::shift_right, x, count, range, fraction);
  return with_error(result, x.error + (result.unit() - x.unit()));
}

Fixed rounded(const Fixed& x, int fraction) {
  if (fraction >= x.fraction) {
    return floored(x, fraction);
  }
  const double half = std::ldexp(0.5, -fraction);
  if (x.magnitude() < half) {
    return with_error(integer(x.circuit, 0, fraction), x.error + x.magnitude());
  }
  return with_error(floored(x + integer(x.circuit, 1, fraction + 1), fraction), x.error + half);
}

Fixed trimmed(const Fixed& x, int fraction) {
  return floored(x, std::min(fraction, x.fraction));
}

Fixed multiply(const Fixed& a, const Fixed& b, int fraction) {
  const Fixed x = factor_for(a, b, fraction);
  const Fixed y = factor_for(b, x, fraction);
  const Fixed product = multiply_in_parts(x, y, fraction);
  return with_error(product,
                    product.error + x.magnitude() * y.error + (y.magnitude() + y.error) * x.error);
}

Fixed multiply(const Fixed& x, double factor, int fraction) {
  return multiply(x, constant(x.circuit, factor, fraction + x.bits() - 1 - x.fraction), fraction);
}

Fixed whole_part(const Fixed& x) {
  return with_error(floored(x, 0), 0);
}

Fixed fractional_part(const Fixed& x) {
  return with_error(low_bits(x, std::max(x.fraction, 0)), x.error);
}

Fixed shifted(const Fixed& x, const Fixed& exponent) {
  const Fixed top = scaled(x, static_cast<int>(exponent.high));
  if (exponent.low == exponent.high) {
    return top;
  }

  const Fixed distance = integer(x.circuit, exponent.high) - exponent;
  const Fixed count = min(distance, integer(x.circuit, width_of(x.type()) - 1));
  x.circuit->spend(x.type(), static_cast<double>(count.high) / 2);
  const Range range{std::min(x.low, x.low >> count.high), std::max(x.high, x.high >> count.high)};
  return with_error(compute(Op::shift_right, top, &count, range, top.fraction),
                    top.error + top.unit());
}

Fixed shifted_left(const Fixed& x, const Fixed& count, double limit) {
  const std::int64_t size = to_integer(limit, x.fraction);
  const Range range{x.low < 0 ? -size : 0, x.high > 0 ? size - 1 : 0};
  x.circuit->spend(integer_type(range.bits()), static_cast<double>(count.high) / 2);
  return compute(Op::shift_left, x, &count, range, x.fraction);
}

Normalised normalise(const Fixed& x, int radix_bits) {
  Circuit* circuit = x.circuit;
  const int top = x.bits() - 1 + ((x.bits() - 1 - x.fraction) & (radix_bits - 1));
  const int furthest = (top - Range{x.low, x.low}.bits() + 1) / radix_bits;
  if (top > 62) {
    throw Infeasible{};
  }

  Fixed significand{circuit, {}, x.low, (std::int64_t{1} << top) - 1, top - radix_bits};
  const Type type = significand.type();
  significand.value = x.as(type);
  Fixed exponent = integer(circuit, (significand.fraction - x.fraction) / radix_bits);

  for (int step = static_cast<int>(std::bit_floor(unsigned(furthest))); step > 0; step /= 2) {
    const Value before = significand.value;
    const int count = step * radix_bits;
    const Condition small = significand < integer(circuit, 1, count - radix_bits);
    const auto raise = [&] {
      return circuit->builder->compute(Op::shift_left, {before, literal(circuit, type, count)});
    };
    significand.value = circuit->builder->choose(small, raise, [&] { return before; });
    exponent = exponent - select(small, integer(circuit, step), integer(circuit, 0));
    circuit->spend(type, 2);
  }

  significand.low = furthest == 0 ? x.low : std::int64_t{1} << significand.fraction;
  significand.high = furthest == 0 ? x.high : significand.high;
  return {significand, known_within(exponent, exponent.most() - furthest, exponent.most())};
}

Values repeat(Circuit* circuit, int count, const Values& values,
              const std::function<Values(Value index, const Values& current)>& body) {
  kernel::Builder& builder = *circuit->builder;
  Values current;
  for (const Value value : values) {
    current.push_back(builder.function().add(builder.type(value)));
  }

  Values next;
  builder.loop(builder.i64(0), builder.i64(count), [&](Value at) { next = body(at, current); });

  Values results;
  auto& loop = std::get<kernel::Loop>(builder.function().body.back().kind);
  for (std::size_t at = 0; at < values.size(); ++at) {
    results.push_back(builder.function().add(builder.type(values[at])));
    loop.carried.push_back({values[at], current[at], next[at], results[at]});
  }
  return results;
}

}  // namespace trimtab::math
