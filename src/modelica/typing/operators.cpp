#include "modelica/typing/operators.hpp"

#include <fmt/core.h>

#include "modelica/typing/arrays.hpp"
#include "modelica/typing/overloads.hpp"

namespace trimtab::modelica {
namespace {

using dae::Op;
using syntax::TokenKind;
using enum syntax::TokenKind;

/// Each step of a matrix's power nests another sum, whose cost multiplies that of the last.
constexpr std::int64_t highest_matrix_power = 16;

/// The operator that a dotted one applies to each element.
TokenKind undotted(TokenKind op) {
  const bool dotted = op >= dot_plus && op <= dot_caret;
  return dotted ? static_cast<TokenKind>(static_cast<int>(op) - static_cast<int>(dot_plus) +
                                         static_cast<int>(plus))
                : op;
}

bool is_relation(TokenKind op) {
  return op >= less && op <= not_equal;
}

Op operation_of(TokenKind op) {
  switch (op) {
    case plus:
      return Op::add;
    case minus:
      return Op::subtract;
    case star:
      return Op::multiply;
    case slash:
      return Op::divide;
    case caret:
      return Op::power;
    case kw_and:
      return Op::logical_and;
    case kw_or:
      return Op::logical_or;
    default:
      // Both lists have the relations in one order.
      return static_cast<Op>(static_cast<int>(Op::less) + static_cast<int>(op) -
                             static_cast<int>(less));
  }
}

class BinaryOperation {
public:
  BinaryOperation(const Site& site, TokenKind op, const Value& left, const Value& right, Span span)
      : site_(&site), op_(op), left_(&left), right_(&right), span_(span) {}

  [[nodiscard]] Value run() const {
    if (left_->type.is_operator_record() || right_->type.is_operator_record()) {
      if (std::optional<Value> result = overloaded_binary(*site_, op_, *left_, *right_, span_)) {
        return *std::move(result);
      }
    }
    if (left_->rank() == 0 && right_->rank() == 0) {
      return op_ == undotted(op_) ? on_scalars()
                                  : binary_operation(*site_, undotted(op_), *left_, *right_, span_);
    }
    if (op_ == star && left_->rank() > 0 && right_->rank() > 0) {
      return product();
    }
    if (op_ == caret) {
      return matrix_power();
    }
    return on_elements();
  }

private:
  [[noreturn]] void refuse(std::string help = {}) const {
    base::fail("type",
               fmt::format("'{}' is not defined for {} and {}", syntax::spelling(op_),
                           describe(*left_), describe(*right_)),
               span_, std::move(help));
  }

  [[nodiscard]] Value on_scalars() const {
    const Type left = left_->type;
    const Type right = right_->type;
    const auto apply = [&](Op op) {
      return plain(dae::apply(op, {left_->expr, right_->expr}, span_));
    };

    if (is_relation(op_) && comparable(*left_, *right_) && left.kind <= Kind::enumeration) {
      return apply(operation_of(op_));
    }
    if ((op_ == kw_and || op_ == kw_or) && left.is(Kind::boolean) && right.is(Kind::boolean)) {
      return apply(operation_of(op_));
    }
    if (op_ == plus && left.is(Kind::string) && right.is(Kind::string)) {
      return apply(Op::concatenate);
    }
    if (op_ < plus || op_ > caret || !left.is_numeric() || !right.is_numeric()) {
      refuse();
    }
    if (op_ == slash || op_ == caret) {
      return plain(
          dae::apply(operation_of(op_), {as_real(*left_).expr, as_real(*right_).expr}, span_));
    }
    return apply(operation_of(op_));
  }

  [[nodiscard]] Value on_elements() const {
    const bool spreads =
        op_ != undotted(op_) || op_ == star || (op_ == slash && right_->rank() == 0);
    if (is_relation(op_)) {
      refuse();
    }
    if (!spreads && (op_ == slash || left_->rank() != right_->rank())) {
      refuse(op_ <= caret ? fmt::format("'.{}' works element by element", syntax::spelling(op_))
                          : "");
    }

    return map_elements(
        *site_, {*left_, *right_}, fmt::format("the operands of '{}'", syntax::spelling(op_)),
        span_, [&](const Values& scalars) {
          return binary_operation(*site_, undotted(op_), scalars[0], scalars[1], span_);
        });
  }

  [[nodiscard]] Value product() const {
    if (left_->rank() > 2 || right_->rank() > 2) {
      refuse();
    }
    const Exprs rows = dae::sizes_of(left_->expr);
    const Exprs columns = dae::sizes_of(right_->expr);
    const Expr inner = agree(*site_, rows.back(), columns.front(), span_, [&] {
      return fmt::format("the sizes of {} and {} do not fit for a product", describe(*left_),
                         describe(*right_));
    });

    Exprs sizes(rows.begin(), rows.end() - 1);
    sizes.insert(sizes.end(), columns.begin() + 1, columns.end());
    const auto entry = [&](const Exprs& at) {
      const auto term = [&](const Exprs& k) {
        const Value left = element(*left_, left_->rank() == 2 ? Exprs{at.front(), k[0]} : k);
        const Value right = element(*right_, right_->rank() == 2 ? Exprs{k[0], at.back()} : k);
        return binary_operation(*site_, star, left, right, span_);
      };
      return reduce(*site_, Op::add, tabulate({inner}, term, span_), span_);
    };
    return tabulate(sizes, entry, span_);
  }

  [[nodiscard]] Value matrix_power() const {
    if (left_->rank() != 2 || !left_->type.is_numeric() || !right_->is_scalar(Kind::integer)) {
      refuse("'.^' works element by element");
    }
    const Expr size = agree(*site_, dae::size_of(left_->expr, 0), dae::size_of(left_->expr, 1),
                            span_, [] { return "only a square matrix has powers"; });
    const std::optional<std::int64_t> exponent = dae::as_integer(settle_size(*site_, right_->expr));
    if (!exponent || *exponent > highest_matrix_power) {
      base::fail("unsupported",
                 fmt::format("the power of a matrix is supported only for fixed exponents up to {}",
                             highest_matrix_power),
                 span_);
    }
    if (*exponent < 0) {
      base::fail("range", "the power of a matrix cannot be negative", span_);
    }

    const auto unit = [&](const Exprs& at) {
      return Value{left_->type,
                   dae::convert(dae::apply(Op::to_integer, {dae::apply(Op::equal, at)}),
                                left_->expr.type())};
    };
    Value result = *exponent == 0 ? tabulate({size, size}, unit, span_) : *left_;
    for (std::int64_t done = 1; done < *exponent; ++done) {
      result = binary_operation(*site_, star, result, *left_, span_);
    }
    return result;
  }

  const Site* site_;
  TokenKind op_;
  const Value* left_;
  const Value* right_;
  Span span_;
};

Value sum_records(const Site& site, const Value& array, Span span) {
  if (array.rank() == 0) {
    return array;
  }
  const std::int64_t size = array.expr.shape()[0];
  if (size == dae::unknown_size) {
    base::fail("unsupported", "a sum of operator records whose number varies is not supported",
               span);
  }
  if (size == 0) {
    return overloaded_zero(site, array.type, span);
  }

  site.context->count_expansion(size, span);
  Value total = sum_records(site, element(array, {dae::integer(1)}), span);
  for (std::int64_t i = 2; i <= size; ++i) {
    total = binary_operation(site, plus, total,
                             sum_records(site, element(array, {dae::integer(i)}), span), span);
  }
  return total;
}

Expr reduce_leaf(Op op, const Expr& array, Span span) {
  if (array.is_scalar()) {
    return array;
  }
  // A list, such as the currents of an array of pins, is clearest written out.
  constexpr std::size_t longest_written_out = 64;
  if (array.as<dae::Array>() != nullptr && array.operands().size() <= longest_written_out) {
    Expr total;
    for (const Expr& part : array.operands()) {
      const Expr next = reduce_leaf(op, part, span);
      total = total ? dae::apply(op, {total, next}, span) : next;
    }
    return total;
  }

  const dae::IteratorId iterator = dae::fresh_iterator();
  const Expr body = reduce_leaf(op, dae::element(array, {dae::iterator(iterator, span)}), span);
  return dae::reduce(op, iterator, dae::size_of(array, 0), body, span);
}

}  // namespace

Value unary_operation(const Site& site, TokenKind op, const Value& operand, Span span) {
  op = undotted(op);
  if (operand.type.is_operator_record()) {
    if (std::optional<Value> result =
            op == plus ? operand
                       : overloaded_call(site, operand.type, syntax::spelling(op),
                                         {{{}, operand, span}}, span)) {
      return *std::move(result);
    }
  }
  if (operand.rank() > 0) {
    return map_elements(site, {operand}, "", span, [&](const Values& scalar) {
      return unary_operation(site, op, scalar[0], span);
    });
  }

  if (op == kw_not ? !operand.type.is(Kind::boolean) : !operand.type.is_numeric()) {
    base::fail("type",
               fmt::format("'{}' is not defined for {}", syntax::spelling(op), describe(operand)),
               span);
  }
  return op == plus
             ? operand
             : plain(dae::apply(op == minus ? Op::negate : Op::logical_not, {operand.expr}, span));
}

Value binary_operation(const Site& site, TokenKind op, const Value& left, const Value& right,
                       Span span) {
  return BinaryOperation(site, op, left, right, span).run();
}

Value reduce(const Site& site, Op op, const Value& array, Span span) {
  if (op == Op::add && array.type.is_operator_record()) {
    return sum_records(site, array, span);
  }
  const bool ordered = array.type.is(Kind::boolean) || array.type.is(Kind::enumeration);
  if (!array.type.is_numeric() && (!ordered || op == Op::add || op == Op::multiply)) {
    base::fail("type", fmt::format("this cannot be applied to {}", describe(array)), span);
  }
  if (array.type.is(Kind::enumeration) && dae::element_count(array.expr.shape()) == 0) {
    return {array.type, dae::integer(op == Op::max ? 1 : std::ssize(literals_of(array.type)))};
  }
  return {array.type, reduce_leaf(op, array.expr, span)};
}

}  // namespace trimtab::modelica
