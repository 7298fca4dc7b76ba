// The values of parameters: from a binding, a start value or the command line.
#include <fmt/core.h>

#include <algorithm>

#include "modelica/typing/components.hpp"
#include "modelica/typing/expressions.hpp"

namespace trimtab::modelica {
namespace {

Expr with_setting(Context& context, Component& parameter, const Expr& whole,
                  const ElementSetting& setting) {
  const dae::Shape& shape = whole.shape();
  const auto is_inside = [](std::int64_t subscript, std::int64_t size) {
    return subscript >= 1 && subscript <= size;
  };
  if (setting.subscripts.size() > shape.size() ||
      !std::equal(setting.subscripts.begin(), setting.subscripts.end(), shape.begin(), is_inside)) {
    base::fail("subscript",
               fmt::format("'{}' is of type {}, and has no such element to set", parameter.name,
                           describe(type_of(*parameter.type), shape)),
               setting.value->span);
  }

  const dae::Shape rest(shape.begin() + std::ssize(setting.subscripts), shape.end());
  const Value part =
      conform(translate(site_of(context, parameter, setting.scope), *setting.value),
              type_of(*parameter.type), rest, fmt::format("this element of '{}'", parameter.name),
              setting.value->span);
  Exprs sizes = dae::sizes_of(whole);
  sizes.resize(setting.subscripts.size());
  return dae::tabulate(sizes, [&](const Exprs& at) {
    Expr hit = dae::boolean(true);
    for (std::size_t i = 0; i < at.size(); ++i) {
      hit = dae::apply(
          dae::Op::logical_and,
          {hit, dae::apply(dae::Op::equal, {at[i], dae::integer(setting.subscripts[i])})});
    }
    return dae::select(hit, part.expr, dae::element(whole, at));
  });
}

Expr start_or_default(Context& context, Component& parameter) {
  const Type type = type_of(*parameter.type);
  Expr start = attribute_of(context, parameter, "start", type);
  if (!start && type.is(Kind::object)) {
    base::fail("no-value",
               fmt::format("the external object '{}' must be bound to a call of its constructor",
                           parameter.name),
               parameter.span());
  }
  if (!start) {
    start = type.is(Kind::enumeration) ? dae::integer(1) : dae::zero(storage_type(type));
  }
  return start.is_scalar()
             ? fill({type, start}, sizes_of(context, parameter), parameter.span()).expr
             : start;
}

}  // namespace

bool is_fixed(Context& context, Component& parameter) {
  const auto compute = [&] {
    const Expr fixed = attribute_of(context, parameter, "fixed", {Kind::boolean});
    const dae::Value flags = fixed ? context.evaluate(fixed) : dae::Value(true);
    for (std::int64_t i = 1; i < flags.size(); ++i) {
      if (flags.boolean(i) != flags.boolean(0)) {
        base::fail("unsupported",
                   "a parameter array of which only some elements are fixed is not supported",
                   parameter.span());
      }
    }
    return flags.size() == 0 || flags.boolean(0);
  };
  return context.facts(parameter).fixed.get(compute,
                                            [&] { fail_cycle(parameter, "attribute 'fixed'"); });
}

Expr parameter_binding(Context& context, Component& parameter) {
  const std::optional<Value>& binding = binding_of(context, parameter);
  if (!binding && !is_fixed(context, parameter)) {
    return {};
  }

  Expr whole = binding ? binding->expr : start_or_default(context, parameter);
  for (const ElementSetting& setting : context.facts(parameter).settings) {
    whole = with_setting(context, parameter, whole, setting);
  }
  return whole;
}

}  // namespace trimtab::modelica
