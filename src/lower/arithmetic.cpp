#include "lower/arithmetic.hpp"

#include <limits>

#include "dae/build.hpp"

namespace trimtab::lower {

using dae::Expr;
using dae::Op;
using kernel::Builder;
using kernel::Type;

namespace {

/// Just below 2^63.
constexpr double largest_integer = 9.2e18;

std::optional<math::Function> elementary(Op op) {
  using math::Function;
  static const std::map<Op, Function> functions{
      {Op::sin, Function::sin},     {Op::cos, Function::cos},   {Op::tan, Function::tan},
      {Op::asin, Function::asin},   {Op::acos, Function::acos}, {Op::atan, Function::atan},
      {Op::atan2, Function::atan2}, {Op::sinh, Function::sinh}, {Op::cosh, Function::cosh},
      {Op::tanh, Function::tanh},   {Op::exp, Function::exp},   {Op::log, Function::log},
      {Op::log10, Function::log10}};
  const auto found = functions.find(op);
  return found == functions.end() ? std::nullopt : std::optional(found->second);
}

std::optional<kernel::Op> direct(Op op) {
  using K = kernel::Op;
  static const std::map<Op, K> operations{{Op::negate, K::negate},
                                          {Op::add, K::add},
                                          {Op::subtract, K::subtract},
                                          {Op::multiply, K::multiply},
                                          {Op::divide, K::divide},
                                          {Op::abs, K::abs},
                                          {Op::min, K::min},
                                          {Op::max, K::max},
                                          {Op::sqrt, K::sqrt},
                                          {Op::floor, K::floor},
                                          {Op::ceil, K::ceil},
                                          {Op::less, K::less},
                                          {Op::less_equal, K::less_equal},
                                          {Op::equal, K::equal},
                                          {Op::not_equal, K::not_equal},
                                          {Op::logical_not, K::bit_not},
                                          {Op::logical_and, K::bit_and},
                                          {Op::logical_or, K::bit_or}};
  const auto found = operations.find(op);
  return found == operations.end() ? std::nullopt : std::optional(found->second);
}

Value fits_integer(Builder& builder, Value real) {
  return builder.less(builder.abs(real),
                      builder.convert(builder.f64(largest_integer), builder.type(real)));
}

void require_no_overflow(Emitter& emitter, const Expr& expr, kernel::Op op, Value left,
                         Value right) {
  if (analysis::bounds_of(expr, emitter.ranges())) {
    return;
  }
  Builder& builder = emitter.builder;
  const Type real = emitter.unit.real;
  const Value rough =
      builder.compute(op, {builder.convert(left, real), builder.convert(right, real)});
  emitter.require(fits_integer(builder, rough),
                  {{"overflow", "an Integer overflows 64 bits", emitter.span_of(expr)}});
}

Value integer_division(Emitter& emitter, const Expr& expr, Value left, Value right) {
  Builder& builder = emitter.builder;
  const Value zero = builder.i64(0);
  emitter.require(builder.not_equal(right, zero),
                  {{"division-by-zero", "an Integer is divided by zero", emitter.span_of(expr)}});
  if (expr.is(Op::div)) {
    return builder.divide(left, right);
  }

  const Value remainder = builder.compute(kernel::Op::remainder, {left, right});
  const Value signs_differ =
      builder.bit_and(builder.not_equal(remainder, zero),
                      builder.not_equal(builder.less(remainder, zero), builder.less(right, zero)));
  return expr.is(Op::rem) ? remainder
                          : builder.select(signs_differ, builder.add(remainder, right), remainder);
}

Value real_division(Builder& builder, Op op, Value left, Value right) {
  const Value quotient = builder.compute(op == Op::mod ? kernel::Op::floor : kernel::Op::trunc,
                                         {builder.divide(left, right)});
  return op == Op::div ? quotient : builder.subtract(left, builder.multiply(quotient, right));
}

Value power(Emitter& emitter, const Expr& expr, Value base, Value exponent) {
  Builder& builder = emitter.builder;
  const double constant = dae::as_real(expr.operand(1)).value_or(0);
  if (constant == 0.5) {
    return builder.compute(kernel::Op::sqrt, {base});
  }
  if (constant == -1) {
    return builder.divide(builder.convert(builder.f64(1), builder.type(base)), base);
  }
  if (constant != 2 && constant != 3 && constant != 4) {
    return emitter.unit.math.call(builder, math::Function::pow, {base, exponent});
  }
  const Value square = builder.multiply(base, base);
  return constant == 2 ? square : builder.multiply(square, constant == 3 ? base : square);
}

Value sign(Builder& builder, Value value) {
  const Value zero = builder.constant(builder.type(value), 0);
  return builder.subtract(builder.convert(builder.less(zero, value), Type::i64),
                          builder.convert(builder.less(value, zero), Type::i64));
}

}  // namespace

Value emit_integer(Emitter& emitter, Value whole, base::Span span) {
  Builder& builder = emitter.builder;
  emitter.require(fits_integer(builder, whole),
                  {{"overflow", "{0} does not fit an Integer", span}, Site::Subject::numbers},
                  {whole});
  return builder.convert(whole, Type::i64);
}

std::optional<Value> emit_reciprocal_function(Emitter& emitter, const Expr& expr) {
  using math::Function;
  if (!expr.is(Op::divide) || dae::as_real(expr.operand(0)) != 1.0) {
    return std::nullopt;
  }
  for (const auto& [op, function] :
       {std::pair(Op::cos, Function::sec), {Op::sin, Function::csc}, {Op::tan, Function::cot}}) {
    if (expr.operand(1).is(op)) {
      const Value angle = emitter.scalar(expr.operand(1).operand(0));
      return emitter.unit.math.call(emitter.builder, function, {angle});
    }
  }
  return std::nullopt;
}

Value emit_just_after(Builder& builder, Value time) {
  const Value share = builder.multiply(builder.abs(time), builder.f64(time_resolution));
  return builder.add(time, builder.add(share, builder.f64(std::numeric_limits<double>::min())));
}

Value emit_arithmetic(Emitter& emitter, const Expr& expr, const std::vector<Value>& operands) {
  Builder& builder = emitter.builder;
  Op op = expr.as<dae::Operation>()->op;
  if (expr.type() == dae::Type::boolean && (op == Op::min || op == Op::max)) {
    op = op == Op::min ? Op::logical_and : Op::logical_or;
  }
  if (const auto function = elementary(op)) {
    return emitter.unit.math.call(builder, *function, operands);
  }
  if (const auto same = direct(op)) {
    if (expr.type() == dae::Type::integer && op >= Op::add && op <= Op::multiply) {
      require_no_overflow(emitter, expr, *same, operands[0], operands[1]);
    }
    return builder.compute(*same, operands);
  }

  switch (op) {
    case Op::greater:
      return builder.less(operands[1], operands[0]);
    case Op::greater_equal:
      return builder.less_equal(operands[1], operands[0]);
    case Op::div:
    case Op::mod:
    case Op::rem:
      return expr.type() == dae::Type::integer
                 ? integer_division(emitter, expr, operands[0], operands[1])
                 : real_division(builder, op, operands[0], operands[1]);
    case Op::power:
      return power(emitter, expr, operands[0], operands[1]);
    case Op::sign:
      return sign(builder, operands[0]);
    case Op::to_real:
      return builder.convert(operands[0], emitter.unit.real);
    case Op::to_integer:
      return expr.operand(0).type() != dae::Type::real
                 ? builder.convert(operands[0], Type::i64)
                 : emit_integer(emitter, builder.compute(kernel::Op::floor, operands),
                                emitter.span_of(expr));
    default:
      base::fail("unsupported", "this operator cannot stand in a parameter or a start value",
                 emitter.span_of(expr));
  }
}

}  // namespace trimtab::lower
