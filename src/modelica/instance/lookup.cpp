// Static name lookup (section 5.3 of the specification), and that of `inner` by `outer` (5.4).
#include <fmt/core.h>

#include <algorithm>

#include "modelica/instance/rules.hpp"
#include "modelica/instance/tree.hpp"

namespace trimtab::modelica {
namespace {

bool is_visible(const Member& member, const Scope& scope, bool inherited) {
  const auto sees = [&](const Scope* declaring) {
    return inherited ? declaring->is_within(scope) : declaring == &scope;
  };
  return sees(member.scope) ||
         std::any_of(member.duplicates.begin(), member.duplicates.end(), sees);
}

Member* find_in(Scope& scope, const syntax::NamePart& part, bool inherited) {
  Member* member = scope.instance->find(part.text);
  while (member != nullptr && !is_visible(*member, scope, inherited)) {
    member = member->extended;
  }
  return member;
}

/// Whether a class that is no package has nothing that a package could not have.
bool is_like_package(const Instance& instance) {
  const auto is_constant = [](const Member* member) {
    return member->element->as<syntax::Components>()->prefixes.variability ==
           syntax::Variability::constant;
  };
  const auto is_idle = [](const Scope* scope) { return scope->body().sections.empty(); };
  return std::all_of(instance.components.begin(), instance.components.end(), is_constant) &&
         std::all_of(instance.scopes.begin(), instance.scopes.end(), is_idle);
}

/// Redeclarations keep `inner` and `outer` unless they give one of them.
const syntax::Element* placement(const Member& member) {
  for (const Modifier& modifier : member.modifiers) {
    const syntax::Element* element = modifier.value_only ? nullptr : modifier.tree->redeclaration;
    if (element != nullptr && (element->inner || element->outer)) {
      return element;
    }
  }
  return member.element;
}

bool is_inner(const Member* member) {
  return member != nullptr && member->element != nullptr && placement(*member)->inner;
}

}  // namespace

Member* Tree::top_member(std::string_view name) {
  if (const auto known = top_.find(name); known != top_.end()) {
    return known->second;
  }
  Stored* stored = library_->top(name);
  if (stored == nullptr) {
    return nullptr;
  }
  return top_[stored->name] =
             &members_.emplace_back(Member{.name = stored->name, .stored = stored});
}

Member& Tree::imported(const syntax::Name& name, bool holds_members) {
  Member* member = top_member(name.parts[0].text);
  if (member == nullptr) {
    fail_unknown(nullptr, name.parts[0]);
  }

  for (std::size_t i = 1; i < name.parts.size(); ++i) {
    Class* package = member->is_class() ? &class_of(*member) : nullptr;
    const bool is_last = i + 1 == name.parts.size();
    if (package == nullptr || (is_last && !holds_members &&
                               package->definition->restriction != syntax::Restriction::package)) {
      base::fail(
          "import",
          fmt::format("'{}' is no package, so nothing can be imported from it", member->name),
          name.parts[i - 1].span);
    }
    member = &public_member(contents(*package), name.parts[i]);
  }
  return *member;
}

Member* Tree::find_imported(Scope& scope, const syntax::NamePart& part) {
  std::vector<const syntax::Import*> wildcards;
  for (const syntax::Element* element : scope.imports) {
    const auto& import = *element->as<syntax::Import>();
    for (const syntax::Import::Alias& alias : import.names) {
      if (alias.name == part.text) {
        return &imported(alias.target, false);
      }
    }
    if (import.names.empty()) {
      wildcards.push_back(&import);
    }
  }

  Member* found = nullptr;
  for (const syntax::Import* import : wildcards) {
    Member& package = imported(import->package, true);
    if (!package.is_class() ||
        class_of(package).definition->restriction != syntax::Restriction::package) {
      base::fail(
          "import",
          fmt::format("'{}' is no package, so nothing can be imported from it", package.name),
          import->package.span);
    }
    Member* member = contents(class_of(package)).find(part.text);
    if (member == nullptr || member->is_protected) {
      continue;
    }
    if (found != nullptr && found != member) {
      base::fail("import", fmt::format("more than one import supplies '{}'", part.text), part.span);
    }
    found = member;
  }
  return found;
}

Found Tree::find_first(Scope* scope, const syntax::Name& name, bool inherited) {
  const syntax::NamePart& part = name.parts[0];
  bool outside = false;
  bool sealed = false;
  for (Scope* level = name.global ? nullptr : scope; level != nullptr && !sealed;
       level = level->owner->enclosing) {
    if (Member* member = find_in(*level, part, inherited || outside)) {
      return {member, outside};
    }
    if (Member* member = find_imported(*level, part)) {
      return {member, true};
    }
    sealed = level->owner->definition->encapsulated;
    outside = true;
  }

  const auto known = predefined_.find(part.text);
  Member* fallback = known != predefined_.end() ? known->second : nullptr;
  if (sealed || (fallback != nullptr && class_of(*fallback).predefined)) {
    return {fallback, true};
  }
  Member* member = top_member(part.text);
  return {member != nullptr ? member : fallback, true};
}

Found Tree::find(Scope* scope, const syntax::Name& name) {
  return find_first(scope, name, true);
}

void Tree::fail_unknown(Scope* scope, const syntax::NamePart& part,
                        std::vector<std::string> names) {
  const Scope* sealed = nullptr;
  for (; scope != nullptr && sealed == nullptr; scope = scope->owner->enclosing) {
    for (const auto& [name, member] : scope->instance->members) {
      if (is_visible(*member, *scope, true)) {
        names.emplace_back(name);
      }
    }
    sealed = scope->owner->definition->encapsulated ? scope : nullptr;
  }
  for (const auto& [name, member] : predefined_) {
    names.emplace_back(name);
  }
  for (std::string& name : library_->top_names()) {
    names.push_back(std::move(name));
  }
  std::sort(names.begin(), names.end());

  std::string help = suggestion(part.text, names);
  if (sealed != nullptr && top_member(part.text) != nullptr) {
    help = fmt::format("'{}' is encapsulated, so it needs 'import {};'",
                       sealed->owner->definition->name, part.text);
  } else if (part.text == "Modelica" || part.text == "ModelicaServices") {
    // Every use would fail alike, and the first says it all.
    missing_library_ = missing_library_.known() ? missing_library_ : part.span;
    base::fail("unknown-name", fmt::format("the library '{}' was not found", part.text),
               missing_library_,
               "name the folder that holds the Modelica Standard Library in MODELICAPATH, or with "
               "--path");
  }
  base::fail("unknown-name", fmt::format("'{}' is not declared", part.text), part.span, help);
}

Member& Tree::public_member(Instance& instance, const syntax::NamePart& part) {
  Member* member = instance.find(part.text);
  if (member == nullptr || member->removed) {
    base::fail("unknown-name",
               fmt::format("'{}' has no element '{}'", instance.of->full_name(), part.text),
               part.span, suggestion(part.text, instance));
  }
  if (member->is_protected) {
    throw base::Error(
        {"protected",
         fmt::format("'{}' is protected in '{}'", part.text, instance.of->full_name()),
         part.span,
         {{"it is declared here", member->span()}}});
  }
  return *member;
}

Member& Tree::class_member(Class& owner, const syntax::NamePart& part, bool simulated) {
  if (simulated && resolve(owner).partial) {
    base::fail("partial",
               fmt::format("'{}' is partial, so nothing can be looked up in it", owner.full_name()),
               part.span, owner.replaceable ? "redeclare it" : "");
  }

  Instance& instance = contents(owner);
  Member& member = public_member(instance, part);
  if (owner.definition->restriction == syntax::Restriction::package || is_like_package(instance) ||
      (member.is_class() && class_of(member).definition->encapsulated)) {
    return member;
  }
  base::fail("lookup",
             fmt::format("'{}' is no package, so only its encapsulated classes can be named from "
                         "outside it",
                         owner.full_name()),
             part.span);
}

Class& Tree::class_along(Member& first, const syntax::Name& name, bool as_base) {
  Member* member = &first;
  for (std::size_t i = 0;; ++i) {
    const syntax::NamePart& part = name.parts[i];
    if (!member->is_class()) {
      throw base::Error({"not-a-class",
                         fmt::format("'{}' is a component, but a class is needed here", part.text),
                         part.span,
                         {{"it is declared here", member->span()}}});
    }

    Class& found = class_of(follow_outer(*member));
    if (as_base && member->element != nullptr && member->element->replaceable &&
        found.replaceable) {
      base::fail("replaceable-base",
                 fmt::format("'{}' is replaceable, so it cannot be part of a base class's name",
                             part.text),
                 part.span);
    }
    if (i + 1 == name.parts.size()) {
      return found;
    }
    member = &class_member(found, name.parts[i + 1], false);
  }
}

Class& Tree::lookup_class(Scope* scope, const syntax::Name& name) {
  Member* first = find(scope, name).member;
  if (first == nullptr && name.parts[0].text == "Clock") {
    base::fail("unsupported", "clocks (the type 'Clock') are not supported yet", name.span);
  }
  if (first == nullptr) {
    fail_unknown(name.global ? nullptr : scope, name.parts[0]);
  }
  return class_along(*first, name, false);
}

/// What a class inherits cannot decide what it inherits.
Class& Tree::lookup_base(Scope* scope, const syntax::Name& name) {
  Member* first = find_first(scope, name, false).member;
  if (first == nullptr) {
    fail_unknown(name.global ? nullptr : scope, name.parts[0]);
  }
  return class_along(*first, name, true);
}

Member& Tree::follow_outer(Member& member) {
  if (member.element == nullptr || !placement(member)->outer) {
    return member;
  }

  // A class is part of the instance in which it is written, so the search goes on from there.
  const auto above = [](const Instance& instance) {
    const Scope* enclosing = instance.of->enclosing;
    const bool is_class = instance.component == nullptr && instance.storage != Storage::model;
    return is_class && enclosing != nullptr ? enclosing->instance : instance.parent();
  };

  Instance* top = member.scope->instance;
  for (Instance* level = above(*top); level != nullptr; level = above(*level)) {
    top = level;
    Member* candidate = level->find(member.name);
    if (is_inner(candidate) && !added_inners_.contains(candidate)) {
      check_inner(*this, member, *candidate);
      return *candidate;
    }
  }
  return top->storage == Storage::model ? missing_inner(member, *top) : member;
}

Member& Tree::missing_inner(Member& outer, Instance& top) {
  Member* added = top.find(outer.name);
  if (added == &outer) {
    return outer;
  }
  if (outer.is_class()) {
    base::fail("missing-inner", fmt::format("no enclosing model has an inner '{}'", outer.name),
               outer.span());
  }

  Component& wanted = component_of(outer);
  if (added != nullptr) {
    const bool fits = (added_inners_.contains(added) || placement(*added)->outer) &&
                      component_of(*added).declared->definition == wanted.declared->definition;
    if (!fits) {
      throw base::Error(
          {"missing-inner",
           fmt::format("no enclosing model has an inner '{}', and none can be added", outer.name),
           outer.span(),
           {{"the name is taken by this", added->span()}}});
    }
    return *added;
  }

  diagnostics_->warning(
      "missing-inner",
      fmt::format("no enclosing model has an inner '{}', so one with default values is added",
                  outer.name),
      outer.span(),
      fmt::format("declare 'inner {} {};' in the model", wanted.declared->full_name(), outer.name));
  Component& inner = add_component(top, outer.name, wanted);
  inner.prefixes.variability = wanted.prefixes.variability;
  if (hook_) {
    hook_(inner);
  }
  added_inners_.insert(inner.member);
  return *inner.member;
}

}  // namespace trimtab::modelica
