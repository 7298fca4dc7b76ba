#include "analysis/tangents.hpp"

#include <algorithm>

#include "analysis/tearing.hpp"
#include "base/diagnostic.hpp"

namespace trimtab::analysis {

using dae::Expr;

namespace {

class ScheduleDifferentiator {
public:
  explicit ScheduleDifferentiator(Context& context) : context_(context), sorted_(context.sorted) {}

  std::optional<Tangents> run() {
    for (const Slice& states : sorted_.states) {
      add_variable(states.reference);
      add_variable(differentiated(states.reference));
    }
    const std::vector<bool> needed = blocks_for_derivatives(sorted_);
    for (std::size_t index = 0; index < needed.size(); ++index) {
      if (needed[index] && !add(sorted_.equations[index])) {
        return std::nullopt;
      }
    }
    return std::move(tangents_);
  }

private:
  void add_variable(const dae::Reference& reference) {
    if (!tangents_.variables.contains(reference)) {
      const dae::Variable variable = context_.model[reference.variable];
      tangents_.variables[reference] = context_.add_auxiliary(
          "tangent", dae::Type::real, variable.shape, dae::Variability::discrete, variable.span);
    }
  }

  [[nodiscard]] Expr tangent_of(const Expr& leaf) const {
    const auto* reference = leaf.as<dae::Reference>();
    const auto found =
        reference != nullptr ? tangents_.variables.find(*reference) : tangents_.variables.end();
    return found == tangents_.variables.end() ? Expr{} : with_reference(leaf, {found->second});
  }

  Expr derivative(const Expr& expr) {
    return context_.differentiator.derivative(expr,
                                              [&](const Expr& leaf) { return tangent_of(leaf); });
  }

  Assignment derivative(const Assignment& assignment) {
    return {assignment.ranges, tangent_of(assignment.target), derivative(assignment.value),
            assignment.span};
  }

  bool add(const Block& block) {
    if (const auto* mixed = std::get_if<MixedLoop>(&block.kind)) {
      return std::ranges::all_of(mixed->continuous,
                                 [&](const Block& part) { return part.discrete || add(part); });
    }
    if (std::holds_alternative<Procedure>(block.kind)) {
      return false;
    }
    std::ranges::for_each(block.defines,
                          [&](const Slice& slice) { add_variable(slice.reference); });
    if (const auto* assignment = std::get_if<Assignment>(&block.kind)) {
      tangents_.blocks.push_back({derivative(*assignment)});
      return true;
    }
    return add(std::get<AlgebraicLoop>(block.kind));
  }

  bool add(const AlgebraicLoop& loop) {
    if (!loop.tangent) {
      return false;
    }
    AlgebraicLoop linear{.ranges = loop.ranges, .span = loop.span};
    for (const Expr& unknown : loop.unknowns) {
      linear.unknowns.push_back(tangent_of(unknown));
    }
    for (const auto& step : loop.inner) {
      linear.inner.emplace_back(derivative(std::get<Assignment>(step)));
    }
    for (const Expr& residual : loop.residuals) {
      linear.residuals.push_back(derivative(residual));
    }
    linearise(context_, linear);
    // It is linear even where it calls the derivative of a function.
    linear.linear = linear.tangent.has_value();
    tangents_.blocks.push_back({std::move(linear)});
    return true;
  }

  Context& context_;
  const SortedModel& sorted_;
  Tangents tangents_;
};

}  // namespace

std::optional<Tangents> differentiate_schedule(Context& context) {
  try {
    return ScheduleDifferentiator(context).run();
  } catch (const base::Error& error) {
    if (error.diagnostic().code != "not-differentiable") {
      throw;
    }
    return std::nullopt;
  }
}

}  // namespace trimtab::analysis
