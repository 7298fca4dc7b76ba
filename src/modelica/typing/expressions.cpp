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

/// Parameters may choose between branches of different sizes, or shun one whose sizes are unsound.
/// They then become structural.
class IfExpression {
public:
  IfExpression(const Site& site, const syntax::Conditional& written, Span span)
      : site_(&site),
        written_(&written),
        span_(span),
        condition_(translate_scalar(site, *written.condition, Kind::boolean, "a condition")) {}

  Value run() {
    if (const std::optional<bool> known = dae::as_boolean(condition_)) {
      return translate(*site_, *known ? *written_->then : *written_->otherwise);
    }

    decidable_ = !site_->in_function() && site_->context->is_evaluable(condition_);
    const Branch then = branch(*written_->then, dae::apply(dae::Op::logical_not, {condition_}));
    const Branch otherwise = branch(*written_->otherwise, condition_);
    const bool sound = !then.failure && !otherwise.failure;
    if (sound &&
        (!comparable(then.value, otherwise.value) || then.value.rank() != otherwise.value.rank())) {
      refuse("type", "type", then.value, otherwise.value);
    }
    if (sound && (site_->in_function() || same_sizes(then.value, otherwise.value))) {
      return combine({then.value, otherwise.value},
                     [&](const Exprs& leaves) { return select(leaves[0], leaves[1]); });
    }

    const std::optional<bool> known =
        site_->in_function() ? std::nullopt : dae::as_boolean(site_->context->settle(condition_));
    if (!known && sound) {
      refuse("size-mismatch", "size", then.value, otherwise.value);
    }
    const Branch& chosen = known.value_or(static_cast<bool>(then.failure)) ? then : otherwise;
    if (chosen.failure) {
      std::rethrow_exception(chosen.failure);
    }
    return chosen.value;
  }

private:
  struct Branch {
    Value value;
    std::exception_ptr failure;
  };

  [[nodiscard]] Branch branch(const syntax::Expression& written, const Expr& skipped) const {
    dae::Statements checks;
    Site site = decidable_ ? *site_ : site_->with_guard();
    site.checks = site_->checks != nullptr ? &checks : nullptr;
    try {
      Value value = translate(site, written);
      if (!checks.empty()) {
        site_->checks->push_back({dae::If{skipped, {}, std::move(checks)}, span_});
      }
      return {std::move(value)};
    } catch (const base::Error& error) {
      // No value of a parameter could mend these.
      const std::string& code = error.diagnostic().code;
      if (code == "unknown-name" || code == "type" || code == "arguments" ||
          error.fault() == base::Fault::internal) {
        throw;
      }
      return {{}, std::current_exception()};
    }
  }

  static bool same_sizes(const Value& then, const Value& otherwise) {
    bool same = dae::compatible(then.expr.shape(), otherwise.expr.shape());
    pair_leaves(then, otherwise, [&](const Value& left, const Value& right) {
      same = same && dae::compatible(left.expr.shape(), right.expr.shape());
    });
    return same;
  }

  [[nodiscard]] Expr select(const Expr& then, const Expr& otherwise) const {
    if (dae::compatible(then.shape(), otherwise.shape())) {
      return dae::select(condition_, then, otherwise, span_);
    }

    Exprs sizes = dae::sizes_of(then);
    for (std::size_t i = 0; i < sizes.size(); ++i) {
      sizes[i] = dae::select(condition_, sizes[i], dae::size_of(otherwise, static_cast<int>(i)));
    }
    const auto body = [&](const Exprs& at) {
      return dae::select(condition_, dae::element(then, at), dae::element(otherwise, at));
    };
    return dae::tabulate(sizes, body, span_);
  }

  [[noreturn]] void refuse(std::string code, std::string_view what, const Value& then,
                           const Value& otherwise) const {
    base::fail(std::move(code),
               fmt::format("the branches of this if-expression differ in {}: {} and {}", what,
                           describe(then), describe(otherwise)),
               span_);
  }

  const Site* site_;
  const syntax::Conditional* written_;
  Span span_;
  Expr condition_;
  bool decidable_ = false;
};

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
    return IfExpression(*site_, choice, span_).run();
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

  const Site* site_;
  const syntax::Expression* whole_;
  Span span_;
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
