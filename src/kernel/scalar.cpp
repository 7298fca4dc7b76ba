#include "kernel/scalar.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <limits>
#include <string>

#include "base/diagnostic.hpp"

namespace trimtab::kernel {
namespace {

static_assert(std::endian::native == std::endian::little, "a scalar is the first bytes of Bits");

unsigned width_of(Type type) {
  return 8 * static_cast<unsigned>(size_of(type));
}

[[noreturn]] void wrong_type(Op op) {
  base::internal_error(std::string("kernel: wrong type of operand for ") + name_of(op));
}

template <class Number>
bool compare(Op op, Number left, Number right) {
  switch (op) {
    case Op::less:
      return left < right;
    case Op::less_equal:
      return left <= right;
    case Op::equal:
      return left == right;
    default:
      return left != right;
  }
}

template <class Float>
Float extreme(Op op, Float left, Float right) {
  if (std::isnan(left) || std::isnan(right)) {
    return std::numeric_limits<Float>::quiet_NaN();
  }
  const bool left_is_lower = left == right ? std::signbit(left) : left < right;
  return left_is_lower == (op == Op::min) ? left : right;
}

template <class Float>
Float on_floats(Op op, Float a, Float b, Float c) {
  // clang-format off
  switch (op) {
    case Op::negate:    return -a;
    case Op::abs:       return std::abs(a);
    case Op::add:       return a + b;
    case Op::subtract:  return a - b;
    case Op::multiply:  return a * b;
    case Op::divide:    return a / b;
    case Op::min:
    case Op::max:       return extreme(op, a, b);
    case Op::sqrt:      return std::sqrt(a);
    case Op::fma:       return std::fma(a, b, c);
    case Op::floor:     return std::floor(a);
    case Op::ceil:      return std::ceil(a);
    case Op::trunc:     return std::trunc(a);
    case Op::round:     return std::nearbyint(a);
    case Op::copy_sign: return std::copysign(a, b);
    default:            wrong_type(op);
  }
  // clang-format on
}

Bits quotient(Bits a, Bits b) {
  if (b == 0) {
    return 0;
  }
  // The lowest integer over -1 overflows, so it has to wrap in unsigned arithmetic.
  return integer_value(b) == -1 ? 0 - a : static_cast<Bits>(integer_value(a) / integer_value(b));
}

/// In 64 bits; the caller wraps the result.
Bits on_integers(Op op, unsigned width, Bits a, Bits b) {
  const std::int64_t left = integer_value(a);
  const std::int64_t right = integer_value(b);
  const Bits count = b % width;

  // clang-format off
  switch (op) {
    case Op::negate:              return 0 - a;
    case Op::abs:                 return left < 0 ? 0 - a : a;
    case Op::add:                 return a + b;
    case Op::subtract:            return a - b;
    case Op::multiply:            return a * b;
    case Op::divide:              return quotient(a, b);
    case Op::remainder:           return a - (quotient(a, b) * b);
    case Op::min:                 return left < right ? a : b;
    case Op::max:                 return left < right ? b : a;
    case Op::shift_left:          return a << count;
    case Op::shift_right:         return static_cast<Bits>(left >> count);
    case Op::shift_right_logical: return (a & (~Bits{0} >> (64 - width))) >> count;
    case Op::bit_not:             return ~a;
    case Op::bit_and:             return a & b;
    case Op::bit_or:              return a | b;
    case Op::bit_xor:             return a ^ b;
    default:                      wrong_type(op);
  }
  // clang-format on
}

float f32_value(Bits bits) {
  return std::bit_cast<float>(static_cast<std::uint32_t>(bits));
}

Bits saturate(Type type, double value) {
  const Bits limit = Bits{1} << (width_of(type) - 1);
  if (std::isnan(value)) {
    return 0;
  }
  if (std::abs(value) >= static_cast<double>(limit)) {
    return value > 0 ? limit - 1 : 0 - limit;
  }
  return static_cast<Bits>(static_cast<std::int64_t>(value));
}

Bits convert(Type from, Type to, Bits bits) {
  if (to == Type::boolean) {
    return static_cast<Bits>(is_float(from) ? float_value(from, bits) != 0 : bits != 0);
  }
  if (is_float(from)) {
    const double value = float_value(from, bits);
    return is_float(to) ? float_bits(to, value) : saturate(to, value);
  }

  const std::int64_t value = integer_value(bits);
  if (to == Type::f32) {
    // Going by way of f64 would round twice.
    return std::bit_cast<std::uint32_t>(static_cast<float>(value));
  }
  return to == Type::f64 ? float_bits(to, static_cast<double>(value)) : integer_bits(to, value);
}

/// The canonical `Bits` of a scalar whose own bits are the low ones of `bits`.
Bits normalise(Type type, Bits bits) {
  switch (type) {
    case Type::boolean:
      return bits & 1U;
    case Type::f32:
      return static_cast<std::uint32_t>(bits);
    default:
      return integer_bits(type, integer_value(bits));
  }
}

}  // namespace

Bits evaluate(Op op, Type type, Type result, const Operands& operands) {
  const auto [a, b, c] = operands;
  if (op == Op::select) {
    return a != 0 ? b : c;
  }
  if (op == Op::convert) {
    return convert(type, result, a);
  }
  if (op == Op::bit_cast) {
    return normalise(result, a);
  }
  if (is_comparison(op)) {
    return static_cast<Bits>(is_float(type)
                                 ? compare(op, float_value(type, a), float_value(type, b))
                                 : compare(op, integer_value(a), integer_value(b)));
  }
  if (type == Type::f64) {
    return std::bit_cast<Bits>(on_floats(op, std::bit_cast<double>(a), std::bit_cast<double>(b),
                                         std::bit_cast<double>(c)));
  }
  if (type == Type::f32) {
    return std::bit_cast<std::uint32_t>(on_floats(op, f32_value(a), f32_value(b), f32_value(c)));
  }
  return normalise(type, on_integers(op, width_of(type), a, b));
}

std::size_t operand_count(Op op) {
  switch (op) {
    case Op::negate:
    case Op::abs:
    case Op::sqrt:
    case Op::floor:
    case Op::ceil:
    case Op::trunc:
    case Op::round:
    case Op::bit_not:
    case Op::convert:
    case Op::bit_cast:
      return 1;
    case Op::fma:
    case Op::select:
      return 3;
    default:
      return 2;
  }
}

Bits integer_bits(Type type, std::int64_t value) {
  const unsigned spare = 64 - width_of(type);
  return static_cast<Bits>((value << spare) >> spare);
}

Bits float_bits(Type type, double value) {
  return type == Type::f32 ? std::bit_cast<std::uint32_t>(static_cast<float>(value))
                           : std::bit_cast<Bits>(value);
}

double float_value(Type type, Bits bits) {
  return type == Type::f32 ? f32_value(bits) : std::bit_cast<double>(bits);
}

Bits read_scalar(Type type, const std::byte* address) {
  Bits bits = 0;
  std::memcpy(&bits, address, size_of(type));
  return type == Type::boolean ? static_cast<Bits>(bits != 0) : normalise(type, bits);
}

void write_scalar(Type type, std::byte* address, Bits bits) {
  std::memcpy(address, &bits, size_of(type));
}

std::vector<std::byte> memory_image(const Buffer& buffer) {
  const std::size_t size = size_of(buffer.type);
  std::vector<std::byte> image(buffer.data.size() * size);
  for (std::size_t element = 0; element < buffer.data.size(); ++element) {
    write_scalar(buffer.type, &image[element * size], buffer.data[element]);
  }
  return image;
}

}  // namespace trimtab::kernel
