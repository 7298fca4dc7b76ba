// Puts the arguments of a call into expressions of the function, and so inlines straight-line code.
#include <algorithm>

#include "modelica/typing/functions.hpp"
#include "modelica/typing/subscripts.hpp"

namespace trimtab::modelica {
namespace {

using dae::Op;

/// Inlining may add this many nodes to those of the arguments, so nested calls cannot explode.
constexpr std::uint64_t most_added_nodes = 2'000;

Expr without_events(const Expr& expr) {
  return dae::replace(expr, [](const Expr& node) {
    return triggers_events(node) ? dae::apply(Op::no_event, {node}) : Expr();
  });
}

bool has_unknown_size(const Expr& expr) {
  return dae::contains(
      expr, [](const Expr& node) { return dae::element_count(node.shape()) == dae::unknown_size; });
}

/// Runs a function's body on expressions in place of values.
class Inliner {
public:
  Inliner(const Site& site, const Routine& routine, const Exprs& arguments)
      : site_(&site),
        values_(arguments),
        silences_(!site.in_function() && !routine.generates_events) {
    for (const Expr& argument : arguments) {
      budget_ += argument.weight();
      arguments_trigger_ = arguments_trigger_ || dae::contains(argument, triggers_events);
    }
    for (std::size_t local = arguments.size(); local < routine.function.locals.size(); ++local) {
      const dae::LocalVariable& variable = routine.function.locals[local];
      values_.push_back(variable.shape.empty() && variable.type != dae::Type::object
                            ? dae::zero(variable.type)
                            : Expr());
    }
  }

  std::optional<Exprs> run(const dae::Statements& body) {
    for (const dae::Statement& statement : body) {
      if (!step(statement)) {
        return std::nullopt;
      }
    }
    const bool whole = std::all_of(values_.begin(), values_.end(),
                                   [](const Expr& value) { return static_cast<bool>(value); });
    return whole ? std::optional(std::move(values_)) : std::nullopt;
  }

private:
  bool step(const dae::Statement& statement) {
    if (const auto* assertion = std::get_if<dae::Assert>(&statement.kind)) {
      const Expr condition = bound(assertion->condition);
      return condition && dae::as_boolean(condition) == true;
    }
    if (const auto* declare = std::get_if<dae::Declare>(&statement.kind)) {
      declared_[declare->local] = declare->sizes;
      return true;
    }

    const auto* assign = std::get_if<dae::Assign>(&statement.kind);
    if (assign == nullptr || !assign->target.operands().empty()) {
      return false;
    }
    // Silencing the body's events would silence those of the arguments within it too.
    if (silences_ && arguments_trigger_ && dae::contains(assign->value, triggers_events)) {
      return false;
    }
    const dae::LocalId target = assign->target.as<dae::Local>()->local;
    const Expr value = bound(silences_ ? without_events(assign->value) : assign->value);
    values_[dae::index_of(target)] = value;
    return value && value.weight() <= budget_ && has_declared_sizes(target, value) &&
           (site_->in_function() || !has_unknown_size(value));
  }

  bool has_declared_sizes(dae::LocalId local, const Expr& value) {
    const Exprs& sizes = declared_[local];
    for (std::size_t i = 0; i < sizes.size(); ++i) {
      const Expr size = bound(sizes[i]);
      if (!size || size != dae::size_of(value, static_cast<int>(i))) {
        return false;
      }
    }
    return true;
  }

  /// Null if it reads an array that has not been assigned as a whole.
  Expr bound(const Expr& expr) {
    const auto is_unset = [&](const Expr& node) {
      return node.as<dae::Local>() != nullptr &&
             !values_[dae::index_of(node.as<dae::Local>()->local)];
    };
    if (dae::contains(expr, is_unset)) {
      return {};
    }
    return bind_locals(*site_, expr,
                       [&](dae::LocalId local) { return values_[dae::index_of(local)]; });
  }

  const Site* site_;
  Exprs values_;
  std::map<dae::LocalId, Exprs> declared_;
  std::uint64_t budget_ = most_added_nodes;
  bool silences_;
  bool arguments_trigger_ = false;
};

}  // namespace

bool triggers_events(const Expr& node) {
  const auto* operation = node.as<dae::Operation>();
  if (operation == nullptr || node.operands().empty() ||
      node.operand(0).type() != dae::Type::real) {
    return false;
  }
  const Op op = operation->op;
  return (op >= Op::less && op <= Op::not_equal) || (op >= Op::div && op <= Op::rem) ||
         op == Op::floor || op == Op::ceil || op == Op::to_integer;
}

Expr bind_locals(const Site& site, const Expr& expr,
                 const std::function<Expr(dae::LocalId)>& value_of) {
  const auto bind = [&](const Expr& part) { return bind_locals(site, part, value_of); };
  return dae::replace(expr, [&](const Expr& node) -> Expr {
    if (const auto* local = node.as<dae::Local>()) {
      Exprs subscripts;
      std::transform(node.operands().begin(), node.operands().end(), std::back_inserter(subscripts),
                     bind);
      const Expr array = value_of(local->local);
      for (std::size_t dimension = 0; dimension < subscripts.size(); ++dimension) {
        // The function's own loops stay within its arrays, and must stay affine.
        if (dae::contains(node.operand(dimension),
                          [](const Expr& part) { return part.as<dae::Local>() != nullptr; })) {
          subscripts[dimension] = checked_subscript(array, dimension, subscripts[dimension]);
        }
      }
      return dae::element(array, subscripts);
    }

    const auto* generate = node.as<dae::Generate>();
    const auto* reduce = node.as<dae::Reduce>();
    if (generate == nullptr && reduce == nullptr) {
      return {};
    }
    // A new iterator for each copy, since one copy may end up inside another.
    const dae::IteratorId fresh = dae::fresh_iterator();
    const Expr size =
        site.in_function() ? bind(node.operand(0)) : site.context->settle(bind(node.operand(0)));
    const Expr body = bind(dae::substitute(
        node.operand(1), generate != nullptr ? generate->iterator : reduce->iterator,
        dae::iterator(fresh)));
    return generate != nullptr ? dae::generate(fresh, size, body, node.span())
                               : dae::reduce(reduce->op, fresh, size, body, node.span());
  });
}

std::optional<Exprs> inline_call(const Site& site, const Routine& routine, const Exprs& arguments) {
  // `when f(initial())` is not active during initialisation, as `when initial()` is.
  const auto is_initial = [](const Expr& argument) {
    return dae::contains(argument, [](const Expr& node) { return node.is(Op::initial); });
  };
  if (routine.stage != Routine::Stage::complete || !routine.inlines ||
      std::any_of(arguments.begin(), arguments.end(), is_initial)) {
    return std::nullopt;
  }
  return Inliner(site, routine, arguments).run(routine.function.body);
}

}  // namespace trimtab::modelica
