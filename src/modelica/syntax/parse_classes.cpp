#include <fmt/core.h>

#include "modelica/syntax/parser.hpp"

namespace trimtab::modelica::syntax {
namespace {

std::optional<Restriction> restriction_of(TokenKind keyword) {
  using enum TokenKind;
  switch (keyword) {
    case kw_class:
      return Restriction::any;
    case kw_model:
      return Restriction::model;
    case kw_record:
      return Restriction::record;
    case kw_block:
      return Restriction::block;
    case kw_connector:
      return Restriction::connector;
    case kw_type:
      return Restriction::type;
    case kw_package:
      return Restriction::package;
    case kw_function:
      return Restriction::function;
    default:
      return std::nullopt;
  }
}

}  // namespace

void Parser::stored_definition() {
  if (accept(kw_within)) {
    if (!at(semicolon)) {
      file_->within = name();
    }
    expect_semicolon();
  }
  while (!at(end_of_file)) {
    if (!errors_->empty() && !at_class()) {
      return;  // Recovery has lost track of where classes end.
    }
    accept(kw_final);
    file_->classes.push_back(class_definition());
    expect_semicolon();
  }
}

bool Parser::at_class() const {
  return restriction_of(peek().kind) ||
         at_any({kw_encapsulated, kw_partial, kw_expandable, kw_operator, kw_pure, kw_impure});
}

const Class* Parser::class_definition() {
  const Nested nested(*this);
  const std::uint32_t begin = here();
  Class definition;
  class_prefixes(definition);

  const bool extends_inherited = accept(kw_extends);
  definition.name_span = next_span();
  definition.name = expect(identifier);
  if (!extends_inherited && accept(equals)) {
    short_class(definition);
  } else {
    long_class(definition, extends_inherited);
  }

  definition.span = since(begin);
  return &file_->class_nodes.emplace_back(std::move(definition));
}

void Parser::class_prefixes(Class& definition) {
  definition.encapsulated = accept(kw_encapsulated);
  definition.partial = accept(kw_partial);
  definition.expandable = accept(kw_expandable);
  definition.pure = accept(kw_pure);
  definition.impure = !definition.pure && accept(kw_impure);
  definition.is_operator = accept(kw_operator);

  if (definition.expandable && !at(kw_connector)) {
    expected("'connector'");
  }
  if ((definition.pure || definition.impure) && !at(kw_function)) {
    expected("'function'");
  }
  if (definition.is_operator && !at_any({kw_record, kw_function})) {
    definition.restriction = Restriction::operators;
    return;
  }

  const std::optional<Restriction> restriction = restriction_of(peek().kind);
  if (!restriction) {
    expected("a class, such as 'model' or 'package'");
  }
  definition.restriction = *restriction;
  advance();
}

void Parser::short_class(Class& definition) {
  if (accept(kw_enumeration)) {
    definition.kind = enumeration();
  } else if (accept(kw_der)) {
    expect(open_round);
    PartialDerivative derivative{.function = name()};
    do {
      expect(comma);
      derivative.inputs.push_back(expect(identifier));
    } while (!accept(close_round));
    definition.kind = std::move(derivative);
  } else {
    definition.kind = Alias{causality(), name(), subscripts(), class_modification()};
  }
  definition.description = description();
}

Enumeration Parser::enumeration() {
  expect(open_round);
  Enumeration result{.open = accept(colon)};
  if (!result.open && !at(close_round)) {
    do {
      const std::uint32_t begin = here();
      result.literals.push_back(
          {.name = expect(identifier), .description = description(), .span = since(begin)});
    } while (accept(comma));
  }
  expect(close_round);
  return result;
}

void Parser::long_class(Class& definition, bool extends_inherited) {
  Composition composition{.extends_inherited = extends_inherited};
  if (extends_inherited) {
    composition.modification = class_modification();
  }
  definition.description = description(false);

  // A stray `end if` does not close the class.
  bool is_protected = false;
  while (!at(end_of_file) && (!at(kw_end) || is_keyword(peek(1).kind))) {
    recovering(semicolon, [&] { composition_item(composition, is_protected); });
  }
  definition.kind = std::move(composition);

  if (!accept(kw_end)) {
    expected(fmt::format("'end {}'", definition.name));
  }
  const Span span = next_span();
  if (!at(identifier) || advance() != definition.name) {
    complain(fmt::format("expected 'end {}'", definition.name), span);
  }
}

void Parser::composition_item(Composition& composition, bool& is_protected) {
  if (at_any({kw_public, kw_protected})) {
    is_protected = at(kw_protected);
    advance();
    return;
  }
  if (at_section()) {
    composition.sections.push_back(section());
    return;
  }

  if (at(kw_annotation)) {
    composition.annotations.push_back(annotation());
  } else if (at(kw_external) && !composition.external) {
    composition.external = external();
  } else {
    composition.elements.push_back(element(is_protected));
  }
  expect_semicolon();
}

External Parser::external() {
  const std::uint32_t begin = here();
  advance();
  External result;
  if (at(string)) {
    result.language = advance();
  }

  if (at_any({identifier, dot})) {
    result.call = name_or_call();
    if (result.call->as<Name>() != nullptr) {
      expect(equals);
      result.result = result.call;
      result.call = at(identifier) ? name_or_call() : nullptr;
    }
    if (result.call == nullptr || result.call->as<Call>() == nullptr) {
      expected("a call of the external function");
    }
  }
  result.annotation = annotation();
  result.span = since(begin);
  return result;
}

const Element* Parser::element(bool is_protected) {
  const std::uint32_t begin = here();
  Element result{.is_protected = is_protected};
  if (accept(kw_import)) {
    result.kind = import_clause();
    result.description = description();
  } else if (accept(kw_extends)) {
    result.kind = base_clause(true);
    result.description.annotation = annotation();
  } else {
    result.redeclare = accept(kw_redeclare);
    result.final = accept(kw_final);
    result.inner = accept(kw_inner);
    result.outer = accept(kw_outer);
    class_or_components(result, false);
  }

  result.span = since(begin);
  return &file_->element_nodes.emplace_back(std::move(result));
}

void Parser::class_or_components(Element& element, bool in_modification) {
  element.replaceable = accept(kw_replaceable);
  if (at_class()) {
    element.kind = class_definition();
  } else {
    Components components{.prefixes = type_prefixes()};
    if (!at_any({identifier, dot})) {
      expected("a declaration");
    }
    components.type = name();
    components.dimensions = subscripts();
    if (at_any({equals, open_round}) && !in_modification) {
      expected("a name", "equations go after the word 'equation'");
    }
    do {
      components.declarations.push_back(declaration());
    } while (!in_modification && accept(comma));
    element.kind = std::move(components);
  }

  if (element.replaceable && accept(kw_constrainedby)) {
    element.constraint = base_clause(false);
    element.description = description();
  }
}

Import Parser::import_clause() {
  Import result;
  if (at(identifier) && peek(1).kind == equals) {
    const std::string_view alias = advance();
    advance();
    result.package = name();
    result.names.push_back({alias, result.package});
    return result;
  }

  result.package = name();
  if (accept(dot_star)) {
    return result;
  }
  if (!accept(dot)) {
    result.names.push_back({result.package.parts.back().text, result.package});
    return result;
  }
  if (accept(star)) {
    return result;
  }

  expect(open_curly);
  do {
    const Span span = next_span();
    result.names.push_back({expect(identifier), result.package});
    result.names.back().target.parts.push_back({result.names.back().name, {}, span});
  } while (accept(comma));
  expect(close_curly);
  return result;
}

Extends Parser::base_clause(bool may_remove) {
  return {name(), class_modification(may_remove)};
}

Prefixes Parser::type_prefixes() {
  Prefixes prefixes;
  if (accept(kw_flow)) {
    prefixes.coupling = Coupling::flow;
  } else if (accept(kw_stream)) {
    prefixes.coupling = Coupling::stream;
  }

  if (accept(kw_discrete)) {
    prefixes.variability = Variability::discrete;
  } else if (accept(kw_parameter)) {
    prefixes.variability = Variability::parameter;
  } else if (accept(kw_constant)) {
    prefixes.variability = Variability::constant;
  }

  prefixes.causality = causality();
  return prefixes;
}

Causality Parser::causality() {
  if (accept(kw_input)) {
    return Causality::input;
  }
  return accept(kw_output) ? Causality::output : Causality::none;
}

Declaration Parser::declaration() {
  const std::uint32_t begin = here();
  return {.name = expect(identifier),
          .dimensions = subscripts(),
          .modification = modification(),
          .condition = accept(kw_if) ? expression() : nullptr,
          .description = description(),
          .span = since(begin)};
}

const Modification* Parser::modification() {
  if (!at_any({open_round, equals, assign})) {
    return nullptr;
  }

  const std::uint32_t begin = here();
  Modification result;
  if (at(open_round)) {
    result.arguments = arguments(false);
  }
  if (accept(equals) || accept(assign)) {
    result.removes_value = accept(kw_break);
    result.value = result.removes_value ? nullptr : expression();
  }
  result.span = since(begin);
  return &file_->modification_nodes.emplace_back(std::move(result));
}

const Modification* Parser::class_modification(bool may_remove) {
  if (!at(open_round)) {
    return nullptr;
  }
  const std::uint32_t begin = here();
  Modification result{.arguments = arguments(may_remove), .span = since(begin)};
  return &file_->modification_nodes.emplace_back(std::move(result));
}

std::vector<Argument> Parser::arguments(bool may_remove) {
  const Nested nested(*this);
  std::vector<Argument> list;
  expect(open_round);
  if (!at(close_round)) {
    do {
      const std::uint32_t begin = here();
      list.push_back(argument(may_remove));
      list.back().span = since(begin);
    } while (accept(comma));
  }
  if (!accept(close_round)) {
    expected("',' or ')'");
  }
  return list;
}

Argument Parser::argument(bool may_remove) {
  const std::uint32_t begin = here();
  Argument result{.removes = may_remove && accept(kw_break)};
  if (result.removes && at(kw_connect)) {
    const std::uint32_t start = here();
    Clause removed{.kind = connection(), .span = since(start)};
    result.connection = &file_->clause_nodes.emplace_back(std::move(removed));
    return result;
  }
  if (result.removes) {
    result.name = name();
    return result;
  }

  const bool redeclare = accept(kw_redeclare);
  result.each = accept(kw_each);
  result.final = accept(kw_final);
  if (redeclare || at(kw_replaceable)) {
    Element replacement{.redeclare = true, .final = result.final};
    class_or_components(replacement, true);
    replacement.span = since(begin);
    result.redeclaration = &file_->element_nodes.emplace_back(std::move(replacement));
    return result;
  }

  result.name = name();
  result.modification = modification();
  // The specification has no annotation here, but fixed-point settings are given in this way.
  result.description = description(true);
  if (const Modification* annotation = result.description.annotation;
      annotation != nullptr && find_argument(annotation, "fixedpoint") == nullptr) {
    expected("',' or ')' before this annotation",
             "the only one that a modifier can have is fixedpoint");
  }
  return result;
}

const Modification* Parser::annotation() {
  if (!accept(kw_annotation)) {
    return nullptr;
  }
  if (!at(open_round)) {
    expected("'('");
  }
  return class_modification();
}

Description Parser::description(bool with_annotation) {
  Description result;
  if (at(string)) {
    do {
      result.strings.push_back(expect(string));
    } while (accept(plus));
  }
  if (with_annotation) {
    result.annotation = annotation();
  }
  return result;
}

}  // namespace trimtab::modelica::syntax
