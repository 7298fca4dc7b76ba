#include "analysis/residue.hpp"

#include <cmath>
#include <utility>

#include "analysis/accesses.hpp"
#include "analysis/graph.hpp"
#include "analysis/variability.hpp"
#include "dae/build.hpp"

namespace trimtab::analysis {

using dae::Expr;
using dae::Op;

namespace {

/// The largest prime below 2^63. A Mersenne prime would take 2^61 for 1.
constexpr std::uint64_t prime = (std::uint64_t{1} << 63) - 25;

std::uint64_t times(std::uint64_t left, std::uint64_t right) {
  return static_cast<std::uint64_t>(static_cast<__uint128_t>(left) * right % prime);
}

std::uint64_t power(std::uint64_t base, std::uint64_t exponent) {
  std::uint64_t result = 1;
  for (; exponent > 0; exponent /= 2) {
    result = exponent % 2 == 1 ? times(result, base) : result;
    base = times(base, base);
  }
  return result;
}

/// The output function of SplitMix64 (Steele, Lea and Flood).
std::uint64_t mix(std::uint64_t value) {
  value += 0x9e3779b97f4a7c15;
  value = (value ^ (value >> 30)) * 0xbf58476d1ce4e5b9;
  value = (value ^ (value >> 27)) * 0x94d049bb133111eb;
  return (value ^ (value >> 31)) % prime;
}

void add_scaled(Gradient& sum, const Gradient& term, Residue factor) {
  for (const auto& [column, entry] : term) {
    const Residue total = sum[column] + (entry * factor);
    if (total.is_zero()) {
      sum.erase(column);
    } else {
      sum[column] = total;
    }
  }
}

struct Dual {
  Residue value;
  Gradient gradient;
};

/// Forward-mode differentiation on residues.
class DualEvaluator {
public:
  DualEvaluator(Context& context, const ElementMap& columns)
      : context_(context), columns_(columns) {}

  Dual evaluate(const Expr& expr) {
    if (expr.type() != dae::Type::real && !expr.is(Op::to_real)) {
      return {Residue::random(expr.hash())};
    }
    if (is_parameter_expression(context_.model, expr) && !context_.parameters.rests_on_free(expr)) {
      const auto value = expr.is_scalar() ? context_.parameters.evaluate(expr) : std::nullopt;
      return {value ? Residue(value->real()) : Residue(1.0 + static_cast<double>(expr.hash()))};
    }
    if (const auto element = element_of(context_.model, expr)) {
      const auto column = columns_.at(*element);
      return {Residue::random(expr.hash()), column ? Gradient{{*column, one_}} : Gradient{}};
    }
    const auto* operation = expr.as<dae::Operation>();
    if (operation == nullptr || expr.operands().empty() || !expr.is_scalar()) {
      return opaque(expr);
    }

    std::vector<Dual> operands;
    for (const Expr& operand : expr.operands()) {
      operands.push_back(evaluate(operand));
    }
    return apply(operation->op, expr, operands);
  }

private:
  static Dual chain(Residue value, std::vector<Dual>& operands,
                    const std::vector<Residue>& slopes) {
    Dual result{value};
    for (std::size_t position = 0; position < slopes.size(); ++position) {
      add_scaled(result.gradient, operands[position].gradient, slopes[position]);
    }
    return result;
  }

  Dual apply(Op op, const Expr& expr, std::vector<Dual>& operands) const {
    const Residue first = operands.front().value;
    const Residue last = operands.back().value;
    switch (op) {
      case Op::no_event:
        return std::move(operands.front());
      case Op::negate:
        return chain(zero_ - first, operands, {zero_ - one_});
      case Op::add:
        return chain(first + last, operands, {one_, one_});
      case Op::subtract:
        return chain(first - last, operands, {one_, zero_ - one_});
      case Op::multiply:
        return chain(first * last, operands, {last, first});
      case Op::divide: {
        const Residue inverse = last.inverse();
        return chain(first * inverse, operands, {inverse, zero_ - (first * inverse * inverse)});
      }
      case Op::select:
        return chain((first * operands[1].value) + ((one_ - first) * last), operands,
                     {zero_, first, one_ - first});
      case Op::sin:
      case Op::cos:
        return on_circle(op, operands);
      default:
        break;
    }
    if (op == Op::power && dae::as_real(expr.operand(1)) == 2.0) {
      return chain(first * first, operands, {first + first});
    }
    const Residue value = (first + last.scrambled(1)).scrambled(static_cast<std::size_t>(op));
    const std::vector slopes{value.scrambled(2), value.scrambled(3)};
    return chain(value, operands, {slopes.begin(), slopes.begin() + std::ssize(operands)});
  }

  /// A rational point of the unit circle, so that rotations are seen to be regular.
  Dual on_circle(Op op, std::vector<Dual>& operands) const {
    const Residue tangent = operands.front().value.scrambled(0);
    const Residue scale = (one_ + (tangent * tangent)).inverse();
    const Residue sine = (tangent + tangent) * scale;
    const Residue cosine = (one_ - (tangent * tangent)) * scale;
    return op == Op::sin ? chain(sine, operands, {cosine})
                         : chain(cosine, operands, {zero_ - sine});
  }

  /// Depends in some general way on all that it names.
  Dual opaque(const Expr& expr) {
    std::vector<int> columns;
    for (const Access& access : accesses_of(context_, Row{.left = expr, .right = dae::real(0)})) {
      if (access.solvable) {
        Graph::look_up(columns_, access, columns);
      }
    }
    Dual result{Residue::random(expr.hash())};
    for (const int column : columns) {
      result.gradient[column] = result.value.scrambled(static_cast<std::size_t>(column));
    }
    return result;
  }

  Context& context_;
  const ElementMap& columns_;
  Residue zero_;
  Residue one_{1.0};
};

}  // namespace

Residue::Residue(double value) {
  constexpr int digits = 53;
  int exponent = 0;
  const double fraction = std::isfinite(value) ? std::frexp(std::abs(value), &exponent) : 0.75;
  exponent -= digits;
  const std::uint64_t base = exponent >= 0 ? 2 : (prime + 1) / 2;
  const std::uint64_t size = times(static_cast<std::uint64_t>(std::ldexp(fraction, digits)),
                                   power(base, static_cast<std::uint64_t>(std::abs(exponent))));
  at_.fill(value < 0 ? prime - size : size);
}

Residue Residue::random(std::size_t seed) {
  Residue result;
  result.at_ = {mix(seed), mix(mix(seed))};
  return result;
}

Residue operator+(Residue left, Residue right) {
  left.at_ = {(left.at_[0] + right.at_[0]) % prime, (left.at_[1] + right.at_[1]) % prime};
  return left;
}

Residue operator-(Residue left, Residue right) {
  right.at_ = {prime - right.at_[0], prime - right.at_[1]};
  return left + right;
}

Residue operator*(Residue left, Residue right) {
  left.at_ = {times(left.at_[0], right.at_[0]), times(left.at_[1], right.at_[1])};
  return left;
}

Residue Residue::inverse() const {
  Residue result;
  result.at_ = {power(at_[0], prime - 2), power(at_[1], prime - 2)};
  return result;
}

Residue Residue::scrambled(std::size_t seed) const {
  Residue result;
  result.at_ = {mix(at_[0] ^ mix(seed)), mix(at_[1] ^ mix(seed))};
  return result;
}

Gradient gradient_of(Context& context, const Row& row, const ElementMap& columns) {
  DualEvaluator evaluator(context, columns);
  Gradient gradient = evaluator.evaluate(row.left).gradient;
  add_scaled(gradient, evaluator.evaluate(row.right).gradient, Residue(-1.0));
  return gradient;
}

Elimination::Elimination(std::vector<Gradient> rows) : rows_(std::move(rows)) {
  for (std::size_t row = 0; row < rows_.size(); ++row) {
    for (const auto& entry : rows_[row]) {
      rows_with_[entry.first].insert(row);
    }
  }
}

bool Elimination::take(int column, bool constant_only) {
  std::optional<std::size_t> pivot;
  for (const std::size_t row : rows_with_[column]) {
    const auto entry = rows_[row].find(column);
    if (entry != rows_[row].end() && (!constant_only || entry->second.is_constant()) &&
        (!pivot || rows_[row].size() < rows_[*pivot].size())) {
      pivot = row;
    }
  }
  if (!pivot) {
    return false;
  }

  const Gradient used = std::exchange(rows_[*pivot], {});
  const Residue inverse = used.at(column).inverse();
  for (const std::size_t row : std::exchange(rows_with_[column], {})) {
    const auto entry = rows_[row].find(column);
    if (entry != rows_[row].end()) {
      add_scaled(rows_[row], used, Residue() - (entry->second * inverse));
      for (const auto& filled : used) {
        rows_with_[filled.first].insert(row);
      }
    }
  }
  determinant_ = determinant_ * used.at(column);
  ++taken_;
  return true;
}

}  // namespace trimtab::analysis
