// Modelica's tokens, and the lexer that cuts a file into them without losing a byte.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "base/diagnostic.hpp"

namespace trimtab::modelica::syntax {

// clang-format off
enum class TokenKind : std::uint8_t {
  end_of_file, identifier, integer, real, string,

  open_round, close_round, open_square, close_square, open_curly, close_curly,
  comma, semicolon, colon, dot, equals, assign,
  plus, minus, star, slash, caret, dot_plus, dot_minus, dot_star, dot_slash, dot_caret,
  less, less_equal, greater, greater_equal, equal_equal, not_equal,

  // The keywords, in alphabetical order.
  kw_algorithm, kw_and, kw_annotation, kw_block, kw_break, kw_class, kw_connect, kw_connector,
  kw_constant, kw_constrainedby, kw_der, kw_discrete, kw_each, kw_else, kw_elseif, kw_elsewhen,
  kw_encapsulated, kw_end, kw_enumeration, kw_equation, kw_expandable, kw_extends, kw_external,
  kw_false, kw_final, kw_flow, kw_for, kw_function, kw_if, kw_import, kw_impure, kw_in, kw_initial,
  kw_inner, kw_input, kw_loop, kw_model, kw_not, kw_operator, kw_or, kw_outer, kw_output,
  kw_package, kw_parameter, kw_partial, kw_protected, kw_public, kw_pure, kw_record, kw_redeclare,
  kw_replaceable, kw_return, kw_stream, kw_then, kw_true, kw_type, kw_when, kw_while, kw_within,
};
// clang-format on

/// Offsets into the file. The blanks and comments before a token, from `trivia`, belong to it.
struct Token {
  TokenKind kind = TokenKind::end_of_file;
  std::uint32_t trivia = 0;
  std::uint32_t begin = 0;
  std::uint32_t end = 0;
};

/// The last token is `end_of_file`. What cannot be read is added to `errors`, and kept as trivia.
std::vector<Token> tokenise(base::FileId file, std::string_view text,
                            std::vector<base::Diagnostic>& errors);

/// A keyword or symbol as it is written; for other kinds, words that describe them.
std::string_view spelling(TokenKind kind);

inline bool is_keyword(TokenKind kind) {
  return kind >= TokenKind::kw_algorithm;
}

/// The characters that a string token stands for.
std::string unquote(std::string_view token);

}  // namespace trimtab::modelica::syntax
