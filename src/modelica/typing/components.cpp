#include "modelica/typing/components.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/limits.hpp"
#include "modelica/typing/expressions.hpp"

namespace trimtab::modelica {
namespace {

using syntax::TokenKind;
using syntax::Variability;

/// A larger constant stays an expression, such as a loop that fills it.
constexpr std::int64_t largest_folded_constant = 10'000;

/// Thrown when the shape of a function's variable is needed to work out that same shape.
struct OwnShape : std::exception {};

Value select_part(const Value& whole, const Selection& step, const Component& component,
                  Span span) {
  if (!step.field.empty()) {
    const Value* field =
        whole.type.is(Kind::structure) && whole.rank() == 0 ? whole.field(step.field) : nullptr;
    if (field == nullptr) {
      base::fail("type",
                 fmt::format("a record with the field '{}' is needed here, but this is of type {}",
                             step.field, describe(whole)),
                 span);
    }
    return *field;
  }

  if (whole.rank() == 0 || !dae::compatible({whole.expr.shape()[0]}, {step.size})) {
    base::fail("size-mismatch",
               fmt::format("this modifies '{}' in an array of {} components, but is of type {}",
                           component.member->name, step.size, describe(whole)),
               span,
               whole.rank() == 0 ? "write 'each' before the name to give all the same value" : "");
  }
  return element(whole, {dae::integer(step.index)}, span);
}

/// The part of a modifier's value that is meant for this component.
Value modifier_value(Context& context, const Component& component, const Modifier& modifier) {
  const syntax::Expression& written = *modifier.tree->value;
  const auto compute = [&] {
    return translate(site_of(context, component, modifier.scope), written);
  };
  if (modifier.path.empty()) {
    return compute();
  }

  const Value& whole = context.modifier_values[{&written, modifier.scope}].get(
      compute, [&] { fail_cycle(component, "value"); });
  Value part = select_part(whole, modifier.path[0], component, written.span);
  for (std::size_t step = 1; step < modifier.path.size(); ++step) {
    part = select_part(part, modifier.path[step], component, written.span);
  }
  return part;
}

/// The size of a dimension that is written as `:`.
Expr deduce_size(Context& context, Component& component, std::size_t dimension) {
  std::optional<Value> source = context.facts(component).argument;
  const Modifiers starts = descend(component.modifiers, "start", false);
  const Modifier* modifier = binding_of(component.modifiers);
  if (modifier == nullptr && component.kind() != Kind::structure) {
    modifier = binding_of(starts);
  }
  if (!source && modifier != nullptr) {
    source = modifier_value(context, component, *modifier);
  }

  if (!source && (component.parent->storage == Storage::phantom || in_expandable(component))) {
    return dae::integer(0);
  }
  if (!source) {
    base::fail("unknown-size", fmt::format("nothing tells the size of '{}'", component.name),
               component.span(), "give it a size or a value");
  }
  if (source->rank() != component.dimensions.size()) {
    base::fail("size-mismatch",
               fmt::format("'{}' has {} dimension(s), but its value is of type {}", component.name,
                           component.dimensions.size(), describe(*source)),
               modifier != nullptr ? modifier->tree->value->span : component.span());
  }
  return settle_size(site_of(context, component, nullptr),
                     dae::size_of(source->expr, static_cast<int>(dimension)));
}

Expr compute_size(Context& context, Component& component, std::size_t dimension) {
  const auto& [written, scope] = component.dimensions[dimension];
  if (written->is(TokenKind::colon)) {
    const bool varies = component.parent->storage == Storage::function && !component.is_constant();
    return varies ? Expr() : deduce_size(context, component, dimension);
  }

  const Type index = index_type(context, component, dimension);
  if (!index.is(Kind::integer)) {
    return dae::integer(index.is(Kind::boolean) ? 2 : std::ssize(literals_of(index)));
  }

  const Site site = site_of(context, component, scope);
  Expr size = settle_size(site, translate_scalar(site, *written, Kind::integer, "a size"));
  if (dae::as_integer(size).value_or(0) < 0) {
    base::fail(
        "size",
        fmt::format("the size of '{}' is negative: {}", component.name, *dae::as_integer(size)),
        written->span);
  }
  return size;
}

std::string element_name(const Component& component, const std::vector<Selection>& subscripts) {
  std::string name = component.name;
  for (const Selection& subscript : subscripts) {
    name += fmt::format("{}{}", &subscript == subscripts.data() ? '[' : ',', subscript.index);
  }
  return subscripts.empty() ? name : name + "]";
}

Instance& make_element(Context& context, Component& component,
                       const std::vector<Selection>& subscripts, Storage storage) {
  return context.tree().instantiate(*component.type->end,
                                    select_element(component.modifiers, subscripts), storage,
                                    &component, element_name(component, subscripts));
}

std::vector<Instance*> make_elements(Context& context, Component& component) {
  const Storage storage = component.parent->storage;
  if (storage == Storage::function && !component.is_constant()) {
    return {&make_element(context, component, {}, storage)};
  }

  const dae::Shape shape = shape_of(context, component);
  const std::int64_t count = dae::element_count(shape);
  if (count == dae::unknown_size) {
    base::fail("unsupported",
               "a record's default for an array of records whose size varies is not supported",
               component.span());
  }
  context.count_components(count, component.span());

  std::vector<Selection> subscripts;
  for (const std::int64_t size : shape) {
    subscripts.push_back({.index = 1, .size = size});
  }
  std::vector<Instance*> elements;
  while (std::ssize(elements) < count) {
    elements.push_back(&make_element(context, component, subscripts,
                                     storage == Storage::function ? Storage::package : storage));
    for (auto last = subscripts.rbegin(); last != subscripts.rend() && ++last->index > last->size;
         ++last) {
      last->index = 1;
    }
  }
  return elements;
}

/// Checks a value against the type and sizes of the component that it is for.
Value fitted(const Component& component, const Value& value, const Exprs& sizes, Span span) {
  dae::Shape shape;
  for (const Expr& size : sizes) {
    shape.push_back(size ? dae::as_integer(size).value_or(dae::unknown_size) : dae::unknown_size);
  }
  return conform(value, type_of(*component.type), shape, fmt::format("'{}'", component.name), span);
}

Value constant_value(Context& context, Component& component, Span use) {
  const std::optional<Value>& binding = binding_of(context, component);
  if (!binding) {
    throw base::Error({"no-value",
                       fmt::format("the constant '{}' has no value", component.name),
                       component.span(),
                       {{"it is needed here", use}}});
  }

  const Expr& expr = binding->expr;
  if (holds<dae::Local>(expr) || component.parent->storage == Storage::value) {
    return *binding;
  }
  if (context.variability(expr) != Variability::constant) {
    base::fail("variability",
               fmt::format("'{}' is a constant, but its value is not constant", component.name),
               component.span());
  }
  if (dae::element_count(expr.shape()) > largest_folded_constant) {
    return *binding;
  }
  return {binding->type, dae::literal(context.evaluate(expr), expr.span())};
}

/// A size that depends on the variable's own shape, as in `A[:, size(A, 1)]`, counts as unknown.
dae::Shape local_shape(Context& context, Component& component) {
  Component* owner = component.parent->component;
  dae::Shape shape = owner != nullptr ? local_shape(context, *owner) : dae::Shape();
  for (std::size_t dimension = 0; dimension < component.dimensions.size(); ++dimension) {
    Expr size;
    try {
      size = compute_size(context, component, dimension);
    } catch (const OwnShape&) {
      size = {};
    }
    shape.push_back(size ? dae::as_integer(size).value_or(dae::unknown_size) : dae::unknown_size);
  }
  return shape;
}

Value local_value(Context& context, Component& component) {
  const Type type = type_of(*component.type);
  const dae::LocalId id = context.facts(component).local.value();
  const dae::Shape shape = local_shape(context, component);
  context.frames.at(&component.parent->root())->locals[dae::index_of(id)].shape = shape;
  return {type, dae::local(id, storage_type(type), shape, component.span())};
}

/// An array of records in a function takes its sizes from its first field that is a variable.
Value local_record(Context& context, Component& component, Span use) {
  Value record = value_of(context, *elements_of(context, component)[0], use);
  const std::size_t rank = local_shape(context, component).size();
  Exprs sizes;
  for_each_leaf(record, [&](const Value& leaf) {
    if (sizes.empty() && leaf.expr.as<dae::Local>() != nullptr) {
      sizes = dae::sizes_of(leaf.expr);
    }
  });
  sizes.resize(rank, dae::integer(0));

  record.expr = fill(plain(record.expr), sizes, use).expr;
  for (Value& field : record.fields) {
    if (context.tree()
            .component_of(*elements_of(context, component)[0]->find(field.name))
            .is_constant()) {
      field = fill(field, sizes, use);
    }
  }
  return record;
}

Value stack_elements(const Values& elements, const dae::Shape& shape, std::size_t dimension,
                     std::size_t& next, Span span) {
  if (dimension == shape.size()) {
    return elements[next++];
  }
  Values row;
  for (std::int64_t i = 0; i < shape[dimension]; ++i) {
    row.push_back(stack_elements(elements, shape, dimension + 1, next, span));
  }
  return stack(row, span);
}

Value structure_value(Context& context, Component& component, Span use) {
  if (component.parent->storage == Storage::function && !component.is_constant()) {
    return local_record(context, component, use);
  }

  Values elements;
  for (Instance* instance : elements_of(context, component)) {
    elements.push_back(value_of(context, *instance, use));
  }
  if (elements.empty()) {
    return fill(value_of(context, phantom_of(context, component), use),
                sizes_of(context, component), use);
  }
  std::size_t next = 0;
  return stack_elements(elements, shape_of(context, component), 0, next, use);
}

Value field_default(Context& context, Component& component, Span use) {
  if (const std::optional<Value>& binding = binding_of(context, component)) {
    return *binding;
  }
  const Type type = type_of(*component.type);
  const Expr start = attribute_of(context, component, "start", type);
  if (!start) {
    base::fail("arguments",
               fmt::format("'{}' needs a value for '{}'", component.parent->root().of->full_name(),
                           component.name),
               use);
  }
  return start.is_scalar() ? fill({type, start}, sizes_of(context, component), use)
                           : Value{type, start};
}

Value compute_value(Context& context, Component& component, Span use) {
  const Type type = type_of(*component.type);
  const Storage storage = component.parent->storage;
  if (const std::optional<Value>& argument = context.facts(component).argument) {
    return type.is(Kind::function)
               ? *argument
               : fitted(component, *argument, sizes_of(context, component), use);
  }
  if (type.is(Kind::structure)) {
    return structure_value(context, component, use);
  }
  if (type.is(Kind::function)) {
    return make_record(type, {});
  }

  const Modifier* modifier = binding_of(component.modifiers);
  if (storage == Storage::phantom &&
      (modifier == nullptr || component.prefixes.variability > Variability::parameter)) {
    return fill({type, dae::zero(storage_type(type))}, sizes_of(context, component), use);
  }
  if (component.is_constant()) {
    return constant_value(context, component, use);
  }
  if (storage == Storage::function) {
    return local_value(context, component);
  }
  if (storage == Storage::value || storage == Storage::phantom) {
    return field_default(context, component, use);
  }
  if (storage == Storage::package) {
    base::fail("not-constant",
               fmt::format("'{}' is no constant, so it cannot be used from here", component.name),
               use);
  }
  return {type, dae::reference({context.variable_for(component)}, storage_type(type),
                               shape_of(context, component), use)};
}

}  // namespace

void fail_cycle(const Component& component, std::string_view what) {
  base::fail("cycle", fmt::format("the {} of '{}' depends on itself", what, component.name),
             component.span());
}

bool in_expandable(const Component& component) {
  const Component* owner = component.parent->component;
  return owner != nullptr && owner->type->expandable;
}

bool within_expandable(const Component& component) {
  const Component* owner = component.parent->component;
  return owner != nullptr && (owner->type->expandable || within_expandable(*owner));
}

Class* equality_constraint(Context& context, const Component& component) {
  Member* function = context.tree().contents(*component.declared).find("equalityConstraint");
  return function != nullptr && function->is_class() ? &context.tree().class_of(*function)
                                                     : nullptr;
}

Site site_of(Context& context, const Component& component, Scope* scope) {
  const auto frame = context.frames.find(&component.parent->root());
  return {&context, scope, frame == context.frames.end() ? nullptr : frame->second};
}

bool is_present(Context& context, Component& component) {
  if (const bool* known =
          in_expandable(component) ? context.facts(component).present.known() : nullptr) {
    return *known;
  }
  const syntax::Declaration* declaration = component.declaration->condition != nullptr
                                               ? component.declaration
                                               : component.member->declaration;
  if (component.member->removed || declaration->condition == nullptr || component.added) {
    return !component.member->removed;
  }

  const auto compute = [&] {
    Scope* scope = declaration == component.declaration ? component.scope : component.member->scope;
    return context
        .evaluate(translate_scalar(site_of(context, component, scope), *declaration->condition,
                                   Kind::boolean, "a component's condition"))
        .boolean();
  };
  return context.facts(component).present.get(compute, [&] { fail_cycle(component, "condition"); });
}

Type index_type(Context& context, const Component& component, std::size_t dimension) {
  const Dimension& written = component.dimensions[dimension];
  return enumerable_type({&context, written.scope}, *written.size).value_or(Type{Kind::integer});
}

Expr size_of(Context& context, Component& component, std::size_t dimension) {
  return context.facts(component).sizes[dimension].get(
      [&] { return compute_size(context, component, dimension); },
      [&] { fail_cycle(component, "size"); });
}

Exprs sizes_of(Context& context, Component& component) {
  Exprs sizes;
  for (std::size_t dimension = 0; dimension < component.dimensions.size(); ++dimension) {
    sizes.push_back(size_of(context, component, dimension));
  }
  return sizes;
}

dae::Shape shape_of(Context& context, Component& component) {
  dae::Shape shape;
  for (const Expr& size : sizes_of(context, component)) {
    shape.push_back(size ? dae::as_integer(size).value_or(dae::unknown_size) : dae::unknown_size);
  }
  if (dae::element_count(shape) > base::limits::array_elements) {
    base::fail(
        "limit",
        fmt::format("'{}' has more than {} elements", component.name, base::limits::array_elements),
        component.span());
  }
  return shape;
}

Exprs local_sizes(Context& context, Component& component) {
  Component* owner = component.parent->component;
  Exprs sizes = owner != nullptr ? local_sizes(context, *owner) : Exprs();
  for (Expr& size : sizes_of(context, component)) {
    sizes.push_back(std::move(size));
  }
  return sizes;
}

const std::vector<Instance*>& elements_of(Context& context, Component& component) {
  return context.facts(component).elements.get([&] { return make_elements(context, component); },
                                               [&] { fail_cycle(component, "size"); });
}

Instance& phantom_of(Context& context, Component& component) {
  Instance*& phantom = context.facts(component).phantom;
  if (phantom == nullptr) {
    // Only what is written for each element alike can apply.
    phantom = &make_element(context, component, std::vector<Selection>(component.dimensions.size()),
                            Storage::phantom);
  }
  return *phantom;
}

Value value_of(Context& context, Component& component, Span use) {
  // What is added to an expandable connector must show in its value.
  if (component.kind() == Kind::structure && component.parent->storage == Storage::model) {
    return compute_value(context, component, use);
  }
  return context.facts(component).value.get([&] { return compute_value(context, component, use); },
                                            [&] {
                                              if (context.facts(component).local) {
                                                throw OwnShape();
                                              }
                                              fail_cycle(component, "value");
                                            });
}

Value value_of(Context& context, Instance& instance, Span use) {
  Values fields;
  for (Member* member : instance.components) {
    Component& field = context.tree().component_of(context.tree().follow_outer(*member));
    if (is_present(context, field)) {
      fields.push_back(value_of(context, field, use));
      fields.back().name = member->name;
    }
  }
  return make_record({Kind::structure, instance.of}, std::move(fields));
}

const std::optional<Value>& binding_of(Context& context, Component& component) {
  const auto compute = [&]() -> std::optional<Value> {
    const Modifier* modifier = binding_of(component.modifiers);
    if (modifier == nullptr) {
      return std::nullopt;
    }

    const Value value = modifier_value(context, component, *modifier);
    const bool is_local = context.facts(component).local.has_value();
    Exprs sizes = is_local ? local_sizes(context, component) : sizes_of(context, component);
    if (is_local && value.rank() == component.dimensions.size()) {
      // A field's default serves each record of an array.
      sizes.erase(sizes.begin(), sizes.end() - static_cast<std::ptrdiff_t>(value.rank()));
    }
    return fitted(component, value, sizes, modifier->tree->value->span);
  };
  return context.facts(component).binding.get(compute, [&] { fail_cycle(component, "value"); });
}

Expr attribute_of(Context& context, Component& component, std::string_view name, Type type) {
  const Modifiers modifiers = descend(component.modifiers, name, false);
  check_final(modifiers, name);
  const Modifier* modifier = binding_of(modifiers);
  if (modifier == nullptr) {
    return {};
  }

  // A scalar serves all elements, and what a type gives serves the dimensions of that type.
  const Value value = modifier_value(context, component, *modifier);
  const Span span = modifier->tree->value->span;
  const dae::Shape shape = shape_of(context, component);
  const auto own = static_cast<std::ptrdiff_t>(std::min(value.rank(), shape.size()));
  const Value part = conform(value, type, {shape.end() - own, shape.end()},
                             fmt::format("the attribute '{}' of '{}'", name, component.name), span);

  Exprs leading = sizes_of(context, component);
  leading.resize(own == 0 ? 0 : shape.size() - part.rank());
  return fill(part, leading, span).expr;
}

}  // namespace trimtab::modelica
