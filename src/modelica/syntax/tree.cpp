#include "modelica/syntax/tree.hpp"

#include <array>

namespace trimtab::modelica::syntax {

std::string dotted(const Name& name) {
  std::string text;
  for (const NamePart& part : name.parts) {
    text += text.empty() ? "" : ".";
    text += part.text;
  }
  return text;
}

std::string text_of(const Description& description) {
  std::string text;
  for (const std::string_view piece : description.strings) {
    text += unquote(piece);
  }
  return text;
}

std::string_view spelling(Restriction restriction) {
  constexpr std::array<std::string_view, 9> words = {
      "class", "model", "record", "block", "connector", "type", "package", "function", "operator"};
  return words.at(static_cast<std::size_t>(restriction));
}

const Modification* find_argument(const Modification* modification, std::string_view name) {
  if (modification == nullptr) {
    return nullptr;
  }
  for (const Argument& argument : modification->arguments) {
    if (argument.name.parts.size() == 1 && argument.name.parts[0].text == name) {
      return argument.modification;
    }
  }
  return nullptr;
}

const Modification* find_annotation(const Class& definition, std::string_view name) {
  if (const auto* composition = definition.as<Composition>()) {
    for (const Modification* annotation : composition->annotations) {
      if (const Modification* found = find_argument(annotation, name)) {
        return found;
      }
    }
  }
  return find_argument(definition.description.annotation, name);
}

bool says_true(const Modification* modification) {
  return modification != nullptr && modification->value != nullptr &&
         modification->value->is(TokenKind::kw_true);
}

}  // namespace trimtab::modelica::syntax
