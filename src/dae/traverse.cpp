#include "dae/traverse.hpp"

#include <algorithm>
#include <unordered_map>
#include <unordered_set>

#include "dae/build.hpp"

namespace trimtab::dae {
namespace {

using Visited = std::unordered_set<const void*>;
using Rewritten = std::unordered_map<const void*, Expr>;

std::optional<IteratorId> bound_by(const Expr& expr) {
  if (const auto* loop = expr.as<Generate>()) {
    return loop->iterator;
  }
  if (const auto* loop = expr.as<Reduce>()) {
    return loop->iterator;
  }
  return std::nullopt;
}

/// A search ends at its first find, so a node that is met again holds nothing.
bool already_searched(const Expr& expr, Visited& visited) {
  return expr.worth_remembering() && !visited.insert(expr.identity()).second;
}

bool search(const Expr& expr, const std::function<bool(const Expr&)>& wanted, Visited& visited) {
  if (already_searched(expr, visited)) {
    return false;
  }
  return wanted(expr) ||
         std::any_of(expr.operands().begin(), expr.operands().end(),
                     [&](const Expr& operand) { return search(operand, wanted, visited); });
}

bool occurs_free(const Expr& expr, IteratorId iterator, Visited& visited) {
  if (!expr.may_mention(iterator) || already_searched(expr, visited)) {
    return false;
  }
  if (const auto* found = expr.as<Iterator>()) {
    return found->iterator == iterator;
  }
  if (bound_by(expr) == iterator) {
    return occurs_free(expr.operand(0), iterator, visited);
  }
  return std::any_of(expr.operands().begin(), expr.operands().end(),
                     [&](const Expr& operand) { return occurs_free(operand, iterator, visited); });
}

template <class Change>
Expr map_each(const Expr& expr, const Change& change) {
  const std::vector<Expr>& operands = expr.operands();
  // Stays empty, and so costs nothing, until an operand changes.
  std::vector<Expr> changed;
  for (auto next = operands.begin(); next != operands.end(); ++next) {
    Expr result = change(*next);
    if (changed.empty()) {
      if (result.same_node(*next)) {
        continue;
      }
      changed.reserve(operands.size());
      changed.assign(operands.begin(), next);
    }
    changed.push_back(std::move(result));
  }
  return changed.empty() ? expr : rebuild(expr, std::move(changed));
}

/// As `map_each`, but leaves out the branch that a decided `select` does not take.
template <class Change>
Expr map_live(const Expr& expr, const Change& change) {
  if (!expr.is(Op::select)) {
    return map_each(expr, change);
  }
  const Expr condition = change(expr.operand(0));
  if (const auto known = as_boolean(condition)) {
    return change(expr.operand(*known ? 1 : 2));
  }
  return map_each(expr, [&](const Expr& operand) {
    return &operand == &expr.operand(0) ? condition : change(operand);
  });
}

template <class Compute>
Expr remembering(const Expr& expr, Rewritten& rewritten, const Compute& compute) {
  if (!expr.worth_remembering()) {
    return compute();
  }
  // References into an unordered map survive its growth.
  Expr& result = rewritten[expr.identity()];
  if (!result) {
    result = compute();
  }
  return result;
}

Expr replace_in(const Expr& expr, const std::function<Expr(const Expr&)>& replacement,
                Rewritten& rewritten) {
  return remembering(expr, rewritten, [&] {
    if (Expr replaced = replacement(expr)) {
      return replaced;
    }
    return map_live(
        expr, [&](const Expr& operand) { return replace_in(operand, replacement, rewritten); });
  });
}

class Substitution {
public:
  Substitution(IteratorId iterator, Expr value) : iterator_(iterator), value_(std::move(value)) {}

  Expr in(const Expr& expr) {
    if (!expr.may_mention(iterator_)) {
      return expr;
    }
    if (const auto* found = expr.as<Iterator>()) {
      return found->iterator == iterator_ ? value_ : expr;
    }
    return remembering(expr, rewritten_, [&] { return in_operands(expr); });
  }

private:
  Expr in_operands(const Expr& expr) {
    const std::optional<IteratorId> bound = bound_by(expr);
    if (bound == iterator_) {
      return map_each(expr, [&](const Expr& operand) {
        return &operand == &expr.operand(0) ? in(operand) : operand;
      });
    }
    if (bound && mentions(value_, *bound)) {
      return in_renamed(expr, *bound);
    }
    return map_live(expr, [&](const Expr& operand) { return in(operand); });
  }

  /// The loop would capture an iterator of the value, so it gets a new one first.
  Expr in_renamed(const Expr& loop, IteratorId bound) {
    const IteratorId fresh = fresh_iterator();
    const Expr renamed = substitute(loop.operand(1), bound, iterator(fresh));
    const Expr body = substitute(renamed, iterator_, value_);
    if (const auto* reduction = loop.as<Reduce>()) {
      return reduce(reduction->op, fresh, in(loop.operand(0)), body, loop.span());
    }
    return generate(fresh, in(loop.operand(0)), body, loop.span());
  }

  IteratorId iterator_;
  Expr value_;
  Rewritten rewritten_;
};

/// Hands a statement's own expressions, null ones too, to `on_expression` and the blocks inside it
/// to `on_block`, in the order in which they are written. The statement may be const or not.
template <class AnyStatement, class OnExpression, class OnBlock>
void for_each_part(AnyStatement& statement, const OnExpression& on_expression,
                   const OnBlock& on_block) {
  const auto each = [&](auto&... expressions) { (on_expression(expressions), ...); };
  const auto all = [&](auto& expressions) {
    std::for_each(expressions.begin(), expressions.end(), on_expression);
  };
  auto* kind = &statement.kind;

  if (auto* assign = std::get_if<Assign>(kind)) {
    each(assign->target, assign->value);
  } else if (auto* invoke = std::get_if<Invoke>(kind)) {
    all(invoke->targets);
    each(invoke->call);
  } else if (auto* declare = std::get_if<Declare>(kind)) {
    all(declare->sizes);
  } else if (auto* choice = std::get_if<If>(kind)) {
    each(choice->condition);
    on_block(choice->then);
    on_block(choice->otherwise);
  } else if (auto* counted = std::get_if<For>(kind)) {
    each(counted->first, counted->step, counted->last);
    on_block(counted->body);
  } else if (auto* loop = std::get_if<While>(kind)) {
    each(loop->condition);
    on_block(loop->body);
  } else if (auto* when = std::get_if<When>(kind)) {
    for (auto& branch : when->branches) {
      all(branch.conditions);
      on_block(branch.body);
    }
  } else if (auto* assertion = std::get_if<Assert>(kind)) {
    each(assertion->condition, assertion->message);
  } else if (auto* terminate = std::get_if<Terminate>(kind)) {
    each(terminate->message);
  } else if (auto* reinit = std::get_if<Reinit>(kind)) {
    each(reinit->state, reinit->value);
  }
}

void map_in_place(Statements& statements, const std::function<Expr(const Expr&)>& change) {
  for (Statement& statement : statements) {
    for_each_part(
        statement, [&](Expr& expr) { expr = expr ? change(expr) : expr; },
        [&](Statements& block) { map_in_place(block, change); });
  }
}

}  // namespace

void walk(const Expr& expr, const std::function<bool(const Expr&)>& enter) {
  if (!expr || !enter(expr)) {
    return;
  }
  for (const Expr& operand : expr.operands()) {
    walk(operand, enter);
  }
}

bool contains(const Expr& expr, const std::function<bool(const Expr&)>& wanted) {
  Visited visited;
  return expr && search(expr, wanted, visited);
}

Expr map_operands(const Expr& expr, const std::function<Expr(const Expr&)>& change) {
  return map_each(expr, change);
}

Expr replace(const Expr& expr, const std::function<Expr(const Expr&)>& replacement) {
  Rewritten rewritten;
  return expr ? replace_in(expr, replacement, rewritten) : expr;
}

Expr substitute(const Expr& expr, IteratorId iterator, const Expr& value) {
  return expr && expr.may_mention(iterator) ? Substitution(iterator, value).in(expr) : expr;
}

bool mentions(const Expr& expr, IteratorId iterator) {
  if (!expr || !expr.may_mention(iterator)) {
    return false;
  }
  Visited visited;
  return occurs_free(expr, iterator, visited);
}

void walk(const Statements& statements, const std::function<void(const Statement&)>& visit) {
  for (const Statement& statement : statements) {
    visit(statement);
    for_each_part(
        statement, [](const Expr&) {}, [&](const Statements& block) { walk(block, visit); });
  }
}

void for_each_expression(const Statements& statements,
                         const std::function<void(const Expr&)>& visit) {
  const auto visit_present = [&](const Expr& expr) {
    if (expr) {
      visit(expr);
    }
  };
  for (const Statement& statement : statements) {
    for_each_part(statement, visit_present,
                  [&](const Statements& block) { for_each_expression(block, visit); });
  }
}

Statements map_expressions(const Statements& statements,
                           const std::function<Expr(const Expr&)>& change) {
  Statements result = statements;
  map_in_place(result, change);
  return result;
}

}  // namespace trimtab::dae
