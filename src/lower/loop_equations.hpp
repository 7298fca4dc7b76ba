// The residuals and the Jacobian of an algebraic loop, as kernel functions that a solver calls.
#pragma once

#include "lower/emitter.hpp"

namespace trimtab::lower {

/// Relations keep their values inside a loop. The functions take the iterators of the loop's
/// ranges, whose values each method finds in the emitter that it is given.
class LoopEquations {
public:
  LoopEquations(Unit& unit, const analysis::AlgebraicLoop& torn, Watches& watches, bool initial);

  /// Sets the unknowns to `point`, and all that follows from them.
  void residuals(Emitter& caller, BufferId point, BufferId values);

  /// Column by column, at `point`, whose residuals were just computed as `values`. Without a
  /// tangent it takes differences, which leaves the variables elsewhere.
  void jacobian(Emitter& caller, BufferId point, BufferId values, BufferId matrix);

  /// A function of the iterators and of f64 arrays of these sizes.
  kernel::FunctionId define(
      const std::string& name, Mode mode, const std::vector<std::int64_t>& sizes,
      const std::function<void(Emitter&, const std::vector<BufferId>&)>& body) const;
  void call(Emitter& caller, kernel::FunctionId function, std::vector<BufferId> buffers = {}) const;

  /// Stores the values of some expressions side by side.
  static void gather(Emitter& emitter, const std::vector<dae::Expr>& exprs, BufferId buffer);
  static void scatter(Emitter& emitter, const std::vector<dae::Expr>& targets, BufferId buffer);

  /// A trap whose text has the names of the unknowns between its two parts.
  [[nodiscard]] Site failure(const std::string& code, const std::string& before,
                             const std::string& after) const;

  const analysis::AlgebraicLoop& loop;
  const std::int64_t unknowns;
  const std::int64_t equations;

private:
  void column_by_tangent(Emitter& caller, Value column, BufferId result);
  void column_by_difference(Emitter& caller, Value column, BufferId point, BufferId values,
                            BufferId result);

  Unit& unit_;
  Watches& watches_;
  bool initial_;
  std::optional<kernel::FunctionId> residuals_;
  std::optional<kernel::FunctionId> tangent_;
};

}  // namespace trimtab::lower
