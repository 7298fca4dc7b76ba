#include "math/notation.hpp"

#include "kernel/scalar.hpp"

namespace trimtab::math {
namespace {

using kernel::Op;

template <class Native>
Term<Native> unary(Op op, Term<Native> x) {
  return {x.context, x.context->builder->compute(op, {x.value})};
}

template <class Native, class Result = Native>
Term<Result> binary(Op op, Operand<Native> a, Operand<Native> b) {
  const Context* context = a.context() != nullptr ? a.context() : b.context();
  return {context, context->builder->compute(op, {a.in(context).value, b.in(context).value})};
}

std::vector<kernel::Value> values_of(const Reals& terms) {
  std::vector<kernel::Value> values;
  for (const Real& term : terms) {
    values.push_back(term.value);
  }
  return values;
}

Reals terms_of(const Context* context, const std::vector<kernel::Value>& values) {
  Reals terms;
  for (const kernel::Value value : values) {
    terms.push_back({context, value});
  }
  return terms;
}

kernel::FunctionId add_routine(const Context& caller, const std::string& name,
                               const Routine& routine, std::size_t arity) {
  kernel::Builder builder(caller.builder->program(), name);
  builder.function().exact = true;
  builder.function().cold = routine.cold;

  Context context = caller;
  context.builder = &builder;
  Reals parameters;
  while (parameters.size() < arity) {
    parameters.push_back({&context, builder.parameter(context.real)});
  }
  return builder.finish(values_of(routine.write(parameters)));
}

}  // namespace

kernel::Value Context::literal(double value) const {
  return builder->constant(real, kernel::float_bits(real, value));
}

kernel::Value Context::literal(std::int64_t value) const {
  return builder->constant(integer(), static_cast<kernel::Bits>(value));
}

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

Integer shift_with_sign(Integer a, IntegerOperand count) {
  return binary<std::int64_t>(Op::shift_right, a, count);
}

Flag is_below(Integer a, IntegerOperand b) {
  return binary<std::int64_t, bool>(Op::less, a, b);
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
  return {x.context, x.context->builder->bit_cast(x.value, x.context->integer())};
}

Real from_bits(Integer bits) {
  return {bits.context, bits.context->builder->bit_cast(bits.value, bits.context->real)};
}

Real to_real(Integer a) {
  return {a.context, a.context->builder->convert(a.value, a.context->real)};
}

Real flip_sign(Real x, Integer sign) {
  return from_bits(bits_of(x) ^ (sign & (x.context->is_single() ? INT32_MIN : INT64_MIN)));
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

Real horner(Real x, std::span<const double> coefficients) {
  const Real first = RealOperand(coefficients.front()).in(x.context);
  return coefficients.size() == 1 ? first : horner(x, coefficients.subspan(1)) * x + first;
}

Real branch(Flag condition, const std::function<Real()>& then,
            const std::function<Real()>& otherwise) {
  return branch(condition, [&] { return Reals{then()}; }, [&] { return Reals{otherwise()}; })[0];
}

Reals branch(Flag condition, const std::function<Reals()>& then,
             const std::function<Reals()>& otherwise) {
  kernel::Builder& builder = *condition.context->builder;
  if (const auto holds = builder.known(condition.value)) {
    return *holds != 0 ? then() : otherwise();
  }

  Reals first;
  Reals second;
  builder.when(condition.value, [&] { first = then(); }, [&] { second = otherwise(); });

  auto& statement = std::get<kernel::If>(builder.function().body.back().kind);
  statement.then_yields = values_of(first);
  statement.otherwise_yields = values_of(second);
  while (statement.results.size() < first.size()) {
    statement.results.push_back(builder.function().add(condition.context->real));
  }
  return terms_of(condition.context, statement.results);
}

kernel::FunctionId function_for(const Routine& routine, const Reals& arguments) {
  const Context& context = *arguments.front().context;
  const std::string name =
      std::string("math_") + routine.name + (context.is_single() ? "_f32" : "");
  if (!context.added->contains(name)) {
    context.added->emplace(name, add_routine(context, name, routine, arguments.size()));
  }
  return context.added->at(name);
}

Reals results_of(const Routine& routine, const Reals& arguments) {
  const Context* context = arguments.front().context;
  const kernel::FunctionId function = function_for(routine, arguments);
  return terms_of(context, context->builder->call(function, values_of(arguments)));
}

Real fast_or_slow(Flag valid, Real fast, const Routine& slow, const Reals& arguments) {
  const auto take_slow = [&] { return call(slow, arguments).value; };
  const auto take_fast = [&] { return fast.value; };
  return {fast.context, fast.context->builder->choose((!valid).value, take_slow, take_fast)};
}

}  // namespace trimtab::math
