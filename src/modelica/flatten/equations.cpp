#include "modelica/flatten/equations.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "modelica/typing/expressions.hpp"
#include "modelica/typing/loops.hpp"
#include "modelica/typing/statements.hpp"

namespace trimtab::modelica {
namespace {

using dae::Equations;
using syntax::Clause;
using syntax::Variability;

bool is_connect(const Clause& clause) {
  const auto* invocation = clause.as<syntax::Invocation>();
  return clause.as<syntax::Connect>() != nullptr ||
         (invocation != nullptr && syntax::dotted(invocation->call->as<syntax::Call>()->function)
                                       .starts_with("Connections."));
}

/// Whether the clause is or holds a connect or, if `connect` is false, anything else.
bool holds_clause(const Clause& clause, bool connect) {
  const auto any = [&](const syntax::Clauses& body) {
    return std::any_of(body.begin(), body.end(),
                       [&](const Clause* inner) { return holds_clause(*inner, connect); });
  };
  const auto any_branch = [&](const std::vector<syntax::Branch>& branches) {
    return std::any_of(branches.begin(), branches.end(),
                       [&](const syntax::Branch& branch) { return any(branch.body); });
  };

  if (const auto* loop = clause.as<syntax::For>()) {
    return any(loop->body) || (!connect && loop->body.empty());
  }
  if (const auto* choice = clause.as<syntax::If>()) {
    return any_branch(choice->branches) || !connect;
  }
  if (const auto* when = clause.as<syntax::When>()) {
    return any_branch(when->branches) || !connect;
  }
  return is_connect(clause) == connect;
}

Expr condition_of(const Site& site, const syntax::Branch& branch) {
  return branch.condition != nullptr
             ? translate_scalar(site, *branch.condition, Kind::boolean, "a condition")
             : dae::boolean(true);
}

Range range_of(const Site& site, const syntax::For& loop, std::size_t position) {
  return index_range(site, loop.indices[position], {loop.body.begin(), loop.body.end()});
}

/// Nothing where the number depends on an iterator.
std::optional<std::int64_t> count_scalars(const Equations& equations) {
  std::int64_t count = 0;
  for (const dae::Equation& equation : equations) {
    std::optional<std::int64_t> own = 0;
    if (const auto* equality = std::get_if<dae::Equality>(&equation.kind)) {
      own = dae::element_count(equality->left.shape());
    } else if (const auto* loop = std::get_if<dae::ForEquation>(&equation.kind)) {
      own = count_scalars(loop->body);
      own = own ? std::optional(dae::element_count({*own, loop->last - loop->first + 1})) : own;
    } else if (const auto* choice = std::get_if<dae::IfEquation>(&equation.kind)) {
      own = count_scalars(choice->then) == count_scalars(choice->otherwise)
                ? count_scalars(choice->then)
                : std::nullopt;
    }
    if (!own) {
      return std::nullopt;
    }
    count += *own;
  }
  return count;
}

/// Translates the equations of one block. Those of an inner block get a changed copy of it.
class Block {
public:
  Block(const Site& site, bool initial, Equations& equations)
      : site_(site), initial_(initial), equations_(&equations) {}

  /// Returns whether all were sound.
  bool run(const syntax::Clauses& clauses) {
    bool sound = true;
    for (const Clause* clause : clauses) {
      span_ = clause->span;
      if (holds_clause(*clause, false)) {
        sound = site_.context->attempt([&] {
          std::visit([&](const auto& kind) { this->add(kind); }, clause->kind);
        }) && sound;
      }
    }
    return sound;
  }

private:
  template <class Kind>
  void emit(Kind equation) const {
    equations_->push_back({std::move(equation), span_, site_.scope->instance->name});
  }

  [[nodiscard]] Block into(Equations& equations, const Site& site) const {
    Block inner = *this;
    inner.equations_ = &equations;
    inner.site_ = site;
    return inner;
  }

  void add(const syntax::Equality& equality) const {
    if (in_when_ && equality.left->as<syntax::Name>() == nullptr &&
        equality.left->as<syntax::Parentheses>() == nullptr) {
      base::fail("restriction", "inside 'when' the left side of an equation must be a variable",
                 equality.left->span);
    }
    for (const auto& [left, right] : translate_sides(site_, equality, span_)) {
      const bool is_record = left.type.has_fields();
      pair_leaves(left, right,
                  [&](const Value& one, const Value& other) { add_leaves(one, other, is_record); });
    }
  }

  void add_leaves(const Value& left, const Value& right, bool in_record) const {
    Context& context = *site_.context;
    // The parameters of a record are not among what an equation of records solves for.
    const bool settled = in_record && !initial_ &&
                         context.variability(left.expr) <= Variability::parameter &&
                         context.variability(right.expr) <= Variability::parameter;
    const Type type = left.type.is(Kind::integer) && !in_when_ ? right.type : left.type;
    const Expr other = conform(right, type, left.expr.shape(), "the right side", span_).expr;
    if (!settled && dae::element_count(other.shape()) != 0) {
      emit(dae::Equality{conform(left, type, other.shape(), "the left side", span_).expr, other});
    }
  }

  void add(const syntax::Invocation& invocation) const {
    for (dae::Statement& statement : translate_invocation(site_, *invocation.call, in_when_)) {
      emit(dae::Action{std::move(statement)});
    }
  }

  void add(const syntax::If& choice) const { add_branches(choice.branches); }

  /// Returns whether the branches were sound.
  bool add_branches(std::span<const syntax::Branch> branches) const {
    if (branches.empty()) {
      return true;
    }
    Context& context = *site_.context;
    Expr condition = condition_of(site_, branches[0]);
    const bool varies = context.variability(condition) > Variability::parameter;
    if (!varies) {
      condition =
          context.is_evaluable(condition) ? context.settle(condition) : context.fold(condition);
    }
    if (const std::optional<bool> known = dae::as_boolean(condition)) {
      return *known ? Block(*this).run(branches[0].body) : add_branches(branches.subspan(1));
    }

    dae::IfEquation choice{condition};
    const auto branch = [&](Equations& equations) {
      Block inner = into(equations, site_.with_guard());
      inner.varies_ = varies_ || varies;
      return inner;
    };
    const bool then_sound = branch(choice.then).run(branches[0].body);
    const bool sound = branch(choice.otherwise).add_branches(branches.subspan(1)) && then_sound;
    if (sound && varies) {
      check_counts(choice);
    }
    emit(std::move(choice));
    return sound;
  }

  void check_counts(const dae::IfEquation& choice) const {
    const std::optional<std::int64_t> then = count_scalars(choice.then);
    const std::optional<std::int64_t> otherwise = count_scalars(choice.otherwise);
    if (then && otherwise && then != otherwise) {
      // A part of the condition that is fixed may rule out the odd branch.
      site_.context->settle(choice.condition);
      base::fail(
          "unbalanced",
          fmt::format(
              "the branches of this if-equation have different numbers of equations: {} and {}",
              *then, *otherwise),
          span_,
          "where the condition is no parameter expression, each branch needs as many, and so does "
          "a missing 'else'");
    }
  }

  void add(const syntax::When& written) const {
    if (in_when_ || initial_ || varies_) {
      base::fail("restriction",
                 "'when' cannot stand among initial equations, in another 'when', or under a "
                 "condition that varies",
                 span_);
    }
    dae::WhenEquation when;
    for (const syntax::Branch& branch : written.branches) {
      when.branches.push_back({when_conditions(site_, *branch.condition)});
      Block inner = into(when.branches.back().body, site_);
      inner.in_when_ = true;
      inner.run(branch.body);
    }
    emit(std::move(when));
  }

  void add(const syntax::For& loop) const { add_loop(loop, 0); }

  void add_loop(const syntax::For& loop, std::size_t position) const {
    if (position == loop.indices.size()) {
      Block(*this).run(loop.body);
      return;
    }
    const syntax::ForIndex& index = loop.indices[position];
    const Range range = range_of(site_, loop, position);
    const std::int64_t count = dae::as_integer(range.size(site_)).value();
    if (range.vector && site_.context->variability(range.vector->expr) > Variability::parameter) {
      base::fail("variability", "the range of a for-equation must be a parameter expression",
                 range.span);
    }

    const auto rolled = [&](dae::IteratorId iterator) {
      const std::optional<std::int64_t> first = range.counts() && dae::as_integer(range.step) == 1
                                                    ? dae::as_integer(range.first)
                                                    : std::nullopt;
      const Expr counter = dae::iterator(iterator, index.span);
      const Binder binder{index.name, first ? Value{range.type, counter} : range.at(counter),
                          site_.binders};
      dae::ForEquation result{iterator, first.value_or(1), first.value_or(1) + (count - 1)};
      into(result.body, site_.with(binder)).add_loop(loop, position + 1);
      if (!result.body.empty()) {
        emit(std::move(result));
      }
    };
    if (count > 0 && !try_rolled(*site_.context, true, rolled)) {
      unroll(site_, index, range, count,
             [&](const Site& site) { into(*equations_, site).add_loop(loop, position + 1); });
    }
  }

  template <class Other>
  void add(const Other& /*statement*/) const {
    base::internal_error("a statement is among equations", span_);
  }

  Site site_;
  bool initial_;
  Equations* equations_;
  Span span_;
  bool in_when_ = false;
  /// It lies under a condition that is no parameter expression.
  bool varies_ = false;
};

class ConnectFinder {
public:
  explicit ConnectFinder(const std::function<void(const Site&, const Clause&)>& visit)
      : visit_(&visit) {}

  void search(const Site& site, const syntax::Clauses& clauses) const {
    for (const Clause* clause : clauses) {
      if (holds_clause(*clause, true)) {
        site.context->attempt([&] { search(site, *clause); });
      }
    }
  }

private:
  void search(const Site& site, const Clause& clause) const {
    if (const auto* loop = clause.as<syntax::For>()) {
      search_loop(site, *loop, 0);
    } else if (const auto* choice = clause.as<syntax::If>()) {
      search_branches(site, *choice);
    } else if (clause.as<syntax::When>() != nullptr) {
      base::fail("restriction", "connections cannot be made inside 'when'", clause.span);
    } else {
      (*visit_)(site, clause);
    }
  }

  void search_branches(const Site& site, const syntax::If& choice) const {
    for (const syntax::Branch& branch : choice.branches) {
      if (site.context->evaluate(condition_of(site, branch)).boolean()) {
        search(site, branch.body);
        return;
      }
    }
  }

  void search_loop(const Site& site, const syntax::For& loop, std::size_t position) const {
    if (position == loop.indices.size()) {
      search(site, loop.body);
      return;
    }
    const Range range = range_of(site, loop, position);
    unroll(site, loop.indices[position], range, dae::as_integer(range.size(site)).value(),
           [&](const Site& inner) { search_loop(inner, loop, position + 1); });
  }

  const std::function<void(const Site&, const Clause&)>* visit_;
};

}  // namespace

void translate_equations(const Site& site, const syntax::Section& section, Equations& equations) {
  Block(site, section.initial, equations).run(section.clauses);
}

void find_connects(const Site& site, const syntax::Section& section,
                   const std::function<void(const Site&, const Clause&)>& visit) {
  ConnectFinder(visit).search(site, section.clauses);
}

}  // namespace trimtab::modelica
