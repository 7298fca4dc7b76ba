#include "modelica/instance/tree.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace trimtab::modelica {
namespace {

constexpr std::string_view predefined_classes = R"(type Real end Real;
type Integer end Integer;
type Boolean end Boolean;
type String end String;
class ExternalObject end ExternalObject;
type StateSelect = enumeration(never, avoid, default, prefer, always);
type AssertionLevel = enumeration(warning, error);
)";

}  // namespace

Tree::Tree(Library& library, base::Diagnostics& diagnostics)
    : library_(&library), diagnostics_(&diagnostics) {
  for (const auto* definition : library.parse_text("<predefined>", predefined_classes).classes) {
    Member& member = members_.emplace_back(Member{.name = definition->name});
    member.as_class.set(&classes_.emplace_back(Class{.definition = definition}));
    predefined_[definition->name] = &member;
  }

  predefined("Real").predefined = Kind::real;
  predefined("Integer").predefined = Kind::integer;
  predefined("Boolean").predefined = Kind::boolean;
  predefined("String").predefined = Kind::string;
  predefined("ExternalObject").predefined = Kind::object;
}

Class& Tree::predefined(std::string_view name) {
  return class_of(*predefined_.at(name));
}

std::string Class::full_name() const {
  const std::string name(definition->name);
  return enclosing == nullptr ? name : enclosing->owner->full_name() + "." + name;
}

Span Member::span() const {
  if (declaration != nullptr) {
    return declaration->span;
  }
  return element != nullptr ? element->definition()->name_span : Span();
}

bool Scope::is_within(const Scope& other) const {
  for (const Scope* scope = this; scope != nullptr; scope = scope->derived) {
    if (scope == &other) {
      return true;
    }
  }
  return false;
}

Member* Instance::find(std::string_view member) const {
  const auto found = members.find(member);
  return found == members.end() ? nullptr : found->second;
}

Instance* Instance::parent() const {
  return component != nullptr ? component->parent : nullptr;
}

const Instance& Instance::root() const {
  return component != nullptr ? component->parent->root() : *this;
}

bool Component::is_record() const {
  return kind() == Kind::structure &&
         type->end->definition->restriction == syntax::Restriction::record;
}

bool Component::in_connector() const {
  return type->connector || (parent->component != nullptr && parent->component->in_connector());
}

std::string suggestion(std::string_view name, const std::vector<std::string>& candidates) {
  const std::string closest = base::closest_name(std::string(name), candidates);
  return closest.empty() ? "" : fmt::format("did you mean '{}'?", closest);
}

std::string suggestion(std::string_view name, const Instance& instance) {
  std::vector<std::string> names;
  names.reserve(instance.members.size());
  for (const auto& [candidate, member] : instance.members) {
    names.emplace_back(candidate);
  }
  std::sort(names.begin(), names.end());
  return suggestion(name, names);
}

}  // namespace trimtab::modelica
