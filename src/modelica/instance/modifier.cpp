#include "modelica/instance/modifier.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace trimtab::modelica {
namespace {

ModifierTree& field_for(ModifierTree& tree, std::string_view name, base::Span span) {
  for (ModifierTree& field : tree.fields) {
    if (field.name == name) {
      return field;
    }
  }
  return tree.fields.emplace_back(ModifierTree{.name = name, .span = span});
}

[[noreturn]] void fail_twice(const ModifierTree& tree, base::Span span) {
  throw base::Error({"duplicate",
                     fmt::format("'{}' is modified twice", tree.name),
                     span,
                     {{"it is first modified here", tree.span}}});
}

void add_modification(ModifierTree& tree, const syntax::Modification& modification);

void add_argument(ModifierTree& tree, const syntax::Argument& argument) {
  ModifierTree* field = &tree;
  for (const syntax::NamePart& part : argument.name.parts) {
    field = &field_for(*field, part.text, part.span);
  }

  const bool has_value =
      argument.modification != nullptr &&
      (argument.modification->value != nullptr || argument.modification->removes_value);
  if (has_value && (field->value != nullptr || field->removes_value)) {
    fail_twice(*field, argument.name.span);
  }

  field->each = field->each || argument.each;
  field->final = field->final || argument.final;
  if (!argument.description.strings.empty() || argument.description.annotation != nullptr) {
    field->description = &argument.description;
  }
  if (argument.modification != nullptr) {
    add_modification(*field, *argument.modification);
  }
}

void add_modification(ModifierTree& tree, const syntax::Modification& modification) {
  if (modification.value != nullptr || modification.removes_value) {
    tree.value = modification.value;
    tree.removes_value = modification.removes_value;
  }
  for (const syntax::Argument& argument : modification.arguments) {
    if (argument.redeclaration != nullptr) {
      add_redeclaration(tree, *argument.redeclaration, argument.each);
    } else if (!argument.removes) {
      add_argument(tree, argument);
    }
  }
}

}  // namespace

const ModifierTree* ModifierTree::field(std::string_view wanted) const {
  for (const ModifierTree& candidate : fields) {
    if (candidate.name == wanted) {
      return &candidate;
    }
  }
  return nullptr;
}

ModifierTree make_modifier_tree(const syntax::Modification& modification) {
  ModifierTree tree{.span = modification.span};
  add_modification(tree, modification);
  return tree;
}

void add_redeclaration(ModifierTree& tree, const syntax::Element& element, bool each) {
  const auto add = [&](std::string_view name, base::Span span,
                       const syntax::Declaration* declaration) {
    ModifierTree& field = field_for(tree, name, span);
    if (field.redeclaration != nullptr) {
      fail_twice(field, span);
    }
    field.redeclaration = &element;
    field.declaration = declaration;
    field.each = each;
  };

  if (const syntax::Class* definition = element.definition()) {
    add(definition->name, definition->name_span, nullptr);
    return;
  }
  for (const syntax::Declaration& declaration : element.as<syntax::Components>()->declarations) {
    add(declaration.name, declaration.span, &declaration);
  }
}

Modifiers descend(const Modifiers& modifiers, std::string_view name, bool share_value) {
  const Modifier* whole = share_value ? binding_of(modifiers) : nullptr;
  Modifiers found;
  for (const Modifier& modifier : modifiers) {
    if (&modifier == whole) {
      found.push_back({modifier.tree, modifier.scope, modifier.path, 0, true});
      found.back().path.push_back({.field = name});
    }

    const ModifierTree* field = modifier.value_only ? nullptr : modifier.tree->field(name);
    if (field != nullptr) {
      found.push_back(
          {field, modifier.scope, field->each ? std::vector<Selection>() : modifier.path});
    }
  }
  return found;
}

Modifiers select_element(Modifiers modifiers, const std::vector<Selection>& subscripts) {
  for (Modifier& modifier : modifiers) {
    for (std::size_t i = modifier.skipped_dimensions; i < subscripts.size(); ++i) {
      modifier.path.push_back(subscripts[i]);
    }
    modifier.skipped_dimensions = 0;
  }
  return modifiers;
}

const Modifier* binding_of(const Modifiers& modifiers) {
  const auto is_nowhere = [](const Selection& step) {
    return step.field.empty() && step.size == 0;
  };
  for (const Modifier& modifier : modifiers) {
    if (modifier.tree->value != nullptr &&
        std::none_of(modifier.path.begin(), modifier.path.end(), is_nowhere)) {
      return &modifier;
    }
    if (modifier.tree->removes_value) {
      return nullptr;
    }
  }
  return nullptr;
}

void check_final(const Modifiers& modifiers, std::string_view name, base::Span declared_final,
                 std::size_t own) {
  base::Span sealed;
  for (std::size_t passed = 0; passed < modifiers.size(); ++passed) {
    const Modifier& modifier = modifiers[modifiers.size() - 1 - passed];
    if (passed == own && declared_final.known()) {
      sealed = declared_final;
    }
    if (modifier.value_only) {
      continue;
    }

    if (sealed.known()) {
      throw base::Error({"final",
                         fmt::format("'{}' is final, and cannot be modified", name),
                         modifier.tree->span,
                         {{"it is made final here", sealed}}});
    }
    const syntax::Element* replacement = modifier.tree->redeclaration;
    if (modifier.tree->final || (replacement != nullptr && replacement->final)) {
      sealed = modifier.tree->span;
    }
  }
}

Modifiers joined(Modifiers outer, const Modifiers& inner) {
  outer.insert(outer.end(), inner.begin(), inner.end());
  return outer;
}

}  // namespace trimtab::modelica
