#include "modelica/typing/expressions.hpp"

#include <fmt/core.h>

#include <charconv>

#include "modelica/typing/arrays.hpp"
#include "modelica/typing/calls.hpp"
#include "modelica/typing/loops.hpp"
#include "modelica/typing/operators.hpp"

namespace trimtab::modelica {
namespace {

using syntax::TokenKind;

Expr number(const syntax::Atom& atom, Span span) {
  const char* first = atom.text.data();
  const char* last = first + atom.text.size();
  std::int64_t whole = 0;
  if (atom.kind == TokenKind::integer && std::from_chars(first, last, whole).ec == std::errc()) {
    return dae::integer(whole, span);
  }

  // A number too small to tell from zero is zero.
  double real = 0;
  const bool tiny = atom.text.find('-') != std::string_view::npos;
  if (std::from_chars(first, last, real).ec != std::errc() && !tiny) {
    base::fail("range", "this number is too large", span);
  }
  return dae::real(real, span);
}

class Translator {
public:
  Translator(const Site& site, const syntax::Expression& whole)
      : site_(&site), whole_(&whole), span_(whole.span) {}

  Value operator()(const syntax::Atom& atom) const {
    switch (atom.kind) {
      case TokenKind::string:
        return plain(dae::string(syntax::unquote(atom.text), span_));
      case TokenKind::kw_true:
      case TokenKind::kw_false:
        return plain(dae::boolean(atom.kind == TokenKind::kw_true, span_));
      case TokenKind::kw_end:
      case TokenKind::colon:
        if (!site_->end || atom.kind == TokenKind::colon) {
          base::fail("syntax", fmt::format("'{}' has no meaning here", atom.text), span_);
        }
        return plain(site_->end);
      default:
        return plain(number(atom, span_));
    }
  }

  Value operator()(const syntax::Name& name) const { return translate_name(*site_, name); }

  Value operator()(const syntax::Unary& unary) const {
    return unary_operation(*site_, unary.op, translate(*site_, *unary.operand), span_);
  }

  Value operator()(const syntax::Binary& binary) const {
    const Value left = translate(*site_, *binary.left);
    const bool logical = binary.op == TokenKind::kw_and || binary.op == TokenKind::kw_or;
    const Value right = translate(logical ? site_->with_guard() : *site_, *binary.right);
    return binary_operation(*site_, binary.op, left, right, span_);
  }

  Value operator()(const syntax::Conditional& choice) const {
    const Expr condition =
        translate_scalar(*site_, *choice.condition, Kind::boolean, "a condition");
    try {
      return both_branches(choice, condition);
    } catch (const base::Error&) {
      // Parameters may choose between branches of different sizes, or shun one that is unsound.
      const Expr known = site_->in_function() ? condition : site_->context->settle(condition);
      if (!dae::as_boolean(known) || mismatch_) {
        throw;
      }
      return translate(*site_, *dae::as_boolean(known) ? *choice.then : *choice.otherwise);
    }
  }

  Value operator()(const syntax::Range& /*range*/) const {
    return translate_range(*site_, *whole_).values(*site_);
  }

  Value operator()(const syntax::Call& call) const { return translate_call(*site_, call, span_); }

  Value operator()(const syntax::Array& array) const {
    if (!array.indices.empty()) {
      return comprehension(*site_, *array.elements[0], array.indices);
    }
    if (array.elements.empty()) {
      base::fail("type", "'{}' has no type", span_, "write fill(0.0, 0) for an empty array");
    }
    return make_array(*site_, translate_all(array.elements), span_);
  }

  Value operator()(const syntax::Matrix& matrix) const {
    std::vector<Values> rows;
    rows.reserve(matrix.rows.size());
    for (const syntax::Expressions& row : matrix.rows) {
      rows.push_back(translate_all(row));
    }
    return make_matrix(*site_, rows, span_);
  }

  Value operator()(const syntax::Parentheses& group) const {
    if (group.items.size() != 1 || group.items[0] == nullptr) {
      base::fail("type", "a list in round brackets can only take the outputs of a call", span_);
    }
    return apply_subscripts(*site_, translate(*site_, *group.items[0]), group.subscripts, 0,
                            nullptr, span_);
  }

private:
  [[nodiscard]] Values translate_all(const syntax::Expressions& expressions) const {
    Values values;
    values.reserve(expressions.size());
    for (const syntax::Expression* expression : expressions) {
      values.push_back(translate(*site_, *expression));
    }
    return values;
  }

  /// What it asserts about sizes holds only when it is taken.
  [[nodiscard]] Value branch(const syntax::Expression& written, const Expr& skipped) const {
    dae::Statements checks;
    Site site = dae::as_boolean(skipped) == false ? *site_ : site_->with_guard();
    site.checks = site_->checks != nullptr ? &checks : nullptr;
    Value value = translate(site, written);
    if (!checks.empty()) {
      site_->checks->push_back({dae::If{skipped, {}, std::move(checks)}, span_});
    }
    return value;
  }

  [[nodiscard]] Value both_branches(const syntax::Conditional& choice,
                                    const Expr& condition) const {
    const Value then = branch(*choice.then, dae::apply(dae::Op::logical_not, {condition}));
    const Value otherwise = branch(*choice.otherwise, condition);
    mismatch_ = !comparable(then, otherwise);
    if (mismatch_ || then.rank() != otherwise.rank()) {
      base::fail("type",
                 fmt::format("the branches of this if-expression differ in type: {} and {}",
                             describe(then), describe(otherwise)),
                 span_);
    }

    return combine({then, otherwise}, [&](const Exprs& branches) {
      if (const std::optional<bool> known = dae::as_boolean(condition)) {
        return branches[*known ? 0 : 1];
      }
      if (dae::compatible(branches[0].shape(), branches[1].shape())) {
        return dae::select(condition, branches[0], branches[1], span_);
      }
      if (!site_->in_function()) {
        base::fail("size-mismatch",
                   fmt::format("the branches of this if-expression differ in size: {} and {}",
                               describe(then), describe(otherwise)),
                   span_);
      }
      return uneven_select(condition, branches[0], branches[1]);
    });
  }

  [[nodiscard]] Expr uneven_select(const Expr& condition, const Expr& then,
                                   const Expr& otherwise) const {
    Exprs sizes = dae::sizes_of(then);
    for (std::size_t i = 0; i < sizes.size(); ++i) {
      sizes[i] = dae::select(condition, sizes[i], dae::size_of(otherwise, static_cast<int>(i)));
    }
    const auto body = [&](const Exprs& at) {
      return dae::select(condition, dae::element(then, at), dae::element(otherwise, at));
    };
    return dae::tabulate(sizes, body, span_);
  }

  const Site* site_;
  const syntax::Expression* whole_;
  Span span_;
  mutable bool mismatch_ = false;
};

}  // namespace

Value translate(const Site& site, const syntax::Expression& expression) {
  site.context->check_stack(expression.span);
  return std::visit(Translator(site, expression), expression.kind);
}

Expr translate_scalar(const Site& site, const syntax::Expression& expression, Kind kind,
                      std::string_view role) {
  return conform(translate(site, expression), {kind}, {}, role, expression.span).expr;
}

Value conform(Value value, Type type, const dae::Shape& shape, std::string_view role, Span span) {
  const bool typed = accepts(type, value.type);
  if (!typed || !dae::compatible(shape, value.expr.shape())) {
    base::fail(typed ? "size-mismatch" : "type",
               fmt::format("{} must be of type {}, but this is of type {}", role,
                           describe(type, shape), describe(value)),
               span,
               type.is(Kind::integer) && value.type.is(Kind::real)
                   ? "integer(x) rounds down, and div(a, b) divides Integers"
                   : "");
  }
  value.expr = assume_shape(value.expr, shape);
  return type.is(Kind::real) ? as_real(std::move(value)) : value;
}

Expr assume_shape(const Expr& expr, const dae::Shape& shape) {
  const auto* call = expr.as<dae::Call>();
  if (call == nullptr || dae::element_count(expr.shape()) != dae::unknown_size ||
      dae::element_count(shape) == dae::unknown_size) {
    return expr;
  }
  return dae::call(*call, expr.type(), shape, expr.operands(), expr.span());
}

}  // namespace trimtab::modelica
