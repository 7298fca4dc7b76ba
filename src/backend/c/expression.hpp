// Spells kernel operations as C expressions that mean the same whether int has 16 bits or more.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "backend/c/helpers.hpp"
#include "backend/c/ranges.hpp"

namespace trimtab::backend::c {

/// How tightly an expression binds, from the tightest.
enum class Level : std::uint8_t {
  primary,
  unary,
  product,
  sum,
  bits,
  comparison,
  conjunction,
  disjunction,
  choice,
};

struct Expression {
  std::string text;
  Level level = Level::primary;
  /// Its type in C. An int is an i16 that is `promoted`, since it may have no more bits than that.
  kernel::Type type = kernel::Type::i16;
  bool promoted = false;
  /// Of an integer or a Boolean.
  Interval range;
  std::optional<kernel::Bits> constant;
  /// It counts as an i32, but may have only 24 bits.
  bool is_short = false;

  /// With brackets if it binds less tightly than `loosest`.
  [[nodiscard]] std::string within(Level loosest) const {
    return level <= loosest ? text : "(" + text + ")";
  }
};

Expression constant_expression(kernel::Type type, kernel::Bits bits);

/// Fit to be assigned or passed to `type`, which holds its value, with no warning.
std::string assigned(const Expression& value, kernel::Type type);

Expression negation(const Expression& condition);
Expression choice(const Expression& condition, const Expression& then, const Expression& otherwise);

/// One operation, with the kernel's types.
struct Operation {
  kernel::Op op{};
  kernel::Type operand_type{};
  kernel::Type result_type{};
  Ranges::Fact result;
};

Expression spell(const Operation& operation, std::vector<Expression> operands, Helpers& helpers);

/// Whether a float may be the bound of `clamp`.
bool is_plain_bound(kernel::Type type, kernel::Bits bits);

/// `low` and `high` are constants, in order.
Expression clamp(const Expression& value, const Expression& low, const Expression& high,
                 Helpers& helpers);

}  // namespace trimtab::backend::c
