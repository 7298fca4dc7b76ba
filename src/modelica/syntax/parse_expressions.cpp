#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "base/limits.hpp"
#include "modelica/syntax/parser.hpp"

namespace trimtab::modelica::syntax {
namespace {

// From the loosest binding to the tightest.
constexpr int not_an_operator = 0;
constexpr int disjunction = 1;
constexpr int conjunction = 2;
constexpr int relation = 3;
constexpr int sum = 4;
constexpr int product = 5;
constexpr int power = 6;

int precedence_of(TokenKind kind) {
  using enum TokenKind;
  switch (kind) {
    case kw_or:
      return disjunction;
    case kw_and:
      return conjunction;
    case plus:
    case minus:
    case dot_plus:
    case dot_minus:
      return sum;
    case star:
    case slash:
    case dot_star:
    case dot_slash:
      return product;
    case caret:
    case dot_caret:
      return power;
    default:
      return kind >= less && kind <= not_equal ? relation : not_an_operator;
  }
}

int tallest(const Expressions& nodes) {
  int height = 0;
  for (const Expression* node : nodes) {
    height = std::max(height, node != nullptr ? node->height : 0);
  }
  return height;
}

/// The height of the tallest expression within some part of a node.
struct Tallest {
  int operator()(const Atom& /*leaf*/) const { return 0; }
  int operator()(const Unary& node) const { return node.operand->height; }
  int operator()(const Binary& node) const {
    return std::max(node.left->height, node.right->height);
  }
  int operator()(const Conditional& node) const {
    return tallest({node.condition, node.then, node.otherwise});
  }
  int operator()(const Range& node) const { return tallest({node.first, node.step, node.last}); }
  int operator()(const Name& node) const { return among(node.parts); }
  int operator()(const Matrix& node) const { return among(node.rows); }
  int operator()(const Call& node) const {
    return std::max({among(node.function.parts), tallest(node.positional), among(node.named),
                     among(node.indices)});
  }
  int operator()(const Array& node) const {
    return std::max(tallest(node.elements), among(node.indices));
  }
  int operator()(const Parentheses& node) const {
    return std::max(tallest(node.items), tallest(node.subscripts));
  }
  int operator()(const Expressions& row) const { return tallest(row); }
  int operator()(const NamePart& part) const { return tallest(part.subscripts); }
  int operator()(const NamedArgument& part) const { return part.value->height; }
  int operator()(const ForIndex& part) const { return tallest({part.range}); }

  template <class Part>
  [[nodiscard]] int among(const std::vector<Part>& parts) const {
    int height = 0;
    for (const Part& part : parts) {
      height = std::max(height, (*this)(part));
    }
    return height;
  }
};

}  // namespace

const Expression* Parser::make(Expression node, std::uint32_t begin) {
  node.span = since(begin);
  node.height = 1 + std::visit(Tallest(), node.kind);
  if (node.height > base::limits::expression_depth) {
    exceed(fmt::format("this expression is more than {} operations deep",
                       base::limits::expression_depth),
           node.span);
  }
  return &file_->expression_nodes.emplace_back(std::move(node));
}

const Expression* Parser::expression() {
  const Nested nested(*this);
  return at(kw_if) ? conditional() : simple_expression();
}

const Expression* Parser::conditional() {
  struct Arm {
    std::uint32_t begin;
    const Expression* condition;
    const Expression* then;
  };
  std::vector<Arm> arms;
  do {
    const std::uint32_t begin = here();
    // `else if` continues the chain as `elseif` does, so that it does not count as nesting.
    advance();
    const Expression* condition = expression();
    expect(kw_then);
    arms.push_back({begin, condition, expression()});
  } while (at(kw_elseif) || (peek(1).kind == kw_if && accept(kw_else)));

  expect(kw_else);
  const Expression* rest = expression();
  for (; !arms.empty(); arms.pop_back()) {
    rest = make({Conditional{arms.back().condition, arms.back().then, rest}}, arms.back().begin);
  }
  return rest;
}

const Expression* Parser::simple_expression() {
  const std::uint32_t begin = here();
  const Expression* first = binary(disjunction);
  if (!accept(colon)) {
    return first;
  }

  Range range{.first = first, .last = binary(disjunction)};
  if (accept(colon)) {
    range.step = std::exchange(range.last, binary(disjunction));
  }
  return make({range}, begin);
}

const Expression* Parser::binary(int precedence) {
  const std::uint32_t begin = here();
  const Expression* left = operand(precedence);
  while (precedence_of(peek().kind) >= precedence) {
    const TokenKind op = peek().kind;
    const int level = precedence_of(op);
    advance();
    left = make({Binary{op, left, binary(level + 1)}}, begin);

    if ((level == relation || level == power) && precedence_of(peek().kind) == level) {
      complain(fmt::format("'{}' cannot follow '{}' without brackets", spelling(peek().kind),
                           spelling(op)),
               next_span());
    }
  }
  return left;
}

const Expression* Parser::operand(int precedence) {
  const std::uint32_t begin = here();
  const TokenKind op = peek().kind;
  if (op == kw_not && precedence <= relation) {
    advance();
    return make({Unary{op, binary(relation)}}, begin);
  }
  if (precedence_of(op) != sum) {
    return primary();
  }

  if (precedence > sum) {
    expected("an operand", "put a signed operand in brackets, as in a * (-b)");
  }
  advance();
  return make({Unary{op, binary(product)}}, begin);
}

const Expression* Parser::primary() {
  const std::uint32_t begin = here();
  const TokenKind kind = peek().kind;
  const bool ends_block = kind == kw_end && subscript_depth_ == 0;
  if (at_any({integer, real, string, kw_true, kw_false, kw_end}) && !ends_block) {
    return make({Atom{kind, advance()}}, begin);
  }

  switch (kind) {
    case open_round:
      return parentheses();
    case open_curly:
      return array();
    case open_square:
      return matrix();
    case identifier:
    case dot:
    case kw_der:
    case kw_initial:
    case kw_pure:
      return name_or_call();
    default:
      expected("an expression");
  }
}

const Expression* Parser::name_or_call() {
  const std::uint32_t begin = here();
  Call call;
  if (is_keyword(peek().kind)) {
    const Span span = next_span();
    call.function = {.parts = {{advance(), {}, span}}, .span = span};
  } else {
    call.function = name(true);
    if (!at(open_round)) {
      return make({std::move(call.function)}, begin);
    }
  }

  call_arguments(call);
  return make({std::move(call)}, begin);
}

void Parser::call_arguments(Call& call) {
  expect(open_round);
  if (accept(close_round)) {
    return;
  }

  do {
    const std::uint32_t begin = here();
    if (at(identifier) && peek(1).kind == equals) {
      const std::string_view label = advance();
      advance();
      const Expression* value = function_argument();
      call.named.push_back({label, value, since(begin)});
    } else if (call.named.empty() && !call.partial) {
      call.positional.push_back(function_argument());
    } else {
      expected("a named argument");
    }
  } while (accept(comma));

  if (call.positional.size() == 1 && call.named.empty() && accept(kw_for)) {
    call.indices = for_indices();
  }
  expect(close_round);
}

const Expression* Parser::function_argument() {
  const std::uint32_t begin = here();
  if (!accept(kw_function)) {
    return expression();
  }

  const Nested nested(*this);
  Call call{.function = name(), .partial = true};
  call_arguments(call);
  return make({std::move(call)}, begin);
}

const Expression* Parser::parentheses() {
  const std::uint32_t begin = here();
  advance();
  Parentheses group;
  do {
    group.items.push_back(at_any({comma, close_round}) ? nullptr : expression());
  } while (accept(comma));
  expect(close_round);

  group.subscripts = subscripts();
  return make({std::move(group)}, begin);
}

const Expression* Parser::array() {
  const std::uint32_t begin = here();
  advance();
  Array array;
  if (!at(close_curly)) {
    array.elements = expression_list();
  }
  if (array.elements.size() == 1 && accept(kw_for)) {
    array.indices = for_indices();
  }
  expect(close_curly);
  return make({std::move(array)}, begin);
}

const Expression* Parser::matrix() {
  const std::uint32_t begin = here();
  advance();
  Matrix matrix;
  do {
    matrix.rows.push_back(expression_list());
  } while (accept(semicolon));
  expect(close_square);
  return make({std::move(matrix)}, begin);
}

Expressions Parser::expression_list() {
  Expressions list;
  do {
    list.push_back(expression());
  } while (accept(comma));
  return list;
}

Expressions Parser::subscripts() {
  Expressions list;
  if (!accept(open_square)) {
    return list;
  }

  ++subscript_depth_;
  do {
    const std::uint32_t begin = here();
    list.push_back(at(colon) ? make({Atom{colon, advance()}}, begin) : expression());
  } while (accept(comma));
  --subscript_depth_;
  expect(close_square);
  return list;
}

std::vector<ForIndex> Parser::for_indices() {
  std::vector<ForIndex> indices;
  do {
    if (indices.size() >= base::limits::nesting) {
      exceed(fmt::format("this loop has more than {} indices", base::limits::nesting), next_span());
    }
    const Span span = next_span();
    const std::string_view label = expect(identifier);
    indices.push_back({label, accept(kw_in) ? expression() : nullptr, span});
  } while (accept(comma));
  return indices;
}

Name Parser::name(bool with_subscripts) {
  const std::uint32_t begin = here();
  Name result{.global = accept(dot)};
  do {
    if (result.parts.size() >= base::limits::nesting) {
      exceed(fmt::format("this name has more than {} parts", base::limits::nesting), next_span());
    }
    const Span span = next_span();
    const std::string_view text = expect(identifier);
    result.parts.push_back({text, with_subscripts ? subscripts() : Expressions(), span});
  } while (peek(1).kind != open_curly && peek(1).kind != star && accept(dot));

  result.span = since(begin);
  return result;
}

}  // namespace trimtab::modelica::syntax
