// The parameters of a controller: which become constants, and which ranges the others have.
#pragma once

#include "analysis/parameters.hpp"
#include "lower/controller/isolate.hpp"

namespace trimtab::lower {

class Coefficients {
public:
  Coefficients(Isolated& isolated, dae::Externals& externals);

  /// Nothing if it has no value before the run.
  std::optional<dae::Value> evaluate(const dae::Expr& expr) { return parameters_.evaluate(expr); }

  /// Puts values in the place of what cannot be tuned: constants, structural parameters, Booleans,
  /// enumerations, and Integers with no range.
  dae::Expr fold(const dae::Expr& expr);

  /// For fixed point. Each part that rests on parameters alone becomes one parameter, which is
  /// worked out in f64 beforehand. So no step divides by a parameter, or multiplies two.
  dae::Expr gather(const dae::Expr& expr);

  /// For each element, from `min` and `max`.
  std::vector<law::Range> declared_ranges(dae::VariableId id);

  /// For fixed point, once all is gathered. A limit that is a parameter of the law reaches as far
  /// as that can be tuned, so that it does not hold a variable back.
  std::vector<law::Range> tuned_ranges(dae::VariableId id);

private:
  [[nodiscard]] bool stands_alone(dae::VariableId id) const;
  [[nodiscard]] bool is_coefficient(const dae::Expr& expr) const;
  dae::Expr gather_product(const dae::Expr& product);
  dae::Expr without_factors(const dae::Expr& expr, bool divides, dae::Expr& factor,
                            int& count) const;
  dae::Expr parameter_for(const dae::Expr& expr);
  std::vector<law::Range> tunable_ranges(const dae::Expr& expr, std::vector<law::Range> declared);
  void find_bases(const dae::Expr& expr, std::set<dae::VariableId>& seen,
                  std::map<dae::VariableId, law::Range>& ranged, bool& all_ranged);

  Isolated& isolated_;
  dae::Model& model_;
  dae::Externals& externals_;
  /// `Parameters` knows the model's own variables only.
  dae::Model original_;
  analysis::Parameters parameters_;
  std::unordered_map<dae::Expr, dae::Expr, dae::ExprHash> gathered_;
  /// The parameters that those expressions name.
  std::set<dae::VariableId> used_;
};

}  // namespace trimtab::lower
