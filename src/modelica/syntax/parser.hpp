// The recursive-descent parser behind parse.hpp. One source file holds each group of its rules.
#pragma once

#include <functional>
#include <initializer_list>
#include <string>

#include "modelica/syntax/parse.hpp"

namespace trimtab::modelica::syntax {

class Parser {
public:
  Parser(File& file, std::vector<base::Diagnostic>& errors) : file_(&file), errors_(&errors) {}

  void whole_file();
  const Expression* whole_expression();

private:
  using enum TokenKind;

  /// Unwinds to the nearest rule that can recover. The error has been recorded by then.
  struct Mismatch : std::exception {};
  /// Unwinds the whole parse.
  struct Surrender : std::exception {};

  /// Counts one level against `limits::nesting` while it lives.
  class Nested {
  public:
    explicit Nested(Parser& parser);
    ~Nested() { --parser_->depth_; }
    Nested(const Nested&) = delete;
    Nested& operator=(const Nested&) = delete;

  private:
    Parser* parser_;
  };

  // ---- Tokens and recovery: parser.cpp
  [[nodiscard]] const Token& peek(std::size_t ahead = 0) const;
  [[nodiscard]] bool at(TokenKind kind) const { return peek().kind == kind; }
  [[nodiscard]] bool at_any(std::initializer_list<TokenKind> kinds) const;
  [[nodiscard]] bool at_line_start() const;
  [[nodiscard]] std::uint32_t here() const { return peek().begin; }
  [[nodiscard]] Span since(std::uint32_t begin) const;
  [[nodiscard]] Span next_span() const { return {file_->id, peek().begin, peek().end}; }
  std::string_view advance();
  bool accept(TokenKind kind);
  std::string_view expect(TokenKind kind);
  void expect_semicolon();
  void complain(std::string text, Span span, std::string help = {});
  [[noreturn]] void expected(std::string_view what, std::string help = {});
  [[noreturn]] void exceed(std::string text, Span span);
  /// Runs a rule. If it fails, skips to the next `resume` and past it.
  void recovering(TokenKind resume, const std::function<void()>& rule);
  void skip_to(TokenKind resume, std::size_t first);

  // ---- Expressions: parse_expressions.cpp
  const Expression* make(Expression node, std::uint32_t begin);
  const Expression* expression();
  const Expression* conditional();
  const Expression* simple_expression();
  const Expression* binary(int precedence);
  const Expression* operand(int precedence);
  const Expression* primary();
  const Expression* name_or_call();
  const Expression* parentheses();
  const Expression* array();
  const Expression* matrix();
  const Expression* function_argument();
  void call_arguments(Call& call);
  Expressions expression_list();
  Expressions subscripts();
  std::vector<ForIndex> for_indices();
  Name name(bool with_subscripts = false);

  // ---- Equations and statements: parse_clauses.cpp
  [[nodiscard]] bool at_section() const;
  Section section();
  Clauses clauses(bool algorithm);
  const Clause* clause(bool algorithm);
  void simple_clause(Clause& clause, bool algorithm);
  Connect connection();
  Branch branch(TokenKind opener, bool algorithm);
  std::vector<Branch> branches(TokenKind keyword, bool algorithm);
  For for_loop(bool algorithm);
  void close(TokenKind keyword);

  // ---- Classes, elements and modifications: parse_classes.cpp
  void stored_definition();
  [[nodiscard]] bool at_class() const;
  const Class* class_definition();
  void class_prefixes(Class& definition);
  void short_class(Class& definition);
  Enumeration enumeration();
  void long_class(Class& definition, bool extends_inherited);
  void composition_item(Composition& composition, bool& is_protected);
  External external();
  const Element* element(bool is_protected);
  void class_or_components(Element& element, bool in_modification);
  Import import_clause();
  Extends base_clause(bool may_remove);
  Prefixes type_prefixes();
  Causality causality();
  Declaration declaration();
  const Modification* modification();
  const Modification* class_modification(bool may_remove = false);
  std::vector<Argument> arguments(bool may_remove);
  Argument argument(bool may_remove);
  const Modification* annotation();
  Description description(bool with_annotation = true);

  File* file_;
  std::vector<base::Diagnostic>* errors_;
  std::size_t next_ = 0;
  int depth_ = 0;
  /// `end` is an expression only within subscripts.
  int subscript_depth_ = 0;
  /// Errors before this token most likely follow from the last one.
  std::size_t quiet_until_ = 0;
};

}  // namespace trimtab::modelica::syntax
