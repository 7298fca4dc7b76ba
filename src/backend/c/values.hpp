// The expression for each value and element of one function.
#pragma once

#include "backend/c/expression.hpp"
#include "backend/c/plan.hpp"
#include "backend/c/unit.hpp"

namespace trimtab::backend::c {

/// Something that can be assigned to.
struct Place {
  std::string text;
  kernel::Type type{};
};

class Values {
public:
  Values(Unit& unit, kernel::FunctionId id, const Plan& plan)
      : unit_(unit), id_(id), function_(unit.prepared.program[id]), plan_(plan) {}

  /// Where a value that is not inlined lies from now on.
  void bind(kernel::Value value, const Place& place, bool is_int = false);
  /// Names a local buffer or an argument.
  void bind(kernel::BufferId buffer, std::string name) { buffers_[buffer] = std::move(name); }

  /// For a use of the value.
  Expression operator[](kernel::Value value);
  /// What gives the value, whether it is inlined or not.
  Expression defining(kernel::Value value);

  Place element(kernel::BufferId buffer, kernel::Value offset);
  /// A pointer to its first element.
  std::string address(kernel::BufferId buffer);
  /// `results` are the pointers that come last.
  std::string call(const kernel::Call& call, const std::vector<std::string>& results = {});

  [[nodiscard]] Interval range(kernel::Value value) const { return fact(value).range; }
  /// Whether the text so far names it. Compilers warn of what is not used.
  [[nodiscard]] bool is_used(kernel::Value value) const { return used_values_.contains(value); }
  [[nodiscard]] bool is_used(kernel::BufferId buffer) const {
    return used_buffers_.contains(buffer);
  }
  [[nodiscard]] bool is_self_used() const { return is_self_used_; }

private:
  [[nodiscard]] Ranges::Fact fact(kernel::Value value) const {
    return unit_.prepared.ranges.values[kernel::index_of(id_)][kernel::index_of(value)];
  }
  [[nodiscard]] const kernel::Constant* constant(kernel::Value value) const;
  /// The other operand and the constant of a min or max, if it has one that can be a bound.
  [[nodiscard]] std::optional<std::pair<kernel::Value, kernel::Value>> bounded(
      const kernel::Compute& compute) const;
  std::optional<Expression> as_clamp(const kernel::Compute& outer);
  Expression operation(const kernel::Compute& compute);
  std::string name(kernel::BufferId buffer);

  Unit& unit_;
  kernel::FunctionId id_;
  const kernel::Function& function_;
  const Plan& plan_;
  std::map<kernel::Value, Expression> bound_;
  std::map<kernel::BufferId, std::string> buffers_;
  std::set<kernel::Value> used_values_;
  std::set<kernel::BufferId> used_buffers_;
  bool is_self_used_ = false;
};

}  // namespace trimtab::backend::c
