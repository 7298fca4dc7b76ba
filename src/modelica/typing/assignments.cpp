#include "modelica/typing/assignments.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "modelica/typing/arrays.hpp"
#include "modelica/typing/expressions.hpp"

namespace trimtab::modelica {
namespace {

using dae::Statements;
using syntax::Variability;

bool is_variable(const Expr& expr) {
  return expr.as<dae::Local>() != nullptr || expr.as<dae::Reference>() != nullptr;
}

bool same_variable(const Expr& left, const Expr& right) {
  return is_variable(left) && left.kind() == right.kind();
}

/// Assigns values to variables and to parts of them, which statements cannot do by themselves.
class Assigner {
public:
  Assigner(const Site& site, bool initial, Statements& statements, Span span)
      : site_(&site), initial_(initial), statements_(&statements), span_(span) {}

  void run(const std::vector<Pairing>& pairings) {
    for (const auto& [left, right] : pairings) {
      pair_leaves(left, right, [&](const Value& target, const Value& source) {
        // The constants of a record are not assigned with it.
        if (!left.type.has_fields() || holds<dae::Local>(target.expr) ||
            holds<dae::Reference>(target.expr)) {
          add(target, source);
        }
      });
    }
    if (!invoke()) {
      assign_all();
    }
  }

private:
  void add(const Value& target, const Value& source) {
    const auto* local = target.expr.as<dae::Local>();
    const bool resizes = local != nullptr && target.expr.operands().empty() &&
                         site_->frame->locals[dae::index_of(local->local)].flexible;
    targets_.push_back(target.expr);
    values_.push_back(
        conform(source, target.type, target.expr.shape(), "the value that is assigned", span_)
            .expr);
    if (!resizes && !is_variable(target.expr)) {
      common_sizes(*site_, target, source, "the two sides of this assignment", span_);
    }
  }

  /// The outputs of one call go straight to whole variables or elements.
  bool invoke() {
    const auto* first = values_.size() > 1 ? values_[0].as<dae::Call>() : nullptr;
    dae::Invoke invocation;
    for (std::size_t i = 0; first != nullptr && i < values_.size(); ++i) {
      const auto* call = values_[i].as<dae::Call>();
      if (call == nullptr || !is_variable(targets_[i]) || call->function != first->function ||
          call->site != first->site || values_[i].operands() != values_[0].operands() ||
          call->output < std::ssize(invocation.targets)) {
        return false;
      }
      check_target(targets_[i]);
      invocation.targets.resize(dae::index_of(call->output));
      invocation.targets.push_back(targets_[i]);
    }
    if (first != nullptr) {
      invocation.call = values_[0];
      statements_->push_back({std::move(invocation), span_});
    }
    return first != nullptr;
  }

  void assign_all() {
    // A value goes through a temporary if storing it bit by bit could change it or another.
    const bool at_once = targets_.size() == 1 && is_variable(targets_[0]);
    for (Expr& value : values_) {
      if (!at_once && (reads_target(value) || (!value.is_scalar() && holds<dae::Call>(value)))) {
        value = hold(*site_, value, *statements_, span_);
      }
    }
    for (std::size_t i = 0; i < targets_.size(); ++i) {
      store(targets_[i], values_[i], *statements_);
    }
  }

  [[nodiscard]] bool reads_target(const Expr& value) const {
    return dae::contains(value, [&](const Expr& read) {
      return is_variable(read) &&
             std::any_of(targets_.begin(), targets_.end(), [&](const Expr& target) {
               return dae::contains(
                   target, [&](const Expr& written) { return same_variable(written, read); });
             });
    });
  }

  void store(const Expr& target, const Expr& value, Statements& statements) {
    if (is_variable(target)) {
      check_target(target);
      statements.push_back({dae::Assign{target, value}, span_});
    } else if (target.as<dae::Array>() != nullptr) {
      for (std::size_t i = 0; i < target.operands().size(); ++i) {
        store(target.operand(i),
              dae::element(value, {dae::integer(static_cast<std::int64_t>(i) + 1)}), statements);
      }
    } else if (target.as<dae::Generate>() != nullptr) {
      dae::For loop{dae::fresh_iterator(), dae::integer(1), dae::integer(1), target.operand(0)};
      const Expr position = dae::iterator(loop.iterator);
      store(dae::element(target, {position}), dae::element(value, {position}), loop.body);
      statements.push_back({std::move(loop), span_});
    } else if (target.as<dae::Index>() != nullptr &&
               target.operand(0).as<dae::Array>() != nullptr) {
      store_picked(target, value, statements);
    } else if (dae::element_count(target.shape()) != 0) {
      base::fail("assignment", "only a variable can be assigned to", span_);
    }
  }

  /// The target is one of several variables, such as `r[n].v` where `n` varies.
  void store_picked(const Expr& target, const Expr& value, Statements& statements) {
    const Exprs& choices = target.operand(0).operands();
    const Expr chosen = hold(*site_, target.operand(1), statements, span_);
    const Expr inside =
        dae::apply(dae::Op::logical_and,
                   {dae::apply(dae::Op::greater, {chosen, dae::integer(0)}),
                    dae::apply(dae::Op::less_equal, {chosen, dae::integer(std::ssize(choices))})});
    statements.push_back({dae::Assert{inside, dae::string("a subscript is out of range")}, span_});

    for (std::size_t i = 0; i < choices.size(); ++i) {
      dae::If choice{
          dae::apply(dae::Op::equal, {chosen, dae::integer(static_cast<std::int64_t>(i) + 1)})};
      store(dae::element(choices[i], {target.operands().begin() + 2, target.operands().end()}),
            value, choice.then);
      statements.push_back({std::move(choice), span_});
    }
  }

  void check_target(const Expr& target) const {
    if (const auto* local = target.as<dae::Local>()) {
      if (dae::index_of(local->local) < site_->frame->input_count) {
        base::fail("assignment",
                   fmt::format("'{}' is an input, so it cannot be assigned to",
                               site_->frame->locals[dae::index_of(local->local)].name),
                   span_);
      }
      return;
    }
    const Component& variable = site_->context->component(target.as<dae::Reference>()->variable);
    if (variable.prefixes.variability <= Variability::parameter && !initial_) {
      base::fail("assignment",
                 fmt::format("'{}' is a parameter, so it cannot be assigned to", variable.name),
                 span_);
    }
    if (target.as<dae::Reference>()->pre && !initial_) {
      base::fail("assignment", "only a variable can be assigned to", span_);
    }
  }

  const Site* site_;
  bool initial_;
  Statements* statements_;
  Span span_;
  Exprs targets_;
  Exprs values_;
};

}  // namespace

Expr hold(const Site& site, const Expr& value, Statements& statements, Span span) {
  std::vector<dae::LocalVariable>& locals = site.frame->locals;
  const auto id = static_cast<dae::LocalId>(locals.size());
  Exprs sizes = dae::sizes_of(value);

  // A size that only a call can tell would take a second call.
  const bool flexible = std::any_of(sizes.begin(), sizes.end(), holds<dae::Call>);
  for (Expr& size : sizes) {
    size = holds<dae::Call>(size) ? dae::integer(0) : size;
  }
  locals.push_back({fmt::format("held{}", locals.size()), value.type(), value.shape(), flexible});
  if (!value.is_scalar()) {
    statements.push_back({dae::Declare{id, std::move(sizes)}, span});
  }
  Expr temporary = dae::local(id, value.type(), value.shape(), span);
  statements.push_back({dae::Assign{temporary, value}, span});
  return temporary;
}

void assign(const Site& site, const std::vector<Pairing>& pairings, bool initial, Span span) {
  Assigner(site, initial, *site.checks, span).run(pairings);
}

}  // namespace trimtab::modelica
