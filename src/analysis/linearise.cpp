#include <algorithm>
#include <unordered_map>

#include "analysis/linear.hpp"
#include "analysis/tearing.hpp"
#include "base/diagnostic.hpp"
#include "dae/build.hpp"
#include "dae/traverse.hpp"

namespace trimtab::analysis {

using dae::Expr;

namespace {

class Lineariser {
public:
  Lineariser(Context& context, AlgebraicLoop& loop) : context_(context), loop_(loop) {
    targets_ = loop.unknowns;
    values_ = loop.residuals;
    for (const auto& step : loop.inner) {
      const auto& assignment = std::get<Assignment>(step);
      targets_.push_back(assignment.target);
      values_.push_back(assignment.value);
    }
    for (const Expr& target : targets_) {
      tangents_[target] = {};
      if (const auto element = element_of(context.model, target)) {
        elements_.set(slice_of(*element), 1);
      }
    }
    std::ranges::for_each(values_, [&](const Expr& value) { find_arrays(value); });
  }

  [[nodiscard]] bool is_linear() const {
    return std::ranges::all_of(values_, [&](const Expr& value) {
      return analysis::is_linear(context_.model, value, [&](const Expr& node) {
        return tangents_.contains(node) || names_part_of_array(node);
      });
    });
  }

  AlgebraicLoop::Tangent tangent() {
    std::ranges::for_each(targets_, [&](const Expr& target) { add_tangent(target); });

    AlgebraicLoop::Tangent tangent;
    for (const Expr& unknown : loop_.unknowns) {
      tangent.seeds.push_back(tangents_.at(unknown));
    }
    for (const auto& step : loop_.inner) {
      const auto& assignment = std::get<Assignment>(step);
      tangent.inner.push_back(
          {{}, tangents_.at(assignment.target), derivative(assignment.value), assignment.span});
    }
    for (const Expr& residual : loop_.residuals) {
      tangent.residuals.push_back(derivative(residual));
    }
    return tangent;
  }

private:
  /// Whether a reference that is no single element may reach one of the loop's.
  [[nodiscard]] bool names_part_of_array(const Expr& node) const {
    const auto* reference = node.as<dae::Reference>();
    return reference != nullptr && !element_of(context_.model, node) &&
           elements_.overlaps(whole(context_.model, *reference));
  }

  void find_arrays(const Expr& value) {
    dae::walk(value, [&](const Expr& node) {
      if (names_part_of_array(node)) {
        arrays_[*node.as<dae::Reference>()] = {};
      }
      return true;
    });
  }

  Expr new_tangent(dae::Shape shape) {
    const dae::VariableId id = context_.add_auxiliary("tangent", dae::Type::real, std::move(shape),
                                                      dae::Variability::discrete, loop_.span);
    return expression_of(context_.model, dae::Reference{id});
  }

  void add_tangent(const Expr& target) {
    const auto array = arrays_.find(*target.as<dae::Reference>());
    if (array == arrays_.end()) {
      tangents_[target] = new_tangent({});
      return;
    }
    if (!array->second) {
      array->second = new_tangent(context_.model[array->first.variable].shape);
    }
    tangents_[target] = dae::element(array->second, target.operands());
  }

  Expr derivative(const Expr& value) {
    return context_.differentiator.derivative(value, [&](const Expr& leaf) -> Expr {
      if (names_part_of_array(leaf)) {
        return dae::element(arrays_.at(*leaf.as<dae::Reference>()), leaf.operands());
      }
      const auto found = tangents_.find(leaf);
      return found == tangents_.end() ? Expr{} : found->second;
    });
  }

  Context& context_;
  AlgebraicLoop& loop_;
  std::vector<Expr> targets_;
  std::vector<Expr> values_;
  ElementMap elements_;
  std::unordered_map<Expr, Expr, dae::ExprHash> tangents_;
  /// Variables that are read by computed subscripts or whole have a tangent of their own shape.
  std::unordered_map<dae::Reference, Expr, ElementHash> arrays_;
};

Expr nominal_of(const Context& context, const Expr& unknown) {
  Expr nominal = context.model[unknown.as<dae::Reference>()->variable].nominal;
  if (const auto element = element_of(context.model, unknown)) {
    nominal = context.sorted.nominal_of(plain(*element));
  } else if (nominal && !nominal.is_scalar()) {
    nominal = dae::element(nominal, unknown.operands());
  }
  return nominal ? dae::apply(dae::Op::abs, {dae::convert(nominal, dae::Type::real)})
                 : dae::real(1);
}

}  // namespace

void linearise(Context& context, AlgebraicLoop& loop) {
  for (const Expr& unknown : loop.unknowns) {
    loop.nominals.push_back(nominal_of(context, unknown));
  }
  if (std::ranges::any_of(
          loop.inner, [](const auto& step) { return std::holds_alternative<Procedure>(step); })) {
    return;
  }

  Lineariser lineariser(context, loop);
  try {
    loop.tangent = lineariser.tangent();
  } catch (const base::Error& error) {
    if (error.diagnostic().code != "not-differentiable") {
      throw;
    }
  }
  loop.linear =
      loop.tangent && loop.unknowns.size() == loop.residuals.size() && lineariser.is_linear();
}

}  // namespace trimtab::analysis
