#include "lower/controller/coefficients.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "analysis/variability.hpp"
#include "dae/build.hpp"
#include "dae/print.hpp"
#include "dae/traverse.hpp"

namespace trimtab::lower {

using dae::Expr;
using dae::Op;
using law::Range;

namespace {

/// Libraries write "no limit" as a number such as 1e60.
constexpr double no_limit = 1e30;
/// Each doubles the number of corners.
constexpr std::size_t most_bases = 6;

bool is_bounded(Range range) {
  return std::isfinite(range.low) && std::isfinite(range.high);
}

/// The parameters, with some of them set to other values.
class Corner final : public dae::Environment {
public:
  Corner(const dae::Model& model, dae::Externals& externals)
      : model_(model), externals_(externals) {}

  dae::Value value(const dae::Reference& reference, base::Span use) override {
    if (!values.contains(reference.variable)) {
      const dae::Variable& variable = model_[reference.variable];
      if (!variable.binding) {
        base::fail("not-constant", variable.name + " has no value", use);
      }
      values.emplace(reference.variable,
                     dae::evaluate(variable.binding, *this).converted(variable.type));
    }
    return values.at(reference.variable);
  }
  const dae::Function& function(dae::FunctionId id) override { return model_[id]; }
  dae::Externals& externals() override { return externals_; }

  std::map<dae::VariableId, dae::Value> values;

private:
  const dae::Model& model_;
  dae::Externals& externals_;
};

/// Returns whether the expression has a finite value there.
bool cover(std::vector<Range>& ranges, const Expr& expr, Corner& corner) {
  try {
    const dae::Value value = dae::evaluate(expr, corner);
    for (std::int64_t offset = 0; offset < std::ssize(ranges); ++offset) {
      if (value.size() != std::ssize(ranges) || !(std::abs(value.real(offset)) < no_limit)) {
        return false;
      }
      ranges[offset] = {std::min(ranges[offset].low, value.real(offset)),
                        std::max(ranges[offset].high, value.real(offset))};
    }
    return true;
  } catch (const base::Error&) {
    return false;
  }
}

}  // namespace

Coefficients::Coefficients(Isolated& isolated, dae::Externals& externals)
    : isolated_(isolated),
      model_(isolated.sorted.model),
      externals_(externals),
      original_(model_),
      parameters_(original_, externals) {}

std::vector<Range> Coefficients::declared_ranges(dae::VariableId id) {
  const dae::Variable& variable = original_[id];
  std::vector<Range> ranges(dae::element_count(variable.shape));
  if (!variable.literals.empty()) {
    std::ranges::fill(ranges, Range{1, static_cast<double>(variable.literals.size())});
  }
  const auto take = [&](const Expr& attribute, double Range::* end) {
    const auto value = attribute ? parameters_.evaluate(attribute) : std::nullopt;
    for (std::int64_t offset = 0; value && offset < std::ssize(ranges); ++offset) {
      const double limit = value->real(value->shape().empty() ? 0 : offset);
      ranges[offset].*end = std::abs(limit) < no_limit ? limit : ranges[offset].*end;
    }
  };
  if (variable.type == dae::Type::real || variable.type == dae::Type::integer) {
    take(variable.min, &Range::low);
    take(variable.max, &Range::high);
  }
  return ranges;
}

std::vector<Range> Coefficients::tuned_ranges(dae::VariableId id) {
  std::vector<Range> ranges = declared_ranges(id);
  const auto widen = [&](const Expr& attribute, double Range::* end) {
    const auto is_used = [&](const Expr& node) {
      return node.as<dae::Reference>() != nullptr &&
             used_.contains(node.as<dae::Reference>()->variable);
    };
    if (!attribute || !dae::contains(attribute, is_used) || !parameters_.evaluate(attribute)) {
      return;
    }
    const auto reach =
        tunable_ranges(attribute, std::vector<Range>(dae::element_count(attribute.shape())));
    for (std::size_t offset = 0; offset < ranges.size(); ++offset) {
      const double limit = reach[attribute.is_scalar() ? 0 : offset].*end;
      ranges[offset].*end = std::isfinite(ranges[offset].*end) ? limit : ranges[offset].*end;
    }
  };
  widen(original_[id].min, &Range::low);
  widen(original_[id].max, &Range::high);
  return ranges;
}

Expr Coefficients::fold(const Expr& expr) {
  return dae::replace(expr, [&](const Expr& node) {
    const auto* reference = node.as<dae::Reference>();
    if (reference == nullptr || dae::index_of(reference->variable) >= isolated_.own_variables) {
      return Expr{};
    }
    const dae::Variable& variable = original_[reference->variable];
    const bool is_tunable = variable.variability == dae::Variability::parameter &&
                            !variable.structural &&
                            (variable.type == dae::Type::real ||
                             (variable.type == dae::Type::integer && variable.literals.empty() &&
                              variable.min && variable.max));
    if (!analysis::is_parameter(variable) || is_tunable || variable.type == dae::Type::object) {
      return Expr{};
    }
    const auto value = parameters_.evaluate(isolated_.whole(reference->variable));
    if (!value) {
      return Expr{};
    }
    std::vector<Expr> subscripts;
    std::ranges::transform(node.operands(), std::back_inserter(subscripts),
                           [&](const Expr& subscript) { return fold(subscript); });
    return dae::element(dae::literal(value->converted(variable.type), node.span()), subscripts,
                        node.span());
  });
}

/// A parameter whose resolution the user has set keeps it.
bool Coefficients::stands_alone(dae::VariableId id) const {
  const dae::Precision& precision = model_[id].precision;
  return dae::index_of(id) >= isolated_.own_variables || precision.resolution ||
         precision.fraction_bits;
}

bool Coefficients::is_coefficient(const Expr& expr) const {
  return analysis::is_parameter_expression(model_, expr) &&
         !dae::contains(expr, [&](const Expr& node) {
           const auto* iterator = node.as<dae::Iterator>();
           const auto* reference = node.as<dae::Reference>();
           return node.as<dae::Local>() != nullptr ||
                  (reference != nullptr && stands_alone(reference->variable)) ||
                  (iterator != nullptr && dae::mentions(expr, iterator->iterator));
         });
}

/// Null where nothing is left.
Expr Coefficients::without_factors(const Expr& expr, bool divides, Expr& factor, int& count) const {
  if (is_coefficient(expr)) {
    factor = divides ? factor / expr : factor * expr;
    // The 1 of a reciprocal is what gathering leaves behind, and would be gathered for ever.
    count += dae::as_real(expr) == 1 ? 0 : (divides ? 2 : 1);
    return {};
  }
  if (!expr.is(Op::multiply) && !expr.is(Op::divide)) {
    return expr;
  }
  const Expr left = without_factors(expr.operand(0), divides, factor, count);
  if (expr.is(Op::divide) && !is_coefficient(expr.operand(1))) {
    return (left ? left : dae::real(1)) / expr.operand(1);
  }
  const Expr right =
      without_factors(expr.operand(1), divides != expr.is(Op::divide), factor, count);
  return left && right ? left * right : (left ? left : right);
}

/// Null where there is nothing to gain.
Expr Coefficients::gather_product(const Expr& product) {
  Expr factor = dae::real(1);
  int count = 0;
  const Expr rest = without_factors(product, false, factor, count);
  return count > 1 ? parameter_for(factor) * gather(rest) : Expr{};
}

Expr Coefficients::gather(const Expr& expr) {
  return dae::replace(expr, [&](const Expr& node) {
    if (node.type() >= dae::Type::string) {
      return node;
    }
    if (const auto* reference = node.as<dae::Reference>()) {
      const dae::VariableId id = reference->variable;
      if (dae::index_of(id) >= isolated_.own_variables || !analysis::is_parameter(model_[id])) {
        return Expr{};
      }
      const Expr whole = parameter_for(isolated_.whole(id));
      return node.operands().empty() ? whole : Expr{};
    }
    if (is_coefficient(node) && std::ranges::count(node.shape(), dae::unknown_size) == 0) {
      return parameter_for(node);
    }
    const bool is_product = node.is(Op::multiply) || node.is(Op::divide);
    return is_product && node.type() == dae::Type::real ? gather_product(node) : Expr{};
  });
}

Expr Coefficients::parameter_for(const Expr& expr) {
  if (expr.as<dae::Literal>() != nullptr || gathered_.contains(expr)) {
    return gathered_.contains(expr) ? gathered_.at(expr) : expr;
  }
  const auto* own = expr.operands().empty() ? expr.as<dae::Reference>() : nullptr;
  std::vector<Range> ranges = own != nullptr ? declared_ranges(own->variable)
                                             : std::vector<Range>(dae::element_count(expr.shape()));
  const auto value = parameters_.evaluate(expr);
  if (value && expr.type() != dae::Type::boolean) {
    ranges = tunable_ranges(expr, std::move(ranges));
  }

  // What can take one value only, as a zero with no range can, is a constant. So is "no limit".
  const auto is_single = [](Range range) { return range.low == range.high; };
  const bool is_tunable =
      dae::contains(expr, [](const Expr& node) { return node.as<dae::Reference>() != nullptr; });
  if (value && (!is_tunable || std::ranges::all_of(ranges, is_single))) {
    return gathered_[expr] = dae::literal(value->converted(expr.type()), expr.span());
  }

  dae::walk(expr, [&](const Expr& node) {
    if (const auto* reference = node.as<dae::Reference>()) {
      used_.insert(reference->variable);
    }
    return true;
  });
  dae::VariableId id = own != nullptr ? own->variable : dae::VariableId{};
  if (own == nullptr) {
    constexpr std::size_t longest_name = 80;
    const std::string text = dae::print(expr, model_);
    id = isolated_.add({.name = text.size() <= longest_name ? text : "coefficient",
                        .type = expr.type(),
                        .shape = expr.shape(),
                        .variability = dae::Variability::parameter,
                        .description = text.size() <= longest_name ? "" : text,
                        .span = expr.span()});
    isolated_.sources[id] = expr;
  }
  isolated_.ranges[{id}] = std::move(ranges);
  return gathered_[expr] = isolated_.whole(id);
}

/// The tunable parameters behind an expression, as far back as those that have ranges.
void Coefficients::find_bases(const Expr& expr, std::set<dae::VariableId>& seen,
                              std::map<dae::VariableId, Range>& ranged, bool& all_ranged) {
  dae::walk(fold(expr), [&](const Expr& node) {
    const auto* reference = node.as<dae::Reference>();
    if (reference == nullptr || !seen.insert(reference->variable).second) {
      return true;
    }
    const dae::Variable& variable = original_[reference->variable];
    const std::vector<Range> declared = declared_ranges(reference->variable);
    const std::size_t known = seen.size();
    if (variable.shape.empty() && is_bounded(declared.front()) && ranged.size() < most_bases) {
      ranged[reference->variable] = declared.front();
    } else {
      if (variable.binding) {
        find_bases(variable.binding, seen, ranged, all_ranged);
      }
      all_ranged = all_ranged && seen.size() > known;
    }
    return true;
  });
}

/// A range is a choice, not a proof: tuning refuses what would leave it. It covers the corners of
/// the ranges that the parameters behind it have. Where one has none it also covers twice the
/// value, with either sign (Nordström, 2012).
std::vector<Range> Coefficients::tunable_ranges(const Expr& expr, std::vector<Range> declared) {
  std::set<dae::VariableId> seen;
  std::map<dae::VariableId, Range> bases;
  bool is_covered = true;
  find_bases(expr, seen, bases, is_covered);

  const dae::Value value = *parameters_.evaluate(expr);
  std::vector<Range> found;
  for (std::int64_t offset = 0; offset < value.size(); ++offset) {
    found.push_back({value.real(offset), value.real(offset)});
  }
  for (std::size_t ends = 0; !bases.empty() && ends < (std::size_t{1} << bases.size()); ++ends) {
    Corner corner(original_, externals_);
    std::size_t bit = 0;
    for (const auto& [id, range] : bases) {
      const double end = ((ends >> bit++) & 1) != 0 ? range.high : range.low;
      corner.values.emplace(id, original_[id].type == dae::Type::real
                                    ? dae::Value(end)
                                    : dae::Value(static_cast<std::int64_t>(end)));
    }
    is_covered = cover(found, expr, corner) && is_covered;
  }

  for (std::int64_t offset = 0; offset < value.size(); ++offset) {
    const double twice = 2 * std::abs(value.real(offset));
    Range& range = found[offset];
    if (!is_covered && twice < no_limit) {
      range = {std::min(range.low, -twice), std::max(range.high, twice)};
    }
    const Range own = declared[offset];
    declared[offset] = {std::isfinite(own.low) ? own.low : std::min(range.low, own.high),
                        std::isfinite(own.high) ? own.high : std::max(range.high, own.low)};
  }
  return declared;
}

}  // namespace trimtab::lower
