#include "math/exact.hpp"

#include <mpfr.h>

#include <algorithm>

namespace trimtab::math {
namespace {

class Number {
public:
  explicit Number(mpfr_prec_t bits) { mpfr_init2(value_, bits); }
  explicit Number(Point point) : Number(128) {
    mpfr_set_d(value_, point.base, MPFR_RNDN);
    if (point.offset != 0) {
      mpfr_add_d(value_, value_, point.offset, MPFR_RNDN);
    }
  }
  Number(const Number&) = delete;
  Number& operator=(const Number&) = delete;
  ~Number() { mpfr_clear(value_); }

  mpfr_ptr get() { return value_; }

private:
  mpfr_t value_;
};

int apply(Function function, mpfr_ptr result, mpfr_srcptr x, mpfr_srcptr y) {
  // clang-format off
  switch (function) {
    case Function::sin:   return mpfr_sin(result, x, MPFR_RNDN);
    case Function::cos:   return mpfr_cos(result, x, MPFR_RNDN);
    case Function::tan:   return mpfr_tan(result, x, MPFR_RNDN);
    case Function::asin:  return mpfr_asin(result, x, MPFR_RNDN);
    case Function::acos:  return mpfr_acos(result, x, MPFR_RNDN);
    case Function::atan:  return mpfr_atan(result, x, MPFR_RNDN);
    case Function::atan2: return mpfr_atan2(result, x, y, MPFR_RNDN);
    case Function::sinh:  return mpfr_sinh(result, x, MPFR_RNDN);
    case Function::cosh:  return mpfr_cosh(result, x, MPFR_RNDN);
    case Function::tanh:  return mpfr_tanh(result, x, MPFR_RNDN);
    case Function::exp:   return mpfr_exp(result, x, MPFR_RNDN);
    case Function::log:   return mpfr_log(result, x, MPFR_RNDN);
    case Function::log10: return mpfr_log10(result, x, MPFR_RNDN);
    case Function::pow:   return mpfr_pow(result, x, y, MPFR_RNDN);
    case Function::sec:   return mpfr_sec(result, x, MPFR_RNDN);
    case Function::csc:   return mpfr_csc(result, x, MPFR_RNDN);
    case Function::cot:   return mpfr_cot(result, x, MPFR_RNDN);
    case Function::sqrt:  return mpfr_sqrt(result, x, MPFR_RNDN);
  }
  // clang-format on
  return 0;
}

}  // namespace

double exact(Function function, Point x, Point y) {
  Number result(53);
  apply(function, result.get(), Number(x).get(), Number(y).get());
  return mpfr_get_d(result.get(), MPFR_RNDN);
}

double fraction_of_turn(int exponent) {
  Number turns(std::max(exponent, 0) + 128);
  mpfr_const_pi(turns.get(), MPFR_RNDN);
  mpfr_ui_div(turns.get(), 1, turns.get(), MPFR_RNDN);
  mpfr_mul_2si(turns.get(), turns.get(), exponent - 1, MPFR_RNDN);
  mpfr_frac(turns.get(), turns.get(), MPFR_RNDN);
  return mpfr_get_d(turns.get(), MPFR_RNDN);
}

}  // namespace trimtab::math
