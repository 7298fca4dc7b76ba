#include "modelica/typing/statements.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "modelica/typing/builtins.hpp"
#include "modelica/typing/expressions.hpp"
#include "modelica/typing/loops.hpp"

namespace trimtab::modelica {
namespace {

using dae::Statements;
using syntax::Variability;

void append(Statements& statements, Statements more) {
  std::move(more.begin(), more.end(), std::back_inserter(statements));
}

dae::Statement assertion(const BuiltinCall& call) {
  // The message is worked out only if the condition fails.
  Site site = call.site->with_guard();
  site.checks = nullptr;
  const auto given =
      call.named(translate_arguments(site, *call.written), {"condition", "message", "level"}, 2);

  bool warning = false;
  if (const std::optional<Value>& level = given[2]) {
    Context& context = *site.context;
    const Type type{Kind::enumeration, &context.tree().predefined("AssertionLevel")};
    warning =
        context.evaluate(conform(*level, type, {}, "the level of an assertion", call.span).expr)
            .integer() == 1;
  }
  return {dae::Assert{call.scalar(given[0].value(), Kind::boolean),
                      call.scalar(given[1].value(), Kind::string), warning},
          call.span};
}

Statements reinit(const BuiltinCall& call, bool in_when) {
  if (!in_when) {
    base::fail("restriction", "'reinit' can be used only inside 'when'", call.span);
  }
  const Values arguments = call.arguments(2, 2);
  const Value& state = arguments[0];
  if (!state.type.is(Kind::real)) {
    call.refuse(state);
  }
  const Exprs values = scalars_of(
      conform(arguments[1], state.type, state.expr.shape(), "the new value", call.span).expr);

  Statements statements;
  for (const Expr& scalar : scalars_of(state.expr)) {
    const Expr variable = scalar.as<dae::Index>() != nullptr
                              ? call.site->context->settle(scalar.operands().back())
                              : scalar;
    const auto* reference = variable.as<dae::Reference>();
    if (reference == nullptr || reference->pre || reference->order > 0 ||
        call.site->context->variability(scalar) != Variability::continuous) {
      base::fail("type", "the first argument of 'reinit' must be a continuous variable", call.span);
    }
    statements.push_back({dae::Reinit{scalar, values[statements.size()]}, call.span});
  }
  return statements;
}

bool leaves_early(const syntax::Clauses& body) {
  bool found = false;
  for (const syntax::Clause* clause : body) {
    syntax::walk(clause, [&](syntax::Node node) {
      const auto* const* inner = std::get_if<const syntax::Clause*>(&node);
      found = found || (inner != nullptr && (*inner)->as<syntax::Break>() != nullptr);
      return inner != nullptr;
    });
  }
  return found;
}

/// Translates the statements of one block. Those of an inner block get a changed copy of it.
class Block {
public:
  Block(const Site& site, bool initial, bool& sound)
      : site_(site), initial_(initial), sound_(&sound) {}

  Statements run(const syntax::Clauses& clauses) {
    Statements statements;
    for (const syntax::Clause* clause : clauses) {
      site_.checks = &statements;
      span_ = clause->span;
      const bool sound = site_.context->attempt(
          [&] { std::visit([&](const auto& kind) { this->add(kind); }, clause->kind); });
      *sound_ = *sound_ && sound;
    }
    site_.checks = nullptr;
    return statements;
  }

private:
  template <class Kind>
  void emit(Kind statement) const {
    site_.checks->push_back({std::move(statement), span_});
  }

  [[nodiscard]] Block nested(bool loops) const {
    Block inner = *this;
    inner.site_.guarded = true;
    inner.in_loop_ = in_loop_ || loops;
    inner.in_branch_ = true;
    return inner;
  }

  void add(const syntax::Equality& assignment) const {
    const auto* group = assignment.left->as<syntax::Parentheses>();
    const auto* call = assignment.left->as<syntax::Call>();
    const bool is_derivative = call != nullptr && syntax::dotted(call->function) == "der";
    if (group == nullptr && !is_derivative && assignment.left->as<syntax::Name>() == nullptr) {
      base::fail("assignment", "only a variable can be assigned to", assignment.left->span);
    }
    assign(site_, translate_sides(site_, assignment, span_), initial_, span_);
  }

  void add(const syntax::Invocation& invocation) const {
    append(*site_.checks, translate_invocation(site_, *invocation.call, in_when_));
  }

  void add(const syntax::If& choice) const { add_branches(choice.branches); }

  void add_branches(std::span<const syntax::Branch> branches) const {
    if (branches.empty()) {
      return;
    }
    const syntax::Branch& first = branches[0];
    const Expr condition =
        first.condition != nullptr
            ? translate_scalar(site_, *first.condition, Kind::boolean, "a condition")
            : dae::boolean(true);
    if (const std::optional<bool> known = dae::as_boolean(condition)) {
      Block same = *this;
      same.in_branch_ = true;
      return *known ? append(*site_.checks, same.run(first.body))
                    : add_branches(branches.subspan(1));
    }

    dae::If choice{condition, nested(false).run(first.body)};
    Block rest = nested(false);
    rest.site_.checks = &choice.otherwise;
    rest.add_branches(branches.subspan(1));
    emit(std::move(choice));
  }

  void add(const syntax::When& written) const {
    if (site_.in_function() || initial_ || in_branch_) {
      base::fail("restriction",
                 "'when' cannot stand in a function, an initial algorithm or another statement",
                 span_);
    }
    dae::When when;
    for (const syntax::Branch& branch : written.branches) {
      Block inner = nested(false);
      inner.in_when_ = true;
      when.branches.push_back({when_conditions(site_, *branch.condition), inner.run(branch.body)});
    }
    emit(std::move(when));
  }

  void add(const syntax::While& written) const {
    Statements checks;
    Site site = site_;
    site.checks = &checks;
    const Expr condition =
        translate_scalar(site, *written.loop.condition, Kind::boolean, "a condition");
    Statements body = nested(true).run(written.loop.body);
    if (checks.empty()) {
      return emit(dae::While{condition, std::move(body)});
    }

    checks.push_back({dae::If{condition, {}, {{dae::Break{}, span_}}}, span_});
    append(checks, std::move(body));
    emit(dae::While{dae::boolean(true), std::move(checks)});
  }

  void add(const syntax::For& loop) const { add_loop(loop, 0); }

  void add_body(const syntax::For& loop, std::size_t next_index, const Site& site) const {
    Block inner = *this;
    inner.site_ = site;
    inner.in_loop_ = true;
    if (next_index < loop.indices.size()) {
      inner.add_loop(loop, next_index);
    } else {
      append(*site.checks, inner.run(loop.body));
    }
  }

  void add_loop(const syntax::For& loop, std::size_t position) const {
    const syntax::ForIndex& index = loop.indices[position];
    Range range = index_range(site_, index, {loop.body.begin(), loop.body.end()});
    const Expr size = range.size(site_);
    const std::optional<std::int64_t> count = dae::as_integer(size);
    if (count == 0) {
      return;
    }
    hold_bounds(range);

    const auto rolled = [&](dae::IteratorId iterator) {
      const Expr counter = dae::iterator(iterator, index.span);
      const Binder binder{index.name,
                          range.counts() ? Value{range.type, counter} : range.at(counter),
                          site_.binders};
      dae::For result = range.counts() ? dae::For{iterator, range.first, range.step, range.last}
                                       : dae::For{iterator, dae::integer(1), dae::integer(1), size};
      Site site = count ? site_.with(binder) : site_.with(binder).with_guard();
      site.checks = &result.body;
      add_body(loop, position + 1, site);
      emit(std::move(result));
    };
    if (!try_rolled(*site_.context, count && !site_.in_function() && !leaves_early(loop.body),
                    rolled)) {
      unroll(site_, index, range, count.value(),
             [&](const Site& site) { add_body(loop, position + 1, site); });
    }
  }

  /// The range is evaluated once, whatever the body assigns.
  void hold_bounds(Range& range) const {
    const auto held = [&](const Expr& expr) {
      const bool steady = site_.context->variability(expr) <= Variability::parameter;
      return steady ? expr : hold(site_, expr, *site_.checks, span_);
    };
    if (range.vector) {
      range.vector = transform(*range.vector, held);
    } else if (!range.counts()) {
      range.first = held(range.first);
      range.step = held(range.step);
    }
  }

  void add(const syntax::Break& /*statement*/) const {
    if (!in_loop_) {
      base::fail("restriction", "'break' can be used only inside a loop", span_);
    }
    emit(dae::Break{});
  }

  void add(const syntax::Return& /*statement*/) const {
    if (!site_.in_function()) {
      base::fail("restriction", "'return' can be used only in a function", span_);
    }
    emit(dae::Return{});
  }

  void add(const syntax::Connect& /*equation*/) const {
    base::internal_error("a connect is among statements", span_);
  }

  /// Its `checks` are the statements of the block so far.
  Site site_;
  bool initial_;
  bool* sound_;
  Span span_;
  bool in_loop_ = false;
  bool in_branch_ = false;
  bool in_when_ = false;
};

void check_pairing(const Pairing& pairing, Span span) {
  const auto& [left, right] = pairing;
  const bool typed = comparable(left, right);
  if (!typed || !dae::compatible(left.expr.shape(), right.expr.shape())) {
    base::fail(typed ? "size-mismatch" : "type",
               fmt::format("the two sides differ in {}: {} and {}", typed ? "size" : "type",
                           describe(left), describe(right)),
               span);
  }
}

}  // namespace

bool translate_statements(const Site& site, const syntax::Section& section,
                          Statements& statements) {
  bool sound = true;
  append(statements, Block(site, section.initial, sound).run(section.clauses));
  return sound;
}

Statements translate_invocation(const Site& site, const syntax::Expression& call, bool in_when) {
  const auto& written = *call.as<syntax::Call>();
  const std::string name = syntax::dotted(written.function);
  if (is_builtin(site, written.function)) {
    const BuiltinCall builtin{&site, &written, name, call.span};
    if (name == "assert") {
      return {assertion(builtin)};
    }
    if (name == "reinit") {
      return reinit(builtin, in_when);
    }
    if (name == "terminate" && !site.in_function()) {
      return {{dae::Terminate{builtin.scalar(builtin.only_argument(), Kind::string)}, call.span}};
    }
  }

  const Outcome outcome = translate_call(site, written, 0, call.span);
  if (outcome.call) {
    return {{dae::Invoke{{}, outcome.call}, call.span}};
  }
  if (!outcome.outputs.empty() && dae::contains(outcome.outputs[0].expr, [](const Expr& node) {
        return node.as<dae::Call>() != nullptr && node.as<dae::Call>()->site != 0;
      })) {
    base::fail("unsupported",
               "a vectorised call of an impure function that stands on its own is not supported",
               call.span);
  }
  return {};
}

Exprs when_conditions(const Site& site, const syntax::Expression& condition) {
  const Value value = translate(site, condition);
  if (!value.type.is(Kind::boolean) || value.rank() > 1) {
    base::fail(
        "type",
        fmt::format("the condition of 'when' must be a Boolean scalar or vector, but is of type {}",
                    describe(value)),
        condition.span);
  }
  return scalars_of(value.expr);
}

std::vector<Pairing> translate_sides(const Site& site, const syntax::Equality& equality,
                                     Span span) {
  std::vector<Pairing> pairings;
  const auto* group = equality.left->as<syntax::Parentheses>();
  if (group == nullptr || (group->items.size() == 1 && group->items[0] != nullptr)) {
    pairings.push_back({translate(site, *equality.left), translate(site, *equality.right)});
    check_pairing(pairings.back(), span);
    return pairings;
  }

  const auto* call = equality.right->as<syntax::Call>();
  if (call == nullptr) {
    base::fail("type", "a list in round brackets can only take the outputs of a call",
               equality.left->span);
  }
  const Outcome outcome = translate_call(site, *call, group->items.size(), equality.right->span);
  for (std::size_t i = 0; i < group->items.size(); ++i) {
    if (const syntax::Expression* item = group->items[i]) {
      if (item->as<syntax::Name>() == nullptr) {
        base::fail("type", "only a variable can take an output of a call", item->span);
      }
      pairings.push_back({translate(site, *item), outcome.outputs[i]});
      check_pairing(pairings.back(), item->span);
    }
  }
  return pairings;
}

}  // namespace trimtab::modelica
