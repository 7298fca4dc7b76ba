#include "dae/notation.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "base/overloaded.hpp"
#include "dae/build.hpp"
#include "dae/operation.hpp"
#include "dae/print.hpp"

namespace trimtab::dae {
namespace {

/// Shared subtrees can make the text of a small expression astronomically long.
constexpr std::size_t longest_expression = std::size_t{1} << 20U;

std::string quote(const std::string& text) {
  constexpr std::string_view special = "\"\\\n\r\t\a\b\f\v";
  constexpr std::string_view escapes = "\"\\nrtabfv";
  std::string quoted = "\"";
  for (const char character : text) {
    const std::size_t found = special.find(character);
    quoted += found == std::string_view::npos ? std::string{character}
                                              : std::string{'\\', escapes[found]};
  }
  return quoted + '"';
}

std::string print_scalar(const Scalar& scalar) {
  return std::visit(base::Overloaded{
                        [](const std::string& text) { return quote(text); },
                        [](const Object&) { return std::string("<object>"); },
                        [](const auto& number) { return fmt::format("{}", number); },
                    },
                    scalar);
}

void print_elements(const Value& value, std::size_t dimension, std::int64_t& offset,
                    std::string& text) {
  if (dimension == value.shape().size()) {
    text += print_scalar(value.at(offset++));
    return;
  }
  text += '{';
  for (std::int64_t next = 0; next < value.shape()[dimension]; ++next) {
    text += next > 0 ? ", " : "";
    print_elements(value, dimension + 1, offset, text);
  }
  text += '}';
}

std::string openings(const Reference& reference) {
  std::string text = reference.pre ? "pre(" : "";
  for (int order = 0; order < reference.order; ++order) {
    text += "der(";
  }
  return text;
}

std::string closings(const Reference& reference) {
  std::string text(reference.order + (reference.pre ? 1U : 0U), ')');
  return text;
}

std::string_view reduction_opening(Op op) {
  switch (op) {
    case Op::add:
      return "sum(";
    case Op::multiply:
      return "product(";
    case Op::min:
      return "min(";
    case Op::max:
      return "max(";
    case Op::logical_and:
      return "all(";
    default:
      return "any(";
  }
}

/// Modelica converts to Real without saying so, and so do messages.
const Expr& as_written(const Expr& expr) {
  return expr.is(Op::to_real) ? expr.operand(0) : expr;
}

}  // namespace

enum class Notation::Precedence : std::uint8_t {
  select,
  logical_or,
  logical_and,
  logical_not,
  relation,
  sum,
  product,
  power,
  primary,
};

Notation::Precedence Notation::precedence(const Expr& expr) {
  const auto* operation = expr.as<Operation>();
  if (operation == nullptr) {
    return as_real(expr).value_or(0) < 0 ? Precedence::sum : Precedence::primary;
  }
  switch (operation->op) {
    case Op::select:
      return Precedence::select;
    case Op::logical_or:
      return Precedence::logical_or;
    case Op::logical_and:
      return Precedence::logical_and;
    case Op::logical_not:
      return Precedence::logical_not;
    case Op::negate:
    case Op::add:
    case Op::subtract:
    case Op::concatenate:
      return Precedence::sum;
    case Op::multiply:
    case Op::divide:
      return Precedence::product;
    case Op::power:
      return Precedence::power;
    default:
      return is_relation(operation->op) ? Precedence::relation : Precedence::primary;
  }
}

std::string Notation::operator()(const Expr& expr) {
  if (expr) {
    write(expr, Precedence::select);
  }
  return std::exchange(text_, {});
}

std::string Notation::operator()(const std::vector<Expr>& exprs) {
  std::string text;
  for (const Expr& expr : exprs) {
    text += &expr == exprs.data() ? "" : ", ";
    text += (*this)(expr);
  }
  return text;
}

std::string Notation::name(LocalId local) const {
  const bool named = locals_ != nullptr && index_of(local) < locals_->size();
  return named ? (*locals_)[index_of(local)].name : fmt::format("local{}", index_of(local));
}

std::string Notation::enter(IteratorId iterator) {
  bound_.push_back(iterator);
  return name(iterator);
}

std::string Notation::name(IteratorId iterator) {
  const auto depth = bound_.rend() - std::find(bound_.rbegin(), bound_.rend(), iterator);
  if (depth > 0) {
    return fmt::format("i{}", depth);
  }
  if (std::find(free_.begin(), free_.end(), iterator) == free_.end()) {
    free_.push_back(iterator);
  }
  return fmt::format("j{}", std::find(free_.begin(), free_.end(), iterator) - free_.begin() + 1);
}

void Notation::write(const Expr& expr, Precedence context) {
  if (text_.size() > longest_expression) {
    text_ += "...";
    return;
  }
  const bool bracketed = precedence(as_written(expr)) < context;
  text_ += bracketed ? "(" : "";
  write_bare(as_written(expr));
  text_ += bracketed ? ")" : "";
}

void Notation::write_bare(const Expr& expr) {
  std::visit(base::Overloaded{
                 [&](const Literal& constant) { text_ += print(constant.value); },
                 [&](const Reference& variable) { write_reference(variable, expr); },
                 [&](const Local& variable) {
                   text_ += name(variable.local);
                   if (!expr.operands().empty()) {
                     write_list("[", expr, 0, "]");
                   }
                 },
                 [&](const Iterator& bound) { text_ += name(bound.iterator); },
                 [&](const Operation& operation) { write_operation(operation.op, expr); },
                 [&](const Array&) { write_list("{", expr, 0, "}"); },
                 [&](const Generate& loop) { write_loop("{", loop.iterator, expr, "}"); },
                 [&](const Reduce& loop) {
                   write_loop(reduction_opening(loop.op), loop.iterator, expr, ")");
                 },
                 [&](const Index&) {
                   write(expr.operand(0), Precedence::primary);
                   write_list("[", expr, 1, "]");
                 },
                 [&](const Size& size) {
                   write_list("size(", expr, 0, fmt::format(", {})", size.dimension + 1));
                 },
                 [&](const Call& called) { write_call(called, expr); },
             },
             expr.kind());
}

void Notation::write_list(std::string_view open, const Expr& expr, std::size_t first,
                          std::string_view close) {
  text_ += open;
  for (std::size_t position = first; position < expr.operands().size(); ++position) {
    if (position > first) {
      text_ += open == "[" ? "," : ", ";
    }
    write(expr.operand(position), Precedence::select);
  }
  text_ += close;
}

void Notation::write_reference(const Reference& reference, const Expr& expr) {
  const std::size_t position = index_of(reference.variable);
  text_ += openings(reference);
  text_ += position < model_->variables.size() ? model_->variables[position].name
                                               : fmt::format("variable{}", position);
  if (!expr.operands().empty()) {
    write_list("[", expr, 0, "]");
  }
  text_ += closings(reference);
}

void Notation::write_operation(Op op, const Expr& expr) {
  const Precedence own = precedence(expr);
  if (op == Op::select) {
    write_select(expr);
    return;
  }
  if (own == Precedence::primary) {
    text_ += name_of(op);
    if (op != Op::time) {
      write_list("(", expr, 0, ")");
    }
    return;
  }

  const auto tighter = static_cast<Precedence>(index_of(own) + 1);
  if (expr.operands().size() == 1) {
    text_ += op == Op::negate ? "-" : "not ";
  } else {
    const bool chains = own != Precedence::power && own != Precedence::relation;
    const std::string_view gap = own > Precedence::sum ? "" : " ";
    write(expr.operand(0), chains ? own : tighter);
    text_.append(gap).append(name_of(op)).append(gap);
  }
  write(expr.operands().back(), tighter);
}

void Notation::write_select(const Expr& expr) {
  text_ += "if ";
  write(expr.operand(0), Precedence::logical_or);
  text_ += " then ";
  write(expr.operand(1), Precedence::logical_or);
  text_ += " else ";
  write(expr.operand(2), Precedence::select);
}

void Notation::write_loop(std::string_view open, IteratorId iterator, const Expr& expr,
                          std::string_view close) {
  text_ += open;
  const std::string bound = enter(iterator);
  write(expr.operand(1), Precedence::select);
  leave();

  text_ += fmt::format(" for {} in 1:", bound);
  write(expr.operand(0), Precedence::sum);
  text_ += close;
}

void Notation::write_call(const Call& call, const Expr& expr) {
  const std::size_t position = index_of(call.function);
  const Function* function =
      position < model_->functions.size() ? &model_->functions[position] : nullptr;
  text_ += function != nullptr ? function->name : fmt::format("function{}", position);
  write_list("(", expr, 0, ")");

  if (function != nullptr && call.output > 0 && call.output < function->output_count) {
    text_ += "." + function->locals.at(index_of(function->input_count + call.output)).name;
  }
}

std::string print(const Value& value) {
  if (value.size() == 0) {
    std::string text = "fill(" + print(Value::zeros(value.type(), {}));
    for (const std::int64_t size : value.shape()) {
      text += fmt::format(", {}", size);
    }
    return text + ")";
  }
  std::string text;
  std::int64_t offset = 0;
  print_elements(value, 0, offset, text);
  return text;
}

std::string print(const Expr& expr, const Model& model) {
  return Notation(model)(expr);
}

std::string element_name(const Model& model, const Reference& reference, std::int64_t offset) {
  const Variable& variable = model[reference.variable];
  std::string subscripts;
  for (std::size_t dimension = variable.shape.size(); dimension-- > 0;) {
    const std::int64_t divisor = std::max<std::int64_t>(variable.shape[dimension], 1);
    subscripts = std::to_string((offset % divisor) + 1)
                     .append(subscripts.empty() ? "]" : ",")
                     .append(subscripts);
    offset /= divisor;
  }
  return openings(reference) + variable.name + (subscripts.empty() ? "" : "[") + subscripts +
         closings(reference);
}

}  // namespace trimtab::dae
