#include <unordered_map>
#include <utility>

#include "kernel/passes/passes.hpp"
#include "kernel/traverse.hpp"

namespace trimtab::kernel::passes {
namespace {

class Contractor {
public:
  explicit Contractor(Function& function) : function_(&function), uses_(function.values.size()) {
    const auto count = [&](Value value) { ++uses_[index_of(value)]; };
    walk(function.body, [&](const Statement& statement) { for_each_use(statement, count); });
    for_each(function.results, count);
  }

  void contract(Block& block) {
    for (Statement& statement : std::exchange(block, {})) {
      for_each_block(statement, [&](Block& inner) { contract(inner); });
      auto* compute = as<Compute>(statement);
      if (compute != nullptr && function_->type(compute->result) == Type::f64) {
        note_product(*compute);
        fuse(*compute, block);
      }
      block.push_back(std::move(statement));
    }
  }

private:
  struct Product {
    Value left;
    Value right;
    bool negated;
  };

  /// A product that is also needed by itself would have to be computed twice.
  void note_product(const Compute& compute) {
    if (uses_[index_of(compute.result)] != 1) {
      return;
    }
    if (compute.op == Op::multiply) {
      products_[compute.result] = {compute.operands[0], compute.operands[1], false};
    } else if (compute.op == Op::negate && products_.contains(compute.operands[0])) {
      const Product inner = products_[compute.operands[0]];
      products_[compute.result] = {inner.left, inner.right, !inner.negated};
    }
  }

  void fuse(Compute& sum, Block& out) {
    if (sum.op != Op::add && sum.op != Op::subtract) {
      return;
    }
    const bool product_is_right = products_.contains(sum.operands[1]);
    const auto found = products_.find(sum.operands[product_is_right ? 1 : 0]);
    if (found == products_.end()) {
      return;
    }

    const bool subtracts = sum.op == Op::subtract;
    const Product product = found->second;
    const Value addend = sum.operands[product_is_right ? 0 : 1];
    sum.op = Op::fma;
    sum.operands = {
        negate_if(product.negated != (subtracts && product_is_right), product.left, out),
        product.right, negate_if(subtracts && !product_is_right, addend, out)};
  }

  Value negate_if(bool negate, Value value, Block& out) {
    if (!negate) {
      return value;
    }
    const Value negated = function_->add(Type::f64);
    out.push_back({Compute{negated, Op::negate, {value}}});
    return negated;
  }

  Function* function_;
  std::vector<std::size_t> uses_;
  std::unordered_map<Value, Product> products_;
};

}  // namespace

void contract(const Subject& subject) {
  if (!subject.function.exact) {
    Contractor(subject.function).contract(subject.function.body);
    remove_dead_code(subject);
  }
}

}  // namespace trimtab::kernel::passes
