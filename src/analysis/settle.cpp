#include "analysis/settle.hpp"

#include <algorithm>
#include <unordered_set>

#include "analysis/variability.hpp"
#include "base/diagnostic.hpp"
#include "dae/build.hpp"
#include "dae/traverse.hpp"

namespace trimtab::analysis {

using dae::Expr;
using dae::Op;

namespace {

bool is_integer_relation(const Expr& expr) {
  const auto* operation = expr.as<dae::Operation>();
  return operation != nullptr && operation->op >= Op::less && operation->op <= Op::not_equal &&
         expr.operand(0).type() == dae::Type::integer;
}

bool has_iterator(const Expr& expr) {
  return dae::contains(expr, [](const Expr& node) { return node.as<dae::Iterator>() != nullptr; });
}

/// The relation's value, if it is the same in all iterations.
Expr decide(const Expr& relation, const Ranges& ranges) {
  const auto bounds = bounds_of(relation.operand(0) - relation.operand(1), ranges);
  if (!bounds) {
    return relation;
  }
  const auto at = [&](std::int64_t difference) {
    return dae::rebuild(relation, {dae::integer(difference), dae::integer(0)});
  };
  const Expr value = at(bounds->low);
  const std::int64_t nearest_zero = std::clamp<std::int64_t>(0, bounds->low, bounds->high);
  return value == at(bounds->high) && value == at(nearest_zero) ? value : relation;
}

class Settler {
public:
  Settler(Context& context, const Ranges& ranges) : context_(context), ranges_(ranges) {}

  Expr settle(const Expr& expr) {
    if (const auto* iterator = expr.as<dae::Iterator>()) {
      const Range* range = find_range(ranges_, iterator->iterator);
      return range != nullptr && range->size() == 1 ? dae::integer(range->first) : expr;
    }
    if (expr.as<dae::Reference>() != nullptr) {
      return reference(expr);
    }
    if (expr.as<dae::Index>() != nullptr) {
      return index(expr);
    }
    if (const auto* reduce = expr.as<dae::Reduce>()) {
      return reduction(expr, *reduce);
    }
    if (const auto* generate = expr.as<dae::Generate>()) {
      return bind(expr, generate->iterator, settle(expr.operand(0)));
    }
    return operation(expr);
  }

private:
  Expr operation(const Expr& expr) {
    if (expr.is(Op::select)) {
      return select(expr);
    }
    if (expr.is(Op::der)) {
      return context_.time_derivative(settle(expr.operand(0)));
    }
    if (expr.is(Op::delay)) {
      base::fail("unsupported", "delay() is not supported", expr.span());
    }

    Expr settled = settle_operands(expr);
    if (is_integer_relation(settled) && has_iterator(settled)) {
      return decide(dae::map_operands(settled, [&](const Expr& side) { return fix(side); }),
                    ranges_);
    }
    return settled;
  }

  Expr settle_operands(const Expr& expr) {
    return dae::map_operands(expr, [&](const Expr& operand) { return settle(operand); });
  }

  Expr reference(const Expr& expr) {
    const dae::Reference named = *expr.as<dae::Reference>();
    const dae::Variable& variable = context_.model[named.variable];
    if (is_parameter(variable)) {
      return named.order > 0
                 ? dae::element(start_of({.shape = variable.shape}), expr.operands())
                 : fold_structural(context_, settle_operands(with_reference(expr, plain(named))));
    }

    Expr settled =
        dae::map_operands(expr, [&](const Expr& subscript) { return fix(settle(subscript)); });
    if (named.order == 0) {
      return settled;
    }
    return context_.time_derivative(with_reference(settled, differentiated(named, -1)));
  }

  /// Takes the subscripts first, so that the elements that they pass over cost nothing.
  Expr index(const Expr& expr) {
    const Expr& array = expr.operand(0);
    const bool picks_variable = array.as<dae::Array>() != nullptr;
    std::vector<Expr> subscripts;
    for (std::size_t position = 1; position < expr.operands().size(); ++position) {
      const Expr subscript = settle(expr.operand(position));
      subscripts.push_back(picks_variable ? fix(subscript) : subscript);
    }

    const Expr picked = dae::element(array, subscripts, expr.span());
    return picked.as<dae::Index>() != nullptr ? settle_operands(picked) : settle(picked);
  }

  Expr select(const Expr& expr) {
    const Expr condition = settle(expr.operand(0));
    std::optional<bool> decided = dae::as_boolean(condition);
    if (!decided && is_parameter_expression(context_.model, condition) &&
        !has_iterator(condition) && branches_differ(expr)) {
      if (const auto value = context_.parameters.freeze(condition)) {
        decided = value->boolean();
      }
    }
    if (decided) {
      return settle(expr.operand(*decided ? 1 : 2));
    }
    return dae::select(condition, settle(expr.operand(1)), settle(expr.operand(2)), expr.span());
  }

  /// Whether the choice of branch changes which variables an equation holds.
  [[nodiscard]] bool branches_differ(const Expr& select) const {
    const auto variables_in = [&](const Expr& branch) {
      std::unordered_set<Expr, dae::ExprHash> variables;
      dae::walk(branch, [&](const Expr& node) {
        const auto* reference = node.as<dae::Reference>();
        if (reference != nullptr && !is_parameter(context_.model[reference->variable])) {
          variables.insert(node);
        }
        return true;
      });
      return variables;
    };
    return variables_in(select.operand(1)) != variables_in(select.operand(2));
  }

  Expr reduction(const Expr& expr, const dae::Reduce& reduce) {
    const Expr size = settle(expr.operand(0));
    const auto count = dae::as_integer(size);
    if (!count || *count < 1 || *count > small_array) {
      return bind(expr, reduce.iterator, size);
    }

    Expr result;
    for (std::int64_t index = 1; index <= *count; ++index) {
      ranges_.push_back({reduce.iterator, index, index});
      const Expr term = settle(expr.operand(1));
      ranges_.pop_back();
      result = result ? dae::apply(reduce.op, {result, term}, expr.span()) : term;
    }
    return result;
  }

  Expr bind(const Expr& binder, dae::IteratorId iterator, const Expr& size) {
    constexpr std::int64_t any_size = std::int64_t{1} << 40;
    const std::int64_t count = dae::as_integer(size).value_or(any_size);
    ranges_.push_back({iterator, 1, count > 0 ? count : any_size});
    const Expr body = settle(binder.operand(1));
    ranges_.pop_back();
    return dae::rebuild(binder, {size, body});
  }

  /// Evaluates the parts of a subscript that rest on parameters alone.
  Expr fix(const Expr& subscript) {
    return dae::replace(subscript, [&](const Expr& node) -> Expr {
      if (!node.is_scalar() || node.as<dae::Literal>() != nullptr || has_iterator(node)) {
        return {};
      }
      const auto value = context_.parameters.freeze(node);
      return value ? dae::literal(*value, node.span()) : Expr{};
    });
  }

  Context& context_;
  Ranges ranges_;
};

std::optional<Cut> cut_for(const Expr& relation, const Ranges& ranges) {
  const auto affine = affine_of(relation.operand(0) - relation.operand(1));
  const Range* range =
      affine && affine->slope != 0 ? find_range(ranges, affine->iterator) : nullptr;
  if (range == nullptr) {
    return std::nullopt;
  }

  const auto holds_at = [&](std::int64_t index) {
    return dae::rebuild(relation,
                        {dae::integer((affine->slope * index) + affine->offset), dae::integer(0)});
  };
  const std::int64_t root = -affine->offset / affine->slope;
  for (const std::int64_t first : {root - 1, root, root + 1}) {
    if (first > range->first && first <= range->last && holds_at(first) != holds_at(first - 1)) {
      return Cut{static_cast<std::size_t>(range - ranges.data()), first};
    }
  }
  return std::nullopt;
}

}  // namespace

Expr settle(Context& context, const Expr& expr, const Ranges& ranges) {
  return Settler(context, ranges).settle(expr);
}

Expr fold_structural(Context& context, const Expr& expr) {
  return dae::replace(expr, [&](const Expr& node) -> Expr {
    const auto* reference = node.as<dae::Reference>();
    if (reference == nullptr || !node.is_scalar() || has_iterator(node)) {
      return {};
    }
    const dae::Variable& variable = context.model[reference->variable];
    if (!variable.structural && variable.variability != dae::Variability::constant) {
      return {};
    }
    const auto value = context.parameters.freeze(node);
    return value ? dae::literal(*value, node.span()) : Expr{};
  });
}

std::optional<Cut> find_cut(const Expr& settled, const Ranges& ranges) {
  std::optional<Cut> cut;
  dae::walk(settled, [&](const Expr& node) {
    if (!cut && is_integer_relation(node)) {
      cut = cut_for(node, ranges);
    }
    return !cut;
  });
  return cut;
}

}  // namespace trimtab::analysis
