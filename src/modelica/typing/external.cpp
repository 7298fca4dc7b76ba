// The `external` clause of a function (section 12.9 of the specification).
#include <fmt/core.h>

#include <algorithm>

#include "modelica/typing/builtins.hpp"
#include "modelica/typing/components.hpp"
#include "modelica/typing/expressions.hpp"
#include "modelica/typing/functions.hpp"

namespace trimtab::modelica {
namespace {

Expr argument_of(const Value& value, Span span) {
  if (value.type.has_fields()) {
    base::fail("unsupported",
               "passing a record or function to an external function is not supported", span);
  }
  return value.expr;
}

dae::LocalId result_of(const Routine& routine, const Value& value, Span span) {
  const Expr whole = argument_of(value, span);
  const auto* local = whole.as<dae::Local>();
  if (local == nullptr || !whole.operands().empty() || !whole.is_scalar() ||
      dae::index_of(local->local) < routine.frame.input_count) {
    base::fail("type", "the result of an external function must go to a scalar output", span);
  }
  return local->local;
}

/// With no call written, the variables are passed in order, each array followed by its sizes.
void add_default_call(Context& context, const Routine& routine, dae::External& external,
                      Span span) {
  external.symbol = routine.instance->scopes[0]->owner->definition->name;
  for (Member* member : routine.instance->components) {
    Component& variable = context.tree().component_of(*member);
    if (variable.is_protected) {
      continue;
    }

    const Value value = value_of(context, variable, span);
    if (routine.outputs == std::vector{&variable} && value.rank() == 0) {
      external.result = result_of(routine, value, span);
      continue;
    }
    external.arguments.push_back(argument_of(value, span));
    for (Expr& size : dae::sizes_of(value.expr)) {
      external.arguments.push_back(std::move(size));
    }
  }
}

void add_written_call(const Site& site, const Routine& routine, const syntax::External& written,
                      dae::External& external) {
  const auto& call = *written.call->as<syntax::Call>();
  external.symbol = syntax::dotted(call.function);
  for (const syntax::Expression* argument : call.positional) {
    external.arguments.push_back(argument_of(translate(site, *argument), argument->span));
  }
  if (written.result != nullptr) {
    external.result = result_of(routine, translate(site, *written.result), written.result->span);
  }
}

/// What C's function of this name computes, where the equation form has it as an operation.
Expr as_operation(const Routine& routine, const dae::External& external, Span span) {
  const std::optional<dae::Op> op =
      elementary_function(external.symbol == "fabs" ? "abs" : external.symbol);
  const bool is_pair = external.symbol == "atan2" || external.symbol == "pow";
  const auto is_real = [](const Expr& argument) {
    return argument.is_scalar() && argument.type() == dae::Type::real;
  };
  if (!external.result || external.arguments.size() != (is_pair ? 2U : 1U) ||
      !std::all_of(external.arguments.begin(), external.arguments.end(), is_real) ||
      routine.frame.locals[dae::index_of(*external.result)].type != dae::Type::real) {
    return {};
  }
  if (is_pair) {
    return dae::apply(external.symbol == "pow" ? dae::Op::power : dae::Op::atan2,
                      external.arguments, span);
  }
  return op && external.symbol != "abs" ? dae::apply(*op, external.arguments, span) : Expr();
}

}  // namespace

void translate_external(Context& context, Routine& routine, Scope& scope) {
  const syntax::External& written = *scope.body().external;
  dae::External external{written.language.empty() ? "C" : syntax::unquote(written.language)};
  if (written.call != nullptr) {
    add_written_call({&context, &scope, &routine.frame}, routine, written, external);
  } else {
    add_default_call(context, routine, external, written.span);
  }

  if (const Expr value = as_operation(routine, external, written.span)) {
    routine.function.body.push_back(
        {dae::Assign{dae::local(external.result.value(), dae::Type::real, {}), value},
         written.span});
    return;
  }
  routine.function.external = std::move(external);
}

}  // namespace trimtab::modelica
