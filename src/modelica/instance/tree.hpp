// The instance tree of chapter 5 of the specification: classes with their inherited elements and
// modifiers, built on demand. It resolves names, and evaluates nothing.
#pragma once

#include <deque>
#include <functional>
#include <map>
#include <unordered_map>
#include <unordered_set>

#include "modelica/instance/lazy.hpp"
#include "modelica/instance/library.hpp"
#include "modelica/instance/modifier.hpp"

namespace trimtab::modelica {

using base::Span;

struct Class;
struct Component;
struct Instance;

/// What the values of a class are. Everything with components of its own is a `structure`.
enum class Kind : std::uint8_t {
  real,
  integer,
  boolean,
  string,
  enumeration,
  object,
  function,
  structure,
};

/// One written dimension. A null scope is the top level.
struct Dimension {
  const syntax::Expression* size = nullptr;
  Scope* scope = nullptr;
};

/// What is left of a class once the short definitions that lead to it have been followed.
struct Resolved {
  Kind kind = Kind::structure;
  Class* end = nullptr;
  std::vector<Dimension> dimensions;
  Modifiers modifiers;
  syntax::Causality causality = syntax::Causality::none;
  bool connector = false;
  bool expandable = false;
  bool partial = false;
};

/// A class definition as seen from one place in the instance tree.
struct Class {
  const syntax::Class* definition = nullptr;
  /// Where it is written. Null at the top level.
  Scope* enclosing = nullptr;
  /// Its own too, if it is a short definition.
  Modifiers modifiers;
  /// What a redeclaration took the place of, and so what `class extends` extends.
  Class* replaced = nullptr;
  Stored* stored = nullptr;
  bool replaceable = false;
  /// Set for `Real` and the other predefined types.
  std::optional<Kind> predefined;

  Lazy<Resolved> resolved;
  Instance* contents = nullptr;

  [[nodiscard]] std::string full_name() const;
};

/// A name that an instance declares or inherits.
struct Member {
  std::string_view name;
  /// The original declaration. A stored class has none, and a class no `declaration`.
  const syntax::Element* element = nullptr;
  const syntax::Declaration* declaration = nullptr;
  Stored* stored = nullptr;
  /// Null at the top level.
  Scope* scope = nullptr;
  /// Other classes of the instance that declare the very same.
  std::vector<Scope*> duplicates;
  /// What `class extends` without `redeclare` extends. The base class goes on using that.
  Member* extended = nullptr;
  /// Without those of its own declaration.
  Modifiers modifiers;
  bool is_protected = false;
  /// Left out by `break`.
  bool removed = false;

  Lazy<Class*> as_class;
  Lazy<Component*> as_component;

  [[nodiscard]] bool is_class() const { return declaration == nullptr; }
  [[nodiscard]] Span span() const;
};

/// One class's text within an instance: that of the instance's own class or of a base class.
struct Scope {
  struct Base {
    Class* extended = nullptr;
    Modifiers modifiers;
  };

  Class* owner = nullptr;
  Instance* instance = nullptr;
  /// The scope that inherits this one, and the modification of its extends clause.
  Scope* derived = nullptr;
  const syntax::Modification* inherited_with = nullptr;
  bool is_protected = false;
  std::vector<Base> bases;
  std::vector<const syntax::Element*> imports;

  [[nodiscard]] const syntax::Composition& body() const {
    return *owner->definition->as<syntax::Composition>();
  }
  [[nodiscard]] bool is_within(const Scope& other) const;
};

/// What an instance's components stand for.
enum class Storage : std::uint8_t {
  /// Variables of the model.
  model,
  /// Nothing but their constant values: the instance is a class that names are looked up in.
  package,
  /// Variables of a function.
  function,
  /// The arguments or defaults of a record's constructor.
  value,
  /// Only their types and sizes: the instance stands in for the elements of an empty array.
  phantom,
};

struct Instance {
  Class* of = nullptr;
  /// The component that it is, or is an element of.
  Component* component = nullptr;
  /// Such as "motor[2].rotor". Empty for the model itself.
  std::string name;
  Storage storage = Storage::model;
  int depth = 0;

  /// Each class comes before its bases.
  std::vector<Scope*> scopes;
  std::unordered_map<std::string_view, Member*> members;
  /// In the order of their declarations.
  std::vector<Member*> components;
  /// It extends a predefined type, or a class with dimensions or a prefix.
  bool has_special_base = false;
  /// It extends a predefined type, so its modifiers are attributes.
  bool is_simple = false;
  std::exception_ptr failure;

  [[nodiscard]] Member* find(std::string_view member) const;
  [[nodiscard]] Instance* parent() const;
  [[nodiscard]] const Instance& root() const;
};

/// A component after redeclarations. An array of components is one `Component`.
struct Component {
  /// Such as "motor[2].rotor.w".
  std::string name;
  Member* member = nullptr;
  Instance* parent = nullptr;
  /// The declaration in force, and where it is written.
  const syntax::Declaration* declaration = nullptr;
  Scope* scope = nullptr;

  Class* declared = nullptr;
  const Resolved* type = nullptr;
  /// Its own, then those of its type. The same goes for `modifiers`.
  std::vector<Dimension> dimensions;
  Modifiers modifiers;
  /// With what it takes over from its type and from enclosing components.
  syntax::Prefixes prefixes;
  /// It or an enclosing component is protected.
  bool is_protected = false;
  bool inner = false;
  bool outer = false;
  /// It is not written anywhere, and has only the type of `declaration`.
  bool added = false;

  [[nodiscard]] Kind kind() const { return type->kind; }
  [[nodiscard]] Span span() const { return declaration->span; }
  [[nodiscard]] bool is_constant() const {
    return prefixes.variability == syntax::Variability::constant;
  }
  [[nodiscard]] bool is_record() const;
  /// It is a connector, or lies within one.
  [[nodiscard]] bool in_connector() const;
};

struct Found {
  Member* member = nullptr;
  /// It was found outside the class in which the search began, so it may not be a variable.
  bool outside = false;
};

class Tree {
public:
  Tree(Library& library, base::Diagnostics& diagnostics);

  // ---- Lookup: lookup.cpp

  /// The first part of a name. The member is null if there is none.
  Found find(Scope* scope, const syntax::Name& name);
  /// Suggests one of the names in scope, or one of `names`.
  [[noreturn]] void fail_unknown(Scope* scope, const syntax::NamePart& part,
                                 std::vector<std::string> names = {"time"});
  /// What `.part` names in an instance. Throws if it is missing or protected.
  Member& public_member(Instance& instance, const syntax::NamePart& part);
  /// The same in a class, which must let names be looked up in it. What is `simulated` must not
  /// come from a partial class.
  Member& class_member(Class& owner, const syntax::NamePart& part, bool simulated);
  Class& lookup_class(Scope* scope, const syntax::Name& name);
  Class& predefined(std::string_view name);
  /// The `inner` that an `outer` stands for; any other member itself.
  Member& follow_outer(Member& member);

  // ---- Instances: expand.cpp

  /// The class as something to look names up in.
  Instance& contents(Class& owner);
  /// `modifiers` end with those of the class itself.
  Instance& instantiate(Class& of, const Modifiers& modifiers, Storage storage,
                        Component* component = nullptr, std::string name = {});
  /// The modifier that a written modification makes, or none if that is null.
  Modifiers modifiers_from(const syntax::Modification* modification, Scope* scope,
                           bool privileged = false);

  // ---- Members: members.cpp

  Class& class_of(Member& member);
  Component& component_of(Member& member);
  const Resolved& resolve(Class& start);
  /// Lets the caller put modifiers outside all others, on each component as it is made.
  void on_component(std::function<void(Component&)> hook) { hook_ = std::move(hook); }
  /// Adds a public component to an instance, as an expandable connector does.
  Component& add_component(Instance& instance, std::string_view name, const Component& like);
  /// Reports the redeclarations so far that break their constraining types. It is put off until
  /// no class is half built.
  void check_obligations();

  /// True once for each definition, so that its text is checked only once.
  bool is_first_instance(const syntax::Class& definition) {
    return instantiated_.insert(&definition).second;
  }

  base::Diagnostics& diagnostics() { return *diagnostics_; }
  Library& library() { return *library_; }

private:
  friend class Expander;
  friend class Redeclarations;

  struct Obligation {
    Class* type;
    Class* constraint;
    Span span;
  };

  Member* top_member(std::string_view name);

  Member* find_imported(Scope& scope, const syntax::NamePart& part);
  /// With `holds_members`, the name is that of the package in `import P.*`.
  Member& imported(const syntax::Name& name, bool holds_members);
  Found find_first(Scope* scope, const syntax::Name& name, bool inherited);
  Class& lookup_base(Scope* scope, const syntax::Name& name);
  Class& class_along(Member& first, const syntax::Name& name, bool as_base);
  Member& missing_inner(Member& outer, Instance& top);
  Resolved follow(Class& start);
  Resolved step(Class& start, Class& base, const Modifiers& modifiers);

  Library* library_;
  base::Diagnostics* diagnostics_;
  std::function<void(Component&)> hook_;

  std::deque<Class> classes_;
  std::deque<Member> members_;
  std::deque<Scope> scopes_;
  std::deque<Instance> instances_;
  std::deque<Component> components_;
  std::deque<syntax::Element> added_elements_;

  std::map<std::string_view, Member*> top_;
  std::map<std::string_view, Member*> predefined_;
  std::unordered_map<const syntax::Modification*, ModifierTree> modifier_trees_;
  std::unordered_map<const syntax::Class*, ModifierTree> redeclaration_trees_;
  /// The `inner`s that were added at the top for want of written ones.
  std::unordered_set<const Member*> added_inners_;
  /// The first place at which the standard library was missed.
  Span missing_library_;
  std::unordered_set<const syntax::Class*> instantiated_;
  std::deque<Obligation> obligations_;
  /// The classes being expanded, and the short definitions being followed.
  int depth_ = 0;
  int alias_depth_ = 0;
};

/// "did you mean 'x'?", or nothing if no candidate is close.
std::string suggestion(std::string_view name, const std::vector<std::string>& candidates);
std::string suggestion(std::string_view name, const Instance& instance);

}  // namespace trimtab::modelica
