#include "modelica/flatten/variables.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "modelica/flatten/precision.hpp"
#include "modelica/typing/components.hpp"
#include "modelica/typing/functions.hpp"

namespace trimtab::modelica {
namespace {

using syntax::Causality;
using syntax::Coupling;
using syntax::Variability;

std::vector<std::string> attribute_names(Kind kind) {
  switch (kind) {
    case Kind::real:
      return {"start",       "fixed",   "quantity",    "min",       "max",       "unit",
              "displayUnit", "nominal", "stateSelect", "unbounded", "fixedpoint"};
    case Kind::integer:
    case Kind::enumeration:
      return {"start", "fixed", "quantity", "min", "max"};
    case Kind::object:
      return {};
    default:
      return {"start", "fixed", "quantity"};
  }
}

/// It is a public component of the model, or lies in a connector or record that is.
bool is_exposed(const Component& component) {
  const Component* owner = component.parent->component;
  return !component.is_protected &&
         (owner == nullptr ||
          ((owner->type->connector || owner->is_record()) && is_exposed(*owner)));
}

bool asks_evaluation(const Component& component) {
  const Component* owner = component.parent->component;
  return syntax::says_true(
             syntax::find_argument(component.declaration->description.annotation, "Evaluate")) ||
         (owner != nullptr && owner->is_record() && asks_evaluation(*owner));
}

bool is_hidden(const Component& component) {
  const Component* owner = component.parent->component;
  return syntax::says_true(
             syntax::find_argument(component.declaration->description.annotation, "HideResult")) ||
         (owner != nullptr && is_hidden(*owner));
}

class VariableBuilder {
public:
  VariableBuilder(Context& context, Component& component)
      : context_(&context), component_(&component), type_(type_of(*component.type)) {}

  dae::Variable run(dae::Equations& equations) {
    dae::Variable variable{.name = component_->name,
                           .type = storage_type(type_),
                           .shape = shape_of(*context_, *component_),
                           .variability = variability(),
                           .causality = causality(),
                           .is_protected = component_->is_protected || is_hidden(*component_),
                           .role = role(),
                           .border = border(),
                           .description = description(),
                           .span = component_->span(),
                           .outermost = outermost()};
    if (type_.is(Kind::enumeration)) {
      for (const syntax::Declaration& literal : literals_of(type_)) {
        variable.literals.emplace_back(literal.name);
      }
    }
    context_->attempt([&] { add_attributes(variable); });
    context_->attempt([&] { add_binding(variable, equations); });
    return variable;
  }

private:
  [[nodiscard]] dae::Variability variability() const {
    // The two enumerations are in one order.
    const Variability declared = component_->prefixes.variability;
    return static_cast<dae::Variability>(
        type_.is(Kind::real) ? declared : std::min(declared, Variability::discrete));
  }

  [[nodiscard]] dae::Causality causality() const {
    const Causality declared = component_->prefixes.causality;
    if (declared == Causality::none || !is_exposed(*component_) ||
        variability() <= dae::Variability::parameter) {
      return dae::Causality::internal;
    }
    return declared == Causality::input ? dae::Causality::input : dae::Causality::output;
  }

  [[nodiscard]] dae::Role role() const {
    const syntax::Prefixes& prefixes = component_->prefixes;
    if (!component_->in_connector() || within_expandable(*component_) ||
        prefixes.variability <= Variability::parameter) {
      return dae::Role::none;
    }
    if (prefixes.coupling == Coupling::flow) {
      return dae::Role::flow;
    }
    return prefixes.coupling == Coupling::potential && prefixes.causality == Causality::none
               ? dae::Role::potential
               : dae::Role::none;
  }

  [[nodiscard]] dae::Border border() const {
    const syntax::Modification* side = syntax::find_argument(
        component_->declaration->description.annotation, "__Trimtab_controller");
    if (side == nullptr) {
      return dae::Border::none;
    }
    const auto* atom = side->value != nullptr ? side->value->as<syntax::Atom>() : nullptr;
    if (atom == nullptr || (atom->text != R"("input")" && atom->text != R"("output")")) {
      base::fail("annotation", R"(__Trimtab_controller must be "input" or "output")", side->span);
    }
    return atom->text == R"("input")" ? dae::Border::into_controller
                                      : dae::Border::out_of_controller;
  }

  [[nodiscard]] base::Span outermost() const {
    const Component* outer = component_;
    while (outer->parent->component != nullptr) {
      outer = outer->parent->component;
    }
    return outer == component_ ? base::Span{} : outer->span();
  }

  [[nodiscard]] std::string description() const {
    for (const Modifier& modifier : component_->modifiers) {
      if (!modifier.value_only && modifier.tree->description != nullptr &&
          !modifier.tree->description->strings.empty()) {
        return syntax::text_of(*modifier.tree->description);
      }
    }
    return syntax::text_of(component_->declaration->description);
  }

  void check_attribute_names() const {
    const std::vector<std::string> names = attribute_names(type_.kind);
    for (const Modifier& modifier : component_->modifiers) {
      for (const ModifierTree& field : modifier.tree->fields) {
        if (!modifier.value_only &&
            std::find(names.begin(), names.end(), field.name) == names.end()) {
          base::fail("unknown-name",
                     fmt::format("{} has no attribute '{}'", describe(type_), field.name),
                     field.span, suggestion(field.name, names));
        }
      }
    }
  }

  [[nodiscard]] Expr attribute(std::string_view name, Type type) const {
    Expr value = attribute_of(*context_, *component_, name, type);
    if (value && context_->variability(value) > Variability::parameter) {
      base::fail("variability",
                 fmt::format("the attribute '{}' of '{}' must be a parameter expression", name,
                             component_->name),
                 value.span().known() ? value.span() : component_->span());
    }
    return value;
  }

  /// The value that all elements have, if they have the same.
  [[nodiscard]] std::optional<dae::Scalar> common_value(Expr value) const {
    while (value && value.as<dae::Generate>() != nullptr &&
           !dae::mentions(value.operand(1), value.as<dae::Generate>()->iterator)) {
      value = Expr(value.operand(1));
    }
    if (!value || dae::element_count(value.shape()) == 0) {
      return std::nullopt;
    }
    const dae::Value all = context_->evaluate(value);
    for (std::int64_t i = 1; i < all.size(); ++i) {
      if (all.at(i) != all.at(0)) {
        return std::nullopt;
      }
    }
    return all.at(0);
  }

  void add_attributes(dae::Variable& variable) const {
    check_attribute_names();
    variable.start = attribute("start", type_);
    variable.fixed = attribute("fixed", {Kind::boolean});
    variable.fixed = variable.fixed ? context_->fold(variable.fixed) : Expr();
    variable.min = attribute("min", type_);
    variable.max = attribute("max", type_);
    if (!variable.start && type_.is(Kind::enumeration) &&
        variable.variability == dae::Variability::discrete) {
      // Zero, at which other variables start, is no literal.
      variable.start = variable.min ? variable.min : dae::integer(1);
    }
    variable.nominal = attribute("nominal", type_);
    variable.precision = precision_of(*context_, *component_);
    for (const std::string_view text : {"quantity", "displayUnit"}) {
      std::ignore = attribute(text, {Kind::string});
    }
    if (const std::optional<dae::Scalar> unit = common_value(attribute("unit", {Kind::string}))) {
      variable.unit = std::get<std::string>(*unit);
    }

    const Expr selection =
        attribute("stateSelect", {Kind::enumeration, &context_->tree().predefined("StateSelect")});
    if (const std::optional<dae::Scalar> common = common_value(selection)) {
      variable.state_select = static_cast<dae::StateSelect>(std::get<std::int64_t>(*common) - 1);
    } else if (selection && dae::element_count(selection.shape()) > 0) {
      base::fail("unsupported",
                 "a 'stateSelect' that differs among the elements of an array is not supported",
                 component_->span());
    }
  }

  void add_binding(dae::Variable& variable, dae::Equations& equations) const {
    if (component_->is_constant()) {
      variable.binding = value_of(*context_, *component_, component_->span()).expr;
      return;
    }
    if (variable.variability == dae::Variability::parameter) {
      variable.binding = parameter_value(variable);
      return;
    }

    const std::optional<Value>& binding = binding_of(*context_, *component_);
    if (!binding || dae::element_count(variable.shape) == 0) {
      return;
    }
    if (variable.causality == dae::Causality::input) {
      variable.binding = binding->expr;
      return;
    }
    const Modifier& written = *binding_of(component_->modifiers);
    const Span span =
        written.tree->name.empty() && !written.value_only ? component_->span() : written.tree->span;
    equations.push_back({dae::Equality{value_of(*context_, *component_, span).expr, binding->expr},
                         span, component_->parent->name});
  }

  [[nodiscard]] Expr parameter_value(const dae::Variable& variable) const {
    Expr binding = parameter_binding(*context_, *component_);
    if (!binding) {
      return binding;
    }

    const Modifier* written = binding_of(component_->modifiers);
    if (written == nullptr && dae::element_count(variable.shape) > 0 &&
        context_->facts(*component_).settings.empty()) {
      context_->diagnostics().warning(
          "no-value",
          fmt::format("the parameter '{}' has no value, so {}", component_->name,
                      variable.start ? "its start value is used" : "it is zero"),
          component_->span());
    }
    if (written != nullptr && context_->variability(binding) > Variability::parameter) {
      base::fail(
          "variability",
          fmt::format("'{}' is a parameter, but its value varies with time", component_->name),
          written->tree->value->span);
    }
    if (asks_evaluation(*component_) && context_->is_evaluable(binding)) {
      context_->value({context_->variable_for(*component_)}, component_->span());
    }
    return binding;
  }

  Context* context_;
  Component* component_;
  Type type_;
};

/// A block's public connectors carry signals only, and so does a connector that is one variable.
void check_direction(const Component& component) {
  if (component.kind() == Kind::structure || component.prefixes.causality != Causality::none ||
      component.prefixes.variability <= Variability::parameter || within_expandable(component) ||
      !component.in_connector()) {
    return;
  }
  const Component* connector = &component;
  while (connector->parent->component != nullptr && connector->parent->component->in_connector()) {
    connector = connector->parent->component;
  }

  const bool in_block =
      connector->parent->of->definition->restriction == syntax::Restriction::block &&
      !connector->member->is_protected;
  if (in_block || connector == &component) {
    base::fail("connector",
               fmt::format("'{}' must be an input or output, as it is {}", component.name,
                           in_block ? "in a connector of a block" : "a connector with no flow"),
               connector->span());
  }
}

struct Census {
  std::int64_t flows = 0;
  std::int64_t potentials = 0;
  std::int64_t streams = 0;
  bool has_connectors = false;
};

/// An overdetermined component counts as many potentials as its constraint has residues.
std::int64_t residue_count(Context& context, Component& part, Class& constraint) {
  const Routine& routine = signature_of(context, constraint, {}, part.span());
  dae::Shape shape = shape_of(context, part);
  shape.resize(shape.size() - part.type->dimensions.size());
  shape.push_back(routine.outputs.size() == 1
                      ? dae::element_count(shape_of(context, *routine.outputs[0]))
                      : dae::unknown_size);
  if (shape.back() == dae::unknown_size) {
    base::fail("restriction", "'equalityConstraint' must have one output, of a fixed size",
               routine.function.span);
  }
  return dae::element_count(shape);
}

void take_census(Context& context, Instance& instance, Census& census) {
  for (Member* member : instance.components) {
    Component& part = context.tree().component_of(*member);
    if (!is_present(context, part) || part.prefixes.variability <= Variability::parameter ||
        (part.prefixes.causality != Causality::none &&
         part.prefixes.coupling == Coupling::potential) ||
        part.type->expandable) {
      continue;
    }
    census.has_connectors = census.has_connectors || part.type->connector;
    if (Class* constraint = equality_constraint(context, part)) {
      census.potentials += residue_count(context, part, *constraint);
      continue;
    }
    if (part.kind() == Kind::structure) {
      for (Instance* inner : elements_of(context, part)) {
        take_census(context, *inner, census);
      }
      continue;
    }
    const Coupling coupling = part.prefixes.coupling;
    (coupling == Coupling::flow
         ? census.flows
         : (coupling == Coupling::stream ? census.streams : census.potentials)) +=
        dae::element_count(shape_of(context, part));
  }
}

}  // namespace

std::optional<dae::Variable> make_variable(Context& context, Component& component,
                                           dae::Equations& equations) {
  dae::Variable variable = VariableBuilder(context, component).run(equations);
  if (component.is_constant() && component.parent->component != nullptr) {
    return std::nullopt;
  }
  return variable;
}

void check_in_model(Tree& tree, const Component& component) {
  const auto refuse = [&](const std::string& code, const std::string& text) {
    base::fail(code, text, component.span());
  };
  if (component.type->partial) {
    refuse("partial", fmt::format("'{}' is partial, so it cannot be the type of '{}'",
                                  component.declared->full_name(), component.name));
  }
  if (component.kind() == Kind::function) {
    refuse("restriction", "only an input of a function can be of a function type");
  }
  if (component.kind() == Kind::enumeration &&
      component.type->end->definition->as<syntax::Enumeration>()->open) {
    refuse("partial", "an 'enumeration(:)' must be redeclared before it is used");
  }
  if (component.prefixes.coupling != Coupling::potential && component.kind() != Kind::real &&
      component.kind() != Kind::structure) {
    refuse("prefix", "only a Real can be a flow or stream variable");
  }

  if (component.prefixes.coupling == Coupling::flow &&
      type_of(*component.type).is_operator_record()) {
    for (const std::string_view name : {"'+'", "'-'", "'0'"}) {
      if (tree.contents(*component.type->end).find(name) == nullptr) {
        refuse("connector",
               fmt::format("an operator record that is a flow needs the operator {}", name));
      }
    }
  }
  check_direction(component);

  const Modifier* binding =
      component.kind() == Kind::structure ? binding_of(component.modifiers) : nullptr;
  if (binding != nullptr && !component.is_record() && !component.type->connector) {
    base::fail(
        "type",
        fmt::format("'{}' is no variable or record, so it cannot be given a value", component.name),
        binding->tree->value->span);
  }
}

void check_connector(Context& context, Instance& connector) {
  Census census;
  take_census(context, connector, census);
  const Span span = connector.of->definition->name_span;
  if (census.streams > 0 && !census.has_connectors && census.flows != 1) {
    base::fail("connector", "a connector with a stream variable needs one scalar flow variable",
               span);
  }
  if (census.flows != census.potentials) {
    base::fail(
        "connector",
        fmt::format(
            "this connector has {} potential and {} flow variable(s), but needs as many of each",
            census.potentials, census.flows),
        span);
  }
}

}  // namespace trimtab::modelica
