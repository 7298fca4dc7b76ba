#include "dae/tangent.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numbers>

#include "base/diagnostic.hpp"
#include "base/overloaded.hpp"
#include "dae/build.hpp"
#include "dae/operation.hpp"
#include "dae/traverse.hpp"

namespace trimtab::dae {
namespace {

bool is_zero(const Expr& expr) {
  if (!expr) {
    return true;
  }
  if (expr.as<Generate>() != nullptr) {
    return is_zero(expr.operand(1));
  }
  const auto* constant = expr.as<Literal>();
  if (constant == nullptr) {
    return false;
  }
  for (std::int64_t offset = 0, size = constant->value.size(); offset < size; ++offset) {
    if (constant->value.real(offset) != 0) {
      return false;
    }
  }
  return true;
}

Expr or_zeros(const Expr& tangent, const Expr& primal) {
  return tangent ? tangent : zeros_like(primal);
}

Expr of_one(Op op, const Expr& operand) {
  return dae::apply(op, {operand});
}

}  // namespace

Expr zeros_like(const Expr& expr) {
  return tabulate(sizes_of(expr), [](const std::vector<Expr>&) { return real(0); });
}

Expr Tangent::of(const Expr& expr) {
  if (expr.type() != Type::real) {
    return {};
  }
  const bool remember = expr.worth_remembering();
  if (const auto found = remember ? known_.find(expr.identity()) : known_.end();
      found != known_.end()) {
    return found->second;
  }

  Expr result = compute(expr);
  result = is_zero(result) ? Expr() : result;
  if (remember) {
    known_.emplace(expr.identity(), result);
  }
  return result;
}

/// Empty if all are zero.
std::vector<Expr> Tangent::of_operands(const Expr& expr) {
  std::vector<Expr> tangents;
  tangents.reserve(expr.operands().size());
  for (const Expr& operand : expr.operands()) {
    tangents.push_back(of(operand));
  }
  if (std::all_of(tangents.begin(), tangents.end(), is_zero)) {
    tangents.clear();
  }
  return tangents;
}

Expr Tangent::of_call(const Expr& call) {
  const std::vector<Expr> tangents = of_operands(call);
  return tangents.empty() ? Expr() : (*call_)(call, tangents);
}

Expr Tangent::compute(const Expr& expr) {
  // For nodes that are linear in their Real operands, and merely arrange or choose among them.
  const auto linear = [&]() -> Expr {
    std::vector<Expr> tangents = of_operands(expr);
    for (std::size_t position = 0; position < tangents.size(); ++position) {
      const Expr& operand = expr.operand(position);
      tangents[position] =
          operand.type() == Type::real ? or_zeros(tangents[position], operand) : operand;
    }
    return tangents.empty() ? Expr() : rebuild(expr, std::move(tangents));
  };

  return std::visit(base::Overloaded{
                        [&](const Reference&) { return (*leaf_)(expr); },
                        [&](const Local&) {
                          if (place_ == Place::model) {
                            base::fail("not-differentiable",
                                       "an algorithm's temporary cannot be differentiated",
                                       expr.span());
                          }
                          return (*leaf_)(expr);
                        },
                        [&](const Operation& operation) {
                          const Op op = operation.op;
                          return op == Op::select || op == Op::no_event || op == Op::homotopy
                                     ? linear()
                                     : of_operation(op, expr);
                        },
                        [&](const Array&) { return linear(); },
                        [&](const Generate&) { return linear(); },
                        [&](const Index&) { return linear(); },
                        [&](const Reduce& loop) {
                          return loop.op == Op::add ? linear() : of_reduction(loop, expr);
                        },
                        [&](const Call&) { return of_call(expr); },
                        [&](const auto& /*constant*/) { return Expr(); },
                    },
                    expr.kind());
}

Expr Tangent::quiet(Op op, std::vector<Expr> operands) const {
  const Expr result = dae::apply(op, std::move(operands));
  return place_ == Place::model ? of_one(Op::no_event, result) : result;
}

Expr Tangent::of_operation(Op op, const Expr& expr) {
  if (op == Op::time) {
    return (*leaf_)(expr);
  }
  if (op == Op::floor || op == Op::ceil || op == Op::div) {
    return {};
  }
  const std::vector<Expr> tangents = of_operands(expr);
  if (tangents.empty()) {
    return {};
  }

  if (is_model_only(op)) {
    base::fail("not-differentiable",
               fmt::format("this '{}' would have to be differentiated, and cannot be", name_of(op)),
               expr.span());
  }
  if (tangents.size() == 1) {
    return of_unary(op, expr, tangents[0]);
  }
  return of_binary(op, expr, or_zeros(tangents[0], expr), or_zeros(tangents[1], expr));
}

Expr Tangent::of_unary(Op op, const Expr& expr, const Expr& du) const {
  const Expr& u = expr.operand(0);
  switch (op) {
    case Op::negate:
      return -du;
    case Op::abs:
      return select(quiet(Op::greater_equal, {u, real(0)}), du, -du, expr.span());
    case Op::sqrt:
      return du / (real(2) * expr);
    case Op::sin:
      return of_one(Op::cos, u) * du;
    case Op::cos:
      return -(of_one(Op::sin, u) * du);
    case Op::tan:
      return (real(1) + expr * expr) * du;
    case Op::asin:
      return du / of_one(Op::sqrt, real(1) - u * u);
    case Op::acos:
      return -(du / of_one(Op::sqrt, real(1) - u * u));
    case Op::atan:
      return du / (real(1) + u * u);
    case Op::sinh:
      return of_one(Op::cosh, u) * du;
    case Op::cosh:
      return of_one(Op::sinh, u) * du;
    case Op::tanh:
      return (real(1) - expr * expr) * du;
    case Op::exp:
      return expr * du;
    case Op::log:
      return du / u;
    case Op::log10:
      return du / (real(std::numbers::ln10) * u);
    default:
      base::internal_error(fmt::format("'{}' has no derivative", name_of(op)), expr.span());
  }
}

Expr Tangent::of_binary(Op op, const Expr& expr, const Expr& du, const Expr& dv) const {
  const Expr& u = expr.operand(0);
  const Expr& v = expr.operand(1);
  switch (op) {
    case Op::add:
      return du + dv;
    case Op::subtract:
      return du - dv;
    case Op::multiply:
      return du * v + u * dv;
    case Op::divide:
      return (du - expr * dv) / v;
    case Op::mod:
      return du - quiet(Op::floor, {u / v}) * dv;
    case Op::rem:
      return du - quiet(Op::div, {u, v}) * dv;
    case Op::min:
      return select(quiet(Op::less_equal, {u, v}), du, dv, expr.span());
    case Op::max:
      return select(quiet(Op::greater_equal, {u, v}), du, dv, expr.span());
    case Op::atan2:
      return (du * v - u * dv) / (u * u + v * v);
    case Op::power:
      return of_power(expr, du, dv);
    default:
      base::internal_error(fmt::format("'{}' has no derivative", name_of(op)), expr.span());
  }
}

/// Each term is guarded where its formula would be zero times infinity, though its limit is zero.
Expr Tangent::of_power(const Expr& expr, const Expr& du, const Expr& dv) const {
  const Expr& u = expr.operand(0);
  const Expr& v = expr.operand(1);
  const Expr by_base = v * dae::apply(Op::power, {u, v - real(1)}, expr.span()) * du;
  const Expr by_exponent = is_zero(dv) ? dv : expr * of_one(Op::log, u) * dv;
  return select(quiet(Op::equal, {v, real(0)}), real(0), by_base) +
         select(quiet(Op::equal, {u, real(0)}), real(0), by_exponent);
}

/// Of a product, a minimum or a maximum.
Expr Tangent::of_reduction(const Reduce& loop, const Expr& expr) {
  const Expr& size = expr.operand(0);
  const Expr& body = expr.operand(1);
  const Expr tangent = of(body);
  if (!tangent) {
    return {};
  }

  const IteratorId each = fresh_iterator();
  const auto at = [&](const Expr& term, IteratorId position) {
    return substitute(term, loop.iterator, iterator(position));
  };
  const auto sum = [&](const Expr& term) { return reduce(Op::add, each, size, term, expr.span()); };

  if (loop.op == Op::multiply) {
    // Dividing the whole product by each factor would be quicker, but fails where one is zero.
    const IteratorId other = fresh_iterator();
    const Expr factor =
        select(quiet(Op::equal, {iterator(other), iterator(each)}), real(1), at(body, other));
    return sum(at(tangent, each) * reduce(Op::multiply, other, size, factor, expr.span()));
  }

  // The mean over the elements that attain the extreme, which keeps every subscript as it was.
  const Expr attains = quiet(Op::equal, {at(body, each), expr});
  const Expr count = sum(select(attains, real(1), real(0)));
  return sum(select(attains, at(tangent, each), real(0))) / dae::apply(Op::max, {count, real(1)});
}

}  // namespace trimtab::dae
