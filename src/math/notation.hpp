// Lets kernel code be written as formulas: each operator here adds one statement to a function.
#pragma once

#include <map>
#include <span>
#include <string>

#include "kernel/builder.hpp"

namespace trimtab::math {

/// Where statements go.
struct Context {
  kernel::Builder* builder = nullptr;
  /// Of each `Real`, f64 or f32. An `Integer` is as wide.
  kernel::Type real = kernel::Type::f64;
  bool fused = false;
  std::map<std::string, kernel::FunctionId>* added = nullptr;

  [[nodiscard]] bool is_single() const { return real == kernel::Type::f32; }
  [[nodiscard]] kernel::Type integer() const {
    return is_single() ? kernel::Type::i32 : kernel::Type::i64;
  }
  [[nodiscard]] kernel::Value literal(double value) const;
  [[nodiscard]] kernel::Value literal(std::int64_t value) const;
};

/// A kernel value whose literals are written as `Native`.
template <class Native>
struct Term {
  const Context* context = nullptr;
  kernel::Value value{};
};

using Real = Term<double>;
using Integer = Term<std::int64_t>;
using Flag = Term<bool>;

/// A term or a literal. Each operation has at least one term, which supplies the context.
template <class Native>
class Operand {
public:
  Operand(Term<Native> term) : term_(term) {}
  Operand(Native literal) : literal_(literal) {}

  [[nodiscard]] Term<Native> in(const Context* context) const {
    return term_.context != nullptr ? term_ : Term<Native>{context, context->literal(literal_)};
  }
  [[nodiscard]] const Context* context() const { return term_.context; }

private:
  Term<Native> term_;
  Native literal_{};
};

using RealOperand = Operand<double>;
using IntegerOperand = Operand<std::int64_t>;

Real operator-(Real x);
Real operator+(RealOperand a, RealOperand b);
Real operator-(RealOperand a, RealOperand b);
Real operator*(RealOperand a, RealOperand b);
Real operator/(RealOperand a, RealOperand b);
Flag operator<(RealOperand a, RealOperand b);
Flag operator<=(RealOperand a, RealOperand b);
Flag equal(RealOperand a, RealOperand b);
Real abs(Real x);
Real sqrt(Real x);
Real trunc(Real x);
Real copy_sign(RealOperand size, Real sign);
/// a * b + c, rounded once if the context is fused and twice if not.
Real multiply_add(Real a, RealOperand b, RealOperand c);
/// Both let NaN through, and take one instruction where the kernel's `min` and `max` take several.
Real at_most(Real x, double limit);
Real at_least(Real x, double limit);

Integer operator+(Integer a, IntegerOperand b);
Integer operator-(IntegerOperand a, IntegerOperand b);
Integer operator*(Integer a, IntegerOperand b);
Integer operator/(Integer a, IntegerOperand b);
Integer operator&(Integer a, IntegerOperand b);
Integer operator|(Integer a, IntegerOperand b);
Integer operator^(Integer a, IntegerOperand b);
Integer operator<<(Integer a, IntegerOperand count);
/// Shifts in zeros.
Integer operator>>(Integer a, IntegerOperand count);
Integer shift_with_sign(Integer a, IntegerOperand count);
Flag is_odd(Integer a);
Flag is_below(Integer a, IntegerOperand b);

Flag operator!(Flag a);
Flag operator&(Flag a, Flag b);
Flag operator|(Flag a, Flag b);
Real select(Flag condition, RealOperand then, RealOperand otherwise);

Integer bits_of(Real x);
Real from_bits(Integer bits);
Real to_real(Integer a);
/// Changes the sign of `x` if the top bit of `sign` is set.
Real flip_sign(Real x, Integer sign);

/// A polynomial by Estrin's scheme, which keeps the chain of dependent operations short.
Real estrin(Real x, std::span<const double> coefficients);
/// The same, but the lowest coefficient is added last, so only one rounding is of the sum's size.
Real polynomial(Real x, std::span<const double> coefficients);
/// By Horner's rule, which takes the fewest operations.
Real horner(Real x, std::span<const double> coefficients);

using Reals = std::vector<Real>;

/// Runs only one side.
Real branch(Flag condition, const std::function<Real()>& then,
            const std::function<Real()>& otherwise);
Reals branch(Flag condition, const std::function<Reals()>& then,
             const std::function<Reals()>& otherwise);

/// A kernel function of reals.
struct Routine {
  const char* name = nullptr;
  Reals (*write)(std::span<const Real> parameters) = nullptr;
  bool cold = false;
};

/// Adds the routine to the program if it is not there yet.
kernel::FunctionId function_for(const Routine& routine, const Reals& arguments);
Reals results_of(const Routine& routine, const Reals& arguments);

/// Of a routine with one result.
inline Real call(const Routine& routine, const Reals& arguments) {
  return results_of(routine, arguments).front();
}

/// `fast` where it is `valid`, and otherwise the result of calling `slow`.
Real fast_or_slow(Flag valid, Real fast, const Routine& slow, const Reals& arguments);

/// These fit a body to `Routine::write`.
template <Real (*Body)(Real)>
Reals with_one(std::span<const Real> parameters) {
  return {Body(parameters[0])};
}

template <Real (*Body)(Real, Real)>
Reals with_two(std::span<const Real> parameters) {
  return {Body(parameters[0], parameters[1])};
}

}  // namespace trimtab::math
