#include "modelica/syntax/token.hpp"

#include <algorithm>
#include <array>

namespace trimtab::modelica::syntax {
namespace {

// clang-format off
constexpr std::array<std::string_view, static_cast<std::size_t>(TokenKind::kw_within) + 1>
spellings = {
  "the end of the file", "a name", "a number", "a number", "a string",
  "(", ")", "[", "]", "{", "}", ",", ";", ":", ".", "=", ":=",
  "+", "-", "*", "/", "^", ".+", ".-", ".*", "./", ".^", "<", "<=", ">", ">=", "==", "<>",
  "algorithm", "and", "annotation", "block", "break", "class", "connect", "connector",
  "constant", "constrainedby", "der", "discrete", "each", "else", "elseif", "elsewhen",
  "encapsulated", "end", "enumeration", "equation", "expandable", "extends", "external",
  "false", "final", "flow", "for", "function", "if", "import", "impure", "in", "initial",
  "inner", "input", "loop", "model", "not", "operator", "or", "outer", "output",
  "package", "parameter", "partial", "protected", "public", "pure", "record", "redeclare",
  "replaceable", "return", "stream", "then", "true", "type", "when", "while", "within",
};
// clang-format on

constexpr std::string_view escape_letters = "'\"?\\abfnrtv";
constexpr std::string_view escape_values = "'\"?\\\a\b\f\n\r\t\v";
constexpr std::size_t most_errors = 20;

bool is_digit(char c) {
  return c >= '0' && c <= '9';
}

bool is_letter(char c) {
  return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_';
}

bool is_blank(char c) {
  return c == ' ' || (c >= '\t' && c <= '\r');
}

TokenKind classify_word(std::string_view word) {
  const auto* keywords = spellings.begin() + static_cast<std::size_t>(TokenKind::kw_algorithm);
  const auto* found = std::lower_bound(keywords, spellings.end(), word);
  if (found == spellings.end() || *found != word) {
    return TokenKind::identifier;
  }
  return static_cast<TokenKind>(found - spellings.begin());
}

class Lexer {
public:
  Lexer(base::FileId file, std::string_view text, std::vector<base::Diagnostic>& errors)
      : file_(file), text_(text), errors_(&errors) {}

  Token next() {
    Token token{.trivia = position_};
    do {
      skip_trivia();
      token.begin = position_;
      token.kind = at_end() ? TokenKind::end_of_file : scan();
    } while (token.kind == TokenKind::end_of_file && token.begin != position_);

    token.end = position_;
    return token;
  }

private:
  [[nodiscard]] bool at_end() const { return position_ >= text_.size(); }

  [[nodiscard]] char peek(std::uint32_t ahead = 0) const {
    return position_ + ahead < text_.size() ? text_[position_ + ahead] : '\0';
  }

  void complain(std::string text, std::uint32_t begin, std::uint32_t end, std::string help = {}) {
    if (errors_->size() < most_errors) {
      errors_->push_back({"syntax", std::move(text), {file_, begin, end}, {}, std::move(help)});
    }
  }

  /// Moves to just after `ending`, or to the end of the file if there is none.
  bool skip_past(std::string_view ending) {
    const std::size_t found = text_.find(ending, position_);
    const bool ended = found != std::string_view::npos;
    position_ = static_cast<std::uint32_t>(ended ? found + ending.size() : text_.size());
    return ended;
  }

  void skip_trivia() {
    while (true) {
      const std::uint32_t begin = position_;
      if (is_blank(peek())) {
        ++position_;
      } else if (peek() == '/' && peek(1) == '/') {
        while (!at_end() && peek() != '\n' && peek() != '\r') {
          ++position_;
        }
      } else if (peek() == '/' && peek(1) == '*') {
        position_ += 2;
        if (!skip_past("*/")) {
          complain("this comment is never closed", begin, begin + 2);
        }
      } else {
        return;
      }
    }
  }

  /// Gives `end_of_file` after passing over something that is no token.
  TokenKind scan() {
    const char first = peek();
    if (is_letter(first)) {
      return word();
    }
    if (is_digit(first) || (first == '.' && is_digit(peek(1)))) {
      return number();
    }
    if (first == '"' || first == '\'') {
      quoted(first);
      return first == '"' ? TokenKind::string : TokenKind::identifier;
    }
    return symbol();
  }

  TokenKind word() {
    const std::uint32_t begin = position_;
    while (is_letter(peek()) || is_digit(peek())) {
      ++position_;
    }
    return classify_word(text_.substr(begin, position_ - begin));
  }

  void skip_digits() {
    while (is_digit(peek())) {
      ++position_;
    }
  }

  TokenKind number() {
    const std::uint32_t begin = position_;
    skip_digits();
    const std::uint32_t whole_end = position_;
    if (peek() == '.') {
      ++position_;
      skip_digits();
    }
    if (peek() == 'e' || peek() == 'E') {
      position_ += peek(1) == '+' || peek(1) == '-' ? 2 : 1;
      if (!is_digit(peek())) {
        complain("this number's exponent has no digits", begin, position_);
      }
      skip_digits();
    }
    return position_ == whole_end ? TokenKind::integer : TokenKind::real;
  }

  void quoted(char quote) {
    const std::uint32_t begin = position_++;
    while (!at_end() && peek() != quote && (quote == '"' || peek() != '\n')) {
      if (peek() == '\\' && position_ + 1 < text_.size()) {
        if (escape_letters.find(peek(1)) == std::string_view::npos) {
          complain("unknown escape sequence", position_, position_ + 1,
                   R"(write \\ for a backslash)");
        }
        ++position_;
      }
      ++position_;
    }

    if (peek() == quote) {
      ++position_;
    } else {
      complain(quote == '"' ? "this string is never closed" : "this quoted name is never closed",
               begin, begin + 1);
    }
  }

  TokenKind symbol() {
    // Backwards, because a symbol of two characters is listed after the one that it starts with.
    for (auto kind = static_cast<std::size_t>(TokenKind::not_equal);
         kind >= static_cast<std::size_t>(TokenKind::open_round); --kind) {
      const std::string_view symbol = spellings[kind];
      if (symbol[0] == peek() && (symbol.size() == 1 || symbol[1] == peek(1))) {
        position_ += static_cast<std::uint32_t>(symbol.size());
        return static_cast<TokenKind>(kind);
      }
    }

    const std::uint32_t begin = position_++;
    while ((static_cast<unsigned char>(peek()) & 0xC0U) == 0x80U) {
      ++position_;
    }
    complain("this character has no meaning in Modelica", begin, position_);
    return TokenKind::end_of_file;
  }

  base::FileId file_;
  std::string_view text_;
  std::vector<base::Diagnostic>* errors_;
  std::uint32_t position_ = 0;
};

}  // namespace

std::vector<Token> tokenise(base::FileId file, std::string_view text,
                            std::vector<base::Diagnostic>& errors) {
  Lexer lexer(file, text, errors);
  std::vector<Token> tokens;
  do {
    tokens.push_back(lexer.next());
  } while (tokens.back().kind != TokenKind::end_of_file);
  return tokens;
}

std::string_view spelling(TokenKind kind) {
  return spellings[static_cast<std::size_t>(kind)];
}

std::string unquote(std::string_view token) {
  std::string text;
  for (std::size_t i = 1; i + 1 < token.size(); ++i) {
    if (token[i] == '\\') {
      text += escape_values.at(escape_letters.find(token[++i]));
    } else if (token[i] != '\r' || token[i + 1] != '\n') {
      text += token[i];
    }
  }
  return text;
}

}  // namespace trimtab::modelica::syntax
