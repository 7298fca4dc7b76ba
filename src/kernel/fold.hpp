// Constant folding and the identities that hold for every input, bit for bit.
#pragma once

#include <optional>
#include <variant>
#include <vector>

#include "kernel/program.hpp"

namespace trimtab::kernel {

/// Nothing simpler, a constant, or one of the operands.
using Folded = std::variant<std::monostate, Bits, Value>;

/// `known` holds the bits of the function's constants by value, and may end after the last.
Folded fold_operation(const Function& function, const std::vector<std::optional<Bits>>& known,
                      Op op, Type result, const std::vector<Value>& operands);

bool is_commutative(Op op);

}  // namespace trimtab::kernel
