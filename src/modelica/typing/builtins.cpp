// The table of built-in functions, and those for numbers and strings (section 3.7).
#include "modelica/typing/builtins.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "modelica/typing/arrays.hpp"
#include "modelica/typing/expressions.hpp"
#include "modelica/typing/overloads.hpp"

namespace trimtab::modelica {
namespace {

using dae::Op;

constexpr std::array<std::pair<std::string_view, Op>, 16> elementary_functions = {{
    {"sqrt", Op::sqrt},
    {"sin", Op::sin},
    {"cos", Op::cos},
    {"tan", Op::tan},
    {"asin", Op::asin},
    {"acos", Op::acos},
    {"atan", Op::atan},
    {"sinh", Op::sinh},
    {"cosh", Op::cosh},
    {"tanh", Op::tanh},
    {"exp", Op::exp},
    {"log", Op::log},
    {"log10", Op::log10},
    {"floor", Op::floor},
    {"ceil", Op::ceil},
    {"abs", Op::abs},
}};

Value apply_numeric(const BuiltinCall& call, Op op, const Values& operands, bool to_real) {
  return call.map(operands, [&](const Values& scalars) {
    Exprs exprs;
    for (const Value& scalar : scalars) {
      if (!scalar.type.is_numeric()) {
        call.refuse(scalar);
      }
      exprs.push_back(to_real ? as_real(scalar).expr : scalar.expr);
    }
    return plain(dae::apply(op, std::move(exprs), call.span));
  });
}

Value elementary(const BuiltinCall& call) {
  const Op op = elementary_function(call.name).value();
  return apply_numeric(call, op, call.arguments(1, 1), op != Op::abs);
}

template <Op op, std::size_t count, bool to_real>
Value numeric(const BuiltinCall& call) {
  return apply_numeric(call, op, call.arguments(count, count), to_real);
}

Value integer(const BuiltinCall& call) {
  const Value argument = call.only_argument();
  return argument.type.is(Kind::integer) ? argument
                                         : apply_numeric(call, Op::to_integer, {argument}, true);
}

Value ordinal(const BuiltinCall& call) {
  const Value argument = call.only_argument();
  if (!argument.type.is(Kind::enumeration)) {
    call.refuse(argument);
  }
  return plain(argument.expr);
}

Expr joined_text(const Exprs& parts) {
  Expr text = dae::string("");
  for (const Expr& part : parts) {
    text = dae::apply(Op::concatenate, {text, part});
  }
  return text;
}

Expr decimal(const Expr& number) {
  const std::optional<std::int64_t> known = dae::as_integer(number);
  return known ? dae::string(std::to_string(*known))
               : dae::apply(Op::format, {number, dae::string("d")});
}

Expr name_of(const Value& value, Span span) {
  if (value.type.is(Kind::boolean)) {
    return dae::select(value.expr, dae::string("true"), dae::string("false"), span);
  }
  Exprs names;
  for (const syntax::Declaration& literal : literals_of(value.type)) {
    names.push_back(dae::string(std::string(literal.name)));
  }
  return dae::element(dae::array(std::move(names), span), {value.expr}, span);
}

/// `options` are minimumLength, leftJustified, significantDigits and format.
Expr format_scalar(const BuiltinCall& call, const Value& value,
                   std::span<const std::optional<Value>> options) {
  const auto option = [&](std::size_t position, Kind kind, Expr fallback) {
    const std::optional<Value>& given = options[position];
    return given ? call.scalar(*given, kind) : std::move(fallback);
  };
  if (options[3]) {
    return dae::apply(Op::format, {value.expr, option(3, Kind::string, {})}, call.span);
  }

  const Expr flag =
      dae::select(option(1, Kind::boolean, dae::boolean(true)), dae::string("-"), dae::string(""));
  const Expr width =
      options[0] ? joined_text({flag, decimal(option(0, Kind::integer, {}))}) : dae::string("");
  if (value.type.is(Kind::real) || (value.type.is(Kind::integer) && options[2])) {
    const Expr digits = decimal(option(2, Kind::integer, dae::integer(6)));
    return dae::apply(
        Op::format,
        {as_real(value).expr, joined_text({width, dae::string("."), digits, dae::string("g")})},
        call.span);
  }
  if (value.type.is(Kind::integer)) {
    return dae::apply(Op::format, {value.expr, joined_text({width, dae::string("d")})}, call.span);
  }
  const Expr name = name_of(value, call.span);
  return options[0]
             ? dae::apply(Op::format, {name, joined_text({width, dae::string("s")})}, call.span)
             : name;
}

Value string(const BuiltinCall& call) {
  const Arguments arguments = translate_arguments(*call.site, *call.written);
  if (!arguments.empty()) {
    if (std::optional<Value> text =
            overloaded_call(*call.site, arguments[0].value.type, "String", arguments, call.span)) {
      return *std::move(text);
    }
  }

  const auto given = call.named(
      arguments, {"value", "minimumLength", "leftJustified", "significantDigits", "format"}, 1);
  return call.map({given[0].value()}, [&](const Values& scalar) {
    if (scalar[0].type.is(Kind::string) || scalar[0].type.kind > Kind::enumeration) {
      call.refuse(scalar[0]);
    }
    return plain(format_scalar(call, scalar[0], std::span(given).subspan(1)));
  });
}

Value pure(const BuiltinCall& call) {
  return call.only_argument();
}

Value unsupported(const BuiltinCall& call) {
  const bool clocked = call.name != "spatialDistribution";
  base::fail(
      "unsupported",
      fmt::format("{}'{}' is not supported yet", clocked ? "the clocked operator " : "", call.name),
      call.span);
}

using Table = std::unordered_map<std::string_view, Value (*)(const BuiltinCall&)>;

Table make_table() {
  Table table = {{"sign", numeric<Op::sign, 1, false>},
                 {"div", numeric<Op::div, 2, false>},
                 {"mod", numeric<Op::mod, 2, false>},
                 {"rem", numeric<Op::rem, 2, false>},
                 {"atan2", numeric<Op::atan2, 2, true>},
                 {"integer", integer},
                 {"Integer", ordinal},
                 {"String", string},
                 {"pure", pure}};
  for (const auto& [name, op] : elementary_functions) {
    table[name] = elementary;
  }
  for (const std::span<const Builtin> group : {array_builtins(), model_builtins()}) {
    for (const Builtin& builtin : group) {
      table[builtin.name] = builtin.translate;
    }
  }
  for (const std::string_view name :
       {"Clock", "previous", "hold", "subSample", "superSample", "shiftSample", "backSample",
        "noClock", "interval", "firstTick", "transition", "initialState", "activeState",
        "ticksInState", "timeInState", "spatialDistribution"}) {
    table[name] = unsupported;
  }
  return table;
}

const Table& table() {
  static const Table builtins = make_table();
  return builtins;
}

}  // namespace

std::optional<Op> elementary_function(std::string_view name) {
  for (const auto& [candidate, op] : elementary_functions) {
    if (candidate == name) {
      return op;
    }
  }
  return std::nullopt;
}

bool is_builtin(const Site& site, const syntax::Name& name) {
  const std::string text = syntax::dotted(name);
  if (!table().contains(text)) {
    return false;
  }
  // A variable such as `max` or `sign` is no function, and so hides none.
  Tree& tree = site.context->tree();
  Member* member =
      text == "Integer" || text == "String" ? nullptr : tree.find(site.scope, name).member;
  return member == nullptr ||
         (!member->is_class() && tree.component_of(*member).kind() != Kind::function);
}

Value translate_builtin(const Site& site, const syntax::Call& call, Span span) {
  const auto& [name, translate] = *table().find(syntax::dotted(call.function));
  return translate({&site, &call, name, span});
}

std::vector<std::string> builtin_names() {
  std::vector<std::string> names;
  for (const auto& [name, translate] : table()) {
    names.emplace_back(name);
  }
  return names;
}

Values BuiltinCall::arguments(std::size_t fewest, std::size_t most) const {
  const std::size_t count = written->positional.size();
  if (!written->named.empty() || !written->indices.empty()) {
    base::fail("arguments", fmt::format("'{}' takes only positional arguments", name), span);
  }
  if (count < fewest || count > most) {
    base::fail("arguments",
               fmt::format("'{}' takes {}{} argument(s), not {}", name,
                           fewest == most ? "" : (count < fewest ? "at least " : "at most "),
                           count < fewest ? fewest : most, count),
               span);
  }

  Values values;
  for (const syntax::Expression* argument : written->positional) {
    values.push_back(translate(*site, *argument));
  }
  return values;
}

std::vector<std::optional<Value>> BuiltinCall::named(const Arguments& given,
                                                     const std::vector<std::string_view>& names,
                                                     std::size_t required) const {
  std::vector<std::optional<Value>> values;
  for (const Argument* argument : assign_slots(name, names, given)) {
    if (argument == nullptr && values.size() < required) {
      base::fail(
          "arguments",
          fmt::format("this call of '{}' lacks the argument '{}'", name, names[values.size()]),
          span);
    }
    values.push_back(argument != nullptr ? std::optional(argument->value) : std::nullopt);
  }
  return values;
}

Value BuiltinCall::map(const Values& operands,
                       const std::function<Value(const Values&)>& function) const {
  return map_elements(*site, operands, fmt::format("the arguments of '{}'", name), span, function);
}

Expr BuiltinCall::scalar(const Value& argument, Kind kind) const {
  return conform(argument, {kind}, {}, fmt::format("an argument of '{}'", name), span).expr;
}

void BuiltinCall::refuse(const Value& argument) const {
  base::fail("type", fmt::format("'{}' is not defined for {}", name, describe(argument)), span);
}

}  // namespace trimtab::modelica
