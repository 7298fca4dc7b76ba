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
  bool fused = false;
  std::map<std::string, kernel::FunctionId>* added = nullptr;
};

/// A kernel value that holds a `Native` when the program runs.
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
    if (term_.context != nullptr) {
      return term_;
    }
    if constexpr (std::is_same_v<Native, double>) {
      return {context, context->builder->f64(literal_)};
    } else {
      return {context, context->builder->i64(literal_)};
    }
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
Flag is_odd(Integer a);

Flag operator!(Flag a);
Flag operator&(Flag a, Flag b);
Flag operator|(Flag a, Flag b);
Real select(Flag condition, RealOperand then, RealOperand otherwise);

Integer bits_of(Real x);
Real from_bits(Integer bits);
Real to_real(Integer a);
/// Changes the sign of `x` if the top bit of `sign` is set.
Real flip_sign(Real x, Integer sign);

/// Adding this to a number below 2^51 rounds it to an integer, which the sum's low bits then hold.
constexpr double rounder = 0x1.8p52;

/// A polynomial by Estrin's scheme, which keeps the chain of dependent operations short.
Real estrin(Real x, std::span<const double> coefficients);
/// The same, but the lowest coefficient is added last, so only one rounding is of the sum's size.
Real polynomial(Real x, std::span<const double> coefficients);

/// A kernel function from f64 values to one.
struct Routine {
  const char* name = nullptr;
  Real (*write)(std::span<const Real> parameters) = nullptr;
  bool cold = false;
};

/// Adds the routine to the program if this is its first call.
Real call(const Routine& routine, const std::vector<Real>& arguments);

/// `fast` where it is `valid`, and otherwise the result of calling `slow`.
Real fast_or_slow(Flag valid, Real fast, const Routine& slow, const std::vector<Real>& arguments);

}  // namespace trimtab::math
