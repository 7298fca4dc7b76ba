// The fixed-step methods for stiff plants. They work on all states as one vector.
#pragma once

#include "lower/dense.hpp"

namespace trimtab::lower {

class ImplicitMethod {
public:
  /// `tangents` runs the model's tangent blocks; without it, the Jacobian comes from differences.
  ImplicitMethod(Unit& unit, kernel::Builder& builder, kernel::FunctionId derivatives,
                 std::optional<kernel::FunctionId> tangents);

  /// Both start where the derivatives are current, and call `move_to_end` to set the time.
  void rosenbrock(Value length, const std::function<void()>& move_to_end);
  void trapezoid(Value length, const std::function<void()>& move_to_end);

private:
  enum class Part : std::uint8_t { states, rates, state_tangents, rate_tangents };

  BufferId vector(const char* name) { return builder_.local(name, kernel::Type::f64, size_); }
  void each(const std::function<void(Value)>& body) { for_each_offset(builder_, 0, size_, body); }
  BufferId buffer_of(const analysis::Slice& states, Part part);
  void gather(Part part, BufferId to);
  void scatter(BufferId from, Part part);
  void evaluate(BufferId point, BufferId rates);

  void slopes_by_tangent(Value column, BufferId slopes);
  void slopes_by_difference(Value column, BufferId slopes);
  /// Decomposes I - factor * Jacobian, at `point_` with its `rates_`.
  void decompose(Value factor);
  Value scale_of(Value index);

  Unit& unit_;
  kernel::Builder& builder_;
  kernel::FunctionId derivatives_;
  std::optional<kernel::FunctionId> tangents_;
  std::int64_t size_;
  Factors factors_;
  BufferId origin_;
  BufferId point_;
  BufferId rates_;
};

}  // namespace trimtab::lower
