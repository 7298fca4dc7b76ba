// Works out when each block has to run: at events only, or between them too.
#pragma once

#include "analysis/graph.hpp"

namespace trimtab::analysis {

/// Takes the blocks of one schedule in their order.
class Activity {
public:
  explicit Activity(const Context& context) : context_(context), model_(context.model) {}

  /// Sets `discrete`, `varies` and `triggers`, and a loop's `constant_matrix`. A part of a mixed
  /// loop may read what comes after it, which then counts as varying.
  void describe(Block& block, const std::vector<const Node*>& nodes);

  /// Sets `rate`. Throws if the block is partly the controller's and partly the plant's.
  void assign_rate(Block& block);

  /// Whether any of them holds a value that events renew.
  [[nodiscard]] bool has_relations(const std::vector<const Node*>& nodes) const;

private:
  [[nodiscard]] bool is_discrete(const Node& node) const;
  [[nodiscard]] bool is_polled(const Node& node) const;
  [[nodiscard]] bool is_varying(const Access& access, const ElementMap& own) const;
  [[nodiscard]] bool reads_time(const dae::Expr& expr, bool events) const;
  [[nodiscard]] bool has_constant_matrix(const AlgebraicLoop& loop) const;

  const Context& context_;
  const dae::Model& model_;
  /// Continuous variables that in fact change only at events.
  ElementMap steady_;
};

}  // namespace trimtab::analysis
