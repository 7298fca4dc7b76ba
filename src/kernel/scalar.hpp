// The meaning of each operation on scalars, and their form in memory.
#pragma once

#include <array>
#include <bit>
#include <cstddef>
#include <vector>

#include "kernel/program.hpp"

namespace trimtab::kernel {

/// Those past an operation's last are ignored.
using Operands = std::array<Bits, 3>;

/// `type` is that of the first operand.
Bits evaluate(Op op, Type type, Type result, const Operands& operands);

std::size_t operand_count(Op op);

/// Wraps to the width of an integer type.
Bits integer_bits(Type type, std::int64_t value);
/// Rounds to the precision of a float type.
Bits float_bits(Type type, double value);

constexpr std::int64_t integer_value(Bits bits) {
  return std::bit_cast<std::int64_t>(bits);
}
double float_value(Type type, Bits bits);

Bits read_scalar(Type type, const std::byte* address);
void write_scalar(Type type, std::byte* address, Bits bits);

/// The data of a constant buffer as it lies in memory.
std::vector<std::byte> memory_image(const Buffer& buffer);

}  // namespace trimtab::kernel
