#include "modelica/typing/context.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>

#include "base/limits.hpp"
#include "modelica/typing/components.hpp"

namespace trimtab::modelica {
namespace {

using dae::Op;
using syntax::Variability;

std::uintptr_t stack_position() {
  return std::bit_cast<std::uintptr_t>(__builtin_frame_address(0));
}

bool changes_by_itself(const Expr& node) {
  return node.is(Op::time) || node.is(Op::initial) || node.is(Op::terminal) ||
         node.is(Op::sample) || node.is(Op::delay);
}

[[noreturn]] void fail_unevaluable(const Component& component, std::string_view reason, Span use) {
  throw base::Error(
      {"not-constant",
       fmt::format("the value of '{}' is needed while translating, but {}", component.name, reason),
       use.known() ? use : component.span(),
       {{"it is declared here", component.span()}}});
}

}  // namespace

Context::Context(Tree& tree, dae::Externals& externals)
    : tree_(&tree), externals_(&externals), stack_origin_(stack_position()) {}

Facts& Context::facts(const Component& component) {
  const auto [place, is_new] = facts_.try_emplace(&component);
  if (is_new) {
    place->second.sizes.resize(component.dimensions.size());
  }
  return place->second;
}

dae::VariableId Context::variable_for(Component& component) {
  std::optional<dae::VariableId>& id = facts(component).variable;
  if (!id) {
    id = static_cast<dae::VariableId>(variables_.size());
    variables_.push_back(&component);
  }
  return *id;
}

dae::Value Context::evaluate(const Expr& expr) {
  if (const auto* literal = expr.as<dae::Literal>()) {
    return literal->value;
  }
  return dae::evaluate(expr, *this);
}

dae::Value Context::value(const dae::Reference& reference, Span use) {
  Component& parameter = component(reference.variable);
  if (parameter.prefixes.variability > Variability::parameter) {
    fail_unevaluable(parameter, "it is no parameter or constant", use);
  }

  check_stack(parameter.span());
  const Expr binding = parameter_binding(*this, parameter);
  if (!binding) {
    fail_unevaluable(parameter, "it has fixed = false", use);
  }
  return facts(parameter).evaluated.get([&] { return evaluate(binding); },
                                        [&] { fail_cycle(parameter, "value"); });
}

const dae::Function& Context::function(dae::FunctionId id) {
  const Routine& routine = routines[dae::index_of(id)];
  if (routine.stage == Routine::Stage::broken) {
    throw Reported();
  }
  if (routine.stage != Routine::Stage::complete) {
    base::fail(
        "cycle",
        fmt::format("the function '{}' must be run to translate itself", routine.function.name),
        routine.function.span);
  }
  return routine.function;
}

bool Context::has_value(Component& component) {
  if (component.prefixes.variability > Variability::parameter) {
    return false;
  }
  const auto compute = [&] {
    check_stack(component.span());
    const Expr binding = parameter_binding(*this, component);
    return binding && is_evaluable(binding);
  };
  // A cycle that an if-expression breaks is no cycle, so it is left for `evaluate` to judge.
  Lazy<bool>& evaluable = facts(component).evaluable;
  return evaluable.busy() || evaluable.get(compute, [] {});
}

bool Context::is_evaluable(const Expr& expr) {
  return !dae::contains(expr, [&](const Expr& node) {
    if (const auto* reference = node.as<dae::Reference>()) {
      return !has_value(component(reference->variable));
    }
    if (const auto* iterator = node.as<dae::Iterator>()) {
      return dae::mentions(expr, iterator->iterator);
    }
    if (const auto* call = node.as<dae::Call>()) {
      return call->site != 0;
    }
    return node.as<dae::Local>() != nullptr || changes_by_itself(node);
  });
}

Expr Context::fold(const Expr& expr) {
  return dae::replace(expr, [&](const Expr& node) -> Expr {
    const auto* reference = node.as<dae::Reference>();
    if (reference != nullptr && node.type() != dae::Type::object &&
        has_value(component(reference->variable))) {
      Exprs subscripts;
      for (const Expr& subscript : node.operands()) {
        subscripts.push_back(fold(subscript));
      }
      return dae::element(dae::literal(value(*reference, node.span()), node.span()), subscripts);
    }
    const bool runs = node.as<dae::Call>() != nullptr && is_evaluable(node);
    return runs ? dae::literal(evaluate(node), node.span()) : Expr();
  });
}

Expr Context::settle(const Expr& expr) {
  if (is_evaluable(expr)) {
    return dae::literal(evaluate(expr), expr.span());
  }
  Expr folded = fold(expr);
  for (const dae::IteratorId iterator : unrollable) {
    if (dae::mentions(folded, iterator) && variability(folded) <= Variability::parameter) {
      throw Unroll(iterator);
    }
  }
  return folded;
}

Variability Context::variability(const Expr& expr) {
  Variability highest = Variability::constant;
  dae::contains(expr, [&](const Expr& node) {
    if (const auto* reference = node.as<dae::Reference>()) {
      highest = std::max(highest, component(reference->variable).prefixes.variability);
    } else if (changes_by_itself(node) || node.as<dae::Local>() != nullptr) {
      highest = Variability::continuous;
    }
    return highest == Variability::continuous;
  });
  return highest;
}

bool Context::attempt(const std::function<void()>& work) {
  try {
    work();
    return true;
  } catch (const base::Error& error) {
    if (error.fault() != base::Fault::model && error.fault() != base::Fault::run) {
      throw;
    }
    diagnostics().report(error.diagnostic());
    return false;
  } catch (const Reported&) {
    return false;
  }
}

void Context::check_stack(Span span) const {
  if (stack_origin_ - stack_position() > base::limits::stack_bytes / 2) {
    throw Fatal({"limit", "too many definitions depend on one another in a chain", span});
  }
}

void Context::count_expansion(std::int64_t count, Span span) {
  if (count > base::limits::expanded_equations - expansions_) {
    throw Fatal(
        {"limit",
         fmt::format("more than {} equations or terms would have to be written out one by one",
                     base::limits::expanded_equations),
         span});
  }
  expansions_ += count;
}

void Context::count_components(std::int64_t count, Span span) {
  if (count > base::limits::components - components_) {
    throw Fatal({"limit",
                 fmt::format("the model has more than {} components", base::limits::components),
                 span});
  }
  components_ += count;
}

Site Site::with(const Binder& binder) const {
  Site inner = *this;
  inner.binders = &binder;
  return inner;
}

Site Site::with_guard() const {
  Site inner = *this;
  inner.guarded = true;
  return inner;
}

Expr settle_size(const Site& site, const Expr& size) {
  if (site.in_function() && !holds<dae::Reference>(size)) {
    return size;
  }
  Expr settled = site.context->settle(size);
  if (site.frame != nullptr || settled.as<dae::Literal>() != nullptr) {
    return settled;
  }
  // This says why it has no value, unless all that stood in the way was an impure function.
  return dae::literal(site.context->evaluate(settled), size.span());
}

Expr agree(const Site& site, const Expr& left, const Expr& right, Span span,
           const std::function<std::string()>& complaint) {
  if (left == right) {
    return left;
  }
  if (dae::as_integer(left) && dae::as_integer(right)) {
    base::fail("size-mismatch", complaint(), span);
  }
  if (site.checks != nullptr) {
    site.checks->push_back(
        {dae::Assert{dae::apply(Op::equal, {left, right}, span), dae::string(complaint())}, span});
  }
  return dae::as_integer(right) ? right : left;
}

}  // namespace trimtab::modelica
