// The built-in operators that speak of time, events and connections (sections 3.7.4 and 3.7.5).
#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <limits>

#include "modelica/typing/builtins.hpp"
#include "modelica/typing/expressions.hpp"

namespace trimtab::modelica {
namespace {

using dae::Op;
using syntax::Variability;

void require_model(const BuiltinCall& call) {
  if (call.site->in_function()) {
    base::fail("restriction", fmt::format("'{}' cannot be used in a function", call.name),
               call.span);
  }
}

Expr parameter_argument(const BuiltinCall& call, const Value& argument, std::string_view role) {
  Expr expr = call.scalar(argument, Kind::real);
  if (call.site->context->variability(expr) > Variability::parameter) {
    base::fail("variability",
               fmt::format("{} of '{}' must be a parameter expression", role, call.name),
               call.span);
  }
  return expr;
}

/// Applies `change` to the scalars of an array, but to a whole variable at once.
Expr map_variables(const Expr& expr, const std::function<Expr(const Expr&)>& change) {
  if (expr.is_scalar() || expr.as<dae::Reference>() != nullptr) {
    return change(expr);
  }
  if (expr.as<dae::Array>() != nullptr) {
    return dae::map_operands(expr, [&](const Expr& part) { return map_variables(part, change); });
  }
  return dae::tabulate({dae::size_of(expr, 0)}, [&](const Exprs& at) {
    return map_variables(dae::element(expr, at), change);
  });
}

/// The same variable, or element of one, differentiated or before the event.
Expr restated(const Expr& variable, dae::Reference reference, Span span) {
  const Expr& whole = variable.operands().empty() ? variable : variable.whole();
  return dae::element(dae::reference(reference, whole.type(), whole.shape(), span),
                      variable.operands(), span);
}

/// Goes into the list that an element is picked from, as `pin[i].v` is.
Expr through_index(const Expr& picked, const std::function<Expr(const Expr&)>& change) {
  Exprs operands = picked.operands();
  operands[0] = map_variables(operands[0], change);
  return dae::rebuild(picked, std::move(operands));
}

Expr derivative(const BuiltinCall& call, const Expr& expr) {
  if (call.site->context->variability(expr) <= Variability::parameter) {
    return fill(plain(dae::real(0, call.span)), dae::sizes_of(expr), call.span).expr;
  }
  if (const auto* reference = expr.as<dae::Reference>(); reference != nullptr && !reference->pre) {
    if (call.site->context->variability(expr) == Variability::discrete) {
      base::fail("variability", "a discrete variable has no derivative", call.span);
    }
    if (reference->order == std::numeric_limits<std::uint8_t>::max()) {
      base::fail("limit", "this derivative is of too high an order", call.span);
    }
    return restated(expr, {reference->variable, static_cast<std::uint8_t>(reference->order + 1)},
                    call.span);
  }
  if (expr.as<dae::Index>() != nullptr && expr.operand(0).as<dae::Array>() != nullptr) {
    return through_index(expr, [&](const Expr& part) { return derivative(call, part); });
  }
  return dae::tabulate(dae::sizes_of(expr), [&](const Exprs& at) {
    return dae::apply(Op::der, {dae::element(expr, at)}, call.span);
  });
}

Value map_leaves(Value value, const std::function<Expr(const Expr&)>& change) {
  for (Value& field : value.fields) {
    field = map_leaves(std::move(field), change);
  }
  value.expr = value.type.has_fields() ? value.expr : map_variables(value.expr, change);
  return value;
}

Value der(const BuiltinCall& call) {
  require_model(call);
  const Value argument = call.only_argument();
  for_each_leaf(argument, [&](const Value& leaf) {
    if (!leaf.type.is(Kind::real)) {
      call.refuse(argument);
    }
  });
  return map_leaves(argument, [&](const Expr& expr) { return derivative(call, expr); });
}

Expr before_event(const BuiltinCall& call, const Expr& expr) {
  if (call.site->context->variability(expr) <= Variability::parameter) {
    return expr;
  }
  if (expr.as<dae::Index>() != nullptr) {
    return through_index(expr, [&](const Expr& part) { return before_event(call, part); });
  }
  const auto* reference = expr.as<dae::Reference>();
  if (reference == nullptr || reference->pre || reference->order > 0) {
    base::fail("type", fmt::format("the argument of '{}' must be a variable", call.name),
               call.span);
  }
  return restated(expr, {reference->variable, 0, true}, call.span);
}

Value pre(const BuiltinCall& call) {
  require_model(call);
  return map_leaves(call.only_argument(),
                    [&](const Expr& expr) { return before_event(call, expr); });
}

Value edge_or_change(const BuiltinCall& call) {
  require_model(call);
  return call.map({call.only_argument()}, [&](const Values& scalar) {
    const Value& now = scalar[0];
    if (now.type.has_fields() || (call.name == "edge" && !now.type.is(Kind::boolean))) {
      call.refuse(now);
    }
    const Expr before = before_event(call, now.expr);
    return plain(call.name == "edge"
                     ? dae::apply(Op::logical_and,
                                  {now.expr, dae::apply(Op::logical_not, {before})}, call.span)
                     : dae::apply(Op::not_equal, {now.expr, before}, call.span));
  });
}

template <Op op>
Value phase(const BuiltinCall& call) {
  require_model(call);
  return plain(dae::apply(op, Exprs(call.arguments(0, 0).size()), call.span));
}

Value sample(const BuiltinCall& call) {
  require_model(call);
  const Values arguments = call.arguments(1, 2);
  if (arguments.size() == 1) {
    base::fail("unsupported", "the clocked operator 'sample' is not supported yet", call.span,
               "for periodic events write sample(start, interval)");
  }

  return plain(dae::apply(Op::sample,
                          {parameter_argument(call, arguments[0], "the start"),
                           parameter_argument(call, arguments[1], "the interval")},
                          call.span));
}

Value no_event(const BuiltinCall& call) {
  Value argument = call.only_argument();
  if (call.site->in_function()) {
    return argument;
  }
  return map_leaves(argument, [&](const Expr& expr) {
    return expr.is_scalar() ? dae::apply(Op::no_event, {expr}, call.span) : expr;
  });
}

Value smooth(const BuiltinCall& call) {
  const Values arguments = call.arguments(2, 2);
  if (!arguments[0].is_scalar(Kind::integer)) {
    call.refuse(arguments[0]);
  }
  return arguments[1];
}

Value homotopy(const BuiltinCall& call) {
  const auto given =
      call.named(translate_arguments(*call.site, *call.written), {"actual", "simplified"}, 2);
  return call.map({given[0].value(), given[1].value()}, [&](const Values& pair) {
    const Exprs operands = {call.scalar(pair[0], Kind::real), call.scalar(pair[1], Kind::real)};
    return plain(call.site->in_function() ? operands[0]
                                          : dae::apply(Op::homotopy, operands, call.span));
  });
}

Value semi_linear(const BuiltinCall& call) {
  return call.map(call.arguments(3, 3), [&](const Values& scalars) {
    const Expr x = call.scalar(scalars[0], Kind::real);
    Expr positive = dae::apply(Op::greater_equal, {x, dae::real(0)}, call.span);
    positive = call.site->in_function() ? positive : dae::apply(Op::no_event, {positive});
    return plain(dae::select(positive, x * call.scalar(scalars[1], Kind::real),
                             x * call.scalar(scalars[2], Kind::real), call.span));
  });
}

Value delay(const BuiltinCall& call) {
  require_model(call);
  return call.map(call.arguments(2, 3), [&](const Values& scalars) {
    const Expr longest = parameter_argument(
        call, scalars.back(), scalars.size() == 3 ? "the largest delay" : "the delay");
    return plain(dae::apply(
        Op::delay,
        {call.scalar(scalars[0], Kind::real), call.scalar(scalars[1], Kind::real), longest},
        call.span));
  });
}

Value instance_name(const BuiltinCall& call) {
  if (!call.arguments(0, 0).empty() || call.site->scope == nullptr) {
    base::fail("restriction", "there is no instance here", call.span);
  }
  const Instance& instance = *call.site->scope->instance;
  // The model goes by its own name, without its packages.
  const std::string& full_name = call.site->context->model_name;
  const std::string model = full_name.substr(full_name.rfind('.') + 1);
  return plain(dae::string(instance.name.empty() || instance.storage != Storage::model
                               ? model
                               : model + "." + instance.name,
                           call.span));
}

Topology& topology(const BuiltinCall& call) {
  require_model(call);
  if (call.site->context->topology == nullptr) {
    base::fail(
        "cycle",
        fmt::format("the connections cannot depend on '{}', which depends on them", call.name),
        call.span);
  }
  return *call.site->context->topology;
}

/// The variables of the connector, or of the part of one, that the only argument names.
Value connector_argument(const BuiltinCall& call) {
  const syntax::Expressions& written = call.written->positional;
  const auto* name = written.size() == 1 ? written[0]->as<syntax::Name>() : nullptr;
  const std::vector<Component*> path =
      name != nullptr ? components_along(*call.site, *name) : std::vector<Component*>();
  if (name == nullptr || (path.size() == name->parts.size() && !path.back()->in_connector())) {
    base::fail(
        "type",
        fmt::format("the argument of '{}' must name a connector or a part of one", call.name),
        call.span);
  }

  Site site = *call.site;
  site.connects = true;
  try {
    return translate_name(site, *name);
  } catch (const Absent&) {
    return make_record({Kind::structure, path[0]->declared}, {});
  }
}

Expr first_variable(const BuiltinCall& call) {
  const Value connector = connector_argument(call);
  if (connector.rank() > 0) {
    call.refuse(connector);
  }
  Expr first;
  for_each_leaf(connector, [&](const Value& leaf) {
    first = !first && leaf.expr.as<dae::Reference>() != nullptr ? leaf.expr : first;
  });
  return first;
}

Value cardinality(const BuiltinCall& call) {
  const Expr variable = first_variable(call);
  return plain(dae::integer(variable ? topology(call).cardinality(variable) : 0, call.span));
}

Value root_query(const BuiltinCall& call) {
  const Expr node = first_variable(call);
  Topology& graph = topology(call);
  const bool asks_root = call.name == "Connections.isRoot";
  return plain(
      dae::boolean(node && (asks_root ? graph.is_root(node) : graph.is_rooted(node)), call.span));
}

Expr mixed_stream(const BuiltinCall& call, const Expr& expr) {
  if (!expr.is_scalar()) {
    Exprs parts;
    for (std::int64_t i = 1; i <= expr.shape()[0]; ++i) {
      parts.push_back(mixed_stream(call, dae::element(expr, {dae::integer(i)})));
    }
    return parts.empty() ? expr : dae::array(std::move(parts), call.span);
  }

  const auto* reference = expr.as<dae::Reference>();
  if (reference == nullptr ||
      call.site->context->component(reference->variable).prefixes.coupling !=
          syntax::Coupling::stream) {
    base::fail("type", fmt::format("the argument of '{}' must be a stream variable", call.name),
               call.span);
  }
  return call.name == "inStream" ? topology(call).in_stream(expr)
                                 : topology(call).actual_stream(expr);
}

Value stream(const BuiltinCall& call) {
  Value value = connector_argument(call);
  if (!value.type.is(Kind::real)) {
    call.refuse(value);
  }
  value.expr = mixed_stream(call, value.expr);
  return value;
}

Value misplaced(const BuiltinCall& call) {
  const bool in_graph = call.name.starts_with("Connections");
  base::fail("restriction",
             fmt::format("'{}' {}", call.name,
                         in_graph ? "can stand only where a connect equation can"
                                  : "has no value, so it must stand on its own"),
             call.span);
}

constexpr auto builtins = std::to_array<Builtin>({
    {"der", der},
    {"pre", pre},
    {"edge", edge_or_change},
    {"change", edge_or_change},
    {"initial", phase<Op::initial>},
    {"terminal", phase<Op::terminal>},
    {"sample", sample},
    {"noEvent", no_event},
    {"smooth", smooth},
    {"homotopy", homotopy},
    {"semiLinear", semi_linear},
    {"delay", delay},
    {"getInstanceName", instance_name},
    {"cardinality", cardinality},
    {"inStream", stream},
    {"actualStream", stream},
    {"Connections.isRoot", root_query},
    {"Connections.rooted", root_query},
    {"rooted", root_query},
    {"assert", misplaced},
    {"terminate", misplaced},
    {"reinit", misplaced},
    {"Connections.root", misplaced},
    {"Connections.potentialRoot", misplaced},
    {"Connections.branch", misplaced},
});

}  // namespace

std::span<const Builtin> model_builtins() {
  return builtins;
}

}  // namespace trimtab::modelica
