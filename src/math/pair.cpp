#include "math/pair.hpp"

namespace trimtab::math {
namespace {

/// Veltkamp's split into two halves of 26 bits, or of 12.
Pair split(Real x) {
  const Real scaled = x * ((x.context->is_single() ? 0x1p12 : 0x1p27) + 1);
  const Real high = scaled - (scaled - x);
  return {high, x - high};
}

}  // namespace

Pair exact_sum(RealOperand larger, Real smaller) {
  const Real sum = larger + smaller;
  return {sum, smaller - (sum - larger)};
}

Pair exact_product(Real a, Real b) {
  const Real product = a * b;
  if (a.context->fused) {
    return {product, multiply_add(a, b, -product)};
  }
  const Pair x = split(a);
  const Pair y = split(b);
  return {product, x.high * y.high - product + x.high * y.low + x.low * y.high + x.low * y.low};
}

Pair normalised(Pair x) {
  return exact_sum(x.high, x.low);
}

Pair pair_constant(const Context* context, double high, double low) {
  return {RealOperand(high).in(context), RealOperand(low).in(context)};
}

Pair select(Flag condition, Pair then, Pair otherwise) {
  return {select(condition, then.high, otherwise.high), select(condition, then.low, otherwise.low)};
}

Pair operator*(Pair a, Pair b) {
  const Pair product = exact_product(a.high, b.high);
  return {product.high, multiply_add(a.high, b.low, multiply_add(a.low, b.high, product.low))};
}

Pair operator/(Pair a, Pair b) {
  const Real inverse = 1.0 / b.high;
  const Real quotient = a.high * inverse;
  const Pair back = exact_product(quotient, b.high);
  const Real rest = a.high - back.high - back.low + multiply_add(-quotient, b.low, a.low);
  return {quotient, rest * inverse};
}

}  // namespace trimtab::math
