#include "modelica/typing/constructors.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "modelica/typing/arrays.hpp"
#include "modelica/typing/components.hpp"
#include "modelica/typing/overloads.hpp"

namespace trimtab::modelica {
namespace {

/// Constants and final fields with values are no inputs of the constructor (section 12.6).
bool is_constructor_input(const Component& field) {
  const bool sealed =
      field.member->element->final ||
      std::any_of(field.modifiers.begin(), field.modifiers.end(), [](const Modifier& modifier) {
        return modifier.tree->final && modifier.tree->value != nullptr;
      });
  return !(sealed || field.is_constant()) || binding_of(field.modifiers) == nullptr;
}

Value construct_record(const Site& site, Class& record, const Arguments& arguments, Span span) {
  Context& context = *site.context;
  const Resolved& resolved = context.tree().resolve(record);
  Instance& instance =
      context.tree().instantiate(*resolved.end, resolved.modifiers, Storage::value);
  context.frames[&instance] = site.frame;

  // The others may still be given by name, unless they are final.
  std::vector<Component*> fields;
  for (Member* member : instance.components) {
    fields.push_back(&context.tree().component_of(*member));
  }
  std::erase_if(fields, [](const Component* field) {
    return !is_constructor_input(*field) && !field->is_constant();
  });
  std::stable_partition(fields.begin(), fields.end(),
                        [](const Component* field) { return is_constructor_input(*field); });

  const Slots slots = assign_slots(record.definition->name, names_of(fields), arguments);
  for (std::size_t i = 0; i < slots.size(); ++i) {
    if (slots[i] != nullptr) {
      context.facts(*fields[i]).argument = slots[i]->value;
    }
  }
  return value_of(context, instance, span);
}

}  // namespace

Value construct(const Site& site, Class& record, const Arguments& arguments, Span span) {
  Tree& tree = site.context->tree();
  const Resolved& resolved = tree.resolve(record);
  if (std::optional<Value> made =
          overloaded_call(site, type_of(resolved), "constructor", arguments, span)) {
    return *std::move(made);
  }

  // Arrays given for scalar fields make an array of records.
  const std::vector<Member*>& fields = tree.contents(*resolved.end).components;
  const bool all_scalar = std::all_of(fields.begin(), fields.end(), [&](Member* field) {
    return tree.component_of(*field).dimensions.empty();
  });
  Values values;
  for (const Argument& argument : arguments) {
    values.push_back(argument.value);
  }
  if (!all_scalar) {
    return construct_record(site, record, arguments, span);
  }
  return map_elements(
      site, values, "the arguments of this constructor", span, [&](const Values& scalars) {
        Arguments picked = arguments;
        for (std::size_t i = 0; i < scalars.size(); ++i) {
          picked[i].value = scalars[i];
        }
        std::optional<Value> made =
            overloaded_call(site, type_of(resolved), "constructor", picked, span);
        return made ? *std::move(made) : construct_record(site, record, picked, span);
      });
}

Value to_enumeration(const Site& site, Type type, const Arguments& arguments, Span span) {
  if (arguments.size() != 1 || !arguments[0].value.type.is(Kind::integer)) {
    base::fail("type", fmt::format("'{}' converts one Integer", type.of->definition->name), span);
  }
  const Expr ordinal = arguments[0].value.expr;
  const std::int64_t known = dae::as_integer(ordinal).value_or(1);
  if (!site.guarded && (known < 1 || known > std::ssize(literals_of(type)))) {
    base::fail("range",
               fmt::format("'{}' has no literal number {}", type.of->definition->name, known),
               span);
  }
  if (dae::as_integer(ordinal) == known && known >= 1 && known <= std::ssize(literals_of(type))) {
    return {type, ordinal};
  }

  // Looking it up makes a number outside the range an error when the model runs.
  Exprs ordinals;
  while (ordinals.size() < literals_of(type).size()) {
    ordinals.push_back(dae::integer(std::ssize(ordinals) + 1));
  }
  return {type, dae::tabulate(dae::sizes_of(ordinal), [&](const Exprs& at) {
            return dae::element(dae::array(ordinals, span), {dae::element(ordinal, at)}, span);
          })};
}

}  // namespace trimtab::modelica
