#include "modelica/typing/overloads.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "modelica/typing/functions.hpp"

namespace trimtab::modelica {
namespace {

using Functions = std::vector<Class*>;

Functions functions_of(Tree& tree, Type record, std::string_view name) {
  Member* member = record.is_operator_record()
                       ? tree.contents(*record.of).find(fmt::format("'{}'", name))
                       : nullptr;
  if (member == nullptr || !member->is_class()) {
    return {};
  }
  Class& found = tree.class_of(*member);
  if (found.definition->restriction == syntax::Restriction::function) {
    return {&found};
  }

  Functions functions;
  for (const auto& [function_name, function] : tree.contents(found).members) {
    if (function->is_class()) {
      functions.push_back(&tree.class_of(*function));
    }
  }
  std::sort(functions.begin(), functions.end(), [](const Class* left, const Class* right) {
    return left->definition->name < right->definition->name;
  });
  return functions;
}

/// Null if none takes the arguments.
Class* choose(Context& context, const Functions& functions, const Arguments& arguments, Span span) {
  Class* chosen = nullptr;
  for (Class* function : functions) {
    if (!matches(context, *function, arguments, span)) {
      continue;
    }
    if (chosen != nullptr && chosen->definition != function->definition) {
      base::fail("ambiguous",
                 fmt::format("both '{}' and '{}' take these arguments", chosen->full_name(),
                             function->full_name()),
                 span);
    }
    chosen = function;
  }
  return chosen;
}

Value call_operator(const Site& site, Class& function, const Arguments& arguments, Span span) {
  if (signature_of(*site.context, function, {}, span).outputs.size() != 1) {
    base::fail("restriction", "an operator's function must have exactly one output",
               function.definition->name_span);
  }
  return call_function(site, function, arguments, 1, span).outputs[0];
}

/// Converts argument `position` to what one of the functions takes there, and calls that function.
std::optional<Value> call_converted(const Site& site, const Functions& functions,
                                    const Arguments& arguments, std::size_t position, Span span) {
  Context& context = *site.context;
  for (Class* function : functions) {
    const Routine& routine = signature_of(context, *function, {}, span);
    if (position >= routine.inputs.size()) {
      continue;
    }

    const Type wanted = type_of(*routine.inputs[position]->type);
    if (std::optional<Value> converted =
            overloaded_call(site, wanted, "constructor", {arguments[position]}, span)) {
      Arguments changed = arguments;
      changed[position].value = *std::move(converted);
      if (matches(context, *function, changed, span)) {
        return call_operator(site, *function, changed, span);
      }
    }
  }
  return std::nullopt;
}

}  // namespace

std::optional<Value> overloaded_call(const Site& site, Type record, std::string_view name,
                                     const Arguments& arguments, Span span) {
  Class* function =
      choose(*site.context, functions_of(site.context->tree(), record, name), arguments, span);
  if (function == nullptr) {
    return std::nullopt;
  }

  Value result = call_operator(site, *function, arguments, span);
  const bool makes_record = name == "constructor" || name == "0";
  if ((makes_record && !accepts(record, result.type)) ||
      (name == "String" && !result.type.is(Kind::string))) {
    base::fail(
        "restriction",
        fmt::format("the operator '{}' cannot give a value of type {}", name, describe(result)),
        function->definition->name_span);
  }
  return result;
}

std::optional<Value> overloaded_binary(const Site& site, syntax::TokenKind op, const Value& left,
                                       const Value& right, Span span) {
  Tree& tree = site.context->tree();
  Functions functions = functions_of(tree, left.type, syntax::spelling(op));
  for (Class* function : functions_of(tree, right.type, syntax::spelling(op))) {
    functions.push_back(function);
  }

  const Arguments arguments = {{{}, left, span}, {{}, right, span}};
  if (Class* function = choose(*site.context, functions, arguments, span)) {
    return call_operator(site, *function, arguments, span);
  }
  std::optional<Value> result = call_converted(site, functions, arguments, 1, span);
  return result ? result : call_converted(site, functions, arguments, 0, span);
}

Value overloaded_zero(const Site& site, Type record, Span span) {
  std::optional<Value> zero = overloaded_call(site, record, "0", {}, span);
  if (!zero) {
    base::fail("type", fmt::format("'{}' needs the operator '0' here", record.of->full_name()),
               span);
  }
  return *std::move(zero);
}

}  // namespace trimtab::modelica
