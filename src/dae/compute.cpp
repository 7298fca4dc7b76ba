// The value of each scalar operation, as chapter 3 of the Modelica specification defines it.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "base/diagnostic.hpp"
#include "base/limits.hpp"
#include "dae/format.hpp"
#include "dae/operation.hpp"

namespace trimtab::dae {
namespace {

using base::Span;
using Integer = std::int64_t;

[[noreturn]] void misapplied(Op op, Span span) {
  base::internal_error(fmt::format("'{}' has operands that it does not take", name_of(op)), span);
}

[[noreturn]] void division_by_zero(Span span) {
  base::fail("division-by-zero", "division by zero", span);
}

[[noreturn]] void overflow(const std::string& what, Span span) {
  base::fail("integer-overflow", fmt::format("{} does not fit in an Integer", what), span);
}

void check_domain(Op op, double operand, Span span) {
  const auto require = [&](bool holds, std::string_view domain) {
    if (!holds) {
      base::fail(
          "domain",
          fmt::format("{}({}) is undefined: the argument must be {}", name_of(op), operand, domain),
          span);
    }
  };
  if (op == Op::sqrt) {
    require(operand >= 0, "zero or more");
  } else if (op == Op::log || op == Op::log10) {
    require(operand > 0, "positive");
  } else if (op == Op::asin || op == Op::acos) {
    require(std::abs(operand) <= 1, "between -1 and 1");
  }
}

Integer floor_to_integer(double operand, Span span) {
  constexpr double bound = 0x1p63;
  if (std::isnan(operand) || operand < -bound || operand >= bound) {
    overflow(fmt::format("{}", operand), span);
  }
  return static_cast<Integer>(std::floor(operand));
}

template <class Number>
Integer sign_of(Number operand) {
  return (operand > 0 ? 1 : 0) - (operand < 0 ? 1 : 0);
}

Scalar real_unary(Op op, double operand, Span span) {
  check_domain(op, operand, span);
  switch (op) {
    case Op::negate:
      return -operand;
    case Op::abs:
      return std::abs(operand);
    case Op::sign:
      return sign_of(operand);
    case Op::sqrt:
      return std::sqrt(operand);
    case Op::sin:
      return std::sin(operand);
    case Op::cos:
      return std::cos(operand);
    case Op::tan:
      return std::tan(operand);
    case Op::asin:
      return std::asin(operand);
    case Op::acos:
      return std::acos(operand);
    case Op::atan:
      return std::atan(operand);
    case Op::sinh:
      return std::sinh(operand);
    case Op::cosh:
      return std::cosh(operand);
    case Op::tanh:
      return std::tanh(operand);
    case Op::exp:
      return std::exp(operand);
    case Op::log:
      return std::log(operand);
    case Op::log10:
      return std::log10(operand);
    case Op::floor:
      return std::floor(operand);
    case Op::ceil:
      return std::ceil(operand);
    case Op::to_integer:
      return floor_to_integer(operand, span);
    default:
      misapplied(op, span);
  }
}

double quotient(double dividend, double divisor, Span span) {
  if (divisor == 0) {
    division_by_zero(span);
  }
  return dividend / divisor;
}

double power(double radix, double exponent, Span span) {
  if (radix == 0 && exponent < 0) {
    division_by_zero(span);
  }
  if (radix < 0 && exponent != std::floor(exponent)) {
    base::fail("domain",
               fmt::format("({})^{} is undefined: a negative number has whole powers only", radix,
                           exponent),
               span);
  }
  return std::pow(radix, exponent);
}

double arithmetic(Op op, double left, double right, Span span) {
  switch (op) {
    case Op::add:
      return left + right;
    case Op::subtract:
      return left - right;
    case Op::multiply:
      return left * right;
    case Op::divide:
      return quotient(left, right, span);
    case Op::div:
      return std::trunc(quotient(left, right, span));
    case Op::mod:
      return left - (std::floor(quotient(left, right, span)) * right);
    case Op::rem:
      return left - (std::trunc(quotient(left, right, span)) * right);
    case Op::power:
      return power(left, right, span);
    case Op::atan2:
      return std::atan2(left, right);
    // A NaN on either side comes through, rather than being hidden.
    case Op::min:
      return std::isnan(right) ? right : std::min(left, right);
    case Op::max:
      return std::isnan(right) ? right : std::max(left, right);
    default:
      misapplied(op, span);
  }
}

Integer checked(Op op, Integer left, Integer right, Span span) {
  Integer result = 0;
  if ((op == Op::add && __builtin_add_overflow(left, right, &result)) ||
      (op == Op::subtract && __builtin_sub_overflow(left, right, &result)) ||
      (op == Op::multiply && __builtin_mul_overflow(left, right, &result))) {
    overflow(fmt::format("{} {} {}", left, name_of(op), right), span);
  }
  return result;
}

Integer integer_division(Op op, Integer dividend, Integer divisor, Span span) {
  if (divisor == 0) {
    division_by_zero(span);
  }
  // The processor traps on the smallest Integer over -1.
  if (divisor == -1) {
    return op == Op::div ? checked(Op::subtract, 0, dividend, span) : 0;
  }
  if (op == Op::div) {
    return dividend / divisor;
  }
  const Integer remainder = dividend % divisor;
  const bool wraps = op == Op::mod && sign_of(remainder) == -sign_of(divisor);
  return wraps ? remainder + divisor : remainder;
}

Integer arithmetic(Op op, Integer left, Integer right, Span span) {
  switch (op) {
    case Op::add:
    case Op::subtract:
    case Op::multiply:
      return checked(op, left, right, span);
    case Op::div:
    case Op::mod:
    case Op::rem:
      return integer_division(op, left, right, span);
    case Op::min:
      return std::min(left, right);
    case Op::max:
      return std::max(left, right);
    default:
      misapplied(op, span);
  }
}

Scalar integer_unary(Op op, Integer operand, Span span) {
  switch (op) {
    case Op::negate:
      return checked(Op::subtract, 0, operand, span);
    case Op::abs:
      return operand < 0 ? checked(Op::subtract, 0, operand, span) : operand;
    case Op::sign:
      return sign_of(operand);
    case Op::to_real:
      return static_cast<double>(operand);
    default:
      misapplied(op, span);
  }
}

bool arithmetic(Op op, bool left, bool right, Span span) {
  switch (op) {
    case Op::min:
    case Op::logical_and:
      return left && right;
    case Op::max:
    case Op::logical_or:
      return left || right;
    default:
      misapplied(op, span);
  }
}

std::string arithmetic(Op op, const std::string& left, const std::string& right, Span span) {
  if (op != Op::concatenate) {
    misapplied(op, span);
  }
  if (left.size() + right.size() > base::limits::file_bytes) {
    base::fail("limit",
               fmt::format("this string is longer than {} MiB", base::limits::file_bytes >> 20),
               span);
  }
  return left + right;
}

template <class T>
Scalar binary(Op op, const Scalar& left_scalar, const Scalar& right_scalar, Span span) {
  const T& left = std::get<T>(left_scalar);
  const T& right = std::get<T>(right_scalar);
  switch (op) {
    case Op::less:
      return left < right;
    case Op::less_equal:
      return left <= right;
    case Op::greater:
      return left > right;
    case Op::greater_equal:
      return left >= right;
    case Op::equal:
      return left == right;
    case Op::not_equal:
      return left != right;
    default:
      return arithmetic(op, left, right, span);
  }
}

template <class Number>
Number empty_reduction_of(Op op) {
  switch (op) {
    case Op::multiply:
    case Op::logical_and:
      return Number{1};
    case Op::min:
      return std::numeric_limits<Number>::max();
    case Op::max:
      return std::numeric_limits<Number>::lowest();
    default:
      return Number{0};
  }
}

}  // namespace

Scalar compute(Op op, const Scalar& operand, Span span) {
  if (const auto* real = std::get_if<double>(&operand)) {
    return real_unary(op, *real, span);
  }
  if (const auto* integer = std::get_if<Integer>(&operand)) {
    return integer_unary(op, *integer, span);
  }

  const auto* boolean = std::get_if<bool>(&operand);
  if (boolean != nullptr && op == Op::logical_not) {
    return !*boolean;
  }
  if (boolean != nullptr && op == Op::to_integer) {
    return Integer{*boolean ? 1 : 0};
  }
  misapplied(op, span);
}

Scalar compute(Op op, const Scalar& left, const Scalar& right, Span span) {
  if (op == Op::format && std::holds_alternative<std::string>(right)) {
    return format_scalar(left, std::get<std::string>(right), span);
  }
  if (left.index() != right.index()) {
    misapplied(op, span);
  }
  switch (static_cast<Type>(left.index())) {
    case Type::real:
      return binary<double>(op, left, right, span);
    case Type::integer:
      return binary<Integer>(op, left, right, span);
    case Type::boolean:
      return binary<bool>(op, left, right, span);
    case Type::string:
      return binary<std::string>(op, left, right, span);
    default:
      misapplied(op, span);
  }
}

Scalar empty_reduction(Op op, Type type) {
  switch (type) {
    case Type::real:
      return empty_reduction_of<double>(op);
    case Type::integer:
      return empty_reduction_of<Integer>(op);
    case Type::boolean:
      return empty_reduction_of<bool>(op);
    default:
      misapplied(op, {});
  }
}

}  // namespace trimtab::dae
