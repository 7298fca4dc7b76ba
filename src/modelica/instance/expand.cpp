// Fills an instance with the elements of its class and of the classes that that extends.
#include <fmt/core.h>

#include <algorithm>

#include "base/limits.hpp"
#include "modelica/instance/rules.hpp"
#include "modelica/instance/tree.hpp"

namespace trimtab::modelica {
namespace {

/// Classes and their bases, counted over all instances.
constexpr std::size_t most_scopes = 8 * base::limits::components;

bool removes(const syntax::Modification* modification, std::string_view name) {
  return modification != nullptr &&
         std::any_of(modification->arguments.begin(), modification->arguments.end(),
                     [&](const syntax::Argument& argument) {
                       return argument.removes && syntax::dotted(argument.name) == name;
                     });
}

bool is_removed(const Scope* scope, std::string_view name) {
  return scope != nullptr &&
         (removes(scope->inherited_with, name) || is_removed(scope->derived, name));
}

bool extends_inherited(const Member& member) {
  const syntax::Class* definition =
      member.element != nullptr ? member.element->definition() : nullptr;
  const auto* body = definition != nullptr ? definition->as<syntax::Composition>() : nullptr;
  return body != nullptr && body->extends_inherited;
}

}  // namespace

class Expander {
public:
  Expander(Tree& tree, Instance& instance) : tree_(&tree), instance_(&instance) {}

  void run(const Modifiers& modifiers) {
    enter(*instance_->of, modifiers, {.instance = instance_}, {});
    check_targets(modifiers, nullptr);
    check_instance(*tree_, *instance_);
  }

private:
  /// Counts the classes being expanded, in this instance and in those that wait for it.
  class Entered {
  public:
    explicit Entered(int& depth) : depth_(&depth) { ++depth; }
    ~Entered() { --*depth_; }
    Entered(const Entered&) = delete;
    Entered& operator=(const Entered&) = delete;

  private:
    int* depth_;
  };

  /// `frame` is the scope to be, and `use` the name by which the class was reached.
  void enter(Class& owner, const Modifiers& modifiers, Scope frame, Span use) {
    const syntax::Class& definition = *owner.definition;
    check_progress(owner, use.known() ? use : definition.name_span);
    const Entered entered(tree_->depth_);
    path_.push_back(&owner);

    if (const auto* alias = definition.as<syntax::Alias>()) {
      if (!alias->dimensions.empty() || alias->causality != syntax::Causality::none) {
        instance_->has_special_base = instance_->has_special_base || frame.derived != nullptr;
      }
      Class& base = tree_->lookup_class(owner.enclosing, alias->base);
      enter(base, joined(modifiers, base.modifiers), std::move(frame), alias->base.span);
    } else if (owner.predefined || definition.as<syntax::Composition>() == nullptr) {
      instance_->is_simple = instance_->has_special_base = true;
    } else {
      frame.owner = &owner;
      fill(tree_->scopes_.emplace_back(std::move(frame)), modifiers);
    }
    path_.pop_back();
  }

  void check_progress(const Class& owner, Span use) const {
    if (std::find(path_.begin(), path_.end(), &owner) != path_.end()) {
      base::fail("cycle", fmt::format("'{}' inherits from itself", owner.full_name()), use);
    }
    if (tree_->depth_ >= base::limits::nesting) {
      base::fail("limit",
                 fmt::format("classes extend one another more than {} deep", base::limits::nesting),
                 use);
    }
    if (tree_->scopes_.size() >= most_scopes) {
      throw Fatal(
          {"limit", fmt::format("the model is made of more than {} classes", most_scopes), use});
    }
  }

  void fill(Scope& scope, const Modifiers& modifiers) {
    instance_->scopes.push_back(&scope);
    const syntax::Composition& body = scope.body();

    // All that is written here is declared first, since base classes' names may refer to it.
    std::vector<std::vector<Member*>> declared;
    declared.reserve(body.elements.size());
    for (const syntax::Element* element : body.elements) {
      declared.push_back(declare(scope, *element, modifiers));
    }
    declare_stored(scope, modifiers);

    const Modifiers replacements = redeclarations(scope);
    const Modifiers handed_down = joined(modifiers, replacements);
    if (body.extends_inherited) {
      inherit_replaced(scope, handed_down);
    }
    for (std::size_t i = 0; i < body.elements.size(); ++i) {
      const syntax::Element& element = *body.elements[i];
      if (const auto* clause = element.as<syntax::Extends>()) {
        inherit(scope, tree_->lookup_base(&scope, clause->base), clause->modification, handed_down,
                element.is_protected, clause->base.span);
      }
      instance_->components.insert(instance_->components.end(), declared[i].begin(),
                                   declared[i].end());
    }
    check_replacements(scope, replacements);
  }

  void inherit_replaced(Scope& scope, const Modifiers& modifiers) {
    const syntax::Class& definition = *scope.owner->definition;
    if (scope.owner->replaced == nullptr) {
      base::fail("unknown-name",
                 fmt::format("there is no inherited class '{}' to extend", definition.name),
                 definition.name_span);
    }
    inherit(scope, *scope.owner->replaced, scope.body().modification, modifiers, false,
            definition.name_span);
  }

  void inherit(Scope& scope, Class& base, const syntax::Modification* modification,
               const Modifiers& outer, bool is_protected, Span use) {
    check_base(*tree_, *scope.owner, base, use);
    const Modifiers written = tree_->modifiers_from(modification, &scope, true);
    scope.bases.push_back({&base, written});

    const Modifiers own = joined(written, base.modifiers);
    enter(base, joined(outer, own),
          {.instance = instance_,
           .derived = &scope,
           .inherited_with = modification,
           .is_protected = is_protected || scope.is_protected},
          use);
    check_targets(written, &scope);
    check_removals(modification, scope);
  }

  /// Returns the components among the new members.
  std::vector<Member*> declare(Scope& scope, const syntax::Element& element,
                               const Modifiers& modifiers) {
    std::vector<Member*> components;
    if (element.as<syntax::Import>() != nullptr) {
      scope.imports.push_back(&element);
    }
    if (element.redeclare) {
      return components;
    }

    if (const syntax::Class* definition = element.definition()) {
      add({.name = definition->name, .element = &element, .scope = &scope}, modifiers);
    } else if (const auto* clause = element.as<syntax::Components>()) {
      for (const syntax::Declaration& declaration : clause->declarations) {
        Member* member = add({.name = declaration.name,
                              .element = &element,
                              .declaration = &declaration,
                              .scope = &scope,
                              .removed = is_removed(&scope, declaration.name)},
                             modifiers);
        if (member != nullptr) {
          components.push_back(member);
        }
      }
    }
    return components;
  }

  void declare_stored(Scope& scope, const Modifiers& modifiers) {
    if (scope.owner->stored == nullptr) {
      return;
    }
    for (const auto& [name, stored] : tree_->library_->children(*scope.owner->stored)) {
      add({.name = name, .stored = stored, .scope = &scope}, modifiers);
    }
  }

  /// Returns null if the instance has the name already.
  Member* add(Member member, const Modifiers& modifiers) {
    member.is_protected =
        member.scope->is_protected || (member.element != nullptr && member.element->is_protected);
    member.modifiers = descend(modifiers, member.name, !member.is_class());

    Member*& place = instance_->members[member.name];
    if (place == nullptr || place->removed) {
      return place = &tree_->members_.emplace_back(std::move(member));
    }
    Member* heir = place;
    while (heir->extended != nullptr) {
      heir = heir->extended;
    }
    if (extends_inherited(*heir) && member.is_class() && member.scope != heir->scope) {
      heir->extended = &tree_->members_.emplace_back(std::move(member));
    } else if (!member.removed) {
      check_duplicate(*tree_, *place, member);
      place->duplicates.push_back(member.scope);
      if (place->modifiers.size() < member.modifiers.size()) {
        place->modifiers = std::move(member.modifiers);
      }
    }
    return nullptr;
  }

  /// Elements with `redeclare` act as a modifier on all that the class inherits.
  Modifiers redeclarations(Scope& scope) {
    const auto [known, is_new] = tree_->redeclaration_trees_.try_emplace(scope.owner->definition);
    ModifierTree& replacements = known->second;
    if (is_new) {
      for (const syntax::Element* element : scope.body().elements) {
        if (element->redeclare) {
          add_redeclaration(replacements, *element);
        }
      }
    }
    if (replacements.fields.empty()) {
      return {};
    }
    return {{.tree = &replacements, .scope = &scope, .privileged = true}};
  }

  [[nodiscard]] Member* inherited(std::string_view name, const Scope& scope) const {
    Member* member = instance_->find(name);
    const auto is_base = [&](const Scope* declaring) {
      return declaring != &scope && declaring->is_within(scope);
    };
    const bool found = member != nullptr &&
                       (is_base(member->scope) ||
                        std::any_of(member->duplicates.begin(), member->duplicates.end(), is_base));
    return found ? member : nullptr;
  }

  void check_replacements(const Scope& scope, const Modifiers& replacements) {
    for (const Modifier& modifier : replacements) {
      for (const ModifierTree& field : modifier.tree->fields) {
        const Member* member = inherited(field.name, scope);
        if (member == nullptr) {
          report("unknown-name", fmt::format("there is no inherited '{}' to redeclare", field.name),
                 field.span);
        } else if (member->element != nullptr && !scope.is_protected &&
                   member->is_protected != field.redeclaration->is_protected) {
          report("redeclare",
                 fmt::format("a redeclaration cannot change whether '{}' is protected", field.name),
                 field.span);
        }
      }
    }
  }

  /// Each modifier must name an element: of a base class of `heir`, unless that is null.
  void check_targets(const Modifiers& modifiers, const Scope* heir) {
    for (const Modifier& modifier : modifiers) {
      if (modifier.value_only || instance_->is_simple) {
        continue;
      }
      for (const ModifierTree& field : modifier.tree->fields) {
        const Member* member =
            heir != nullptr ? inherited(field.name, *heir) : instance_->find(field.name);
        if (member == nullptr) {
          const Class& owner = heir != nullptr ? *heir->bases.back().extended : *instance_->of;
          report("unknown-name",
                 fmt::format("'{}' has no element '{}'", owner.full_name(), field.name), field.span,
                 suggestion(field.name, *instance_));
        } else if (member->is_protected && !modifier.privileged) {
          report("protected",
                 fmt::format("'{}' is protected, and cannot be modified from outside", field.name),
                 field.span);
        }
      }
    }
  }

  void check_removals(const syntax::Modification* modification, const Scope& heir) {
    if (modification == nullptr) {
      return;
    }
    for (const syntax::Argument& argument : modification->arguments) {
      if (!argument.removes || argument.connection != nullptr) {
        continue;
      }
      const std::string name = syntax::dotted(argument.name);
      const Member* member = instance_->find(name);
      if (member == nullptr || member->is_class() || !member->scope->is_within(heir)) {
        report("unknown-name",
               fmt::format("there is no inherited component '{}' to leave out", name),
               argument.name.span, suggestion(name, *instance_));
      }
    }
  }

  void report(std::string code, std::string text, Span span, std::string help = {}) {
    tree_->diagnostics_->error(std::move(code), std::move(text), span, std::move(help));
  }

  Tree* tree_;
  Instance* instance_;
  std::vector<const Class*> path_;
};

Instance& Tree::contents(Class& owner) {
  // It is in place before it is complete, because its base classes may be looked up through it.
  if (owner.contents == nullptr) {
    owner.contents = &instances_.emplace_back(
        Instance{.of = &owner, .name = owner.full_name(), .storage = Storage::package});
    try {
      Expander(*this, *owner.contents).run(owner.modifiers);
    } catch (const base::Error&) {
      owner.contents->failure = std::current_exception();
    }
  }
  if (owner.contents->failure) {
    std::rethrow_exception(owner.contents->failure);
  }
  return *owner.contents;
}

Instance& Tree::instantiate(Class& of, const Modifiers& modifiers, Storage storage,
                            Component* component, std::string name) {
  const int depth = component != nullptr ? component->parent->depth + 1 : 0;
  Instance& instance =
      instances_.emplace_back(Instance{&of, component, std::move(name), storage, depth});
  if (component != nullptr) {
    check_containment(instance);
  }
  Expander(*this, instance).run(modifiers);
  return instance;
}

Modifiers Tree::modifiers_from(const syntax::Modification* modification, Scope* scope,
                               bool privileged) {
  if (modification == nullptr) {
    return {};
  }
  auto known = modifier_trees_.find(modification);
  if (known == modifier_trees_.end()) {
    known = modifier_trees_.emplace(modification, make_modifier_tree(*modification)).first;
  }
  return {{.tree = &known->second, .scope = scope, .privileged = privileged}};
}

}  // namespace trimtab::modelica
