#include "analysis/linear.hpp"

#include <algorithm>

#include "analysis/variability.hpp"
#include "dae/build.hpp"

namespace trimtab::analysis {

using dae::Expr;
using dae::Op;

namespace {

class Degree {
public:
  static constexpr int nonlinear = 2;

  Degree(const dae::Model& model, const std::function<bool(const Expr&)>& is_unknown)
      : model_(model), is_unknown_(is_unknown) {}

  [[nodiscard]] int of(const Expr& expr, bool events) const {
    if (expr.as<dae::Reference>() != nullptr && is_unknown_(expr)) {
      return 1;
    }
    if (events && is_held(model_, expr)) {
      return 0;
    }

    int highest = 0;
    int sum = 0;
    for (std::size_t position = 0; position < expr.operands().size(); ++position) {
      const int degree = of(expr.operand(position), events && !expr.is(Op::no_event));
      if (degree == nonlinear || (degree > 0 && !is_linear_in(expr, position))) {
        return nonlinear;
      }
      highest = std::max(highest, degree);
      sum += degree;
    }
    return expr.is(Op::multiply) ? sum : highest;
  }

private:
  static bool is_linear_in(const Expr& expr, std::size_t position) {
    if (const auto* reduce = expr.as<dae::Reduce>()) {
      return reduce->op == Op::add;
    }
    return expr.is(Op::add) || expr.is(Op::subtract) || expr.is(Op::negate) ||
           expr.is(Op::multiply) || expr.is(Op::no_event) ||
           (expr.is(Op::divide) && position == 0) || (expr.is(Op::select) && position > 0);
  }

  const dae::Model& model_;
  const std::function<bool(const Expr&)>& is_unknown_;
};

/// slope * target + rest. A null slope stands for none.
struct Split {
  Expr slope;
  Expr rest;
};

/// Splits an expression that is known to be linear in the target.
class Splitter {
public:
  explicit Splitter(Expr target) : target_(std::move(target)), zero_(dae::zero(target_.type())) {}

  [[nodiscard]] Split split(const Expr& expr) const {
    if (expr == target_) {
      return {dae::convert(dae::integer(1), expr.type()), zero_};
    }
    if (expr.as<dae::Operation>() == nullptr || expr.type() != target_.type() || is_opaque(expr)) {
      return {{}, expr};
    }

    std::vector<Split> parts;
    for (const Expr& operand : expr.operands()) {
      parts.push_back(split(operand));
    }
    if (std::ranges::none_of(parts, [](const Split& part) { return bool(part.slope); })) {
      return {{}, expr};
    }

    // A factor, divisor or condition stays as it is in the slope; a term drops out.
    const bool scales = expr.is(Op::multiply) || expr.is(Op::divide);
    std::vector<Expr> slopes;
    std::vector<Expr> rests;
    for (const Split& part : parts) {
      const bool stays = scales || (expr.is(Op::select) && slopes.empty());
      slopes.push_back(part.slope ? part.slope : (stays ? part.rest : zero_));
      rests.push_back(part.rest);
    }
    return {dae::rebuild(expr, slopes), dae::rebuild(expr, rests)};
  }

private:
  /// In a linear expression, the target can stand in these only while they are held.
  static bool is_opaque(const Expr& expr) {
    return expr.is(Op::floor) || expr.is(Op::ceil) || expr.is(Op::div);
  }

  Expr target_;
  Expr zero_;
};

std::optional<Solution> solve_explicit(const Expr& side, const Expr& other, const Expr& target) {
  const Expr one = dae::integer(1);
  if (side == target) {
    return Solution{one, other};
  }
  if (side.is(Op::logical_not) && side.operand(0) == target) {
    return Solution{one, dae::apply(Op::logical_not, {other})};
  }
  return std::nullopt;
}

}  // namespace

bool is_linear(const dae::Model& model, const Expr& expr,
               const std::function<bool(const Expr&)>& is_unknown) {
  return Degree(model, is_unknown).of(expr, true) < Degree::nonlinear;
}

Expr Solution::value() const {
  const auto constant = dae::as_real(coefficient);
  if (constant == 1.0) {
    return numerator;
  }
  return constant == -1.0 ? -numerator : numerator / coefficient;
}

std::optional<Solution> solve_for(const dae::Model& model, const Row& row, const Expr& target) {
  const std::function<bool(const Expr&)> is_target = [&](const Expr& node) {
    return node == target;
  };
  const Degree degree(model, is_target);
  const int left = degree.of(row.left, true);
  const int right = degree.of(row.right, true);
  if (auto solution = right == 0 ? solve_explicit(row.left, row.right, target) : std::nullopt) {
    return solution;
  }
  if (auto solution = left == 0 ? solve_explicit(row.right, row.left, target) : std::nullopt) {
    return solution;
  }
  const bool numeric = target.type() == dae::Type::real || target.type() == dae::Type::integer;
  if (!numeric || std::max(left, right) == Degree::nonlinear) {
    return std::nullopt;
  }

  const Splitter splitter(target);
  Split near = splitter.split(row.left);
  Split far = splitter.split(row.right);
  if (!near.slope) {
    std::swap(near, far);
  }
  if (!near.slope) {
    return std::nullopt;
  }
  Solution solution{far.slope ? near.slope - far.slope : near.slope, far.rest - near.rest};
  if (target.type() == dae::Type::integer &&
      std::abs(dae::as_integer(solution.coefficient).value_or(0)) != 1) {
    return std::nullopt;
  }
  return solution;
}

}  // namespace trimtab::analysis
