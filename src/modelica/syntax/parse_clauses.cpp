#include <fmt/core.h>

#include "base/limits.hpp"
#include "modelica/syntax/parser.hpp"

namespace trimtab::modelica::syntax {

bool Parser::at_section() const {
  const TokenKind kind = peek(at(kw_initial) ? 1 : 0).kind;
  return kind == kw_equation || kind == kw_algorithm;
}

Section Parser::section() {
  const std::uint32_t begin = here();
  Section result{.initial = accept(kw_initial)};
  result.algorithm = at(kw_algorithm);
  advance();
  result.clauses = clauses(result.algorithm);
  result.span = since(begin);
  return result;
}

Clauses Parser::clauses(bool algorithm) {
  Clauses list;
  while (!at_section() && !at_any({kw_end, kw_else, kw_elseif, kw_elsewhen, kw_public, kw_protected,
                                   kw_external, kw_annotation, end_of_file})) {
    recovering(semicolon, [&] {
      list.push_back(clause(algorithm));
      expect_semicolon();
    });
  }
  return list;
}

const Clause* Parser::clause(bool algorithm) {
  const Nested nested(*this);
  const std::uint32_t begin = here();
  Clause result;
  if (at(kw_if)) {
    result.kind = If{branches(kw_if, algorithm)};
  } else if (at(kw_when)) {
    result.kind = When{branches(kw_when, algorithm)};
  } else if (at(kw_for)) {
    result.kind = for_loop(algorithm);
  } else if (algorithm && accept(kw_while)) {
    result.kind = While{branch(kw_loop, algorithm)};
    close(kw_while);
  } else if (algorithm && accept(kw_break)) {
    result.kind = Break{};
  } else if (algorithm && accept(kw_return)) {
    result.kind = Return{};
  } else if (!algorithm && at(kw_connect)) {
    result.kind = connection();
  } else {
    simple_clause(result, algorithm);
  }

  result.description = description();
  result.span = since(begin);
  return &file_->clause_nodes.emplace_back(std::move(result));
}

void Parser::simple_clause(Clause& clause, bool algorithm) {
  const Expression* left = simple_expression();
  if (accept(algorithm ? assign : equals)) {
    clause.kind = Equality{left, expression()};
    return;
  }
  if (at(algorithm ? equals : assign)) {
    expected(algorithm ? "':='" : "'='",
             "an equation is written with '=', and an assignment in an algorithm with ':='");
  }
  if (left->as<Call>() == nullptr) {
    const bool declares = left->as<Name>() != nullptr && at(identifier) && !at_line_start();
    expected(algorithm ? "':='" : "'='",
             declares ? "declarations go before 'equation' and 'algorithm'" : "");
  }
  clause.kind = Invocation{left};
}

Connect Parser::connection() {
  expect(kw_connect);
  expect(open_round);
  Connect result{.left = name(true)};
  expect(comma);
  result.right = name(true);
  expect(close_round);
  return result;
}

Branch Parser::branch(TokenKind opener, bool algorithm) {
  Branch result;
  recovering(opener, [&] {
    result.condition = expression();
    expect(opener);
  });
  result.body = clauses(algorithm);
  return result;
}

std::vector<Branch> Parser::branches(TokenKind keyword, bool algorithm) {
  std::vector<Branch> list;
  do {
    if (list.size() >= base::limits::expression_depth) {
      exceed(fmt::format("this has more than {} branches", base::limits::expression_depth),
             next_span());
    }
    advance();
    list.push_back(branch(kw_then, algorithm));
  } while (at(keyword == kw_if ? kw_elseif : kw_elsewhen));

  if (keyword == kw_if && accept(kw_else)) {
    list.push_back({nullptr, clauses(algorithm)});
  }
  close(keyword);
  return list;
}

For Parser::for_loop(bool algorithm) {
  advance();
  For loop;
  recovering(kw_loop, [&] {
    loop.indices = for_indices();
    expect(kw_loop);
  });
  loop.body = clauses(algorithm);
  close(kw_for);
  return loop;
}

void Parser::close(TokenKind keyword) {
  if (!at(kw_end) || peek(1).kind != keyword) {
    // An `end` with a name is left for the class that it closes.
    if (at(kw_end) && peek(1).kind != identifier) {
      advance();
    }
    expected(fmt::format("'end {}'", spelling(keyword)));
  }
  advance();
  advance();
}

}  // namespace trimtab::modelica::syntax
