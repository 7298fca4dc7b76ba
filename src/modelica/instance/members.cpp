// Turns members into classes and components by applying their redeclarations (section 7.3 of the
// specification), and follows short class definitions to their ends.
#include <fmt/core.h>

#include <algorithm>
#include <ranges>

#include "base/limits.hpp"
#include "modelica/instance/rules.hpp"
#include "modelica/instance/tree.hpp"

namespace trimtab::modelica {
namespace {

using syntax::Causality;
using syntax::Coupling;
using syntax::Restriction;
using syntax::Variability;

/// One declaration of a member: the original or a redeclaration.
struct Version {
  const syntax::Element* element = nullptr;
  const syntax::Declaration* declaration = nullptr;
  Scope* scope = nullptr;
  std::vector<Selection> path;
  /// For a class, what this version defines.
  Class* defined = nullptr;
};

const syntax::Modification* own_modification(const Version& version) {
  if (version.declaration != nullptr) {
    return version.declaration->modification;
  }
  const auto* alias = version.element->definition()->as<syntax::Alias>();
  return alias != nullptr ? alias->modification : nullptr;
}

void add_dimensions(std::vector<Dimension>& dimensions, const syntax::Expressions& sizes,
                    Scope* scope) {
  for (const syntax::Expression* size : sizes) {
    dimensions.push_back({size, scope});
  }
}

/// Adds a type's dimensions and modifiers to those of what is declared with it.
void add_type(std::vector<Dimension>& dimensions, Modifiers& modifiers, const Resolved& type) {
  for (Modifier modifier : type.modifiers) {
    modifier.skipped_dimensions += dimensions.size();
    modifiers.push_back(std::move(modifier));
  }
  dimensions.insert(dimensions.end(), type.dimensions.begin(), type.dimensions.end());
}

bool may_extend_a_type(const syntax::Class& definition) {
  const auto& elements = definition.as<syntax::Composition>()->elements;
  const auto has = [&](auto wanted) {
    return std::any_of(elements.begin(), elements.end(), wanted);
  };
  return has([](const syntax::Element* element) {
           return element->as<syntax::Extends>() != nullptr;
         }) &&
         (definition.restriction == Restriction::type ||
          definition.restriction == Restriction::connector ||
          definition.restriction == Restriction::any);
}

}  // namespace

/// Goes through a member's modifiers from the inside out.
class Redeclarations {
public:
  Redeclarations(Tree& tree, Member& member) : tree_(&tree), member_(&member) {
    const Span sealed = member.element->final ? member.span() : Span();
    check_final(member.modifiers, member.name, sealed);

    declare({member.element, member.declaration, member.scope});
    for (const Modifier& modifier : std::views::reverse(member.modifiers)) {
      apply(modifier);
    }
  }

  Class& final_class() {
    Class& result = *versions_.back().defined;
    result.modifiers = modifiers();
    check_constraints();
    return result;
  }

  Component& final_component() {
    const Version& last = versions_.back();
    Instance& parent = *member_->scope->instance;
    Component component{.name = parent.name.empty()
                                    ? std::string(member_->name)
                                    : fmt::format("{}.{}", parent.name, member_->name),
                        .member = member_,
                        .parent = &parent,
                        .declaration = last.declaration,
                        .scope = last.scope,
                        .declared = &type_of(last),
                        .modifiers = modifiers()};
    component.type = &tree_->resolve(*component.declared);
    for (const Version& version : versions_) {
      take_over(component, version);
    }
    check_constraints();
    check_component(component);

    add_type(component.dimensions, component.modifiers, *component.type);
    add_enclosing_prefixes(component);
    return tree_->components_.emplace_back(std::move(component));
  }

private:
  struct Layer {
    Modifier modifier;
    /// It belongs to one version alone, not to the constraining type.
    bool transient = false;
  };

  void apply(const Modifier& modifier) {
    const ModifierTree& tree = *modifier.tree;
    if (modifier.value_only || tree.redeclaration == nullptr) {
      layers_.push_back({modifier});
      return;
    }

    Version version{tree.redeclaration, tree.declaration, modifier.scope, modifier.path};
    check_replaceable(version, tree.span);
    if (!member_->is_class() ||
        version.element->definition()->as<syntax::Composition>() == nullptr ||
        !version.element->definition()->as<syntax::Composition>()->extends_inherited) {
      std::erase_if(layers_, [](const Layer& layer) { return layer.transient; });
    } else {
      // The replaced class lives on as a base class, with all that modified it.
      versions_.back().defined->modifiers = modifiers();
      layers_.clear();
    }
    declare(std::move(version));
    if (tree.value != nullptr || !tree.fields.empty()) {
      layers_.push_back({modifier});
    }
  }

  void declare(Version version) {
    const std::optional<syntax::Extends>& constraint = version.element->constraint;
    if (constraint) {
      add_layer(constraint->modification, version, false);
    }
    add_layer(own_modification(version), version, constraint || !versions_.empty());

    if (const syntax::Class* definition = version.element->definition()) {
      version.defined = &tree_->classes_.emplace_back(
          Class{.definition = definition,
                .enclosing = version.scope,
                .replaced = versions_.empty() ? extended_class() : versions_.back().defined,
                .replaceable = version.element->replaceable});
    }
    versions_.push_back(std::move(version));
  }

  Class* extended_class() {
    Member* extended = member_->extended;
    if (extended != nullptr && !tree_->class_of(*extended).replaceable) {
      base::fail(
          "redeclare",
          fmt::format("'{}' cannot be extended in place, as it is not replaceable", member_->name),
          member_->span());
    }
    return extended != nullptr ? &tree_->class_of(*extended) : nullptr;
  }

  void add_layer(const syntax::Modification* modification, const Version& version, bool transient) {
    for (Modifier& modifier : tree_->modifiers_from(modification, version.scope)) {
      modifier.path = version.declaration != nullptr ? version.path : std::vector<Selection>();
      layers_.push_back({std::move(modifier), transient});
    }
  }

  [[nodiscard]] Modifiers modifiers() const {
    Modifiers result;
    for (const Layer& layer : std::views::reverse(layers_)) {
      result.push_back(layer.modifier);
    }
    return result;
  }

  Class& type_of(const Version& version) {
    if (version.defined != nullptr) {
      return *version.defined;
    }
    return tree_->lookup_class(version.scope, version.element->as<syntax::Components>()->type);
  }

  void check_replaceable(const Version& next, Span span) {
    const Version& last = versions_.back();
    const auto refuse = [&](std::string_view reason) {
      throw base::Error({"redeclare",
                         fmt::format("'{}' cannot be redeclared, as {}", member_->name, reason),
                         span,
                         {{"it is declared here", last.element->span}}});
    };

    if (member_->is_class() != (next.declaration == nullptr)) {
      refuse(member_->is_class() ? "it is a class, not a component"
                                 : "it is a component, not a class");
    }
    const auto* components = last.element->as<syntax::Components>();
    if (components != nullptr && components->prefixes.variability == Variability::constant &&
        !last.element->replaceable) {
      refuse("it is a constant");
    }
    // The same type may be given again, so as to fix its sizes.
    if (!last.element->replaceable && (components == nullptr || &type_of(last) != &type_of(next))) {
      refuse("it is not replaceable");
    }
  }

  /// Each version must be a subtype of the constraining type then in force.
  void check_constraints() {
    if (versions_.size() == 1 && !versions_[0].element->constraint) {
      return;
    }

    Class* constraint = nullptr;
    for (const Version& version : versions_) {
      if (const std::optional<syntax::Extends>& clause = version.element->constraint) {
        Class& narrower = tree_->lookup_class(version.scope, clause->base);
        constrain(narrower, constraint, clause->base.span);
        constraint = &narrower;
      }
      if (&version == &versions_.back()) {
        constrain(constrained_type(version), constraint, version.element->span);
      }
      constraint = constraint != nullptr ? constraint : &constrained_type(version);
    }
  }

  /// The dimensions that a short definition adds are no part of what is constrained.
  Class& constrained_type(const Version& version) {
    const auto* alias =
        version.defined != nullptr ? version.defined->definition->as<syntax::Alias>() : nullptr;
    return alias != nullptr && !alias->dimensions.empty()
               ? tree_->lookup_class(version.scope, alias->base)
               : type_of(version);
  }

  void constrain(Class& type, Class* constraint, Span span) {
    if (constraint != nullptr) {
      tree_->obligations_.push_back({&type, constraint, span});
    }
  }

  /// A redeclaration keeps each kind of prefix, and the dimensions, unless it gives its own.
  static void take_over(Component& component, const Version& version) {
    const auto& clause = *version.element->as<syntax::Components>();
    syntax::Prefixes& prefixes = component.prefixes;
    if (clause.prefixes.coupling != Coupling::potential) {
      prefixes.coupling = clause.prefixes.coupling;
    }
    if (clause.prefixes.variability != Variability::continuous) {
      prefixes.variability = clause.prefixes.variability;
    }
    if (clause.prefixes.causality != Causality::none) {
      prefixes.causality = clause.prefixes.causality;
    }
    if (version.element->inner || version.element->outer) {
      component.inner = version.element->inner;
      component.outer = version.element->outer;
    }
    if (!version.declaration->dimensions.empty() || !clause.dimensions.empty()) {
      component.dimensions.clear();
      add_dimensions(component.dimensions, version.declaration->dimensions, version.scope);
      add_dimensions(component.dimensions, clause.dimensions, version.scope);
    }
  }

  static void add_enclosing_prefixes(Component& component) {
    syntax::Prefixes& prefixes = component.prefixes;
    if (prefixes.causality == Causality::none) {
      prefixes.causality = component.type->causality;
    }
    if (component.kind() == Kind::object) {
      prefixes.variability = std::min(prefixes.variability, Variability::parameter);
    }
    component.is_protected = component.member->is_protected;

    const Component* owner = component.parent->component;
    if (owner == nullptr) {
      return;
    }
    check_prefix_conflict(component, *owner);
    component.is_protected = component.is_protected || owner->is_protected;
    prefixes.variability = std::min(prefixes.variability, owner->prefixes.variability);
    prefixes.coupling = std::max(prefixes.coupling, owner->prefixes.coupling);
    prefixes.causality = std::max(prefixes.causality, owner->prefixes.causality);
  }

  Tree* tree_;
  Member* member_;
  /// Both run from the innermost.
  std::vector<Version> versions_;
  std::vector<Layer> layers_;
};

Class& Tree::class_of(Member& member) {
  const auto compute = [&]() -> Class* {
    if (member.stored == nullptr) {
      return &Redeclarations(*this, member).final_class();
    }

    const syntax::Class& definition = library_->load(*member.stored);
    const auto* alias = definition.as<syntax::Alias>();
    for (const Modifier& modifier : member.modifiers) {
      if (modifier.tree->redeclaration != nullptr) {
        base::fail("redeclare",
                   fmt::format("'{}' cannot be redeclared, as it is not replaceable", member.name),
                   modifier.tree->span);
      }
    }
    return &classes_.emplace_back(Class{
        .definition = &definition,
        .enclosing = member.scope,
        .modifiers =
            joined(member.modifiers,
                   modifiers_from(alias != nullptr ? alias->modification : nullptr, member.scope)),
        .stored = member.stored});
  };
  return *member.as_class.get(compute, [&] {
    base::fail("cycle", fmt::format("'{}' is defined in terms of itself", member.name),
               member.span());
  });
}

Component& Tree::component_of(Member& member) {
  const auto compute = [&] {
    Component& component = Redeclarations(*this, member).final_component();
    if (hook_ && component.parent->storage == Storage::model) {
      hook_(component);
    }
    return &component;
  };
  return *member.as_component.get(compute, [&] {
    base::fail("cycle", fmt::format("the type of '{}' depends on itself", member.name),
               member.span());
  });
}

Component& Tree::add_component(Instance& instance, std::string_view name, const Component& like) {
  const syntax::Element& element = added_elements_.emplace_back(syntax::Element{
      .kind = *like.member->element->as<syntax::Components>(), .span = like.span()});
  Member& member = members_.emplace_back(Member{.name = name,
                                                .element = &element,
                                                .declaration = like.declaration,
                                                .scope = instance.scopes.at(0)});
  instance.members[name] = &member;
  instance.components.push_back(&member);

  Component& component = components_.emplace_back(Component{
      .name = instance.name.empty() ? std::string(name) : fmt::format("{}.{}", instance.name, name),
      .member = &member,
      .parent = &instance,
      .declaration = like.declaration,
      .declared = like.declared,
      .type = like.type,
      .dimensions = like.dimensions,
      .modifiers = like.type->modifiers,
      .is_protected = instance.component != nullptr && instance.component->is_protected,
      .added = true});
  for (Modifier& modifier : component.modifiers) {
    modifier.skipped_dimensions += like.dimensions.size() - like.type->dimensions.size();
  }
  member.as_component.set(&component);
  return component;
}

const Resolved& Tree::resolve(Class& start) {
  return start.resolved.get(
      [&] { return follow(start); },
      [&] {
        base::fail("cycle", fmt::format("'{}' inherits from itself", start.full_name()),
                   start.definition->name_span);
      });
}

Resolved Tree::follow(Class& start) {
  const syntax::Class& definition = *start.definition;
  if (const auto* alias = definition.as<syntax::Alias>()) {
    Class& base = lookup_class(start.enclosing, alias->base);
    check_base(*this, start, base, alias->base.span);
    return step(start, base, {});
  }

  Resolved plain{.end = &start,
                 .modifiers = start.modifiers,
                 .connector = definition.restriction == Restriction::connector,
                 .expandable = definition.expandable,
                 .partial = definition.partial};
  if (start.predefined) {
    plain.kind = *start.predefined;
  } else if (definition.as<syntax::Enumeration>() != nullptr) {
    check_enumeration(*this, definition);
    plain.kind = Kind::enumeration;
  } else if (definition.restriction == Restriction::function) {
    plain.kind = Kind::function;
  } else if (definition.as<syntax::Composition>() != nullptr && may_extend_a_type(definition) &&
             contents(start).has_special_base) {
    for (const Scope::Base& base : contents(start).scopes.at(0)->bases) {
      const Resolved& inherited = resolve(*base.extended);
      if (inherited.kind == Kind::object) {
        plain.kind = Kind::object;
      } else if (inherited.kind != Kind::structure || !inherited.dimensions.empty() ||
                 inherited.causality != Causality::none) {
        return step(start, *base.extended, base.modifiers);
      }
    }
  }
  return plain;
}

Resolved Tree::step(Class& start, Class& base, const Modifiers& modifiers) {
  const syntax::Class& definition = *start.definition;
  if (++alias_depth_ > base::limits::nesting) {
    alias_depth_ = 0;
    base::fail("limit",
               fmt::format("classes extend one another more than {} deep", base::limits::nesting),
               definition.name_span);
  }
  const Resolved& inherited = resolve(base);
  alias_depth_ = 0;

  Resolved result{
      .kind = inherited.kind,
      .end = inherited.end,
      .modifiers = joined(start.modifiers, modifiers),
      .causality = inherited.causality,
      .connector = inherited.connector || definition.restriction == Restriction::connector,
      .expandable = inherited.expandable || definition.expandable,
      .partial = inherited.partial || definition.partial};
  if (const auto* alias = definition.as<syntax::Alias>()) {
    add_dimensions(result.dimensions, alias->dimensions, start.enclosing);
    if (alias->causality != Causality::none && inherited.causality != Causality::none) {
      base::fail("prefix", fmt::format("'{}' is an input or output already", base.definition->name),
                 alias->base.span);
    }
    result.causality = std::max(result.causality, alias->causality);
  } else {
    result.partial = definition.partial;
  }
  add_type(result.dimensions, result.modifiers, inherited);
  return result;
}

void Tree::check_obligations() {
  while (!obligations_.empty()) {
    const Obligation obligation = obligations_.front();
    obligations_.pop_front();
    try {
      check_subtype(*this, *obligation.type, *obligation.constraint, obligation.span);
    } catch (const base::Error& error) {
      diagnostics_->report(error.diagnostic());
    }
  }
}

}  // namespace trimtab::modelica
