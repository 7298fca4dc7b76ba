#include "modelica/instance/rules.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "base/limits.hpp"

namespace trimtab::modelica {
namespace {

using syntax::Causality;
using syntax::Coupling;
using syntax::Restriction;
using syntax::Variability;

template <class T>
bool is_one_of(T value, std::initializer_list<T> choices) {
  return std::find(choices.begin(), choices.end(), value) != choices.end();
}

class InstanceRules {
public:
  InstanceRules(Tree& tree, const Instance& instance)
      : diagnostics_(&tree.diagnostics()),
        instance_(&instance),
        definition_(instance.scopes[0]->owner->definition) {}

  void run() {
    check_name(definition_->name, definition_->name_span);
    for (const Scope* scope : instance_->scopes) {
      check_sections(scope->body());
      check_imports(*scope);
      for (const syntax::Element* element : scope->body().elements) {
        check_element(*element);
      }
    }
    if (instance_->has_special_base && !instance_->components.empty()) {
      diagnostics_->error("restriction",
                          "a class that extends a predefined type, an array or an input or output "
                          "cannot have components",
                          instance_->components[0]->span());
    }
  }

private:
  [[nodiscard]] bool is(std::initializer_list<Restriction> kinds) const {
    return is_one_of(definition_->restriction, kinds);
  }

  void refuse(std::string_view what, Span span) {
    const std::string_view kind = syntax::spelling(definition_->restriction);
    diagnostics_->error(
        "restriction",
        fmt::format("{} {} cannot have {}", is({Restriction::operators}) ? "an" : "a", kind, what),
        span);
  }

  void check_sections(const syntax::Composition& body) {
    for (const syntax::Section& section : body.sections) {
      const bool allowed = is({Restriction::any, Restriction::model, Restriction::block}) ||
                           (is({Restriction::function}) && section.algorithm && !section.initial);
      if (!allowed) {
        refuse(fmt::format("an {}{} section", section.initial ? "initial " : "",
                           section.algorithm ? "algorithm" : "equation"),
               section.span);
      }
    }
    if (body.external && !is({Restriction::function})) {
      refuse("an external clause", body.external->span);
    }
  }

  void check_imports(const Scope& scope) {
    std::set<std::string_view> names;
    for (const syntax::Element* element : scope.imports) {
      for (const syntax::Import::Alias& alias : element->as<syntax::Import>()->names) {
        if (!names.insert(alias.name).second) {
          diagnostics_->error("duplicate", fmt::format("'{}' is imported twice", alias.name),
                              element->span);
        }
      }
    }
  }

  void check_name(std::string_view name, Span span) {
    if (is_one_of<std::string_view>(name, {"Real", "Integer", "Boolean", "String"})) {
      diagnostics_->error("reserved-name", fmt::format("the name '{}' is reserved", name), span);
    }
  }

  void check_element(const syntax::Element& element) {
    if (element.as<syntax::Import>() != nullptr) {
      return;
    }
    if (element.is_protected && is({Restriction::record, Restriction::connector})) {
      refuse("protected elements", element.span);
    }
    if ((element.inner || element.outer) &&
        is({Restriction::record, Restriction::connector, Restriction::function})) {
      refuse("inner or outer elements", element.span);
    }

    if (const auto* components = element.as<syntax::Components>()) {
      check_components(*components, element.span);
    } else if (const syntax::Class* nested = element.definition()) {
      check_name(nested->name, nested->name_span);
      if (is({Restriction::operators}) && nested->restriction != Restriction::function) {
        refuse("anything but functions", nested->name_span);
      }
    }
  }

  void check_components(const syntax::Components& components, Span span) {
    const syntax::Prefixes& prefixes = components.prefixes;
    if (is({Restriction::operators, Restriction::type})) {
      refuse("components", span);
    }
    if (is({Restriction::package}) && prefixes.variability != Variability::constant) {
      refuse("components other than constants", span);
    }
    if (is({Restriction::record}) &&
        (prefixes.causality != Causality::none || prefixes.coupling != Coupling::potential)) {
      refuse("input, output, flow or stream components", span);
    }
    if (prefixes.coupling == Coupling::stream &&
        !is({Restriction::connector, Restriction::record})) {
      refuse("stream variables", span);
    }
    if (prefixes.coupling == Coupling::flow && definition_->expandable) {
      diagnostics_->error("restriction", "an expandable connector cannot have flow variables",
                          span);
    }
    for (const syntax::Declaration& declaration : components.declarations) {
      check_name(declaration.name, declaration.span);
    }
  }

  base::Diagnostics* diagnostics_;
  const Instance* instance_;
  const syntax::Class* definition_;
};

bool may_extend(Restriction derived, Restriction base) {
  using enum Restriction;
  if (derived == base || base == any || derived == any) {
    return true;
  }
  switch (derived) {
    case connector:
      return base == type || base == record;
    case block:
      return base == record;
    case model:
      return base == record || base == block;
    case operators:
      return base == package;
    default:
      return false;
  }
}

bool same_expressions(const Library& library, const syntax::Expressions& left,
                      const syntax::Expressions& right) {
  return std::equal(
      left.begin(), left.end(), right.begin(), right.end(),
      [&](const auto* a, const auto* b) { return library.same_tokens(a->span, b->span); });
}

bool same_modification(const Library& library, const syntax::Modification* left,
                       const syntax::Modification* right) {
  return left != nullptr && right != nullptr ? library.same_tokens(left->span, right->span)
                                             : left == right;
}

/// Short definitions may differ in their descriptions, and in how far they spell out their bases.
bool same_class(const Library& library, const syntax::Class& first, const syntax::Class& second) {
  const auto* left = first.as<syntax::Alias>();
  const auto* right = second.as<syntax::Alias>();
  if (left == nullptr || right == nullptr) {
    return library.same_tokens(first.span, second.span);
  }
  return left->base.parts.back().text == right->base.parts.back().text &&
         left->causality == right->causality &&
         same_expressions(library, left->dimensions, right->dimensions) &&
         same_modification(library, left->modification, right->modification);
}

bool same_declaration(Tree& tree, const Member& first, const Member& second) {
  if (first.element == second.element && first.stored == second.stored) {
    return first.declaration == second.declaration;
  }
  if (first.element == nullptr || second.element == nullptr ||
      first.is_class() != second.is_class()) {
    return false;
  }
  const Library& library = tree.library();
  if (first.is_class()) {
    return same_class(library, *first.element->definition(), *second.element->definition());
  }

  const auto& left = *first.element->as<syntax::Components>();
  const auto& right = *second.element->as<syntax::Components>();
  const bool modified = !first.modifiers.empty() || !second.modifiers.empty();
  const bool same_value =
      same_modification(library, first.declaration->modification, second.declaration->modification);
  return left.prefixes == right.prefixes &&
         left.type.parts.back().text == right.type.parts.back().text &&
         same_expressions(library, left.dimensions, right.dimensions) &&
         same_expressions(library, first.declaration->dimensions, second.declaration->dimensions) &&
         (same_value || modified);
}

/// Says why one class is no subtype of another, or nothing if it is.
class Subtyping {
public:
  explicit Subtyping(Tree& tree) : tree_(&tree) {}

  std::string compare(Class& type, Class& constraint) {
    const Resolved& have = tree_->resolve(type);
    const Resolved& want = tree_->resolve(constraint);
    if (have.dimensions.size() != want.dimensions.size()) {
      return "their numbers of dimensions differ";
    }
    return compare(have, want);
  }

  std::string compare(const Resolved& have, const Resolved& want) {
    if (have.kind != want.kind) {
      return "they are different kinds of type";
    }
    if (want.kind == Kind::enumeration) {
      const bool open = want.end->definition->as<syntax::Enumeration>()->open;
      return open || same_literals(*have.end, *want.end) ? "" : "their literals differ";
    }
    if (have.end->definition == want.end->definition ||
        !seen_.emplace(have.end->definition, want.end->definition).second) {
      return "";
    }

    Instance& offered = tree_->contents(*have.end);
    for (const auto& [name, member] : sorted_members(tree_->contents(*want.end))) {
      if (std::string reason = compare(offered.find(name), *member); !reason.empty()) {
        return reason;
      }
    }
    return "";
  }

private:
  static std::map<std::string_view, Member*> sorted_members(const Instance& instance) {
    return {instance.members.begin(), instance.members.end()};
  }

  std::string compare(Member* offered, Member& wanted) {
    if (wanted.is_protected) {
      return "";
    }
    if (offered == nullptr || offered->is_protected || offered->is_class() != wanted.is_class()) {
      return fmt::format("it has no public '{}'", wanted.name);
    }
    if (wanted.is_class() || offered->declaration == wanted.declaration) {
      return "";
    }

    const Component& have = tree_->component_of(*offered);
    const Component& want = tree_->component_of(wanted);
    const bool fits = have.dimensions.size() == want.dimensions.size() &&
                      have.prefixes.coupling == want.prefixes.coupling &&
                      have.prefixes.causality == want.prefixes.causality &&
                      have.prefixes.variability <= want.prefixes.variability &&
                      compare(*have.type, *want.type).empty();
    return fits ? "" : fmt::format("its '{}' is declared differently", wanted.name);
  }

  Tree* tree_;
  std::set<std::pair<const syntax::Class*, const syntax::Class*>> seen_;
};

}  // namespace

void check_instance(Tree& tree, const Instance& instance) {
  if (!instance.scopes.empty() && tree.is_first_instance(*instance.scopes[0]->owner->definition)) {
    InstanceRules(tree, instance).run();
  }
}

void check_enumeration(Tree& tree, const syntax::Class& definition) {
  std::set<std::string_view> names = {"quantity", "min", "max", "start", "fixed"};
  for (const syntax::Declaration& literal : definition.as<syntax::Enumeration>()->literals) {
    if (!names.insert(literal.name).second) {
      tree.diagnostics().error(
          "duplicate",
          fmt::format("'{}' names another literal or an attribute already", literal.name),
          literal.span);
    }
  }
}

void check_base(Tree& tree, const Class& derived, const Class& base, Span use) {
  const syntax::Class& heir = *derived.definition;
  const syntax::Class& parent = *base.definition;
  if (!may_extend(heir.restriction, parent.restriction)) {
    tree.diagnostics().error(
        "restriction",
        fmt::format("the {} '{}' cannot extend the {} '{}'", syntax::spelling(heir.restriction),
                    heir.name, syntax::spelling(parent.restriction), parent.name),
        use);
  }
  if (parent.is_operator && parent.restriction == Restriction::record &&
      heir.as<syntax::Alias>() == nullptr && heir.restriction == Restriction::record) {
    tree.diagnostics().error(
        "restriction", "an operator record can be extended only by a short class definition", use);
  }
}

void check_duplicate(Tree& tree, const Member& first, const Member& second) {
  const bool together = first.scope == second.scope;
  if (together || !same_declaration(tree, first, second)) {
    const Span later = together ? second.span() : first.span();
    const Span earlier = together ? first.span() : second.span();
    tree.diagnostics().report(
        {"duplicate",
         fmt::format("'{}' is {}", first.name,
                     together ? "declared twice" : "also inherited, with a different declaration"),
         later.known() ? later : earlier,
         {{"the other declaration is here", earlier}}});
  }
}

void check_component(const Component& component) {
  const auto refuse = [&](const std::string& text) {
    base::fail("prefix", text, component.span());
  };
  const Resolved& type = *component.type;
  const syntax::Prefixes& prefixes = component.prefixes;
  const Restriction restriction = component.declared->definition->restriction;

  if (is_one_of(restriction, {Restriction::package, Restriction::operators})) {
    base::fail("restriction",
               fmt::format("'{}' is a package, which cannot be the type of a component",
                           component.declared->full_name()),
               component.span());
  }
  if (prefixes != syntax::Prefixes() && type.kind == Kind::structure &&
      is_one_of(restriction, {Restriction::model, Restriction::block, Restriction::any})) {
    refuse(fmt::format("a component of a {} can have no prefix such as 'parameter' or 'input'",
                       syntax::spelling(restriction)));
  }
  if (prefixes.causality != Causality::none && type.causality != Causality::none) {
    refuse(fmt::format("the type of '{}' makes it an input or output already",
                       component.member->name));
  }
  if (type.connector && prefixes.variability < Variability::discrete) {
    refuse("a connector cannot be a parameter or constant");
  }
  if (component.outer && !component.inner &&
      std::any_of(component.modifiers.begin(), component.modifiers.end(),
                  [](const Modifier& modifier) { return !modifier.value_only; })) {
    base::fail("restriction",
               fmt::format("'{}' is outer, so it cannot be modified", component.member->name),
               component.modifiers[0].tree->span, "modify its inner instead");
  }
}

void check_prefix_conflict(const Component& component, const Component& owner) {
  const bool couplings = component.prefixes.coupling != Coupling::potential &&
                         owner.prefixes.coupling != Coupling::potential;
  const bool causalities = component.prefixes.causality != Causality::none &&
                           owner.prefixes.causality != Causality::none;
  if (couplings || causalities) {
    throw base::Error(
        {"prefix",
         fmt::format("'{}' is {}, so its elements cannot be so themselves", owner.member->name,
                     couplings ? "flow or stream" : "input or output"),
         owner.span(),
         {{"this element is", component.span()}}});
  }
}

void check_containment(const Instance& instance) {
  if (instance.depth < base::limits::nesting) {
    return;
  }

  // A class may hold itself under a condition, so only the depth tells that there is no end.
  const Component& component = *instance.component;
  for (const Instance* above = instance.parent(); above != nullptr; above = above->parent()) {
    if (above->of->definition == instance.of->definition) {
      throw Fatal({"cycle",
                   fmt::format("'{}' contains itself without end", instance.of->definition->name),
                   component.span()});
    }
  }
  throw Fatal({"limit",
               fmt::format("components are nested more than {} deep", base::limits::nesting),
               component.span()});
}

void check_subtype(Tree& tree, Class& type, Class& constraint, Span use) {
  const std::string reason = Subtyping(tree).compare(type, constraint);
  if (!reason.empty()) {
    base::fail("constraint",
               fmt::format("'{}' does not fit the constraining type '{}': {}", type.full_name(),
                           constraint.full_name(), reason),
               use);
  }
}

void check_inner(Tree& tree, Member& outer, Member& inner) {
  std::string reason = "one is a class and the other a component";
  if (outer.is_class() && inner.is_class()) {
    reason = Subtyping(tree).compare(tree.class_of(inner), tree.class_of(outer));
  } else if (!outer.is_class() && !inner.is_class()) {
    const Component& have = tree.component_of(inner);
    const Component& want = tree.component_of(outer);
    reason = have.dimensions.size() != want.dimensions.size()
                 ? "their numbers of dimensions differ"
                 : Subtyping(tree).compare(*have.type, *want.type);
  }

  if (!reason.empty()) {
    throw base::Error(
        {"type",
         fmt::format("the inner '{}' does not fit this outer: {}", outer.name, reason),
         outer.span(),
         {{"the inner is declared here", inner.span()}}});
  }
}

bool same_literals(const Class& left, const Class& right) {
  const auto& first = left.definition->as<syntax::Enumeration>()->literals;
  const auto& second = right.definition->as<syntax::Enumeration>()->literals;
  return &first == &second ||
         std::equal(first.begin(), first.end(), second.begin(), second.end(),
                    [](const auto& a, const auto& b) { return a.name == b.name; });
}

}  // namespace trimtab::modelica
