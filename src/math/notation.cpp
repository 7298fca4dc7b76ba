#include "math/notation.hpp"

namespace trimtab::math {
namespace {

using kernel::Op;
using kernel::Type;

template <class Native>
Term<Native> unary(Op op, Term<Native> x) {
  return {x.context, x.context->builder->compute(op, {x.value})};
}

template <class Native, class Result = Native>
Term<Result> binary(Op op, Operand<Native> a, Operand<Native> b) {
  const Context* context = a.context() != nullptr ? a.context() : b.context();
  return {context, context->builder->compute(op, {a.in(context).value, b.in(context).value})};
}

kernel::FunctionId add_routine(const Context& caller, const Routine& routine, std::size_t arity) {
  kernel::Builder builder(caller.builder->program(), std::string("math_") + routine.name);
  builder.function().exact = true;
  builder.function().cold = routine.cold;

  const Context context{&builder, caller.fused, caller.added};
  std::vector<Real> parameters;
  while (parameters.size() < arity) {
    parameters.push_back({&context, builder.parameter(Type::f64)});
  }
  return builder.finish({routine.write(parameters).value});
}

}  // namespace

Real operator-(Real x) {
  return unary(Op::negate, x);
}

Real operator+(RealOperand a, RealOperand b) {
  return binary(Op::add, a, b);
}

Real operator-(RealOperand a, RealOperand b) {
  return binary(Op::subtract, a, b);
}

Real operator*(RealOperand a, RealOperand b) {
  return binary(Op::multiply, a, b);
}

Real operator/(RealOperand a, RealOperand b) {
  return binary(Op::divide, a, b);
}

Flag operator<(RealOperand a, RealOperand b) {
  return binary<double, bool>(Op::less, a, b);
}

Flag operator<=(RealOperand a, RealOperand b) {
  return binary<double, bool>(Op::less_equal, a, b);
}

Flag equal(RealOperand a, RealOperand b) {
  return binary<double, bool>(Op::equal, a, b);
}

Real abs(Real x) {
  return unary(Op::abs, x);
}

Real sqrt(Real x) {
  return unary(Op::sqrt, x);
}

Real trunc(Real x) {
  return unary(Op::trunc, x);
}

Real copy_sign(RealOperand size, Real sign) {
  return binary<double>(Op::copy_sign, size, sign);
}

Real multiply_add(Real a, RealOperand b, RealOperand c) {
  const Context* context = a.context;
  if (!context->fused) {
    return a * b + c;
  }
  return {context,
          context->builder->compute(Op::fma, {a.value, b.in(context).value, c.in(context).value})};
}

Real at_most(Real x, double limit) {
  return select(limit < x, limit, x);
}

Real at_least(Real x, double limit) {
  return select(x < limit, limit, x);
}

Integer operator+(Integer a, IntegerOperand b) {
  return binary<std::int64_t>(Op::add, a, b);
}

Integer operator-(IntegerOperand a, IntegerOperand b) {
  return binary<std::int64_t>(Op::subtract, a, b);
}

Integer operator*(Integer a, IntegerOperand b) {
  return binary<std::int64_t>(Op::multiply, a, b);
}

Integer operator/(Integer a, IntegerOperand b) {
  return binary<std::int64_t>(Op::divide, a, b);
}

Integer operator&(Integer a, IntegerOperand b) {
  return binary<std::int64_t>(Op::bit_and, a, b);
}

Integer operator|(Integer a, IntegerOperand b) {
  return binary<std::int64_t>(Op::bit_or, a, b);
}

Integer operator^(Integer a, IntegerOperand b) {
  return binary<std::int64_t>(Op::bit_xor, a, b);
}

Integer operator<<(Integer a, IntegerOperand count) {
  return binary<std::int64_t>(Op::shift_left, a, count);
}

Integer operator>>(Integer a, IntegerOperand count) {
  return binary<std::int64_t>(Op::shift_right_logical, a, count);
}

Flag is_odd(Integer a) {
  return binary<std::int64_t, bool>(Op::not_equal, a & 1, 0);
}

Flag operator!(Flag a) {
  return unary(Op::bit_not, a);
}

Flag operator&(Flag a, Flag b) {
  return {a.context, a.context->builder->bit_and(a.value, b.value)};
}

Flag operator|(Flag a, Flag b) {
  return {a.context, a.context->builder->bit_or(a.value, b.value)};
}

Real select(Flag condition, RealOperand then, RealOperand otherwise) {
  const Context* context = condition.context;
  return {context, context->builder->select(condition.value, then.in(context).value,
                                            otherwise.in(context).value)};
}

Integer bits_of(Real x) {
  return {x.context, x.context->builder->bit_cast(x.value, Type::i64)};
}

Real from_bits(Integer bits) {
  return {bits.context, bits.context->builder->bit_cast(bits.value, Type::f64)};
}

Real to_real(Integer a) {
  return {a.context, a.context->builder->convert(a.value, Type::f64)};
}

Real flip_sign(Real x, Integer sign) {
  return from_bits(bits_of(x) ^ (sign & INT64_MIN));
}

Real estrin(Real x, std::span<const double> coefficients) {
  std::vector<Real> terms;
  for (const double coefficient : coefficients) {
    terms.push_back(RealOperand(coefficient).in(x.context));
  }

  while (terms.size() > 1) {
    std::vector<Real> joined;
    for (std::size_t at = 0; at < terms.size(); at += 2) {
      joined.push_back(at + 1 < terms.size() ? multiply_add(x, terms[at + 1], terms[at])
                                             : terms[at]);
    }
    terms = std::move(joined);
    x = terms.size() > 1 ? x * x : x;
  }
  return terms.front();
}

Real polynomial(Real x, std::span<const double> coefficients) {
  return multiply_add(x, estrin(x, coefficients.subspan(1)), coefficients.front());
}

Real call(const Routine& routine, const std::vector<Real>& arguments) {
  const Context* context = arguments.front().context;
  if (!context->added->contains(routine.name)) {
    context->added->emplace(routine.name, add_routine(*context, routine, arguments.size()));
  }

  std::vector<kernel::Value> values;
  for (const Real& argument : arguments) {
    values.push_back(argument.value);
  }
  return {context, context->builder->call(context->added->at(routine.name), values).front()};
}

Real fast_or_slow(Flag valid, Real fast, const Routine& slow, const std::vector<Real>& arguments) {
  const auto take_slow = [&] { return call(slow, arguments).value; };
  const auto take_fast = [&] { return fast.value; };
  return {fast.context, fast.context->builder->choose((!valid).value, take_slow, take_fast)};
}

}  // namespace trimtab::math
