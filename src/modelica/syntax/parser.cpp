#include "modelica/syntax/parser.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/limits.hpp"

namespace trimtab::modelica::syntax {
namespace {

constexpr std::size_t most_errors = 50;
constexpr std::size_t longest_quotation = 40;

template <class Rule>
Parsed parse(base::FileId id, const base::Sources& sources, Rule rule) {
  Parsed parsed{.file = std::make_unique<File>()};
  File& file = *parsed.file;
  file.id = id;
  file.text = sources.file(id).text;
  file.tokens = tokenise(id, file.text, parsed.errors);

  // The grammar would only stumble again over what the lexer could not read.
  if (parsed.errors.empty()) {
    Parser parser(file, parsed.errors);
    rule(parser, parsed);
  }
  return parsed;
}

}  // namespace

Parsed parse_file(base::FileId file, const base::Sources& sources) {
  return parse(file, sources, [](Parser& parser, Parsed&) { parser.whole_file(); });
}

Parsed parse_expression(base::FileId file, const base::Sources& sources) {
  return parse(file, sources, [](Parser& parser, Parsed& parsed) {
    parsed.expression = parser.whole_expression();
  });
}

void Parser::whole_file() {
  try {
    stored_definition();
  } catch (const Mismatch&) {
    return;
  } catch (const Surrender&) {
    return;
  }
}

const Expression* Parser::whole_expression() {
  try {
    const Expression* whole = expression();
    expect(end_of_file);
    return whole;
  } catch (const Mismatch&) {
    return nullptr;
  } catch (const Surrender&) {
    return nullptr;
  }
}

Parser::Nested::Nested(Parser& parser) : parser_(&parser) {
  if (parser.depth_ >= base::limits::nesting) {
    parser.exceed(fmt::format("this is nested more than {} deep", base::limits::nesting),
                  parser.next_span());
  }
  ++parser.depth_;
}

const Token& Parser::peek(std::size_t ahead) const {
  return file_->tokens[std::min(next_ + ahead, file_->tokens.size() - 1)];
}

bool Parser::at_any(std::initializer_list<TokenKind> kinds) const {
  return std::find(kinds.begin(), kinds.end(), peek().kind) != kinds.end();
}

bool Parser::at_line_start() const {
  const Token& token = peek();
  const std::string_view trivia = file_->text.substr(token.trivia, token.begin - token.trivia);
  return trivia.find('\n') != std::string_view::npos;
}

Span Parser::since(std::uint32_t begin) const {
  return {file_->id, begin, std::max(begin, peek().trivia)};
}

std::string_view Parser::advance() {
  const Token& token = peek();
  next_ += at(end_of_file) ? 0 : 1;
  return file_->text.substr(token.begin, token.end - token.begin);
}

bool Parser::accept(TokenKind kind) {
  if (!at(kind)) {
    return false;
  }
  advance();
  return true;
}

std::string_view Parser::expect(TokenKind kind) {
  if (at(kind)) {
    return advance();
  }
  if (kind == identifier && is_keyword(peek().kind) && !at_line_start()) {
    expected("a name", fmt::format("'{}' is a reserved word", spelling(peek().kind)));
  }
  expected(kind < open_round ? std::string(spelling(kind)) : fmt::format("'{}'", spelling(kind)));
}

void Parser::expect_semicolon() {
  if (accept(semicolon)) {
    return;
  }
  if (!at_line_start() && !at(end_of_file)) {
    expected("';'");
  }
  // Most likely it was forgotten, and the next line is sound.
  complain("expected ';' at the end of this line", {file_->id, peek().trivia, peek().trivia});
}

void Parser::complain(std::string text, Span span, std::string help) {
  if (next_ >= quiet_until_) {
    errors_->push_back({"syntax", std::move(text), span, {}, std::move(help)});
  }
  quiet_until_ = next_ + 2;
  if (errors_->size() >= most_errors || at(end_of_file)) {
    throw Surrender();
  }
}

void Parser::expected(std::string_view what, std::string help) {
  const Token& token = peek();
  const std::string_view text = file_->text.substr(token.begin, token.end - token.begin);
  const bool quotable = !at_any({end_of_file, string}) && text.size() <= longest_quotation;
  const std::string found =
      quotable ? fmt::format("'{}'", text) : std::string(spelling(token.kind));

  complain(fmt::format("expected {}, but found {}", what, found), next_span(), std::move(help));
  throw Mismatch();
}

void Parser::exceed(std::string text, Span span) {
  errors_->push_back({"limit", std::move(text), span});
  throw Surrender();
}

void Parser::recovering(TokenKind resume, const std::function<void()>& rule) {
  const std::size_t first = next_;
  try {
    rule();
  } catch (const Mismatch&) {
    subscript_depth_ = 0;
    skip_to(resume, first);
  }
}

void Parser::skip_to(TokenKind resume, std::size_t first) {
  // A semicolon between square brackets separates the rows of a matrix.
  int squares = 0;
  const auto pass = [&](TokenKind kind) {
    squares += kind == open_square ? 1 : 0;
    squares -= kind == close_square ? 1 : 0;
  };
  for (std::size_t i = first; i < next_; ++i) {
    pass(file_->tokens[i].kind);
  }

  while (!at(end_of_file)) {
    const bool landmark = at_section() || at_any({kw_end, kw_public, kw_protected});
    if (landmark && at_line_start() && next_ > first) {
      quiet_until_ = next_ + 1;
      return;
    }
    const TokenKind kind = peek().kind;
    advance();
    pass(kind);
    if (kind == semicolon ? squares <= 0 : kind == resume) {
      return;
    }
  }
  throw Surrender();
}

}  // namespace trimtab::modelica::syntax
