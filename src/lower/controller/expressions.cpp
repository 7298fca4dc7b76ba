#include "lower/controller/expressions.hpp"

#include <algorithm>

#include "base/overloaded.hpp"
#include "dae/traverse.hpp"

namespace trimtab::lower {

using analysis::Assignment;
using analysis::Block;
using dae::Expr;

namespace {

class Mapper {
public:
  explicit Mapper(const std::function<Expr(const Expr&)>& change) : change_(change) {}

  void operator()(Expr& expr) const { expr = expr ? change_(expr) : expr; }

  void operator()(Assignment& assignment) const {
    (*this)(assignment.target);
    (*this)(assignment.value);
  }

  void operator()(analysis::Procedure& procedure) const {
    procedure.algorithm.body = dae::map_expressions(procedure.algorithm.body, change_);
  }

  void operator()(analysis::AlgebraicLoop& loop) const {
    std::ranges::for_each(loop.inner, [&](auto& step) { std::visit(*this, step); });
    std::ranges::for_each(loop.nominals, *this);
    std::ranges::for_each(loop.residuals, *this);
    if (loop.tangent) {
      std::ranges::for_each(loop.tangent->inner, *this);
      std::ranges::for_each(loop.tangent->residuals, *this);
    }
  }

  void operator()(analysis::MixedLoop& loop) const {
    std::ranges::for_each(loop.continuous, *this);
    std::ranges::for_each(loop.discrete, *this);
  }

  void operator()(Block& block) const { std::visit(*this, block.kind); }

private:
  const std::function<Expr(const Expr&)>& change_;
};

}  // namespace

void map_expressions(Block& block, const std::function<Expr(const Expr&)>& change) {
  Mapper{change}(block);
}

void walk_reads(const Block& block, const std::function<void(const Expr&)>& visit) {
  const auto walk = [&](const Expr& root) {
    dae::walk(root, [&](const Expr& node) {
      visit(node);
      return true;
    });
    return root;
  };
  if (const auto* assignment = std::get_if<Assignment>(&block.kind)) {
    std::ranges::for_each(assignment->target.operands(), walk);
    walk(assignment->value);
    return;
  }
  Block copy = block;
  map_expressions(copy, walk);
}

std::vector<dae::Reference> references_read(const Block& block) {
  std::vector<dae::Reference> references;
  walk_reads(block, [&](const Expr& node) {
    if (const auto* reference = node.as<dae::Reference>()) {
      references.push_back(*reference);
    }
  });
  return references;
}

bool is_loop(const Block& block) {
  return std::holds_alternative<analysis::AlgebraicLoop>(block.kind) ||
         std::holds_alternative<analysis::MixedLoop>(block.kind);
}

}  // namespace trimtab::lower
